//! Drawings and Scrub with no audio, at 48 kHz and 120 BPM.

use super::*;
use crate::engine::pattern::{Point, defaults};
use crate::engine::settings::NoteLength;

const RATE: SampleRate = SampleRate(48_000.0);

fn shape_of(pattern: &Pattern) -> Shape {
    let mut shape = Shape::new();
    shape.load(pattern);
    shape
}

#[test]
fn edges_turns_sharp_corners_and_slopes_beyond_speed_eight_break_a_drawing() {
    let breaks = |points: &[(f64, f64)]| {
        let points = points.iter().map(|&(time, lag)| Point {
            time,
            lag,
            bend: 0.0,
        });
        let shape = shape_of(&Pattern::new(NoteLength::Bars(1), points.collect()).unwrap());
        let firsts =
            (shape.pieces().iter().enumerate()).filter(|(at, piece)| piece.run.start == *at);
        firsts
            .skip(1)
            .map(|(_, piece)| piece.times.start)
            .collect::<Vec<_>>()
    };
    assert_eq!(breaks(&[(0.0, 0.1), (0.5, 0.3), (1.0, 0.1)]), [0.0; 0]);
    assert_eq!(breaks(&[(0.0, 0.1), (0.5, 0.1), (0.5, 0.6)]), [0.5]);
    assert_eq!(breaks(&[(0.0, 0.1), (0.25, 0.2), (1.0, 1.7)]), [0.25]);
    assert_eq!(breaks(&[(0.0, 1.9), (0.5, 0.1)]), [0.5]);
    assert_eq!(breaks(&[(0.5, 0.1), (0.625, 1.9)]), [0.625]);
}

#[test]
fn a_run_has_the_drawn_lag_and_its_slopes_add_up_to_that() {
    for pattern in defaults() {
        let shape = shape_of(&pattern);
        for piece in shape.pieces() {
            let (pieces, frames) = (shape.pieces(), 48_000.0);
            let run = Run {
                pieces: piece.run.clone(),
                origin: 0.0,
                frames,
                rounding: 96.0,
                lead_in: 0.0,
            };
            let [start, middle] = [0.0, 0.5].map(|share| {
                (frames * (piece.times.start + share * (piece.times.end - piece.times.start)))
                    .round()
            });
            let lag_at = |time: f64| frames * run.lag_at(pieces, time);
            assert!((lag_at(middle) - frames * pattern.lag_at(middle / frames)).abs() < 1e-6);

            let count = (middle - start) as usize + 100;
            let times: Vec<f64> = (0..count)
                .map(|frame| start - 99.5 + frame as f64)
                .collect();
            let mut slopes = vec![0.0; count];
            run.slopes(pieces, &times, &mut slopes);
            let error = lag_at(start - 100.0) + slopes.iter().sum::<f64>() - lag_at(middle);
            assert!(error.abs() < 1e-3, "{error} frames");
        }
    }
}

#[test]
fn scrub_is_a_straight_line_through_its_poles() {
    // A Glide of 48 ms gives poles of 144 frames, and leaves 1,728 for the line.
    let mut scrub = Scrub::new(RATE, 0.0);
    scrub.aim(0.1, 0.048, Place(1));
    let mut speeds = [1.0; 6000];
    scrub.slow(Place(1), &mut speeds);
    let (mut poles, mut lag) = ([0.0; 4], 0.0);
    for (frame, speed) in (1..).zip(speeds) {
        for step in 0..100 {
            let time = frame as f64 - 1.0 + f64::from(step) / 100.0;
            poles
                .iter_mut()
                .fold(4800.0 * (time / 1728.0).min(1.0), |input, pole| {
                    *pole += (input - *pole) / 14_400.0;
                    *pole
                });
        }
        assert!(
            (scrub.lag_at(Place(frame)) - poles[3]).abs() < 0.2,
            "at {frame}"
        );
        lag += 1.0 - speed;
    }
    assert!((lag - 4800.0).abs() < 0.01 && !scrub.is_moving(Place(6000)));
}

#[test]
fn a_choice_waits_for_its_line_and_a_later_one_replaces_it() {
    let (song, mut sequencer) = (Song::playing(), Sequencer::default());
    let wait = Some(NoteLength::Bars(1));
    sequencer.choose(Some((2, 0)), wait, &song, 5.3);
    sequencer.choose(Some((7, 0)), wait, &song, 6.1);
    sequencer.advance(7.99);
    assert_eq!((sequencer.slot(), sequencer.due()), (None, Some(8.0)));
    sequencer.advance(8.0);
    assert_eq!((sequencer.slot(), sequencer.due()), (Some(7), None));
}
