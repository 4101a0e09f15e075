//! Runs the command in a folder of its own.

use std::f64::consts::TAU;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::files::find;

pub const BINARY: &str = env!("CARGO_BIN_EXE_polespin");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            folder.write(name, bytes);
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The sorted names in a folder, hidden ones too.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(line.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        command.stderr(Stdio::piped()).env("RUST_BACKTRACE", "0");
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, &[])
    }

    pub fn pipe(&self, line: &str, input: &[u8]) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The command may refuse its input before it has read it all.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap().into()
        })
    }
}

#[must_use]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Run {
    /// Insists on success without a word, and returns the standard output.
    #[track_caller]
    pub fn silent(self) -> Vec<u8> {
        assert_eq!((self.code, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// Insists on an exit code and on each part of a message, and returns the standard output.
    #[track_caller]
    pub fn says(self, code: i32, parts: &[&str]) -> Vec<u8> {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "{part:?} in {}", self.stderr);
        }
        self.stdout
    }
}

/// Converts a file named `in` to one named `output`. Returns that and the command's messages.
#[track_caller]
pub fn convert(input: &[u8], output: &str, options: &str) -> (Vec<u8>, String) {
    let folder = Folder::with(&[("in", input)]);
    let run = folder.run(&format!("in {output} {options}"));
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    (folder.read(output), run.stderr)
}

/// The samples of a file after conversion with `options`, with full scale at 1.
#[track_caller]
pub fn samples(input: &[u8], options: &str) -> Vec<f64> {
    let (file, _) = convert(input, "out.wav", &format!("--bits f64 {options}"));
    let stored = find(&file, b"data").as_chunks().0.iter();
    stored.map(|&bytes| f64::from_le_bytes(bytes)).collect()
}

pub fn read_integers(wav: &[u8]) -> (hound::WavSpec, Vec<i32>) {
    let reader = hound::WavReader::new(wav).unwrap();
    let spec = reader.spec();
    (spec, reader.into_samples().map(Result::unwrap).collect())
}

/// Insists that a file is refused with its name and `cause`, and that nothing is left behind.
#[track_caller]
pub fn assert_refused(input: &[u8], cause: &str) {
    let folder = Folder::with(&[("bad.wav", input)]);
    let run = folder.run("bad.wav out.wav --rate 32k");
    run.says(1, &["error: bad.wav: ", cause]);
    assert_eq!(folder.list(""), ["bad.wav"]);
}

/// Interleaved sines at half scale, one for each channel. Frequencies are in cycles a frame.
pub fn tones(frequencies: &[f64], frames: usize) -> Vec<f64> {
    let frame = |n| (frequencies.iter()).map(move |f| 0.5 * (TAU * f * n as f64).sin());
    (0..frames).flat_map(frame).collect()
}

/// The level of the difference, against a sine at half scale, over the middle half.
#[track_caller]
pub fn error_db(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let middle = found.len() / 4..found.len() * 3 / 4;
    let squares = middle.clone().map(|n| (found[n] - expected[n]).powi(2));
    10.0 * (squares.sum::<f64>() / middle.len() as f64 / 0.125).log10()
}

pub fn noise(count: usize) -> Vec<i16> {
    let mut rng = fastrand::Rng::with_seed(7);
    (0..count).map(|_| rng.i16(..)).collect()
}
