//! A CLAP block, and a flush, which is a block with no audio.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;

use super::enter;
use super::events::{Events, timeline};
use crate::plugin::buffers::{Buffers, Channels};
use crate::plugin::processor::Controls;
use crate::plugin::shared::Listener;
use crate::plugin::timeline::Timeline;

pub(super) unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes its instance, and a block in which all is valid until this returns.
    unsafe {
        enter(plugin, CLAP_PROCESS_ERROR, |front| {
            let Some(block) = block.as_ref() else {
                return CLAP_PROCESS_ERROR;
            };
            let buffers = Buffers::new(
                channels(block.audio_inputs, block.audio_inputs_count),
                channels(block.audio_outputs, block.audio_outputs_count),
                block.frames_count as usize,
            );
            if block.audio_outputs_count > 0 && !block.audio_outputs.is_null() {
                (*block.audio_outputs).constant_mask = 0;
            }
            let start = block.transport.as_ref().map(|event| timeline(event, 0));
            let mut events = Events::new(front, block.in_events, block.out_events);
            let apply = |frame, controls: &mut Controls<'_>| events.apply(frame, controls);
            let tail = front
                .shared
                .play(&buffers, start.unwrap_or_default(), apply);
            front.notices.check();
            let Some(tail) = tail else {
                return CLAP_PROCESS_ERROR;
            };
            if front.tail_frames.swap(tail, Relaxed) != tail {
                front.notices.tail_has_changed();
            }
            CLAP_PROCESS_CONTINUE
        })
    }
}

pub(super) unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the host passes its instance, and lists that are valid until this returns.
    unsafe {
        enter(plugin, (), |front| {
            let mut events = Events::new(front, input, output);
            let apply = |frame, controls: &mut Controls<'_>| events.apply(frame, controls);
            front
                .shared
                .play(&Buffers::EMPTY, Timeline::default(), apply);
            front.notices.check();
        });
    }
}

/// # Safety
/// `ports` is null or holds `count` valid ports.
unsafe fn channels(ports: *const clap_audio_buffer, count: u32) -> Channels {
    if ports.is_null() || count == 0 {
        return Channels::NONE;
    }
    // SAFETY: the caller vouches for the first port.
    unsafe { Channels::new((*ports).data32, (*ports).channel_count as usize) }
}
