//! One row of work: every peer at its fastest setting that is clean enough, beside us.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fearless_simd::Level;
use polespin_core::Quality;

use crate::job::{BLOCK_FRAMES, Float, Job, Motion, Peer, Setting};
use crate::meter::{Runner, noise, race};
use crate::peers::{self, polespin, soxr};
use crate::quality::Probe;

const ROUNDS: usize = 60;

/// The input frames on which a peer's settings are ranked.
const TRIAL_FRAMES: usize = 16_384;

/// One resampler's figures in one row.
pub struct Entry {
    pub name: String,
    pub ns: f64,
    /// Whether it is a peer that reaches the row's quality.
    pub is_rival: bool,
}

pub struct Row {
    pub title: &'static str,
    /// Ours come first.
    pub entries: Vec<Entry>,
}

/// Runs and prints the rows whose titles hold `pattern`.
pub fn run(pattern: &str) -> Vec<Row> {
    let (cd, semitone) = (Job::stereo(44_100, 48_000), Job::SEMITONE);
    let swept = Job {
        motion: Motion::Swept,
        ..semitone
    };
    let single = [
        ("44.1 to 48 kHz", cd, 120.0),
        ("48 to 44.1 kHz", Job::stereo(48_000, 44_100), 120.0),
        ("An irrational ratio", semitone, 115.0),
        ("Speed swept from 0.5 to 2", swept, 110.0),
        ("Mono", Job { channels: 1, ..cd }, 120.0),
        ("8 channels", Job { channels: 8, ..cd }, 120.0),
        ("96 to 44.1 kHz", Job::stereo(96_000, 44_100), 120.0),
        ("48 to 16 kHz", Job::stereo(48_000, 16_000), 120.0),
        ("8 to 48 kHz", Job::stereo(8_000, 48_000), 120.0),
        ("192 to 8 kHz", Job::stereo(192_000, 8_000), 120.0),
    ];
    let mut rows = Vec::new();
    for (index, (title, job, rejection_db)) in single.into_iter().enumerate() {
        if title.contains(pattern) {
            let mut ours = vec![polespin::preset(Quality::Standard)];
            if let Some(avx2) = lesser_avx2().filter(|_| index < 2) {
                let mut forced = polespin::tuned(Quality::Standard, avx2, BLOCK_FRAMES);
                forced.label += ", AVX2 forced";
                ours.push(forced);
            }
            rows.push(contest(
                title,
                job,
                rejection_db,
                ours,
                peers::single_precision(),
            ));
        }
    }
    let finest = [Quality::High, Quality::Master];
    let title = "Against soxr VHQ";
    if title.contains(pattern) {
        let ours = finest.map(polespin::preset::<f32>).into();
        rows.push(contest(title, cd, 140.0, ours, vec![soxr::very_high()]));
    }
    let title = "64-bit samples";
    if title.contains(pattern) {
        let ours = finest.map(polespin::preset).into();
        rows.push(contest(title, cd, 168.0, ours, peers::double_precision()));
    }
    let title = "Linear phase";
    if title.contains(pattern) {
        let ours = vec![polespin::linear_phase(Quality::Standard)];
        rows.push(contest(title, cd, 120.0, ours, peers::single_precision()));
    }
    rows
}

/// AVX2, if the processor has something better.
fn lesser_avx2() -> Option<Level> {
    #[cfg(target_arch = "x86_64")]
    return Level::new()
        .as_avx512()
        .and(Level::new().as_avx2().map(Level::Avx2));
    #[cfg(not(target_arch = "x86_64"))]
    None
}

fn contest<T: Float>(
    title: &'static str,
    job: Job,
    rejection_db: f64,
    ours: Vec<Setting<T>>,
    peers: Vec<Peer<T>>,
) -> Row {
    let mut field: Vec<_> = ours
        .into_iter()
        .map(|one| ("Polespin", one, false))
        .collect();
    for peer in peers {
        let name = peer.name;
        field.extend(choose(peer, job, rejection_db).map(|(one, reaches)| (name, one, reaches)));
    }
    let runners = field
        .iter()
        .filter_map(|(_, setting, _)| Runner::on_noise(setting, job));
    let mut runners: Vec<_> = runners.collect();
    let times = race(&mut runners, ROUNDS);

    println!("\n### {title}: {rejection_db} dB\n");
    println!(
        "| Resampler | Setting | ns a frame | To us | Rejection, dB | Passband | Delay, frames | KB |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    let mut entries = Vec::new();
    for (((name, setting, is_rival), runner), &ns) in field.iter().zip(&runners).zip(&times) {
        let (probe, label) = (Probe::new(setting, job), &setting.label);
        let is_ours = *name == "Polespin";
        let note = if *is_rival || is_ours {
            ""
        } else {
            " (falls short)"
        };
        println!(
            "| {name}{note} | {label} | {ns:.1} | {:.1} | {:.0} | {:.3} | {:.1} | {:.1} |",
            ns / times[0],
            probe.total_rejection_db(),
            probe.passband(),
            probe.delay(),
            runner.bytes as f64 / 1024.0,
        );
        let name = if is_ours {
            format!("{name} {label}")
        } else {
            name.to_string()
        };
        entries.push(Entry {
            name,
            ns,
            is_rival: *is_rival,
        });
    }
    Row { title, entries }
}

/// The peer's fastest setting that reaches `rejection_db`, or else its cleanest, and which it is.
fn choose<T: Float>(peer: Peer<T>, job: Job, rejection_db: f64) -> Option<(Setting<T>, bool)> {
    let trial = |setting: &Setting<T>| {
        let runner = Runner::new(setting, job, noise(TRIAL_FRAMES * job.channels))?;
        Some(race(&mut [runner], 2)[0])
    };
    // A peer that panics on a job cannot do it.
    let timed = peer.settings.into_iter().filter_map(|setting| {
        let ns = catch_unwind(AssertUnwindSafe(|| trial(&setting))).ok()??;
        Some((ns, setting))
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_clean = |setting: &Setting<T>| Probe::new(setting, job).reaches(rejection_db);
    if let Some(index) = timed.iter().position(|(_, setting)| is_clean(setting)) {
        return Some((timed.swap_remove(index).1, true));
    }
    let scored = (timed.into_iter())
        .map(|(_, setting)| (Probe::new(&setting, job).total_rejection_db(), setting));
    Some((scored.max_by(|a, b| a.0.total_cmp(&b.0))?.1, false))
}
