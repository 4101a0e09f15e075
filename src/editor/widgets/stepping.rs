//! How dragging, the wheel and the arrow keys move a parameter.

use egui::{Event, EventFilter, Key, MouseWheelUnit, PointerButton, Response};

use crate::editor::surface::Surface;
use crate::editor::window::claim_keys;
use crate::params::Control;

/// With Shift held, everything moves by this much of its usual step.
const FINE: f32 = 0.1;

/// A trackpad's travel, in points, that counts as one notch of a wheel.
const NOTCH_POINTS: f32 = 30.0;

const RESETS: [Key; 2] = [Key::Delete, Key::Backspace];

/// The feel of a control.
#[derive(Clone, Copy)]
pub struct Stepping {
    /// The drag, in layout units, from one end of the range to the other.
    pub travel: f32,
    /// The wheel notches or key presses from one end to the other.
    pub notches: usize,
    /// Whether the value always lands on a notch.
    pub snaps: bool,
}

impl Stepping {
    pub fn of(control: Control<'_>) -> Self {
        Self {
            travel: 220.0,
            notches: control.step_count().unwrap_or(100),
            snaps: control.step_count().is_some(),
        }
    }

    fn steps(self) -> Option<usize> {
        self.snaps.then_some(self.notches)
    }
}

impl Surface<'_> {
    /// The factor on a drag: a tenth while Shift is held.
    pub fn drag_factor(&self) -> f32 {
        let fine = self.ui.input(|input| input.modifiers.shift);
        if fine { FINE } else { 1.0 }
    }

    /// Dragging up or to the right raises the value, and a double click resets it.
    pub(super) fn follow_pointer(&mut self, response: &Response, control: Control, feel: Stepping) {
        if response.double_clicked() {
            self.edits.set(control, control.default_normalized());
        } else if response.dragged_by(PointerButton::Primary) {
            let moved = response.drag_delta() / self.unit;
            let by = (moved.x - moved.y) / feel.travel * self.drag_factor();
            self.edits.drag(control, by, feel.steps());
        }
    }

    /// The wheel over the control, and the arrow keys while it has the focus.
    pub(super) fn follow_notches(&mut self, response: &Response, control: Control, feel: Stepping) {
        let notches = self.notches(response, feel.snaps);
        if notches != 0.0 {
            let by = notches / feel.notches as f32;
            self.edits.nudge(control, by, feel.steps());
        }
        if response.has_focus() {
            claim_keys(self.ui.ctx(), &RESETS);
            if (self.ui).input(|input| RESETS.iter().any(|&key| input.key_pressed(key))) {
                self.edits.set(control, control.default_normalized());
            }
        }
    }

    /// How far the wheel and the arrow keys have asked a control to move in this frame.
    pub(super) fn notches(&self, response: &Response, snaps: bool) -> f32 {
        let (hovered, focused) = (response.hovered(), response.has_focus());
        if focused {
            let filter = EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                ..EventFilter::default()
            };
            self.ui
                .memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        }
        self.ui.input(|input| {
            let each = input.events.iter().map(|event| {
                let (notches, fine) = match event {
                    Event::MouseWheel {
                        unit,
                        delta,
                        modifiers,
                        ..
                    } if hovered => {
                        // macOS turns the wheel sideways while Shift is held.
                        let turn = if delta.y == 0.0 && modifiers.shift {
                            delta.x
                        } else {
                            delta.y
                        };
                        let points = *unit == MouseWheelUnit::Point;
                        (
                            if points { turn / NOTCH_POINTS } else { turn },
                            modifiers.shift,
                        )
                    }
                    Event::Key {
                        key,
                        pressed: true,
                        modifiers,
                        ..
                    } if focused => (key_notches(*key), modifiers.shift),
                    _ => (0.0, false),
                };
                if fine && !snaps {
                    notches * FINE
                } else {
                    notches
                }
            });
            each.sum()
        })
    }
}

fn key_notches(key: Key) -> f32 {
    match key {
        Key::ArrowUp | Key::ArrowRight => 1.0,
        Key::ArrowDown | Key::ArrowLeft => -1.0,
        _ => 0.0,
    }
}
