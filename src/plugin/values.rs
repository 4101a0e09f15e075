//! The parameters by the numbers that hosts use: setting, modulating and loading them.
//!
//! The framework drops a new value whenever the modulated one stays the same, so modulation is
//! taken off for each change. That rewrites the value, and would undo a state that another thread
//! is loading. So a load has the parameters to itself, and what the audio thread brings meanwhile
//! is kept for its next block. It also never plays half a state.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use nice_plug::prelude::{Param, ParamFlags, ParamPtr};

use crate::display::Display;
use crate::params::{Control, PolespinParams};

/// A load waits no longer than this for a block to end. Only a host that loads from within one
/// of our own calls could make it.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// One parameter. Positions are normalised, from 0 to 1.
pub(super) struct Value {
    /// The number that hosts of both formats store.
    pub id: u32,
    /// Its place in the list that hosts show.
    pub index: usize,
    /// The steps from the first position to the last, unless it is continuous.
    pub steps: Option<usize>,
    pub is_list: bool,
    is_modulatable: bool,
    param: ParamPtr,
    modulation: AtomicF32,
    /// The position that came during a load, or NaN.
    deferred: AtomicF32,
    /// Keeps `param` valid.
    params: Arc<PolespinParams>,
}

/// The framework's hash of a parameter's id.
pub(super) fn numeric_id(id: &str) -> u32 {
    (id.bytes()).fold(0_u32, |hash, byte| {
        hash.wrapping_mul(31).wrapping_add(byte.into())
    }) << 1
        >> 1
}

impl Value {
    /// The position now, without modulation.
    pub fn position(&self) -> f32 {
        // SAFETY: `self.params` holds the parameter.
        unsafe { self.param.unmodulated_normalized_value() }
    }

    pub fn control(&self) -> Option<Control<'_>> {
        Some(self.params.entries().nth(self.index)?.control)
    }

    fn apply_modulation(&self, amount: f32) {
        // SAFETY: `self.params` holds the parameter, whose fields are atomic.
        unsafe { self.param._internal_modulate_value(amount) };
    }

    /// Returns whether that was a change.
    fn store(&self, position: f32) -> bool {
        let amount = self.modulation.load(Relaxed);
        if amount != 0.0 {
            self.apply_modulation(0.0);
        }
        // SAFETY: as in `apply_modulation`.
        let is_changed = unsafe { self.param._internal_set_normalized_value(position) };
        if amount != 0.0 {
            self.apply_modulation(amount);
        }
        is_changed
    }
}

pub(super) struct Values {
    all: Vec<Value>,
    display: Arc<Display>,
    is_loading: AtomicBool,
    is_in_block: AtomicBool,
    has_deferred: AtomicBool,
}

impl Values {
    pub fn new(params: Arc<PolespinParams>, display: Arc<Display>) -> Self {
        let all = params.entries().enumerate().map(|(index, entry)| {
            let param = entry.control.as_ptr();
            // SAFETY: `params` holds the parameter.
            let flags = unsafe { param.flags() };
            Value {
                id: numeric_id(entry.id),
                index,
                steps: entry.control.step_count(),
                // Lists count their entries from 0. Bits and Filter Order are numbers, from higher.
                is_list: matches!(entry.control, Control::Stepped(p) if p.preview_plain(0.0) == 0),
                is_modulatable: !flags.contains(ParamFlags::NON_AUTOMATABLE),
                param,
                modulation: AtomicF32::new(0.0),
                deferred: AtomicF32::new(f32::NAN),
                params: params.clone(),
            }
        });
        Self {
            all: all.collect(),
            display,
            is_loading: AtomicBool::new(false),
            is_in_block: AtomicBool::new(false),
            has_deferred: AtomicBool::new(false),
        }
    }

    pub fn all(&self) -> &[Value] {
        &self.all
    }

    pub fn find(&self, id: u32) -> Option<&Value> {
        self.all.iter().find(|value| value.id == id)
    }

    pub fn of(&self, param: ParamPtr) -> Option<&Value> {
        self.all.iter().find(|value| value.param == param)
    }

    /// Sets a parameter, on the thread that loads states or within a block.
    pub fn set_now(&self, value: &Value, position: f32) {
        if value.store(position) {
            self.display.repaint.request_repaint();
        }
    }

    /// Begins a block. It never waits. Real-time safe.
    pub fn enter(&self) -> Block<'_> {
        // Each side raises its own flag and then reads the other's, so one of them sees both.
        self.is_in_block.store(true, SeqCst);
        let is_held = self.is_loading.load(SeqCst);
        if is_held {
            self.is_in_block.store(false, SeqCst);
        } else if self.has_deferred.swap(false, SeqCst) {
            self.catch_up();
        }
        Block {
            values: self,
            is_held,
        }
    }

    /// Runs `load` between two blocks, or while they play on with the settings that they had.
    pub fn load<T>(&self, load: impl FnOnce() -> T) -> T {
        self.is_loading.store(true, SeqCst);
        let _ends_even_in_a_panic = Loading(self);
        let started = Instant::now();
        while self.is_in_block.load(SeqCst) && started.elapsed() < LONGEST_WAIT {
            thread::sleep(Duration::from_micros(100));
        }
        for value in &self.all {
            // What an earlier load deferred is older than this state.
            value.deferred.store(f32::NAN, Relaxed);
            value.apply_modulation(0.0);
        }
        load()
    }

    fn catch_up(&self) {
        for value in &self.all {
            value.apply_modulation(value.modulation.load(Relaxed));
            let position = value.deferred.swap(f32::NAN, Relaxed);
            if !position.is_nan() {
                value.store(position);
            }
        }
        self.display.repaint.request_repaint();
    }
}

struct Loading<'a>(&'a Values);

impl Drop for Loading<'_> {
    fn drop(&mut self) {
        self.0.catch_up();
        self.0.is_loading.store(false, SeqCst);
    }
}

/// The audio thread's access for one block. All of it is real-time safe.
pub(super) struct Block<'a> {
    pub values: &'a Values,
    /// Whether a state is being loaded, so that the parameters are not to be read.
    pub is_held: bool,
}

impl Block<'_> {
    /// A position out of range is clamped, and one that is no number is ignored.
    pub fn set(&self, value: &Value, position: f32) {
        if position.is_nan() {
            return;
        }
        let position = position.clamp(0.0, 1.0);
        if self.is_held {
            value.deferred.store(position, Relaxed);
            self.values.has_deferred.store(true, SeqCst);
        } else {
            self.values.set_now(value, position);
        }
    }

    /// Sets what is added to the position in the sound.
    pub fn modulate(&self, value: &Value, amount: f32) {
        if amount.is_nan() || !value.is_modulatable {
            return;
        }
        let amount = amount.clamp(-1.0, 1.0);
        value.modulation.store(amount, Relaxed);
        if self.is_held {
            self.values.has_deferred.store(true, SeqCst);
        } else {
            value.apply_modulation(amount);
            self.values.display.repaint.request_repaint();
        }
    }
}

impl Drop for Block<'_> {
    fn drop(&mut self) {
        if !self.is_held {
            self.values.is_in_block.store(false, SeqCst);
        }
    }
}
