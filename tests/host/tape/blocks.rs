//! The block sizes never change the sound.

use polespin_host::Script;
use polespin_host::measure::{difference_db, peak};
use polespin_host::signal::sine;

use super::{drums, frames, host_with};
use crate::RATE;

/// A performance that goes through every kind of splice and motor move.
fn performance() -> Script {
    let moves = [
        (0.051, "ratio", "0.6"),
        (0.313, "ratio", "3"),
        (0.527, "wow", "4 %"),
        (0.533, "ratio", "1"),
        (0.641, "reverse", "on"),
        (0.803, "flutter", "1 %"),
        (0.907, "reverse", "off"),
        (0.911, "mix", "70 %"),
        (0.953, "stop", "on"),
        (1.109, "stop", "off"),
        (1.203, "sync", "1/16"),
        (1.207, "ratio", "2"),
        (1.511, "ratio", "0.5"),
        (1.613, "resync", "on"),
        (1.707, "wow", "0 %"),
        (1.709, "flutter", "0 %"),
        (1.801, "ratio", "1"),
    ];
    let script = Script::new().playing(141.7, RATE);
    moves.into_iter().fold(script, |script, (time, id, value)| {
        script.at(frames(time), id, value)
    })
}

#[test]
fn any_block_sizes_give_the_same_output() {
    let length = frames(2.0);
    let input = [drums(7001, length), sine(220.0, 0.3, RATE, length)];
    let values = [
        ("window", "80 ms"),
        ("stop_time", "100 ms"),
        ("start_time", "60 ms"),
    ];
    let render = |script: Script| host_with(RATE, 2, &values).render(&input, &script);
    let reference = render(performance());
    assert!(peak(&reference[0]) > 0.5);
    for script in [
        performance().blocks(&[1]),
        performance().blocks(&[65_536]),
        performance().blocks(&[127, 0, 129]),
        performance().random_blocks(7, 2000),
    ] {
        for (output, reference) in render(script).iter().zip(&reference) {
            let difference = difference_db(output, reference);
            assert!(difference < -130.0, "{difference} dB");
        }
    }
}
