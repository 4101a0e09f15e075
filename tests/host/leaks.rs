//! A thousand instances of each format, created, automated and at once destroyed, under load.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, hint, thread};

use polespin_host::Audio;
use x11rb::connection::Connection;
use x11rb::rust_connection::RustConnection;

use crate::instances::{assert_same, automate_clap, automate_vst3};
use crate::vst3::Vst3;
use crate::{RATE, host};

/// What this process holds.
#[derive(Debug)]
struct Holdings {
    threads: usize,
    open_files: usize,
    /// In use. Resident memory would also count what the allocator keeps for each window's thread.
    heap_kb: i32,
}

impl Holdings {
    fn now() -> Self {
        // The kernel still lists a thread for a moment after it has been joined.
        thread::sleep(Duration::from_secs(1));
        // SAFETY: the call only reads the allocator's counters.
        let heap = unsafe { libc::mallinfo() };
        let count = |folder| fs::read_dir(folder).unwrap().count();
        Self {
            threads: count("/proc/self/task"),
            open_files: count("/proc/self/fd"),
            heap_kb: (heap.uordblks + heap.hblkhd) / 1024,
        }
    }
}

/// Runs `work` while other threads keep every core busy.
fn under_load(work: impl FnOnce()) {
    struct StopOnDrop<'a>(&'a AtomicBool);
    impl Drop for StopOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let stop = AtomicBool::new(false);
    thread::scope(|scope| {
        let _stop = StopOnDrop(&stop);
        for _ in 0..thread::available_parallelism().map_or(2, usize::from) {
            scope.spawn(|| {
                while !stop.load(Ordering::Relaxed) {
                    hint::spin_loop();
                }
            });
        }
        work();
    });
}

/// Lives 200 lives to settle the allocator and the graphics driver, then 1,000 that must leave
/// nothing behind. Every fiftieth is given a window for its editor.
fn assert_no_leak(mut life: impl FnMut(Option<u32>) -> Audio) {
    let (x11, screen) = RustConnection::connect(None).expect("this test needs a display");
    let root = x11.setup().roots[screen].root;
    let expected = automate_clap(&mut host(RATE, 2));
    let mut live = |count: usize| {
        let windows = (0..count).map(|index| (index % 50 == 0).then_some(root));
        under_load(|| windows.for_each(|window| assert_same(&life(window), &expected)));
        Holdings::now()
    };
    let (before, after) = (live(200), live(1000));
    println!("\nbefore: {before:?}\nafter: {after:?}");
    assert_eq!(
        (after.threads, after.open_files),
        (before.threads, before.open_files)
    );
    assert!(after.heap_kb < before.heap_kb + 4000, "memory grows");
}

/// Plays, and stays long enough for an editor to draw.
fn lingering<T>(play: impl FnOnce(&mut T) -> Audio) -> impl FnOnce(&mut T) -> Audio {
    |instance| {
        let audio = play(instance);
        thread::sleep(Duration::from_millis(200));
        audio
    }
}

#[test]
#[ignore = "needs a display, and a process to itself"]
fn a_thousand_claps_leave_nothing_behind() {
    assert_no_leak(|window| match window {
        // SAFETY: the root window is always there.
        Some(window) => unsafe { host(RATE, 2).with_editor(window, lingering(automate_clap)) },
        None => automate_clap(&mut host(RATE, 2)),
    });
}

#[test]
#[ignore = "needs a display, and a process to itself"]
fn a_thousand_vst3s_leave_nothing_behind() {
    assert_no_leak(|window| match window {
        Some(window) => Vst3::new().with_view(window, lingering(automate_vst3)),
        None => automate_vst3(&mut Vst3::new()),
    });
}
