//! Many instances, together and in quick succession, in both formats.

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
        // Each value is held, since VST3 would draw a line to the next and CLAP would not.
        let stair = |(frame, value)| [(frame, value), (frame + 7, value)];
        (0..FRAMES).step_by(8).map(point).flat_map(stair).collect()
    };
    vec![
        ("ratio", ramp(0.5, 0.2)),
        ("bridge", vec![(100, 1.0)]),
        ("bridge_rate", ramp(0.7, 0.5)),
        ("cutoff", ramp(1.0, 0.8)),
    ]
}

pub fn automate_clap(instance: &mut Host) -> Audio {
    let mut script = Script::new();
    for (id, points) in lanes() {
        for (frame, value) in points {
            script = script.at_raw(frame, id, value);
        }
    }
    instance.render(&tone(FRAMES), &script)
}

pub fn automate_vst3(instance: &mut Vst3) -> Audio {
    let mut audio = tone(FRAMES);
    instance.process(&mut audio, &lanes());
    audio
}

pub fn assert_same(audio: &Audio, expected: &Audio) {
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
