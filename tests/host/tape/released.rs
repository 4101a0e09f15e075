//! A state of format 1 sounds as it did in the first release, commit 31f6f87.
//!
//! Each scene has the state that the release saved, and every 16th sample of what it played, as
//! little-endian `f32`. The scenes keep clear of the faults that have been mended since.

use std::path::PathBuf;
use std::{env, fs};

use polespin_host::measure::difference_db;
use polespin_host::{Host, Library, Script, music};

use super::sounds::chord;
use super::{Values, frames};
use crate::{RATE, host};

/// A name, whether the input has drums, the values, and the automation at times in seconds.
type Scene = (
    &'static str,
    bool,
    Values<'static>,
    &'static [(f64, &'static str, &'static str)],
);

#[rustfmt::skip]
const SCENES: [Scene; 9] = [
    ("half-time", true, &[("ratio", "0.5"), ("sync", "1 bar"), ("glide", "1 ms")], &[]),
    ("double-time", false, &[("sync", "1/4"), ("glide", "1 ms")], &[(1.0, "ratio", "2")]),
    ("long-lap", true, &[("window", "2 s")], &[(0.3, "ratio", "0.98"), (1.2, "ratio", "0.7")]),
    ("fast-lap", false, &[], &[(1.3, "ratio", "1.02"), (1.9, "ratio", "1.5")]),
    ("short-window", false, &[("ratio", "0.5"), ("window", "90 ms"), ("mix", "50 %")], &[]),
    ("stop", false, &[], &[(0.5, "stop", "on"), (1.4, "stop", "off")]),
    ("reverse", false, &[], &[(1.1, "reverse", "on"), (1.9, "reverse", "off")]),
    ("wobble", true, &[("wow", "1.4 %"), ("flutter", "0.2 %"), ("family", "Butterworth")], &[]),
    ("sampler", true, &[("bridge", "on"), ("bridge_rate", "26 kHz"), ("hold", "on")], &[]),
];

fn path(name: &str, extension: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/stored/first-release");
    folder.join(name).with_extension(extension)
}

fn play(host: &mut Host, &(_, has_drums, _, moves): &Scene) -> Vec<f32> {
    let length = frames(2.5);
    let input = if has_drums {
        music(RATE, 2)[0][..length].to_vec()
    } else {
        chord(RATE, length)
    };
    let script = moves.iter().fold(
        Script::new().playing(120.0, RATE),
        |script, (time, id, value)| script.at(frames(*time), id, value),
    );
    host.render_mono(&input, &script)
        .into_iter()
        .step_by(16)
        .collect()
}

#[test]
fn a_state_of_the_first_release_sounds_as_it_did() {
    let differences = SCENES.map(|scene| {
        let mut host = host(RATE, 1);
        assert!(host.load_state(&fs::read(path(scene.0, "clap-state")).unwrap()));
        assert_eq!(host.text("keep_time"), "Off");
        let bytes = fs::read(path(scene.0, "f32")).unwrap();
        let then = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&sample| f32::from_le_bytes(sample));
        (
            scene.0,
            difference_db(&play(&mut host, &scene), &then.collect::<Vec<_>>()),
        )
    });
    println!("{differences:.0?}");
    assert!(
        differences.iter().all(|&(_, db)| db < -80.0),
        "{differences:.0?}"
    );
}

#[test]
#[ignore = "records a new scene from the CLAP of the first release, named in POLESPIN_RELEASE"]
fn record_missing_scenes() {
    let clap = PathBuf::from(env::var_os("POLESPIN_RELEASE").expect("POLESPIN_RELEASE"));
    // SAFETY: the file is a build of our own plugin.
    let library = unsafe { Library::load(&clap) }.unwrap();
    for scene in SCENES.iter().filter(|scene| !path(scene.0, "f32").exists()) {
        let mut host = Host::new(&library, RATE, 1);
        assert_eq!(host.parameters().len(), 31, "this is not the first release");
        for (id, value) in scene.2 {
            host.set(id, value);
        }
        fs::write(path(scene.0, "clap-state"), host.save_state()).unwrap();
        let samples = play(&mut host, scene)
            .into_iter()
            .flat_map(f32::to_le_bytes);
        fs::write(path(scene.0, "f32"), samples.collect::<Vec<_>>()).unwrap();
    }
}
