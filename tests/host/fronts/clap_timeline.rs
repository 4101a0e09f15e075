//! A transport event within a block is the same as a block that begins there.

use polespin_host::{Script, Timeline, measure, signal};

use crate::{RATE, host};

fn assert_events_equal_cuts(script: Script, at: &[usize], frames: usize) {
    let input = signal::noise(1, 0.5, frames);
    let render = |script: Script| {
        let mut host = host(RATE, 1);
        host.set("ratio", 2).set("sync", "1 bar").set("wow", 1);
        host.render_mono(&input, &script)
    };
    let expected = render(at.iter().copied().fold(script.clone(), Script::cut));
    for size in [512, 4099] {
        let script = script.clone().blocks(&[size]);
        let output = render(at.iter().copied().fold(script, Script::transport_event));
        let difference = measure::difference_db(&output, &expected);
        assert!(difference < -130.0, "blocks of {size}: {difference} dB");
    }
}

#[test]
fn a_loop_may_wrap_within_a_block() {
    const BAR: usize = 96_000;
    let script = Script::new().timeline(|frame| {
        let quarters = (frame % BAR) as f64 / 24_000.0;
        Some(Timeline::playing(quarters, 120.0, (4, 4)))
    });
    assert_events_equal_cuts(script, &[BAR, 2 * BAR], 3 * BAR);
}

#[test]
fn the_song_may_start_change_tempo_and_jump_within_a_block() {
    let script = Script::new().timeline(|frame| {
        let seconds = |since: usize| (frame - since) as f64 / RATE;
        Some(match frame {
            ..1000 => Timeline {
                playing: false,
                ..Timeline::playing(0.0, 120.0, (4, 4))
            },
            1000..73_000 => Timeline::playing(2.0 * seconds(1000), 120.0, (4, 4)),
            73_000..150_001 => Timeline::playing(3.0 + 3.0 * seconds(73_000), 180.0, (4, 4)),
            _ => Timeline::playing(17.5 + 3.0 * seconds(150_001), 180.0, (4, 4)),
        })
    });
    assert_events_equal_cuts(script, &[1000, 73_000, 150_001], 220_000);
}

#[test]
fn events_within_a_block_leave_the_songs_position_alone() {
    let input = signal::noise(2, 0.5, 150_000);
    let render = |script: Script| {
        let mut host = host(RATE, 1);
        host.set("ratio", 0.5).set("sync", "1/4").set("wow", 2);
        host.render_mono(&input, &script.playing(133.0, RATE))
    };
    let idle_events = Script::new().sweep("jitter", 0..149_000, 333, |_| 0);
    let output = render(idle_events.blocks(&[20_000]));
    let difference = measure::difference_db(&output, &render(Script::new()));
    assert!(difference < -130.0, "{difference} dB");
}
