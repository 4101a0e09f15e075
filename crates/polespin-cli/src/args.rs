//! The command line. Doc comments here are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use polespin_core::Ratio;

use crate::audio::SampleFormat;
use crate::formats::Container;
use crate::values;

const USAGE: &str = "\
polespin IN OUT [OPTIONS]
       polespin IN... --out-dir DIR [OPTIONS]";

const EXAMPLES: &str = "\
Examples:
  polespin take.wav take-48k.wav --rate 48k
  polespin master.wav cd.flac --rate 44.1k --bits 16 --no-clip
  polespin film.wav pal.wav --speed 25/24
  polespin *.aif --out-dir converted --rate 48k --format wav
  polespin album --out-dir album-48k --rate 48k --gapless
  flac -dc song.flac | polespin - - --rate 16k > speech.wav

Exit code: 0 if every file was written, 1 if not, 2 for a wrong command line.";

/// Converts the sample rate and speed of audio files.
///
/// Reads WAV, W64, AIFF, CAF, FLAC, MP3, MP2, AAC, M4A, MP4, Ogg Vorbis and Opus.
/// Writes WAV, AIFF and FLAC.
#[derive(Parser)]
#[command(name = "polespin", version, override_usage = USAGE, after_help = EXAMPLES)]
#[command(
    arg_required_else_help = true,
    args_override_self = true,
    max_term_width = 80
)]
pub struct Args {
    /// The input and the output, where - is a pipe; with --out-dir, files and folders to convert
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Output sample rate: 48000, 48k, 44.1kHz [default: the input's]
    #[arg(short, long, value_parser = values::rate_hz)]
    pub rate: Option<u32>,

    /// Playback speed, which changes pitch and length: 25/24, 0.5, 150%, -2st
    #[arg(short, long, default_value = "1", allow_hyphen_values = true)]
    #[arg(value_parser = values::speed)]
    pub speed: Ratio,

    /// Filter quality
    #[arg(long, value_enum, ignore_case = true, default_value_t = Quality::High)]
    pub quality: Quality,

    /// Filter phase
    #[arg(long, value_enum, ignore_case = true, default_value_t = Phase::Linear)]
    pub phase: Phase,

    /// Output sample format [default: the input's]
    #[arg(short, long, value_enum, ignore_case = true)]
    pub bits: Option<Bits>,

    /// Output file format [default: by the extension, or else wav]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Container>,

    /// Lower the level just enough that nothing clips; reads the input twice
    #[arg(long)]
    pub no_clip: bool,

    /// Convert every FILE into this folder, which is made if it is missing
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,

    /// Convert the files as one stream, in order, so that they still join without a click
    #[arg(long, requires = "out_dir")]
    pub gapless: bool,

    /// Convert what can be read of a truncated or damaged file
    #[arg(long)]
    pub salvage: bool,

    /// Files to convert at a time [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Replace outputs that exist, but never an input
    #[arg(short, long)]
    pub force: bool,

    /// No progress bar, and no warnings unless audio was lost or guessed at
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Quality {
    /// The published design example; 69 dB rejection
    Paper,
    /// For 16-bit audio and speed; 134 dB
    Standard,
    /// Cleaner than 24-bit audio; 173 dB
    High,
    /// The widest, flattest passband; 200 dB
    Master,
}

impl From<Quality> for polespin_core::Quality {
    fn from(quality: Quality) -> Self {
        match quality {
            Quality::Paper => Self::Paper,
            Quality::Standard => Self::Standard,
            Quality::High => Self::High,
            Quality::Master => Self::Master,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Phase {
    /// Keeps the waveform's shape
    Linear,
    /// Faster, and does not ring before a transient; the highest frequencies lag
    Minimum,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Bits {
    #[value(name = "16")]
    Int16,
    #[value(name = "24")]
    Int24,
    #[value(name = "32")]
    Int32,
    F32,
    F64,
}

impl From<Bits> for SampleFormat {
    fn from(bits: Bits) -> Self {
        match bits {
            Bits::Int16 => Self::Int16,
            Bits::Int24 => Self::Int24,
            Bits::Int32 => Self::Int32,
            Bits::F32 => Self::Float32,
            Bits::F64 => Self::Float64,
        }
    }
}
