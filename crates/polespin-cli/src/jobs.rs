//! From the command line to a list of inputs and outputs.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::args::Args;
use crate::formats::Container;
use crate::place::Place;

/// Extensions of audio formats that cannot be written.
const NOT_WRITTEN: [&str; 13] = [
    "aac", "au", "caf", "m4a", "mp2", "mp3", "mp4", "oga", "ogg", "opus", "w64", "wma", "wv",
];

pub struct Job {
    pub input: Place,
    pub output: Place,
    pub container: Container,
    /// Why the job must not run, given the others in its batch.
    pub conflict: Option<String>,
}

/// Fails with a message if the command line makes no sense.
pub fn plan(args: &Args) -> Result<Vec<Job>, String> {
    let jobs = match (&args.out_dir, &args.files[..]) {
        (Some(folder), inputs) => batch(inputs, folder, args.format)?,
        (None, [input, output]) => vec![Job {
            input: Place::new(input),
            output: Place::new(output),
            container: container_of(output, args.format)?,
            conflict: None,
        }],
        (None, [_]) => return Err("name an output after the input, or use --out-dir".into()),
        (None, _) => return Err("more than one input needs --out-dir".into()),
    };
    if let Some(format) = args.bits.map(Into::into)
        && jobs
            .iter()
            .any(|job| job.container.nearest(format) != format)
    {
        return Err("FLAC cannot hold float samples; use --bits 24 or --format wav".into());
    }
    Ok(jobs)
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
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

fn batch(inputs: &[PathBuf], folder: &Path, asked: Option<Container>) -> Result<Vec<Job>, String> {
    let resolved = |path: &Path| path.canonicalize().ok().map(|path| identity(&path));
    let all_inputs: HashSet<_> = inputs.iter().filter_map(|path| resolved(path)).collect();
    let mut first_claims: HashMap<PathBuf, &Path> = HashMap::new();
    let mut jobs = Vec::new();
    for input in inputs {
        if Place::new(input) == Place::Pipe {
            return Err("a pipe has no name to use in --out-dir; name an output instead".into());
        }
        let (name, container) = output_name(input, asked);
        let output = folder.join(name);
        let target = resolved(&output).unwrap_or_else(|| identity(&output));
        let reason = if all_inputs.contains(&target) {
            Some("it is an input, which is never replaced".to_owned())
        } else if let Some(first) = first_claims.get(&target) {
            Some(format!("it is also the output of {}", first.display()))
        } else {
            first_claims.insert(target, input);
            None
        };
        jobs.push(Job {
            conflict: reason.map(|reason| format!("cannot write {}: {reason}", output.display())),
            input: Place::File(input.clone()),
            output: Place::File(output),
            container,
        });
    }
    Ok(jobs)
}

/// The path with what the usual file system of this platform ignores taken out.
fn identity(path: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) if cfg!(any(windows, target_os = "macos")) => text.to_lowercase().into(),
        _ => path.to_owned(),
    }
}

/// The input's name, with the extension of the format that is written.
fn output_name(input: &Path, asked: Option<Container>) -> (PathBuf, Container) {
    let mut name = PathBuf::from(input.file_name().unwrap_or_default());
    let old = extension(input);
    let named = Container::from_extension(&old);
    let container = asked.or(named).unwrap_or(Container::Wav);
    if named.is_none() && !NOT_WRITTEN.contains(&old.as_str()) {
        // What follows the dot in "take.2" is part of the name.
        name.add_extension(container.extension());
    } else if named != Some(container) {
        name.set_extension(container.extension());
    }
    (name, container)
}
