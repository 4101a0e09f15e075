//! Corrects what the window library hands egui at the start of a frame.

use std::sync::Arc;

use egui::{Context, Event, Key, Plugin, RawInput};

use super::Shared;
use crate::editor::layout::SMALLEST;
use crate::lock;

/// Under this, nothing could be made out anyway.
const LEAST_ZOOM: f32 = 0.1;

pub struct InputHook(pub Arc<Shared>);

impl Plugin for InputHook {
    fn debug_name(&self) -> &'static str {
        "window input"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        self.zoom(context, input);
        input.events.extend(self.0.keyboard.take_offered());
        // egui would press a focused button with it, and on macOS it gets the host's keys too.
        if !context.text_edit_focused() {
            input.events.retain(|event| !is_space(event));
        }
    }
}

impl InputHook {
    /// The library lets the system's scale override the host's, so the zoom makes up the
    /// difference. It also shrinks the editor into a window that the host keeps too small.
    fn zoom(&self, context: &Context, input: &mut RawInput) {
        let library_scale = input.viewport().native_pixels_per_point.unwrap_or(1.0);
        let Some(screen) = &mut input.screen_rect else {
            return;
        };
        let wanted = match cfg!(target_os = "macos") {
            true => 1.0,
            false => lock(&self.0.geometry).scale() as f32 / library_scale,
        };
        let unzoomed = *screen * context.zoom_factor();
        let fitting = (unzoomed.size() / SMALLEST).min_elem();
        let zoom = wanted.min(fitting).max(LEAST_ZOOM);
        // Rounding alone must not change it, since each change rasterises the font anew.
        if (zoom / context.zoom_factor() - 1.0).abs() > 1e-4 {
            *screen = unzoomed / zoom;
            context.options_mut(|options| options.zoom_factor = zoom);
        }
    }
}

fn is_space(event: &Event) -> bool {
    match event {
        Event::Key { key, .. } => *key == Key::Space,
        Event::Text(text) => text == " ",
        _ => false,
    }
}
