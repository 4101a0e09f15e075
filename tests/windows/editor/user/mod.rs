//! Someone who looks at the editor, and works it with pointer and keys.

mod input;
mod places;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use self::places::colour;
pub use self::places::place;
use crate::host::{Plugin, Size, Window, frame};

/// Only a failing check waits this long.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Sizes are given as at 96 DPI.
pub struct User<'a> {
    plugin: &'a mut dyn Plugin,
    pub window: Window,
    picture: PathBuf,
}

impl<'a> User<'a> {
    pub fn new(plugin: &'a mut dyn Plugin, window: Window, picture: PathBuf) -> Self {
        Self {
            plugin,
            window,
            picture,
        }
    }

    /// Keeps the host's window busy for a moment.
    pub fn fidget(window: Window) {
        for step in 0..50 {
            input::point_at(window.on_screen((step, step)));
            input::type_text("a");
            window.pump();
        }
    }

    pub fn open(&mut self, size: Size) {
        frame::forget();
        self.window.focus();
        self.plugin.open(self.window);
        self.wait_until_drawn(size);
    }

    pub fn close(&mut self) {
        self.plugin.close();
        assert_eq!(self.window.editor_size(), None, "the editor is still there");
    }

    pub fn click_stop(&mut self) {
        self.click("STOP_BUTTON", "HOVERED");
        self.wait_for_stop();
        self.point_away();
    }

    pub fn wait_for_stop(&mut self) {
        self.wait_for_colour("STOP_BUTTON", "TAPE");
    }

    pub fn type_ratio(&mut self, text: &str) {
        self.click("RATIO_FIELD", "RAISED");
        self.wait_for_colour("RATIO_FIELD", "BACKGROUND");
        self.wait_for("the editor to take the keyboard", |user| {
            user.window.editor_has_focus()
        });
        input::type_text(text);
        input::type_text("\r");
        self.wait_for_colour("RATIO_FIELD", "RAISED");
        self.point_away();
    }

    pub fn expect_space_to_reach_the_host(&mut self) {
        let before = self.window.spaces();
        input::type_text(" ");
        self.wait_for("the host to get the space bar", |user| {
            user.window.spaces() == before + 1
        });
    }

    pub fn wait_for_value(&mut self, id: &str, text: &str) {
        self.wait_for(&format!("the host to hear that {id} is {text}"), |user| {
            user.plugin.reported(id).as_deref() == Some(text)
        });
    }

    pub fn resize_from_host(&mut self, asked: Size, given: Size) {
        self.plugin.resize(self.window, self.pixels(asked));
        self.wait_until_drawn(given);
    }

    pub fn drag_corner_to(&mut self, size: Size) {
        let (x, y) = self.window.on_screen(self.pixel_of("GRIP"));
        let (from, to) = (self.window.size(), self.pixels(size));
        self.hover("GRIP", "LABEL");
        input::press();
        self.wait_for_colour("GRIP", "TEXT");
        for step in 1..=4 {
            let (right, down) = ((to.0 - from.0) * step / 4, (to.1 - from.1) * step / 4);
            input::point_at((x + right, y + down));
            self.serve();
        }
        self.wait_until_drawn(size);
        input::release();
        self.point_away();
    }

    pub fn take_picture(&self) {
        frame::save(&self.picture);
    }

    /// The host's window, the editor's and its last frame have the size, and the frame is filled.
    fn wait_until_drawn(&mut self, size: Size) {
        let size = self.pixels(size);
        self.wait_for(&format!("the size {size:?}"), |user| {
            user.sizes() == [Some(size); 3]
        });
        self.wait_for_colour("AUTO_RETURN", "TAPE");
        self.wait_for_colour("LAST_PANEL_CORNER", "PANEL");
    }

    fn sizes(&self) -> [Option<Size>; 3] {
        [
            Some(self.window.size()),
            self.window.editor_size(),
            frame::size(),
        ]
    }

    fn pixels(&self, (width, height): Size) -> Size {
        let dpi = self.window.dpi() as i32;
        (width * dpi / 96, height * dpi / 96)
    }

    fn pixel_of(&self, name: &str) -> (i32, i32) {
        let ((x, y), width) = (place(name), self.window.size().0);
        let smallest = place("SMALLEST").0;
        (x * width / smallest, y * width / smallest)
    }

    /// egui tests a press against what the last frame saw under the pointer.
    fn hover(&mut self, name: &str, lit: &str) {
        input::point_at(self.window.on_screen(self.pixel_of(name)));
        self.wait_for_colour(name, lit);
    }

    fn click(&mut self, name: &str, lit: &str) {
        self.hover(name, lit);
        input::press();
        input::release();
    }

    /// A resting pointer brings up a tooltip, which may cover what is looked at next.
    fn point_away(&self) {
        input::point_at(self.window.on_screen((1, 1)));
    }

    fn wait_for_colour(&mut self, name: &str, expected: &str) {
        // The renderer dithers.
        let is_near = |(a, b): (u8, i32)| (i32::from(a) - b).abs() <= 1;
        self.wait_for(&format!("{name} to show {expected}"), |user| {
            let seen = frame::pixel(user.pixel_of(name));
            seen.is_some_and(|seen| seen.into_iter().zip(colour(expected)).all(is_near))
        });
    }

    fn wait_for(&mut self, what: &str, is_done: impl Fn(&mut Self) -> bool) {
        let started = Instant::now();
        while !is_done(self) {
            if started.elapsed() > TIMEOUT {
                self.take_picture();
                let sizes = self.sizes();
                panic!("timed out waiting for {what}; host, editor and frame are {sizes:?}");
            }
            self.serve();
        }
    }

    fn serve(&mut self) {
        self.window.pump();
        self.plugin.serve(self.window);
    }
}
