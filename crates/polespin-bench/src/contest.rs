//! The rows of work: every peer at its fastest setting that is clean enough, beside us.

use fearless_simd::Level;
use polespin_core::Quality;

use crate::job::{BLOCK_FRAMES, Float, Job, Motion, Peer, Setting};
use crate::meter::{Runner, Timed, race};
use crate::peers::{self, polespin, soxr};
use crate::quality::Probe;
use crate::settings::choose;
use crate::voices::choir;

const ROUNDS: usize = 60;

/// The row in which each resampler plays many voices.
const CHOIR: &str = "64 voices";

/// Ends the label of a setting that does not use the processor's best instructions.
pub const AVX2_FORCED: &str = ", AVX2 forced";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Ours,
    /// A peer that reaches the row's quality.
    Rival,
    FallsShort,
}

/// One resampler's figures in one row.
pub struct Entry {
    pub name: &'static str,
    pub setting: String,
    pub side: Side,
    pub ns: f64,
    pub rejection_db: f64,
    pub passband: f64,
    pub delay_frames: f64,
    pub bytes: usize,
}

pub struct Row {
    pub title: &'static str,
    pub rejection_db: f64,
    /// Ours come first.
    pub entries: Vec<Entry>,
}

/// The rows that have been set up, and a runner for each of their entries.
struct Field<'a> {
    pattern: &'a str,
    rows: Vec<Row>,
    runners: Vec<Box<dyn Timed>>,
}

/// Runs the rows whose titles hold `pattern`.
pub fn run(pattern: &str) -> Vec<Row> {
    let (cd, semitone) = (Job::stereo(44_100, 48_000), Job::SEMITONE);
    let swept = Job {
        motion: Motion::Swept,
        ..semitone
    };
    let mut field = Field {
        pattern,
        rows: Vec::new(),
        runners: Vec::new(),
    };
    let live = |quality, level| polespin::tuned(quality, level, BLOCK_FRAMES);
    for (title, job, rejection_db) in [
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
        (
            CHOIR,
            Job {
                channels: 1,
                ..swept
            },
            110.0,
        ),
    ] {
        field.add(
            title,
            job,
            rejection_db,
            tiers(live),
            peers::single_precision(),
        );
    }
    let finest = [Quality::High, Quality::Master];
    let ours = finest.map(polespin::preset::<f32>).into();
    field.add("Against soxr VHQ", cd, 140.0, ours, vec![soxr::very_high()]);
    let ours = finest.map(polespin::preset).into();
    field.add("64-bit samples", cd, 168.0, ours, peers::double_precision());
    let ours = tiers(polespin::linear_phase);
    field.add("Linear phase", cd, 120.0, ours, peers::single_precision());

    // All rows race together, so that a busy spell of the machine cannot cover any one of them.
    let entries = field.rows.iter_mut().flat_map(|row| &mut row.entries);
    for (entry, ns) in entries.zip(race(&mut field.runners, ROUNDS)) {
        entry.ns = ns;
    }
    field.rows
}

/// Standard and Fast, and both on AVX2 too if the processor has something better.
fn tiers(make: impl Fn(Quality, Level) -> Setting<f32>) -> Vec<Setting<f32>> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let lesser = best.as_avx512().and(best.as_avx2().map(Level::Avx2));
    #[cfg(not(target_arch = "x86_64"))]
    let lesser: Option<Level> = None;
    let mut settings = Vec::new();
    for quality in [Quality::Standard, Quality::Fast] {
        settings.push(make(quality, best));
        settings.extend(lesser.map(|level| {
            let mut setting = make(quality, level);
            setting.label += AVX2_FORCED;
            setting
        }));
    }
    settings
}

impl Field<'_> {
    fn add<T: Float>(
        &mut self,
        title: &'static str,
        job: Job,
        rejection_db: f64,
        ours: Vec<Setting<T>>,
        peers: Vec<Peer<T>>,
    ) {
        if !title.contains(self.pattern) {
            return;
        }
        eprintln!("Finding each peer's best setting: {title}");
        let ours = ours
            .into_iter()
            .map(|setting| ("Polespin", (setting, Side::Ours)));
        let peers = peers
            .into_iter()
            .filter_map(|peer| Some((peer.name, choose(peer.settings, job, rejection_db)?)));
        let mut entries = Vec::new();
        for (name, (setting, side)) in ours.chain(peers) {
            let probe = Probe::new(&setting, job);
            let (rejection_db, passband) = (probe.total_rejection_db(), probe.passband());
            let delay_frames = probe.delay();
            let setting = if title == CHOIR {
                choir(setting)
            } else {
                setting
            };
            let runner = Runner::on_noise(&setting, job).expect("it was chosen for the job");
            entries.push(Entry {
                name,
                side,
                ns: f64::NAN,
                rejection_db,
                passband,
                delay_frames,
                bytes: runner.bytes,
                setting: setting.label,
            });
            self.runners.push(Box::new(runner));
        }
        self.rows.push(Row {
            title,
            rejection_db,
            entries,
        });
    }
}
