//! Plays audio through the bundled CLAP, with Ratio, Bridge and patterns automated.

use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use polespin_host::{Audio, Host, Library, MUSIC_BPM, Script, measure, music};

use crate::bundle::{self, CLAP, Cpus, Product};
use crate::workspace::Workspace;

/// What is heard, and the values that are set for it. Each scene is an equal share of the audio.
#[rustfmt::skip]
const SCENES: [(&str, &[(&str, &str)]); 14] = [
    ("Untouched", &[]),
    ("Ratio glides down a fifth", &[("glide", "600 ms"), ("window", "500 ms"), ("ratio", "2/3")]),
    ("Ratio glides up to 3/2", &[("ratio", "3/2")]),
    ("Ratio returns to 1, and to live", &[("glide", "150 ms"), ("ratio", "1")]),
    ("Half time", &[("glide", "1 ms"), ("sync", "1/2"), ("ratio", "1/2")]),
    ("Bridge at 8 kHz", &[("ratio", "1"), ("sync", "Off"), ("bridge_rate", "8k"), ("bridge", "On")]),
    ("Bridge Rate falls to 1.5 kHz, unfiltered", &[("anti_alias", "Off"), ("hold", "On")]),
    ("Wow and flutter", &[("bridge", "Off"), ("wow", "2 %"), ("flutter", "0.4 %")]),
    ("Reverse", &[("wow", "0"), ("flutter", "0"), ("glide", "200 ms"), ("reverse", "On")]),
    ("A pattern: scratch", &[("reverse", "Off"), ("pattern", "6")]),
    ("A pattern: a roll that speeds up", &[("pattern", "8")]),
    ("Tape stop", &[("pattern", "Off"), ("stop_time", "1.5 s"), ("stop", "On")]),
    ("Start", &[("stop", "Off")]),
    ("Untouched again", &[]),
];
const SWEEP_SCENE: usize = 6;

pub fn run(options: &[&str]) -> Result<()> {
    let (no_build, rest) = crate::take_no_build(options);
    let (input, output) = paths(&rest)?;
    let (audio, rate) = match &input {
        Some(path) => read(path).with_context(|| format!("cannot read {}", path.display()))?,
        None => (music(48_000.0, SCENES.len()), 48_000),
    };
    let workspace = Workspace::enter()?;
    let output = output.unwrap_or_else(|| workspace.target.join("polespin-demo.wav"));
    let same = |input: PathBuf| input.canonicalize().ok() == output.canonicalize().ok();
    ensure!(
        !input.is_some_and(same),
        "the output would replace the input"
    );

    if !no_build {
        bundle::compile(Product::Plugin, Cpus::Native)?;
    }
    let clap = bundle::assemble(&workspace, Cpus::Native)?.join(CLAP);
    // SAFETY: the file is our own plugin, which has just been bundled.
    let library = unsafe { Library::load(&clap) }
        .map_err(|error| anyhow::anyhow!("cannot load {}: {error}", clap.display()))?;
    let mut host = Host::inactive(&library);
    let (channels, frames) = (audio.len(), audio[0].len());
    ensure!(
        host.activate(rate.into(), channels),
        "Polespin plays 1, 2, 4, 5, 6 or 8 channels at 8 to 768 kHz, not {channels} at {rate} Hz"
    );
    let played = host.render(&audio, &script(frames, rate.into()));
    write(&output, &played, rate).with_context(|| format!("cannot write {}", output.display()))?;

    println!();
    for (index, (title, _)) in SCENES.iter().enumerate() {
        let seconds = (index * frames / SCENES.len()) as f64 / f64::from(rate);
        println!("{seconds:7.1} s  {title}");
    }
    let peak = played
        .iter()
        .map(|channel| measure::peak(channel))
        .fold(0.0, f64::max);
    println!(
        "\nWrote {} (peak {:.1} dBFS)",
        output.display(),
        measure::db(peak)
    );
    Ok(())
}

/// The input and the output, made absolute before the current folder changes.
fn paths(options: &[&str]) -> Result<(Option<PathBuf>, Option<PathBuf>)> {
    let (mut input, mut output) = (None, None);
    for option in options.chunks(2) {
        match option {
            ["--input", file] => input = Some(path::absolute(file)?),
            ["--output", file] => output = Some(path::absolute(file)?),
            _ => bail!("demo takes --input IN.wav and --output OUT.wav, not {option:?}"),
        }
    }
    Ok((input, output))
}

fn script(frames: usize, sample_rate: f64) -> Script {
    let start = |scene: usize| scene * frames / SCENES.len();
    let mut script = Script::new().playing(MUSIC_BPM, sample_rate);
    for (scene, (_, values)) in SCENES.iter().enumerate() {
        for (id, value) in *values {
            script = script.at(start(scene), id, value);
        }
    }
    let falling_hz = |progress| 8000.0 * (1500.0f64 / 8000.0).powf(progress);
    script.sweep(
        "bridge_rate",
        start(SWEEP_SCENE)..start(SWEEP_SCENE + 1),
        64,
        falling_hz,
    )
}

fn read(path: &Path) -> Result<(Audio, u32)> {
    let mut reader = WavReader::open(path)?;
    let spec = reader.spec();
    let samples: Vec<f32> = match spec.sample_format {
        SampleFormat::Float => reader.samples().collect::<Result<_, _>>()?,
        SampleFormat::Int => {
            let step = (1.0 - f32::from(spec.bits_per_sample)).exp2();
            let samples = reader
                .samples::<i32>()
                .map(|sample| Ok(sample? as f32 * step));
            samples.collect::<Result<_>>()?
        }
    };
    let channels = usize::from(spec.channels);
    ensure!(
        samples.len() >= channels * SCENES.len(),
        "it is too short to play"
    );
    let channel = |index| {
        samples
            .chunks_exact(channels)
            .map(|frame| frame[index])
            .collect()
    };
    Ok(((0..channels).map(channel).collect(), spec.sample_rate))
}

/// Writes floats, which cannot clip.
fn write(path: &Path, audio: &Audio, sample_rate: u32) -> Result<()> {
    let spec = WavSpec {
        channels: audio.len().try_into()?,
        sample_rate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(path, spec)?;
    for frame in 0..audio[0].len() {
        for channel in audio {
            writer.write_sample(channel[frame])?;
        }
    }
    Ok(writer.finalize()?)
}
