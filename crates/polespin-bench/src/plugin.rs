//! The bundled plugin, through a CLAP host, in stereo at 48 kHz.

use std::error::Error;
use std::f64::consts::TAU;
use std::time::Duration;

use polespin_host::{Audio, Host, Library, Script, music};

use crate::job::BLOCK_FRAMES;
use crate::meter::{heap_bytes, thread_ns};

const RATE: f64 = 48_000.0;
const TAPE_SECONDS: f64 = 32.0;
const SMALL_BLOCK: usize = 64;

/// Each block counts with its best time in so many equal renders, which leaves out interruptions.
const RENDERS: usize = 15;

/// A name, the controls set beforehand, and the automation.
type Scene = (&'static str, Vec<(&'static str, &'static str)>, Script);

pub fn run() -> Result<(), Box<dyn Error>> {
    let path = crate::workspace().join("target/bundled/Polespin.clap");
    // SAFETY: the file is our own plugin, which `cargo xtask bench` has just built.
    let library = unsafe { Library::load(&path) }?;
    let input = music(RATE, 4);
    let frames = input[0].len();

    println!("\n### The plugin\n\n| Scene | ns a frame | Of a core |\n| --- | ---: | ---: |");
    for (name, controls, script) in scenes(frames) {
        let script = script.blocks(&[BLOCK_FRAMES]);
        let total: f64 = block_ns(&library, &controls, &input, &script).iter().sum();
        let ns = total / frames as f64;
        println!("| {name} | {ns:.1} | {:.3} % |", ns * RATE / 1e7);
    }

    println!(
        "\n| Scene | Slowest block of {SMALL_BLOCK}, µs | Of its duration |\n| --- | ---: | ---: |"
    );
    for (name, controls, script) in hard_scenes(frames) {
        let times = block_ns(&library, &controls, &input, &script.blocks(&[SMALL_BLOCK]));
        let slowest = times.into_iter().fold(0.0, f64::max);
        let share = slowest * RATE / SMALL_BLOCK as f64 / 1e7;
        println!("| {name} | {:.1} | {share:.1} % |", slowest / 1e3);
    }

    let before = heap_bytes();
    let _host = Host::new(&library, RATE, 2);
    let tape = TAPE_SECONDS * RATE * 2.0 * size_of::<f32>() as f64;
    let rest = (heap_bytes() - before) as f64 - tape;
    println!(
        "\nAn instance holds a tape of {:.1} MB and {:.2} MB besides.",
        tape / 1e6,
        rest / 1e6
    );
    Ok(())
}

/// Ratio going round between 0.5 and 2, with a new value in every block.
fn moving(frames: usize) -> Script {
    Script::new().sweep("ratio", 0..frames - 1, BLOCK_FRAMES, |t| {
        (2.0 * TAU * t).sin().exp2()
    })
}

fn scenes(frames: usize) -> Vec<Scene> {
    let bridge = ("bridge", "On");
    vec![
        ("At rest", vec![], Script::new()),
        ("Ratio held at 0.8", vec![("ratio", "0.8")], Script::new()),
        ("Wow at 1 %", vec![("wow", "1 %")], Script::new()),
        ("Bridge on", vec![bridge], Script::new()),
        ("Ratio moving", vec![], moving(frames)),
        ("Ratio moving, Bridge on", vec![bridge], moving(frames)),
    ]
}

fn hard_scenes(frames: usize) -> Vec<Scene> {
    let restless = |script: Script, orders: [usize; 2]| {
        (1..frames / 3000).fold(script, |script, step| {
            script.at(3000 * step, "order", orders[step % 2])
        })
    };
    let (bridge, short) = (("bridge", "On"), ("window", "100 ms"));
    let extreme = vec![bridge, short, ("ratio", "8"), ("bridge_rate", "192 kHz")];
    vec![
        (
            "Ratio moving, Bridge on, splices",
            vec![bridge, short],
            moving(frames),
        ),
        (
            "The same, changing between orders 16 and 32",
            vec![bridge, short],
            restless(moving(frames), [16, 32]),
        ),
        (
            "Ratio 8, Bridge at 192 kHz, orders 31 and 32",
            extreme,
            restless(Script::new(), [31, 32]),
        ),
    ]
}

/// The time of each call to `process`, less that of reading the clock.
fn block_ns(
    library: &Library,
    controls: &[(&str, &str)],
    input: &Audio,
    script: &Script,
) -> Vec<f64> {
    let clock_ns = (0..1000)
        .map(|_| -thread_ns() + thread_ns())
        .fold(f64::MAX, f64::min);
    let mut host = Host::new(library, RATE, 2);
    for (id, value) in controls {
        host.set(id, value);
    }
    let mut best = Vec::new();
    for _ in 0..RENDERS {
        host.reset();
        let (_, times) = host.render_timed(input, script);
        best.resize(times.len(), Duration::MAX);
        for (best, time) in best.iter_mut().zip(times) {
            *best = time.min(*best);
        }
    }
    best.iter()
        .map(|time| time.as_nanos() as f64 - clock_ns)
        .collect()
}
