//! Each edit, as text before and after.

use super::*;
use crate::engine::pattern::defaults;

fn draft(points: &str) -> Draft {
    Draft::new(format!("1 bar: {points}").parse().unwrap())
}

#[track_caller]
fn assert_is(draft: &Draft, points: &str) {
    assert_eq!(draft.pattern.to_string(), format!("1 bar: {points}"));
}

fn lags(draft: &Draft) -> impl Iterator<Item = f64> {
    (0..997).map(|step| draft.pattern.lag_at((f64::from(step) + 0.5) / 997.0))
}

#[test]
fn a_pattern_from_a_file_gets_its_ends_and_loses_hidden_points() {
    assert_is(&draft(""), "0 0; 1 0");
    assert_is(&draft("1/2 1"), "0 1; 1/2 1; 1 1");
    assert_is(
        &draft("0 0; 1/2 0; 1/2 2; 1/2 1; 1 1"),
        "0 0; 1/2 0; 1/2 1; 1 1",
    );
}

#[test]
fn a_second_point_at_a_time_makes_an_edge_and_a_third_moves_its_end() {
    let mut draft = draft("0 0; 1/2 0 bend 1; 1 1");
    draft.add(0.5, 0.25, false).unwrap();
    assert_is(&draft, "0 0; 1/2 0; 1/2 1/4 bend 1; 1 1");
    draft.add(0.5, 0.75, true).unwrap();
    assert_is(&draft, "0 0; 1/2 3/4; 1/2 1/4 bend 1; 1 1");
}

#[test]
fn a_point_on_the_line_leaves_the_line_as_it_was() {
    for bend in [-1.0, -0.4, 0.0, 0.7, 1.0] {
        let before = draft(&format!("0 1/8; 1/4 0 bend {bend}; 1 1"));
        let mut after = before.clone();
        for time in [0.125, 0.375, 0.9375, 0.5] {
            after.add_on_line(time).unwrap();
        }
        assert_eq!(after.points().len(), 7);
        let errors = lags(&before).zip(lags(&after)).map(|(a, b)| (a - b).abs());
        assert!(errors.fold(0.0, f64::max) < 2e-4, "{bend}");
    }
}

#[test]
fn points_move_together_and_stop_at_their_neighbours() {
    let mut draft = draft("0 0; 1/4 1/8; 1/2 1/2; 3/4 0; 1 0");
    draft.select([1, 2]);
    draft.move_selected(0.5, -0.25, 0.0625).unwrap();
    assert_is(&draft, "0 0; 1/2 0; 3/4 3/8; 3/4 0; 1 0");
    draft.select([1]);
    draft.move_selected(0.25, 0.0, 0.0625).unwrap();
    assert_is(&draft, "0 0; 11/16 0; 3/4 3/8; 3/4 0; 1 0");
}

#[test]
fn a_step_replaces_only_its_own_time_and_joins_its_like() {
    let mut draft = draft("0 0 bend 1; 1 1");
    draft.paint(0.25..=0.5, 0.75).unwrap();
    draft.paint(0.5..=0.75, 0.75).unwrap();
    assert_eq!(draft.points().len(), 6);
    for time in [0.1, 0.2, 0.3, 0.6, 0.8, 0.9] {
        let is_step = (0.25..0.75).contains(&time);
        let expected = if is_step { 0.75 } else { time * time };
        assert!((draft.pattern.lag_at(time) - expected).abs() < 1e-4);
    }
    draft.paint(0.0..=1.0, 0.0).unwrap();
    assert_is(&draft, "0 0; 1 0");
}

#[test]
fn the_point_after_the_last_is_refused() {
    let mut draft = draft("");
    for step in 1..255 {
        draft.add(f64::from(step) / 256.0, 0.5, false).unwrap();
    }
    let full = draft.clone();
    let refusal = Err(PatternError::TooManyPoints(257));
    assert_eq!(draft.add(0.999, 0.0, false), refusal);
    assert!(draft == full);
}

#[test]
fn any_edits_leave_two_ends_no_hidden_point_and_a_selection_that_exists() {
    let mut random = fastrand::Rng::with_seed(13);
    for pattern in defaults() {
        let mut draft = Draft::new(pattern);
        for _ in 0..400 {
            let cells = f64::from(random.choice([12, 16, 10_000]).unwrap());
            let [a, b] = [(); 2].map(|()| (random.f64() * cells).round() / cells);
            let count = draft.points().len();
            let outcome = match random.u8(..8) {
                0 => draft.add(a, 2.0 * b, random.bool()),
                1 => draft.add_on_line(a),
                2 => draft.remove_selected(),
                3 | 4 => draft.move_selected(a - 0.5, b - 0.5, 1.0 / cells),
                5 => draft.bend_selected(a - b),
                6 if a != b => draft.paint(a.min(b)..=a.max(b), b),
                _ => {
                    draft.select((0..count).filter(|_| random.u8(..4) == 0));
                    Ok(())
                }
            };
            let points = draft.points();
            assert_eq!(outcome, Ok(()), "{}", draft.pattern);
            assert_eq!((points[0].time, points[points.len() - 1].time), (0.0, 1.0));
            assert!(points.windows(3).all(|w| w[0].time < w[2].time));
            assert!(draft.selection.iter().all(|&at| at < points.len()));
        }
    }
}
