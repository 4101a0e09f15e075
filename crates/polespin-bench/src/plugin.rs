//! The bundled plugin, through a CLAP host, in stereo at 48 kHz.

use std::error::Error;
use std::f64::consts::TAU;
use std::time::Duration;

use polespin_host::{Audio, Host, Library, Script, music};

use crate::job::BLOCK_FRAMES;
use crate::meter::{Timed, heap_bytes, race, thread_ns};

const RATE: f64 = 48_000.0;
const TAPE_SECONDS: f64 = 32.0;
const SMALL_BLOCK: usize = 64;

const ROUNDS: usize = 150;

/// A name, the controls set beforehand, and the automation.
type Scene = (&'static str, Vec<(&'static str, &'static str)>, Script);

pub fn run() -> Result<(), Box<dyn Error>> {
    let path = crate::workspace().join("target/bundled/Polespin.clap");
    // SAFETY: the file is our own plugin, which `cargo xtask bench` has just built.
    let library = unsafe { Library::load(&path) }?;
    let input = music(RATE, 4);
    let frames = input[0].len();

    let readings = (0..1000).map(|_| -thread_ns() + thread_ns());
    let clock_ns = readings.fold(f64::MAX, f64::min);
    let play = |scenes: Vec<Scene>, block_frames, combine| {
        let (names, mut players): (Vec<_>, Vec<_>) = scenes
            .into_iter()
            .map(|(name, controls, script)| {
                let mut host = Host::new(&library, RATE, 2);
                for (id, value) in controls {
                    host.set(id, value);
                }
                let (input, script) = (input.clone(), script.blocks(&[block_frames]));
                let player = Player {
                    host,
                    input,
                    script,
                    best: Vec::new(),
                    clock_ns,
                    combine,
                };
                (name, Box::new(player) as Box<dyn Timed>)
            })
            .unzip();
        names.into_iter().zip(race(&mut players, ROUNDS))
    };

    println!("\n### The plugin\n\n| Scene | ns a frame | Of a core |\n| --- | ---: | ---: |");
    for (name, total) in play(scenes(frames), BLOCK_FRAMES, |a, b| a + b) {
        let ns = total / frames as f64;
        println!("| {name} | {ns:.1} | {:.3} % |", ns * RATE / 1e7);
    }

    println!(
        "\n| Scene | Slowest block of {SMALL_BLOCK}, µs | Of its duration |\n| --- | ---: | ---: |"
    );
    for (name, slowest) in play(hard_scenes(frames), SMALL_BLOCK, f64::max) {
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

/// Scrub going to 200 ms and back twice a second, with a new value in every block.
fn scrubbing(frames: usize) -> Script {
    let turns = 2.0 * frames as f64 / RATE;
    Script::new().sweep("scrub", 0..frames - 1, BLOCK_FRAMES, |t| {
        format!("{} ms", 100.0 * (1.0 - (turns * TAU * t).cos()))
    })
}

fn scenes(frames: usize) -> Vec<Scene> {
    let (bridge, ahead) = (("bridge", "On"), ("look_ahead", "On"));
    vec![
        ("At rest", vec![], Script::new()),
        ("Ratio held at 0.8", vec![("ratio", "0.8")], Script::new()),
        ("Wow at 1 %", vec![("wow", "1 %")], Script::new()),
        ("Bridge on", vec![bridge], Script::new()),
        ("Ratio moving", vec![], moving(frames)),
        ("Ratio moving, Bridge on", vec![bridge], moving(frames)),
        ("Ratio moving, Look-Ahead on", vec![ahead], moving(frames)),
        ("A stutter of 1/32", vec![("pattern", "3")], Script::new()),
        ("A scratch", vec![("pattern", "6")], Script::new()),
        (
            "A scratch, Look-Ahead on",
            vec![("pattern", "6"), ahead],
            Script::new(),
        ),
        ("Scrub moving", vec![], scrubbing(frames)),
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

/// An instance that plays one scene again and again. Each block counts with its best time so far,
/// which leaves out interruptions.
struct Player {
    host: Host,
    input: Audio,
    script: Script,
    best: Vec<Duration>,
    /// The time that reading the clock takes.
    clock_ns: f64,
    /// What is reported of the blocks' nanoseconds.
    combine: fn(f64, f64) -> f64,
}

impl Timed for Player {
    fn time(&mut self) -> f64 {
        self.host.reset();
        let (_, times) = self.host.render_timed(&self.input, &self.script);
        self.best.resize(times.len(), Duration::MAX);
        for (best, time) in self.best.iter_mut().zip(times) {
            *best = time.min(*best);
        }
        let blocks = self
            .best
            .iter()
            .map(|time| time.as_nanos() as f64 - self.clock_ns);
        blocks.fold(0.0, self.combine)
    }
}
