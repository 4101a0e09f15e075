//! The engine in a host: its life, and a block cut at its events.

use std::array;
use std::ops::RangeInclusive;
use std::sync::Arc;

use triple_buffer::Output;

use super::buffers::{Buffers, Layout};
use super::notes::{Address, Midi, Notes};
use super::timeline::{self, Timeline};
use super::values::Block;
use crate::display::Publisher;
use crate::engine::Engine;
use crate::engine::settings::{MAX_CHANNELS, Settings, Transport};
use crate::params::PolespinParams;
use crate::patterns::Patterns;
use crate::worker::Worker;

/// The host rates that are accepted, with room on both sides of the usual 8 to 768 kHz.
const SAMPLE_RATES: RangeInclusive<f64> = 1_000.0..=1_536_000.0;

/// A block is copied in and out in pieces of at most this many frames.
const PIECE_FRAMES: usize = 1024;

/// How sure it is that a deactivation is only the host taking up a new latency. The tape is kept
/// through such a restart, so that the engine can fade where it would otherwise cut to silence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Restart {
    /// The sound goes on unless the song is somewhere else afterwards.
    Certain,
    /// The sound goes on only if the song does.
    Possible,
}

/// What the events of a block act on. All of it is real-time safe.
pub(super) struct Controls<'a> {
    pub values: &'a Block<'a>,
    pub timeline: Timeline,
    keys: Option<(&'a mut Notes, &'a mut Engine)>,
}

impl<'a> Controls<'a> {
    pub fn without_engine(values: &'a Block<'a>) -> Self {
        Self {
            values,
            timeline: Timeline::default(),
            keys: None,
        }
    }

    pub fn press(&mut self, note: Address) {
        if let Some((notes, engine)) = &mut self.keys {
            notes.press(note, |event| engine.note(event));
        }
    }

    pub fn release(&mut self, address: Address, ended: impl FnMut(Address)) {
        if let Some((notes, engine)) = &mut self.keys {
            notes.release(address, |event| engine.note(event), ended);
        }
    }

    pub fn midi(&mut self, message: [u8; 3]) {
        match Midi::read(message) {
            Some(Midi::Press(note)) => self.press(note),
            Some(Midi::Release(address)) => self.release(address, |_| ()),
            None => {}
        }
    }
}

struct Active {
    sample_rate: f64,
    layout: Layout,
    engine: Engine,
    _worker: Worker,
    patterns: Output<Patterns>,
    notes: Notes,
    /// The last that were read, which hold while a state is being loaded.
    settings: Settings,
    /// One piece of each output channel.
    piece: Vec<[f32; PIECE_FRAMES]>,
    /// The transport just after the last block.
    transport: Transport,
    /// Set from the deactivation to the first block after it.
    restart: Option<Restart>,
    /// Set from the deactivation to the start of processing after it.
    skips_start: bool,
}

impl Active {
    fn reset(&mut self) {
        self.engine.reset();
        self.notes.clear();
        self.restart = None;
    }
}

/// All but `new`, `activate` and `deactivate` is real-time safe.
pub(super) struct Processor {
    params: Arc<PolespinParams>,
    publisher: Publisher,
    active: Option<Active>,
    fixed_look_ahead: Option<bool>,
}

impl Processor {
    pub fn new(params: Arc<PolespinParams>, publisher: Publisher) -> Self {
        Self {
            params,
            publisher,
            active: None,
            fixed_look_ahead: None,
        }
    }

    /// From now on the sound keeps to this, whatever the parameter does.
    pub fn fix_look_ahead(&mut self, look_ahead: bool) {
        self.fixed_look_ahead = Some(look_ahead);
    }

    /// Returns whether the rate and the layout can be played.
    pub fn activate(&mut self, sample_rate: f64, layout: Layout) -> bool {
        // The old tape goes first, so that two are never held at once.
        self.active.take_if(|kept| {
            !kept.skips_start || (kept.sample_rate, kept.layout) != (sample_rate, layout)
        });
        let is_sane =
            SAMPLE_RATES.contains(&sample_rate) && (1..=MAX_CHANNELS).contains(&layout.outputs);
        if self.active.is_none() && is_sane {
            let (worker, plans) = Worker::spawn();
            self.publisher.activate(sample_rate);
            self.active = Some(Active {
                sample_rate,
                layout,
                engine: Engine::new(sample_rate, layout.outputs, plans),
                _worker: worker,
                patterns: self.params.patterns.reader(),
                notes: Notes::default(),
                settings: self.params.settings(),
                piece: vec![[0.0; PIECE_FRAMES]; layout.outputs],
                transport: Transport::default(),
                restart: None,
                skips_start: false,
            });
        }
        self.active.is_some()
    }

    pub fn deactivate(&mut self, restart: Option<Restart>) {
        let (Some(active), Some(_)) = (&mut self.active, restart) else {
            self.active = None;
            return;
        };
        (active.restart, active.skips_start) = (restart, true);
        // No host sends the end of a note that began before a deactivation.
        let engine = &mut active.engine;
        (active.notes).release(Address::default(), |event| engine.note(event), |_| ());
    }

    /// The host is about to send blocks, after a pause of any length.
    pub fn start(&mut self) {
        if let Some(active) = &mut self.active
            && !std::mem::take(&mut active.skips_start)
        {
            active.reset();
        }
    }

    pub fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.reset();
        }
    }

    /// As [`Shared::play`](super::shared::Shared::play), but does nothing while inactive.
    pub fn play(
        &mut self,
        buffers: &Buffers<'_>,
        mut timeline: Timeline,
        values: &Block<'_>,
        events: &mut impl FnMut(usize, &mut Controls<'_>) -> Option<usize>,
    ) -> Option<u32> {
        let active = self.active.as_mut()?;
        let (frames, Layout { inputs, outputs }) = (buffers.frames(), active.layout);
        if let Some(restart) = active.restart.take_if(|_| frames > 0) {
            let carries_on = timeline::carries_on(&active.transport, &timeline.transport);
            if !carries_on.unwrap_or(restart == Restart::Certain) {
                active.reset();
            }
        }
        if !values.is_held {
            active.patterns.update();
        }
        let mut apply = |frame, timeline: &mut Timeline, notes: &mut _, engine: &mut _| {
            let mut controls = Controls {
                values,
                timeline: *timeline,
                keys: Some((notes, engine)),
            };
            let due = events(frame, &mut controls);
            *timeline = controls.timeline;
            due.map_or(usize::MAX, |due| due.max(frame.saturating_add(1)))
        };

        let mut due = 0;
        for first in (0..frames).step_by(PIECE_FRAMES) {
            let end = frames.min(first + PIECE_FRAMES);
            for (channel, samples) in active.piece.iter_mut().enumerate() {
                let source = if inputs == 1 { 0 } else { channel };
                buffers.read(source, first, &mut samples[..end - first]);
            }
            (self.publisher).input(&part(&mut active.piece, 0, end - first)[..outputs]);
            let mut frame = first;
            while frame < end {
                if frame >= due {
                    due = apply(frame, &mut timeline, &mut active.notes, &mut active.engine);
                    if !values.is_held {
                        active.settings = self.params.settings();
                    }
                    let look_ahead = &mut active.settings.look_ahead;
                    *look_ahead = self.fixed_look_ahead.unwrap_or(*look_ahead);
                }
                let next = due.min(end);
                active.engine.process(
                    &mut part(&mut active.piece, frame - first, next - first)[..outputs],
                    &active.settings,
                    &timeline.at(frame, active.sample_rate),
                    active.patterns.output_buffer(),
                );
                frame = next;
            }
            let played = &part(&mut active.piece, 0, end - first)[..outputs];
            self.publisher.output(played, &active.engine);
            for (channel, samples) in played.iter().enumerate() {
                buffers.write(channel, first, samples);
            }
        }
        buffers.silence(outputs);
        if frames > 0 {
            active.transport = timeline.at(frames, active.sample_rate);
        }
        // An empty block has events too, and some hosts put one just past the end.
        apply(
            usize::MAX,
            &mut timeline,
            &mut active.notes,
            &mut active.engine,
        );
        Some(active.engine.tail_frames())
    }
}

/// The same frames of each channel, and then empty slices.
fn part(piece: &mut [[f32; PIECE_FRAMES]], start: usize, end: usize) -> [&mut [f32]; MAX_CHANNELS] {
    let mut channels = piece.iter_mut().map(|samples| &mut samples[start..end]);
    array::from_fn(|_| channels.next().unwrap_or_default())
}
