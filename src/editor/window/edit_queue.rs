//! Carries the editor's edits to a front, in order.
//!
//! VST3 takes them on the host's main thread alone, so there they wait for it. Where that thread
//! also draws, the wait keeps the host from calling back into a frame that is half drawn.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};

use crate::lock;

/// One step of a gesture.
#[derive(Clone, Copy)]
pub(crate) enum Edit {
    Begin,
    /// To a position from 0 to 1.
    Set(f32),
    End,
}

/// The part of a front that makes edits, and tells the host of them.
pub(crate) trait EditSink: Send + Sync {
    fn format(&self) -> PluginApi;

    /// Called on the drawing thread for CLAP, and on the main thread for VST3.
    fn send(&self, param: ParamPtr, edit: Edit);
}

pub struct EditQueue {
    sink: Arc<dyn EditSink>,
    waiting: Mutex<VecDeque<(ParamPtr, Edit)>>,
}

impl EditQueue {
    pub fn new(sink: Arc<dyn EditSink>) -> Self {
        let waiting = Mutex::default();
        Self { sink, waiting }
    }

    /// Holds no lock while it calls the host, which may come back here.
    pub fn deliver(&self) {
        let next = || lock(&self.waiting).pop_front();
        while let Some((param, edit)) = next() {
            self.sink.send(param, edit);
        }
    }

    fn push(&self, param: ParamPtr, edit: Edit) {
        match self.sink.format() {
            PluginApi::Vst3 => lock(&self.waiting).push_back((param, edit)),
            _ => self.sink.send(param, edit),
        }
    }
}

/// The editor changes everything by gestures, presets too, and calls none of the last three.
impl GuiContextInner for EditQueue {
    fn plugin_api(&self) -> PluginApi {
        self.sink.format()
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.push(param, Edit::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, position: f32) {
        self.push(param, Edit::Set(position));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.push(param, Edit::End);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor reads the parameters themselves")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the editor sets each parameter by a gesture")
    }

    fn request_restart(&self) {
        unreachable!("the fronts ask for restarts")
    }
}
