//! The thread CPU time of one editor frame before drawing: analysis, layout and tessellation.
//!
//! `cargo bench -p polespin --features bench --bench editor_frame`

use cpu_time::ThreadTime;
use polespin::EditorBench;

const WARM_UP_FRAMES: usize = 40;

/// The audio between two frames, at 40 frames a second.
const BLOCK_FRAMES: usize = 1200;

/// Wow keeps the speed moving, so that every curve is worked out anew in every frame.
const BUSY: &[(&str, &str)] = &[
    ("ratio", "1.5"),
    ("wow", "2 %"),
    ("window", "30 s"),
    ("bridge", "On"),
    ("order", "32"),
];

fn main() {
    let music = polespin_host::music(48_000.0, 20).swap_remove(0);
    println!(
        "{:<44}{:>10}{:>10}",
        "ms of thread CPU time a frame", "median", "99 %"
    );
    for (case, view, largest, settings) in [
        (
            "Response, steady",
            "Response",
            false,
            &[("ratio", "0.5")][..],
        ),
        ("Response, busy", "Response", false, BUSY),
        (
            "Response, busy, largest size at 200 %",
            "Response",
            true,
            BUSY,
        ),
        ("Ripple, busy", "Ripple", false, BUSY),
        ("Delay, busy", "Delay", false, BUSY),
        ("Branches, busy", "Branches", false, BUSY),
        ("Pattern, a roll", "Pattern", false, &[("pattern", "8")]),
    ] {
        let mut editor = EditorBench::new(view, largest);
        for (id, value) in settings {
            editor.automate(id, value);
        }
        let frames = music.chunks(BLOCK_FRAMES).map(|block| {
            editor.play(block);
            let start = ThreadTime::now();
            editor.frame();
            start.elapsed().as_secs_f64() * 1000.0
        });
        let mut times: Vec<f64> = frames.skip(WARM_UP_FRAMES).collect();
        times.sort_by(f64::total_cmp);
        let [median, slow] = [50, 99].map(|percent| times[times.len() * percent / 100]);
        println!("{case:<44}{median:>10.2}{slow:>10.2}");
    }
}
