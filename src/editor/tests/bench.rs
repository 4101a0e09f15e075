//! The editor without a window, for `benches/editor_frame.rs`.

use egui::{Context, Pos2, RawInput, Rect, ViewportId};

use super::instance::{Instance, RATE};
use crate::editor::Screen;
use crate::editor::layout::{DEFAULT, LARGEST};
use crate::editor::panels::views::Page;

/// An open editor on a playing instance at 48 kHz.
pub struct EditorBench {
    instance: Instance,
    screen: Screen,
    context: Context,
    input: RawInput,
}

impl EditorBench {
    /// Shows the view with this name, at the default size or at the largest and 200 %.
    pub fn new(view: &str, largest: bool) -> Self {
        let (instance, context) = (Instance::new(), Context::default());
        Screen::prepare(&context);
        let mut screen = instance.open(None);
        let named = Page::all().find(|&(_, name, _)| name == view);
        screen.choices.page = named.expect("a view's name").0;

        let (size, scale) = if largest {
            (LARGEST, 2.0)
        } else {
            (DEFAULT, 1.0)
        };
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, size));
        let mut input = RawInput {
            screen_rect,
            time: Some(0.0),
            ..RawInput::default()
        };
        input
            .viewports
            .entry(ViewportId::ROOT)
            .or_default()
            .native_pixels_per_point = Some(scale);
        Self {
            instance,
            screen,
            context,
            input,
        }
    }

    /// Sets a parameter, to a value as one would type it.
    pub fn automate(&self, id: &str, text: &str) {
        self.instance.host.automate(id, text);
    }

    /// Plays a block, which also moves the clock on.
    pub fn play(&mut self, samples: &[f32]) {
        self.instance.play(samples);
        self.input.time = self
            .input
            .time
            .map(|time| time + samples.len() as f64 / RATE);
    }

    /// All of a frame's work up to the triangles that go to the graphics card.
    pub fn frame(&mut self) {
        let mut output = self
            .context
            .run_ui(self.input.clone(), |ui| self.screen.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(
            self.context
                .tessellate(output.shapes, output.pixels_per_point),
        );
    }
}
