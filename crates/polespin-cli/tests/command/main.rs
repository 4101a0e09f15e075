//! The built command, run as a user would run it, on files that the tests make.
//!
//! Output is read back with `hound` and `claxon`, which share no code with the command.

mod aiff_input;
mod audio;
mod batch;
mod compressed;
mod damage;
mod files;
mod metadata;
mod pipes;
mod safety;
mod support;
#[cfg(unix)]
mod unix;
mod wav_input;
mod writing;
