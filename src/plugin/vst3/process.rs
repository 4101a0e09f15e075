//! A VST3 block: its buffers, its transport and its notes.

use std::mem;
use std::ops::Range;

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::EventTypes_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::instance::Instance;
use crate::engine::settings::Transport;
use crate::plugin::buffers::{Buffers, Channels};
use crate::plugin::notes::Address;
use crate::plugin::processor::Controls;
use crate::plugin::shared::Listener;
use crate::plugin::timeline::Timeline;

impl Instance {
    /// # Safety
    /// Every pointer in `data` is null, or valid as VST3 describes.
    pub unsafe fn play(&self, data: &ProcessData) -> tresult {
        // With no output a block only carries changes, whatever its length and sample size.
        let has_audio = data.numSamples > 0 && data.numOutputs > 0 && !data.outputs.is_null();
        // SAFETY: the caller vouches for each pointer, and the buffers are read as 32-bit floats
        // only if they are.
        let (buffers, context, changes, mut notes) = unsafe {
            let mut buffers = Buffers::EMPTY;
            if has_audio {
                if self.canProcessSampleSize(data.symbolicSampleSize) != kResultOk {
                    return kInvalidArgument;
                }
                (*data.outputs).silenceFlags = 0;
                buffers = Buffers::new(
                    channels(data.inputs, data.numInputs),
                    channels(data.outputs, data.numOutputs),
                    data.numSamples as usize,
                );
            }
            (
                buffers,
                data.processContext.as_ref(),
                ComRef::from_raw(data.inputParameterChanges),
                ComRef::from_raw(data.inputEvents).map(Notes::new),
            )
        };
        let sample_rate = self.sample_rate();
        let start = context.map(|context| transport(context, sample_rate));
        let timeline = Timeline::new(start.unwrap_or_default());
        let mut lanes = (self.automation).begin(changes, &self.shared.values, &self.echoes);
        let look_ahead = self.notices.known_look_ahead();
        (self.shared).with_processor(|processor| processor.fix_look_ahead(look_ahead));
        self.shared.play(&buffers, timeline, |frame, controls| {
            let point = lanes.apply(frame, controls.values);
            let note = notes
                .as_mut()
                .and_then(|notes| notes.apply(frame, controls));
            if frame == usize::MAX {
                self.echoes.settle(controls.values);
                lanes.end(buffers.frames(), controls.values);
            }
            point.into_iter().chain(note).min()
        });
        let seconds = buffers.frames() as f64 / sample_rate;
        // A bounce outruns the host's display, whose echoes may then be late by any length of audio.
        if data.processMode != ProcessModes_::kOffline as int32 {
            self.echoes.advance(seconds);
        }
        self.notices.advance(seconds);
        self.notices.check();
        kResultOk
    }
}

/// The channels of the first bus. An inactive one may have no list, or a list of nulls.
///
/// # Safety
/// `buses` is null or holds `count` valid buses of 32-bit floats.
unsafe fn channels(buses: *const AudioBusBuffers, count: int32) -> Channels {
    if buses.is_null() || count <= 0 {
        return Channels::NONE;
    }
    // SAFETY: the caller vouches for the first bus.
    unsafe {
        Channels::new(
            (*buses).__field0.channelBuffers32,
            (*buses).numChannels.max(0) as usize,
        )
    }
}

fn transport(context: &ProcessContext, sample_rate: f64) -> Transport {
    #[allow(clippy::unnecessary_cast, reason = "the flags are signed on Windows")]
    let has = |flag| context.state & flag as u32 != 0;
    let tempo_bpm = has(kTempoValid).then_some(context.tempo);
    let seconds = context.projectTimeSamples as f64 / sample_rate;
    let from_seconds = || Some(seconds / 60.0 * tempo_bpm?);
    let signature = (context.timeSigNumerator, context.timeSigDenominator);
    Transport {
        playing: has(kPlaying),
        tempo_bpm,
        position_quarters: (has(kProjectTimeMusicValid).then_some(context.projectTimeMusic))
            .or_else(from_seconds),
        position_seconds: Some(seconds),
        bar_start_quarters: has(kBarPositionValid).then_some(context.barPositionMusic),
        bar_number: None,
        time_signature: has(kTimeSigValid).then_some(signature),
    }
}

/// The way through a block's events. One that is listed after a later one acts with that.
struct Notes<'a> {
    list: ComRef<'a, IEventList>,
    unread: Range<int32>,
    next: Option<Event>,
}

impl<'a> Notes<'a> {
    fn new(list: ComRef<'a, IEventList>) -> Self {
        Self {
            // SAFETY: the list is alive.
            unread: 0..unsafe { list.getEventCount() },
            list,
            next: None,
        }
    }

    fn read(&mut self) -> Option<Event> {
        // SAFETY: the index is in range, and zeros are a valid place for an event.
        self.unread.find_map(|index| unsafe {
            let mut event: Event = mem::zeroed();
            let is_read = self.list.getEvent(index, &mut event) == kResultOk;
            (is_read && event.busIndex == 0).then_some(event)
        })
    }

    /// Applies all that is due by a frame, and returns the frame of the next event.
    fn apply(&mut self, frame: usize, controls: &mut Controls<'_>) -> Option<usize> {
        while let Some(event) = self.next.take().or_else(|| self.read()) {
            let due = event.sampleOffset.max(0) as usize;
            if due > frame {
                self.next = Some(event);
                return Some(due);
            }
            take(&event, controls);
        }
        None
    }
}

fn take(event: &Event, controls: &mut Controls<'_>) -> Option<()> {
    // SAFETY: each member of the union is read only for its own type of event.
    unsafe {
        match event.r#type.into() {
            EventTypes_::kNoteOnEvent => {
                let note = event.__field0.noteOn;
                let address = Address::new(note.channel, note.pitch, note.noteId)?;
                // Hosts that translate MIDI byte for byte end a note with a velocity of 0.
                match note.velocity > 0.0 {
                    true => controls.press(address),
                    false => controls.release(
                        Address {
                            id: None,
                            ..address
                        },
                        |_| (),
                    ),
                }
            }
            EventTypes_::kNoteOffEvent => {
                let note = event.__field0.noteOff;
                controls.release(Address::new(note.channel, note.pitch, note.noteId)?, |_| ());
            }
            // The only way for All Notes Off to come, short of a hidden parameter for it.
            EventTypes_::kLegacyMIDICCOutEvent => {
                let change = event.__field0.midiCCOut;
                controls.midi([
                    0xb0 | (change.channel & 0x0f) as u8,
                    change.controlNumber,
                    0,
                ]);
            }
            _ => {}
        }
    }
    Some(())
}
