//! Drives the whole editor through egui_kittest, as a user does.

pub use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Vec2, vec2};
pub use egui_kittest::Harness;
pub use egui_kittest::kittest::{NodeT, Queryable};
pub use polespin_host::AllocationGuard;

pub use super::instance::Instance;
use crate::editor::Screen;
pub use crate::editor::layout::SMALLEST;
pub use crate::presets::user::Folder;

#[global_allocator]
static ALLOCATOR: AllocationGuard = AllocationGuard;

/// The time from one frame of a test to the next.
pub const STEP_SECONDS: f32 = 0.025;

pub struct Rig {
    pub(super) harness: Harness<'static, Screen>,
    pub instance: Instance,
}

impl Rig {
    pub fn new() -> Self {
        Self::open(Instance::new(), None, SMALLEST)
    }

    pub fn open(instance: Instance, folder: Option<Folder>, size: Vec2) -> Self {
        let harness = Harness::builder()
            .with_size(size)
            .with_step_dt(STEP_SECONDS)
            .with_max_steps(400)
            .with_context_setup(Screen::prepare)
            .build_ui_state(
                |ui, screen: &mut Screen| {
                    screen.show(ui);
                    if let Some(size) = screen.dragged_size {
                        ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size));
                    }
                },
                instance.open(folder),
            );
        Self { harness, instance }
    }

    pub fn automate(&mut self, id: &str, text: &str) {
        self.instance.host.automate(id, text);
        self.harness.step();
    }

    /// A continuous parameter's value in its real unit.
    pub fn number(&self, id: &str) -> f64 {
        match self.instance.host.params.control(id) {
            Some(crate::params::Control::Number(number)) => number.get(),
            _ => panic!("{id} is not a continuous parameter"),
        }
    }

    /// A parameter's value as a host shows it.
    pub fn text(&self, id: &str) -> String {
        let control = self.instance.host.params.control(id).unwrap();
        control.text(control.normalized())
    }

    /// What the host has been told since the last call, with a run of sets as one.
    pub fn gestures(&mut self) -> Vec<String> {
        self.wait(0.5);
        let mut log = std::mem::take(&mut *self.instance.host.log.lock().unwrap());
        log.dedup_by(|a, b| a == b && a.starts_with("set"));
        log
    }

    #[track_caller]
    pub fn assert_one_gesture(&mut self, id: &str) {
        assert_eq!(
            self.gestures(),
            ["begin", "set", "end"].map(|what| format!("{what} {id}"))
        );
    }

    pub fn wait(&mut self, seconds: f32) {
        self.harness.run_steps((seconds / STEP_SECONDS) as usize);
    }

    pub fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    /// What a screen reader would give as the widget's value.
    pub fn reading(&self, label: &str) -> String {
        self.harness.get_by_label(label).value().unwrap()
    }

    pub fn hint(&self, label: &str) -> String {
        self.harness
            .get_by_label(label)
            .accesskit_node()
            .description()
            .unwrap()
    }

    pub fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.harness.step();
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.send(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        });
    }

    pub fn click_at(&mut self, pos: Pos2) {
        self.send(Event::PointerMoved(pos));
        self.button(pos, true);
        self.button(pos, false);
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.rect(label).center());
        self.harness.run_steps(3);
    }

    /// Presses on a widget and moves the pointer, without letting go.
    pub fn pull(&mut self, label: &str, by: Vec2) -> Pos2 {
        let start = self.rect(label).center();
        self.send(Event::PointerMoved(start));
        self.button(start, true);
        for step in 1..=4 {
            self.send(Event::PointerMoved(start + by * step as f32 / 4.0));
        }
        start + by
    }

    pub fn drag(&mut self, label: &str, by: Vec2) {
        let end = self.pull(label, by);
        self.button(end, false);
    }

    pub fn wheel(&mut self, label: &str, notches: f32, modifiers: Modifiers) {
        self.send(Event::PointerMoved(self.rect(label).center()));
        self.send(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
    }

    pub fn key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(3);
    }

    pub fn focus(&mut self, label: &str) {
        self.harness.get_by_label(label).focus();
        self.harness.run_steps(3);
    }

    pub fn type_text(&mut self, text: &str) {
        self.send(Event::Text(text.to_owned()));
        self.harness.step();
    }
}
