//! One thread plays both of a host's roles in turn. This tracks which, and guards the audio role.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// The calls to the allocator so far, while this thread is the audio thread.
    static HEAP_CALLS: Cell<Option<usize>> = const { Cell::new(None) };
}

/// As the global allocator, makes the host panic if a plugin in the same binary allocates or
/// frees on the audio thread.
pub struct AllocationGuard;

fn count_heap_call() {
    HEAP_CALLS.set(HEAP_CALLS.get().map(|calls| calls + 1));
}

// SAFETY: every call goes to the system allocator unchanged. Counting does not allocate, since
// the thread-local is constant-initialised and has no destructor.
unsafe impl GlobalAlloc for AllocationGuard {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count_heap_call();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count_heap_call();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count_heap_call();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count_heap_call();
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

impl AllocationGuard {
    /// Runs `work` as the audio thread, and panics if it has used the heap.
    pub fn forbid<T>(work: impl FnOnce() -> T) -> T {
        let (result, calls) = as_audio_thread(work);
        assert!(
            calls == 0,
            "the audio thread allocated or freed {calls} times"
        );
        result
    }
}

/// Runs `work` as the audio thread, and counts its calls to the allocator.
pub(crate) fn as_audio_thread<T>(work: impl FnOnce() -> T) -> (T, usize) {
    HEAP_CALLS.set(Some(0));
    let result = work();
    (result, HEAP_CALLS.take().unwrap_or(0))
}

pub(crate) fn is_audio_thread() -> bool {
    HEAP_CALLS.get().is_some()
}
