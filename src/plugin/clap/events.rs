//! A CLAP block's events, on their way in and out.

use std::ptr;

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};

use super::Front;
use super::params::from_clap;
use crate::engine::settings::Transport;
use crate::plugin::notes::Address;
use crate::plugin::processor::Controls;
use crate::plugin::timeline::Timeline;
use crate::plugin::values::Block;

/// A transport event gives the position at its own frame.
pub(super) fn timeline(event: &clap_event_transport, frame: usize) -> Timeline {
    let has = |flag| event.flags & flag != 0;
    let tempo_bpm = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo);
    let has_beats = has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE);
    let quarters = |time: i64| has_beats.then(|| time as f64 / CLAP_BEATTIME_FACTOR as f64);
    let position_seconds = has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
        .then(|| event.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64);
    let from_seconds = || Some(position_seconds? / 60.0 * tempo_bpm?);
    let signature = (event.tsig_num.into(), event.tsig_denom.into());
    Timeline {
        transport: Transport {
            playing: has(CLAP_TRANSPORT_IS_PLAYING),
            tempo_bpm,
            position_quarters: quarters(event.song_pos_beats).or_else(from_seconds),
            position_seconds,
            bar_start_quarters: quarters(event.bar_start),
            bar_number: has_beats.then_some(event.bar_number),
            time_signature: has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE).then_some(signature),
        },
        frame,
        tempo_step_bpm: event.tempo_inc,
    }
}

/// The event that a header begins, if it is long enough to be one.
///
/// # Safety
/// `header` begins an event of the size that it states, and of the type `T`.
unsafe fn body<'a, T>(header: *const clap_event_header) -> Option<&'a T> {
    // SAFETY: the caller vouches for the header, and so for `size` bytes.
    unsafe { ((*header).size as usize >= size_of::<T>()).then(|| &*header.cast()) }
}

fn push(output: Option<&clap_output_events>, event: *const clap_event_header) -> bool {
    let Some((list, push)) = output.and_then(|list| Some((list, list.try_push?))) else {
        return false;
    };
    // SAFETY: the list is the host's, and each caller passes a whole event, which the host copies.
    unsafe { push(list, event) }
}

/// The way through a block's events, which the host has sorted by time.
pub(super) struct Events<'a> {
    front: &'a Front,
    input: Option<&'a clap_input_events>,
    output: Option<&'a clap_output_events>,
    next: u32,
    count: u32,
    has_sent_edits: bool,
    /// The last frame reached that lies within the block.
    frame: u32,
}

impl<'a> Events<'a> {
    /// # Safety
    /// Each list is null, or valid with its events for `'a`.
    pub unsafe fn new(
        front: &'a Front,
        input: *const clap_input_events,
        output: *const clap_output_events,
    ) -> Self {
        // SAFETY: the caller vouches for the lists.
        unsafe {
            let input = input.as_ref();
            Self {
                front,
                input,
                output: output.as_ref(),
                next: 0,
                count: input.and_then(|list| Some(list.size?(list))).unwrap_or(0),
                has_sent_edits: false,
                frame: 0,
            }
        }
    }

    /// Applies all that is due by a frame, and returns the frame of the next event.
    pub fn apply(&mut self, frame: usize, controls: &mut Controls<'_>) -> Option<usize> {
        if !std::mem::replace(&mut self.has_sent_edits, true) {
            self.send_edits(controls.values);
        }
        if frame != usize::MAX {
            self.frame = frame as u32;
        }
        while self.next < self.count {
            let list = self.input?;
            // SAFETY: the index is in range, and the answer is null or a valid event.
            unsafe {
                let event = list.get?(list, self.next);
                match event.as_ref() {
                    Some(header) if header.time as usize > frame => {
                        return Some(header.time as usize);
                    }
                    Some(header) if header.space_id == CLAP_CORE_EVENT_SPACE_ID => {
                        _ = self.take(event, controls)
                    }
                    _ => {}
                }
            }
            self.next += 1;
        }
        None
    }

    /// # Safety
    /// `event` is a valid event of the core space.
    unsafe fn take(
        &self,
        event: *const clap_event_header,
        controls: &mut Controls<'_>,
    ) -> Option<()> {
        let values = &self.front.shared.values;
        // There is one note port, and -1 means any.
        let address = |note: &clap_event_note| {
            Address::new(note.channel, note.key, note.note_id).filter(|_| note.port_index <= 0)
        };
        // SAFETY: each type of event is read as the struct that CLAP defines for it.
        unsafe {
            match (*event).type_ {
                CLAP_EVENT_PARAM_VALUE => {
                    let event: &clap_event_param_value = body(event)?;
                    let value = values.find(event.param_id)?;
                    controls.values.set(value, from_clap(value, event.value));
                }
                CLAP_EVENT_PARAM_MOD => {
                    let event: &clap_event_param_mod = body(event)?;
                    let value = values.find(event.param_id)?;
                    controls
                        .values
                        .modulate(value, from_clap(value, event.amount));
                }
                CLAP_EVENT_TRANSPORT => {
                    controls.timeline = timeline(body(event)?, self.frame as usize)
                }
                CLAP_EVENT_NOTE_ON => controls.press(address(body(event)?)?),
                CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                    controls.release(address(body(event)?)?, |note| self.send_end(note));
                }
                CLAP_EVENT_MIDI => {
                    let event: &clap_event_midi = body(event)?;
                    (event.port_index == 0).then(|| controls.midi(event.data))?;
                }
                _ => {}
            }
        }
        Some(())
    }

    /// A host keeps a voice for each note until it hears that the note has ended.
    fn send_end(&self, note: Address) {
        let event = clap_event_note {
            header: clap_event_header {
                size: size_of::<clap_event_note>() as u32,
                time: self.frame,
                space_id: CLAP_CORE_EVENT_SPACE_ID,
                type_: CLAP_EVENT_NOTE_END,
                flags: 0,
            },
            note_id: note.id.map_or(-1, u32::cast_signed),
            port_index: 0,
            channel: note.channel.map_or(-1, i16::from),
            key: note.key.map_or(-1, i16::from),
            velocity: 0.0,
        };
        push(self.output, ptr::from_ref(&event).cast());
    }

    /// With no list for them, the editor's gestures wait.
    fn send_edits(&self, block: &Block<'_>) {
        if self.output.is_some() {
            (self.front.gui.outbox).empty(block, |event| _ = push(self.output, event));
        }
    }
}
