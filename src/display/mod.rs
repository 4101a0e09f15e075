//! What the audio thread shows the editor. It never locks or allocates for that, and
//! while no editor is open it only reads one flag.

mod overview;
mod scope;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug_egui::RepaintNotifier;
use triple_buffer::{Input, Output, triple_buffer};

use self::overview::OverviewWriter;
pub use self::overview::{Overview, Splice};
pub use self::scope::{SPECTRUM_FRAMES, Scope};
use crate::engine::{Engine, TapeView};

/// What the editor shows before a host has named its rate.
const USUAL_RATE: f64 = 48_000.0;

/// What both threads see.
pub struct Display {
    /// The input and the output.
    pub scopes: [Scope; 2],
    pub overview: Overview,
    /// Wakes the editor. Raising it is one atomic store.
    pub repaint: RepaintNotifier,
    watched: AtomicBool,
    sample_rate: AtomicF64,
    /// The blocks so far in which the input or the output was not silent.
    sounding_blocks: AtomicU64,
    /// Only editors take this lock, to hand the reading end from one window to the next.
    snapshots: Mutex<Output<Option<Snapshot>>>,
}

/// The tape at the end of a block.
#[derive(Clone, Copy)]
pub struct Snapshot {
    pub view: TapeView,
    /// The frames recorded in all: live's place in the [`Overview`].
    pub live: u64,
    /// The first of the overview's columns that show the tape, and the one after the last.
    pub columns: (u64, u64),
    /// The latest splices, the newest first.
    pub splices: [Option<Splice>; 24],
}

/// The audio thread's half.
pub struct Publisher {
    display: Arc<Display>,
    snapshots: Input<Option<Snapshot>>,
    /// Present from the first block after the editor opened.
    overview_writer: Option<OverviewWriter>,
    input_sounds: bool,
    /// The slot in charge and the keys that are held, which the editor shows in silence too.
    lit_slots: (Option<usize>, u16),
}

impl Default for Publisher {
    fn default() -> Self {
        let (snapshots, output) = triple_buffer(&None);
        let display = Display {
            scopes: [Scope::new(), Scope::new()],
            overview: Overview::new(),
            repaint: RepaintNotifier::new(),
            watched: AtomicBool::new(false),
            sample_rate: AtomicF64::new(USUAL_RATE),
            sounding_blocks: AtomicU64::new(0),
            snapshots: output.into(),
        };
        Self {
            display: Arc::new(display),
            snapshots,
            overview_writer: None,
            input_sounds: false,
            lit_slots: (None, 0),
        }
    }
}

impl Publisher {
    /// The editor's half.
    pub fn display(&self) -> Arc<Display> {
        self.display.clone()
    }

    pub fn activate(&mut self, sample_rate: f64) {
        self.overview_writer = None;
        self.display.sample_rate.store(sample_rate, Relaxed);
        self.display.repaint.request_repaint();
    }

    /// Takes a block before the engine does. Real-time safe.
    pub fn input(&mut self, audio: &[&mut [f32]]) {
        if self.display.watched.load(Relaxed) {
            self.overview_writer
                .get_or_insert_with(|| OverviewWriter::new(self.display.sample_rate()));
            self.input_sounds = self.display.scopes[0].record(audio);
        } else {
            self.overview_writer = None;
        }
    }

    /// Takes the same block once `engine` has processed it. Real-time safe.
    pub fn output(&mut self, audio: &[&mut [f32]], engine: &Engine) {
        let Some(overview_writer) = &mut self.overview_writer else {
            return;
        };
        let frames = audio.first().map_or(0, |channel| channel.len());
        let snapshot = overview_writer.update(engine, frames, &self.display.overview);
        self.snapshots.write(Some(snapshot));
        let lit_slots = (snapshot.view.pattern.slot, snapshot.view.pattern.held_slots);
        if std::mem::replace(&mut self.lit_slots, lit_slots) != lit_slots {
            self.display.repaint.request_repaint();
        }
        if self.display.scopes[1].record(audio) || self.input_sounds {
            self.display.sounding_blocks.fetch_add(1, Relaxed);
            self.display.repaint.request_repaint();
        }
    }
}

impl Display {
    /// Starts or stops the audio thread's work for the editor.
    pub fn watch(&self, open: bool) {
        self.watched.store(open, Relaxed);
    }

    pub fn sample_rate(&self) -> f64 {
        self.sample_rate.load(Relaxed)
    }

    /// Grows while there is sound.
    pub fn sounding_blocks(&self) -> u64 {
        self.sounding_blocks.load(Relaxed)
    }

    /// The tape's state, if a block has been processed since the last call.
    pub fn take_snapshot(&self) -> Option<Snapshot> {
        let mut snapshots = self.snapshots.lock().ok()?;
        snapshots.update().then(|| *snapshots.read())?
    }
}
