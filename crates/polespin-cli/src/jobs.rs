//! From the command line to a list of inputs and outputs.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::args::Args;
use crate::formats::Container;
use crate::place::Place;
use crate::sources::{self, extension, is_audio_extension};

pub struct Job {
    pub input: Place,
    pub output: Place,
    pub container: Container,
    /// Why the job must not run.
    pub conflict: Option<String>,
}

#[derive(Default)]
pub struct Plan {
    pub jobs: Vec<Job>,
    /// Each folder among the inputs that has files other than audio, and their number.
    pub passed_over: Vec<(PathBuf, u64)>,
}

/// Fails with a message if the command line makes no sense.
pub fn plan(args: &Args) -> Result<Plan, String> {
    let plan = match (&args.out_dir, &args.files[..]) {
        (Some(folder), inputs) => batch(inputs, folder, args.format)?,
        (None, [input, output]) => Plan {
            jobs: vec![Job {
                input: Place::new(input),
                output: Place::new(output),
                container: container_of(output, args.format)?,
                conflict: None,
            }],
            ..Plan::default()
        },
        (None, [_]) => return Err("name an output after the input, or use --out-dir".into()),
        (None, _) => return Err("more than one input needs --out-dir".into()),
    };
    if let Some(format) = args.bits.map(Into::into)
        && plan
            .jobs
            .iter()
            .any(|job| job.container.nearest(format) != format)
    {
        return Err("FLAC cannot hold float samples; use --bits 24 or --format wav".into());
    }
    Ok(plan)
}

fn container_of(output: &Path, asked: Option<Container>) -> Result<Container, String> {
    let extension = extension(output);
    match (Container::from_extension(&extension), asked) {
        (Some(named), Some(asked)) if named != asked => Err(format!(
            "--format {} does not match the name {}",
            asked.extension(),
            output.display()
        )),
        (_, Some(container)) | (Some(container), None) => Ok(container),
        (None, None) if extension.is_empty() => Ok(Container::Wav),
        (None, None) => Err(format!(
            "cannot write .{extension} files; end {} in .wav, .aiff or .flac, or use --format",
            output.display()
        )),
    }
}

fn batch(names: &[PathBuf], out_dir: &Path, asked: Option<Container>) -> Result<Plan, String> {
    let mut plan = Plan::default();
    // Each input, its path within the output folder, and why it fails.
    let mut inputs: Vec<(PathBuf, PathBuf, Option<String>)> = Vec::new();
    for name in names {
        if Place::new(name) == Place::Pipe {
            return Err("a pipe has no name to use in --out-dir; name an output instead".into());
        }
        if !name.is_dir() {
            let file_name = name.file_name().unwrap_or_default();
            inputs.push((name.clone(), file_name.into(), None));
            continue;
        }
        let mut listing = sources::list(name, out_dir);
        if listing.audio.is_empty() && listing.failures.is_empty() {
            (listing.failures).push((name.clone(), "it has no audio files".into()));
        } else if listing.others > 0 {
            plan.passed_over.push((name.clone(), listing.others));
        }
        let failures = (listing.failures.into_iter()).map(|(path, why)| (path, Some(why)));
        for (path, failure) in failures.chain(listing.audio.into_iter().map(|path| (path, None))) {
            let within = path.strip_prefix(name).unwrap_or(&path).to_owned();
            inputs.push((path, within, failure));
        }
    }

    let resolved = |path: &Path| path.canonicalize().ok().map(|path| identity(&path));
    let all_inputs: HashSet<_> = inputs.iter().filter_map(|row| resolved(&row.0)).collect();
    let mut first_claims: HashMap<PathBuf, PathBuf> = HashMap::new();
    for (input, within, failure) in inputs {
        let (within, container) = output_name(&within, asked);
        let output = out_dir.join(within);
        let target = resolved(&output).unwrap_or_else(|| identity(&output));
        let reason = if all_inputs.contains(&target) {
            Some("it is an input, which is never replaced".to_owned())
        } else if let Some(first) = first_claims.get(&target) {
            Some(format!("it is also the output of {}", first.display()))
        } else {
            first_claims.insert(target, input.clone());
            None
        };
        let conflict = reason.map(|reason| format!("cannot write {}: {reason}", output.display()));
        plan.jobs.push(Job {
            conflict: failure.or(conflict),
            input: Place::File(input),
            output: Place::File(output),
            container,
        });
    }
    Ok(plan)
}

/// The path with what the usual file system of this platform ignores taken out.
fn identity(path: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) if cfg!(any(windows, target_os = "macos")) => text.to_lowercase().into(),
        _ => path.to_owned(),
    }
}

/// `input`, with the extension of the format that is written.
fn output_name(input: &Path, asked: Option<Container>) -> (PathBuf, Container) {
    let mut name = input.to_owned();
    let old = extension(input);
    let named = Container::from_extension(&old);
    let container = asked.or(named).unwrap_or(Container::Wav);
    if !is_audio_extension(&old) {
        // What follows the dot in "take.2" is part of the name.
        name.add_extension(container.extension());
    } else if named != Some(container) {
        name.set_extension(container.extension());
    }
    (name, container)
}
