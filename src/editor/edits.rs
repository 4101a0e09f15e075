//! Turns the user's edits into begin/set/end gestures, which hosts record and undo as one step.

use std::sync::Arc;

use egui::Context;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamPtr;

use super::monitor::Processing;
use crate::params::{Control, PolespinParams};

/// Wheel notches and key presses that follow each other within this time are one gesture.
const RUN_SECONDS: f64 = 0.4;

/// The shortest press of a momentary button. Within one audio block it would go unheard.
const PRESS_SECONDS: f64 = 0.25;

/// Sends edits to the host. At most one gesture is open at a time, and dropping this ends it.
pub struct Edits {
    host: GuiContext,
    gesture: Option<Gesture>,
    now: f64,
    params: Arc<PolespinParams>,
    /// What has been sent since the audio thread last ran.
    undelivered: Vec<(ParamPtr, f32)>,
}

struct Gesture {
    param: ParamPtr,
    /// Before snapping, so that small moves add up to a step.
    position: f32,
    /// The parameter itself follows only once the audio thread has run.
    sent: f32,
    /// It ends at this time, or later when the pointer's button is let go.
    until: f64,
    momentary: bool,
}

impl Edits {
    pub fn new(host: GuiContext, params: Arc<PolespinParams>) -> Self {
        Self {
            host,
            gesture: None,
            now: 0.0,
            params,
            undelivered: Vec::new(),
        }
    }

    /// One whole gesture.
    pub fn set(&mut self, control: Control<'_>, position: f32) {
        self.end();
        self.open(control);
        self.send(position);
        self.end();
    }

    /// Moves a parameter within a gesture that lasts until the pointer's button is let go.
    /// With `steps`, it lands on one of so many steps.
    pub fn drag(&mut self, control: Control<'_>, by: f32, steps: Option<usize>) {
        let gesture = self.open(control);
        gesture.position = (gesture.position + by).clamp(0.0, 1.0);
        let position = steps.map_or(gesture.position, |steps| {
            (gesture.position * steps as f32).round() / steps as f32
        });
        if by != 0.0 && position != gesture.sent {
            self.send(position);
        }
    }

    /// As `drag`, for the wheel and the keys: the gesture lasts until they pause.
    pub fn nudge(&mut self, control: Control<'_>, by: f32, steps: Option<usize>) {
        self.open(control).until = self.now + RUN_SECONDS;
        self.drag(control, by, steps);
    }

    /// Turns a switch on, and off again as the gesture ends.
    pub fn press(&mut self, control: Control<'_>) {
        let until = self.now + PRESS_SECONDS;
        let gesture = self.open(control);
        if !gesture.momentary {
            gesture.momentary = true;
            gesture.until = until;
            self.send(1.0);
        }
    }

    pub fn start_frame(&mut self, context: &Context, processing: Processing) {
        self.now = context.input(|input| input.time);
        if processing == Processing::Fresh {
            self.undelivered.clear();
        }
    }

    /// Ends the open gesture if it is over, and asks for the frames that what is left will need.
    pub fn end_frame(&mut self, context: &Context, processing: Processing) {
        match &self.gesture {
            Some(gesture) if gesture.until > self.now => {
                context.request_repaint_after_secs((gesture.until - self.now) as f32);
            }
            _ if context.input(|input| input.pointer.primary_down()) => {}
            _ => self.end(),
        }
        if !self.undelivered.is_empty() {
            context.request_repaint();
        }
        if processing == Processing::Stopped {
            self.deliver();
        }
    }

    /// An edit reaches its parameter with the next audio block. Some VST3 hosts stop sending
    /// blocks without saying so, and the controls would then freeze.
    fn deliver(&mut self) {
        for (param, position) in self.undelivered.drain(..) {
            if self
                .params
                .entries()
                .any(|entry| entry.control.as_ptr() == param)
            {
                // SAFETY: `self.params` holds the parameter. Its value is atomic, and the audio
                // thread reads it once for each block.
                unsafe { param._internal_set_normalized_value(position) };
            }
        }
    }

    fn open(&mut self, control: Control<'_>) -> &mut Gesture {
        let param = control.as_ptr();
        if self
            .gesture
            .as_ref()
            .is_some_and(|open| open.param != param)
        {
            self.end();
        }
        self.gesture.get_or_insert_with(|| {
            // SAFETY: `control` borrows the parameter, so the pointer is valid.
            unsafe { self.host.raw_begin_set_parameter(param) };
            Gesture {
                param,
                position: control.normalized(),
                sent: control.normalized(),
                until: self.now,
                momentary: false,
            }
        })
    }

    fn send(&mut self, position: f32) {
        if let Some(gesture) = &mut self.gesture {
            gesture.sent = position;
            self.undelivered.push((gesture.param, position));
            // SAFETY: the wrapper follows the pointer only if it is one of its own parameters,
            // which it keeps alive.
            unsafe {
                self.host
                    .raw_set_parameter_normalized(gesture.param, position)
            };
        }
    }

    fn end(&mut self) {
        if self.gesture.as_ref().is_some_and(|open| open.momentary) {
            self.send(0.0);
        }
        if let Some(gesture) = self.gesture.take() {
            // SAFETY: as in `send`.
            unsafe { self.host.raw_end_set_parameter(gesture.param) };
        }
    }
}

impl Drop for Edits {
    /// A window that closes in mid-drag must not leave the host recording.
    fn drop(&mut self) {
        self.end();
    }
}
