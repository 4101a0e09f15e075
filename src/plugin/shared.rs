//! What the framework's plugin and a front both hold of one instance.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, OnceLock, TryLockError, Weak};

use nice_plug::prelude::AsyncExecutor;

use super::buffers::Buffers;
use super::processor::{Controls, Processor};
use super::timeline::Timeline;
use super::values::Values;
use super::{Polespin, contain};
use crate::display::Publisher;
use crate::editor::PolespinEditor;
use crate::params::PolespinParams;

/// The part of a front that tells the host what has changed.
pub(super) trait Listener: Send + Sync {
    /// Sees to it that the host hears of any change. Called on any thread, the audio thread too.
    fn check(&self);

    /// Tells the host. Called on its main thread.
    fn tell(&self);
}

/// What we post through the framework.
pub enum Task {
    /// Runs [`Listener::tell`]. Posting it allocates nothing.
    Tell,
    /// Only for ending the framework's task thread, which is not safe to use.
    Run(Box<dyn FnOnce() + Send>),
}

pub(super) struct Shared {
    pub params: Arc<PolespinParams>,
    pub editor: PolespinEditor,
    pub values: Values,
    /// The main thread holds this to activate and deactivate. The audio thread never waits for it.
    pub processor: Mutex<Processor>,
    tasks: OnceLock<AsyncExecutor<Polespin>>,
    listener: OnceLock<Weak<dyn Listener>>,
}

thread_local! {
    /// The instance that this thread has just made. The framework has no way to hand it out.
    static NEWEST: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
}

impl Default for Shared {
    fn default() -> Self {
        let params = Arc::<PolespinParams>::default();
        let publisher = Publisher::default();
        let display = publisher.display();
        Self {
            values: Values::new(params.clone(), display.clone()),
            processor: Mutex::new(Processor::new(params.clone(), publisher)),
            editor: PolespinEditor::new(params.clone(), display),
            params,
            tasks: OnceLock::new(),
            listener: OnceLock::new(),
        }
    }
}

impl Shared {
    /// Makes one of the framework's wrappers, and finds the instance within it.
    pub fn of<T>(make: impl FnOnce() -> T) -> Option<(T, Arc<Self>)> {
        let wrapper = make();
        Some((wrapper, Self::newest()?))
    }

    /// The instance that this thread made last.
    pub fn newest() -> Option<Arc<Self>> {
        NEWEST.with_borrow(Weak::upgrade)
    }

    /// Called once, while the framework makes its wrapper.
    pub fn offer(self: &Arc<Self>, tasks: AsyncExecutor<Polespin>) {
        _ = self.tasks.set(tasks);
        NEWEST.set(Arc::downgrade(self));
    }

    pub fn tasks(&self) -> Option<&AsyncExecutor<Polespin>> {
        self.tasks.get()
    }

    pub fn listen(&self, listener: &Arc<impl Listener + 'static>) {
        _ = self.listener.set(Arc::downgrade(listener) as _);
    }

    fn listener(&self) -> Option<Arc<dyn Listener>> {
        self.listener.get()?.upgrade()
    }

    pub fn run(&self, task: Task) {
        match (task, self.listener()) {
            (Task::Run(work), _) => work(),
            (Task::Tell, Some(listener)) => listener.tell(),
            (Task::Tell, None) => {}
        }
    }

    /// Runs `work` unless the host is, against the rules, activating the instance at the same time.
    /// Real-time safe.
    pub fn with_processor<T>(&self, work: impl FnOnce(&mut Processor) -> T) -> Option<T> {
        let mut processor = match self.processor.try_lock() {
            Ok(processor) => processor,
            Err(TryLockError::Poisoned(processor)) => processor.into_inner(),
            Err(TryLockError::WouldBlock) => return None,
        };
        let result = contain(None, || Some(work(&mut processor)));
        if result.is_none() {
            contain((), || processor.reset());
        }
        result
    }

    /// Plays a block, and returns the tail after it. Where there is no engine, or it panics, the
    /// block is silent and the events still reach the parameters. Real-time safe.
    ///
    /// `events` applies all that is due by a frame, and returns the next frame at which more is.
    pub fn play(
        &self,
        buffers: &Buffers<'_>,
        timeline: Timeline,
        mut events: impl FnMut(usize, &mut Controls<'_>) -> Option<usize>,
    ) -> Option<u32> {
        let values = self.values.enter();
        let play =
            |processor: &mut Processor| processor.play(buffers, timeline, &values, &mut events);
        let tail = self.with_processor(play).flatten();
        if tail.is_none() {
            buffers.silence(0);
            events(usize::MAX, &mut Controls::without_engine(&values));
        }
        tail
    }
}
