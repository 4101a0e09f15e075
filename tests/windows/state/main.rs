//! Checks that a project moves between systems: the same values, and the same sound.
//!
//! `check-state save PLUGIN.clap FOLDER` stores states and what they make of some music.
//! `check-state compare PLUGIN.clap FOLDER`, on the other system, loads and plays them.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use polespin_host::{Audio, Host, Library, MUSIC_BPM, Script, measure, music};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RATE: f64 = 48_000.0;
const LIMIT_DB: f64 = -130.0;

/// Between them they use every motion, the noise sources and both converters.
#[rustfmt::skip]
const PROJECTS: [(&str, &[(&str, &str)]); 8] = [
    ("slow", &[("ratio", "0.75"), ("window", "350 ms"), ("keep_time", "Off")]),
    ("fast", &[("ratio", "1.06"), ("look_ahead", "On"), ("gain", "-3 dB")]),
    ("synced", &[("ratio", "0.5"), ("sync", "1/2"), ("mix", "85 %")]),
    ("reverse", &[("reverse", "On"), ("family", "Chebyshev II"), ("order", "11")]),
    ("wobble", &[("wow", "0.8 %"), ("flutter", "0.3 %"), ("scrub", "50 ms")]),
    ("pattern", &[("pattern", "6")]),
    ("bridge", &[("bridge", "On"), ("bridge_rate", "11.025 kHz"), ("jitter", "15 %")]),
    ("sampler", &[("bridge", "On"), ("hold", "On"), ("bits", "10 bit"), ("dither", "On")]),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [verb, plugin, folder] = &arguments[..] else {
        return Err("usage: check-state save|compare PLUGIN.clap FOLDER".into());
    };
    // SAFETY: whoever runs this names our own plugin.
    let library = unsafe { Library::load(plugin.as_ref()) }?;
    match verb.as_str() {
        "save" => save(&library, folder.as_ref()),
        "compare" => compare(&library, folder.as_ref()),
        _ => Err(format!("unknown command: {verb}").into()),
    }
}

fn save(library: &Library, folder: &Path) -> Result<()> {
    // Stored, because the systems' own sines may differ in the last bit.
    let input = music(RATE, 2);
    write(&folder.join("input"), &input.concat())?;
    for (name, values) in PROJECTS {
        let mut host = Host::inactive(library);
        for (id, text) in values {
            host.set(id, text);
        }
        let state = host.save_state();
        write(&folder.join(name), &play(library, &state, &input).1)?;
        fs::write(folder.join(name).with_extension("state"), state)?;
    }
    Ok(())
}

fn compare(library: &Library, folder: &Path) -> Result<()> {
    let dry = read(&folder.join("input"))?;
    let input: Audio = dry.chunks(dry.len() / 2).map(Vec::from).collect();
    let mut worst = f64::NEG_INFINITY;
    for (name, _) in PROJECTS {
        let state = fs::read(folder.join(name).with_extension("state"))?;
        let expected = read(&folder.join(name))?;
        let (saved_again, output) = play(library, &state, &input);
        assert!(saved_again == state, "{name}: the state has changed");
        assert!(output.iter().all(|sample| sample.is_finite()), "{name}");
        let effect = measure::difference_db(&expected, &dry);
        assert!(effect > -40.0, "{name} does nothing to the sound");
        let difference = measure::difference_db(&output, &expected);
        println!("  {name}: the renders differ by {difference:.1} dB");
        worst = worst.max(difference);
    }
    assert!(worst < LIMIT_DB, "{worst} dB");
    Ok(())
}

/// Opens a project as a host does. Returns its state saved again, and one channel after the other.
fn play(library: &Library, state: &[u8], input: &Audio) -> (Vec<u8>, Vec<f32>) {
    let mut host = Host::inactive(library);
    assert!(host.load_state(state) && host.activate(RATE, input.len()));
    let output = host.render(input, &Script::new().playing(MUSIC_BPM, RATE));
    (host.save_state(), output.concat())
}

fn write(path: &Path, samples: &[f32]) -> Result<()> {
    let bytes = samples.iter().flat_map(|sample| sample.to_le_bytes());
    Ok(fs::write(path, bytes.collect::<Vec<_>>())?)
}

fn read(path: &Path) -> Result<Vec<f32>> {
    let bytes = fs::read(path)?;
    let samples = bytes.as_chunks().0.iter();
    Ok(samples.map(|sample| f32::from_le_bytes(*sample)).collect())
}
