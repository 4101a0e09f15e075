//! The editor's gestures, which reach a CLAP host as events of the next block or flush.

use std::ptr;
use std::sync::{Arc, Mutex};

use clap_sys::events::*;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use nice_plug::prelude::{ParamPtr, PluginApi};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::editor::window::{Edit, EditSink};
use crate::lock;
use crate::plugin::clap::Front;
use crate::plugin::clap::host::Host;
use crate::plugin::clap::params::{from_clap, to_clap};
use crate::plugin::shared::Shared;
use crate::plugin::values::Block;

/// A preset makes three edits for each parameter, and a drag one for each frame drawn.
const CAPACITY: usize = 2048;

/// The edits that wait for the audio thread, each with its parameter's id.
pub struct Outbox {
    producer: Mutex<Producer<(u32, Edit)>>,
    /// Hosts run one block or flush at a time, and none waits for this.
    consumer: Mutex<Consumer<(u32, Edit)>>,
}

impl Default for Outbox {
    fn default() -> Self {
        let (producer, consumer) = RingBuffer::new(CAPACITY);
        Self {
            producer: producer.into(),
            consumer: consumer.into(),
        }
    }
}

impl Outbox {
    /// Makes the edits, and passes each to `push` as an event at frame 0. Real-time safe.
    pub(in crate::plugin::clap) fn empty(
        &self,
        block: &Block<'_>,
        mut push: impl FnMut(*const clap_event_header),
    ) {
        let Ok(mut consumer) = self.consumer.try_lock() else {
            return;
        };
        let waiting = consumer.slots();
        for (param_id, edit) in std::iter::from_fn(|| consumer.pop().ok()).take(waiting) {
            let mut push_gesture = |kind| {
                let header = header::<clap_event_param_gesture>(kind);
                push(ptr::from_ref(&clap_event_param_gesture { header, param_id }).cast());
            };
            match (edit, block.values.find(param_id)) {
                (Edit::Begin, _) => push_gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN),
                (Edit::End, _) => push_gesture(CLAP_EVENT_PARAM_GESTURE_END),
                (Edit::Set(position), Some(value)) => {
                    let number = to_clap(value, position);
                    block.set(value, from_clap(value, number));
                    push(ptr::from_ref(&value_event(param_id, number)).cast());
                }
                (Edit::Set(_), None) => {}
            }
        }
    }
}

fn header<T>(kind: clap_event_type) -> clap_event_header {
    clap_event_header {
        size: size_of::<T>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags: CLAP_EVENT_IS_LIVE,
    }
}

fn value_event(param_id: u32, value: f64) -> clap_event_param_value {
    clap_event_param_value {
        header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE),
        param_id,
        cookie: ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value,
    }
}

pub struct Sink {
    outbox: Arc<Outbox>,
    shared: Arc<Shared>,
    host: Host,
    host_params: Option<clap_host_params>,
}

impl Sink {
    pub(super) fn of(front: &Front) -> Self {
        Self {
            outbox: front.gui.outbox.clone(),
            shared: front.shared.clone(),
            host: front.host,
            // SAFETY: that is the extension's table.
            host_params: unsafe { front.host.extension(CLAP_EXT_PARAMS) },
        }
    }
}

impl EditSink for Sink {
    fn format(&self) -> PluginApi {
        PluginApi::Clap
    }

    fn send(&self, param: ParamPtr, edit: Edit) {
        let Some(value) = self.shared.values.of(param) else {
            return;
        };
        // It is full only in a host that neither plays nor flushes. The editor then sets the value.
        _ = lock(&self.outbox.producer).push((value.id, edit));
        // SAFETY: any thread but the audio thread may ask.
        unsafe { (self.host).call(self.host_params.and_then(|params| params.request_flush)) };
    }
}
