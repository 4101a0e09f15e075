//! Many instances, together and in quick succession, in both formats.

use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, hint, thread};

use polespin_host::{Audio, Host, Script, measure, signal};

use crate::vst3::Vst3;
use crate::{RATE, host};

const FRAMES: usize = 1024;

fn tone(frames: usize) -> Audio {
    vec![signal::sine(1000.0, 0.5, RATE, frames); 2]
}

/// Dense automation up to the last frame, which leaves the framework a backlog of notices.
fn lanes() -> Vec<(&'static str, Vec<(usize, f64)>)> {
    let ramp = |from: f64, to: f64| {
        let point = |frame| (frame, from + (to - from) * frame as f64 / FRAMES as f64);
        (0..FRAMES).step_by(8).map(point).collect()
    };
    vec![
        ("ratio", ramp(0.5, 0.2)),
        ("bridge", vec![(100, 1.0)]),
        ("bridge_rate", ramp(0.7, 0.5)),
        ("cutoff", ramp(1.0, 0.8)),
    ]
}

fn automate_clap(instance: &mut Host) -> Audio {
    let mut script = Script::new();
    for (id, points) in lanes() {
        for (frame, value) in points {
            script = script.at_raw(frame, id, value);
        }
    }
    instance.render(&tone(FRAMES), &script)
}

fn automate_vst3(instance: &mut Vst3) -> Audio {
    let mut audio = tone(FRAMES);
    instance.process(&mut audio, &lanes());
    audio
}

fn assert_same(audio: &Audio, expected: &Audio) {
    let difference = measure::difference_db(&audio.concat(), &expected.concat());
    assert!(difference < -130.0, "{difference} dB");
}

#[test]
fn both_formats_play_the_same_automation_to_the_frame() {
    let clap = automate_clap(&mut host(RATE, 2));
    assert!(measure::difference_db(&clap[0], &tone(FRAMES)[0]) > -20.0);
    assert_same(&automate_vst3(&mut Vst3::new()), &clap);
}

#[test]
fn a_vst3_can_be_destroyed_straight_after_automation() {
    let expected = automate_clap(&mut host(RATE, 2));
    for _ in 0..20 {
        assert_same(&automate_vst3(&mut Vst3::new()), &expected);
    }
}

/// The threads and the resident kilobytes of this process. Only Linux tells them so simply.
fn threads_and_kilobytes() -> (usize, usize) {
    let status = fs::read_to_string("/proc/self/status").expect("this test needs Linux");
    let field = |name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name));
        line.and_then(|line| line.split_whitespace().next()?.parse().ok())
            .unwrap()
    };
    (field("Threads:"), field("VmRSS:"))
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

/// Lives 100 lives to settle the allocator, then 1,000 that must leave nothing behind.
fn assert_no_leak(format: &str, mut life: impl FnMut(usize) -> Audio) {
    let expected = automate_clap(&mut host(RATE, 2));
    let mut live = |count| {
        under_load(|| (0..count).for_each(|index| assert_same(&life(index), &expected)));
        // The kernel still lists a thread for a moment after it has been joined.
        thread::sleep(std::time::Duration::from_millis(500));
        threads_and_kilobytes()
    };
    let (before, after) = (live(100), live(1000));
    println!("{format}: (threads, resident kB) {before:?} before, {after:?} after");
    assert_eq!(after.0, before.0, "threads are left");
    assert!(after.1 < before.1 + 16_000, "memory grows");
}

#[test]
#[ignore = "counts the whole process's threads and memory: run it alone, on Linux"]
fn a_thousand_short_lives_leave_nothing_behind() {
    assert_no_leak("CLAP", |_| automate_clap(&mut host(RATE, 2)));
    assert_no_leak("VST3", |_| automate_vst3(&mut Vst3::new()));
}

#[test]
#[ignore = "needs the memory of a hundred tapes"]
fn a_hundred_instances_play_together() {
    let expected = automate_clap(&mut host(RATE, 2));
    let mut claps: Vec<_> = (0..100).map(|_| host(RATE, 2)).collect();
    claps
        .iter_mut()
        .for_each(|clap| assert_same(&automate_clap(clap), &expected));
    drop(claps);
    let mut vst3s: Vec<_> = (0..100).map(|_| Vst3::new()).collect();
    vst3s
        .iter_mut()
        .for_each(|vst3| assert_same(&automate_vst3(vst3), &expected));
}
