//! The built command, run as a user would run it, on files that the tests make.
//!
//! Output is read back with `hound` and `claxon`, which share no code with the command.

mod aiff_input;
mod audio;
mod batch;
mod compressed;
mod damage;
mod encoded;
mod files;
mod kept;
mod losses;
mod metadata;
mod names;
mod pipes;
mod safety;
mod seams;
mod support;
#[cfg(unix)]
mod unix;
mod variants;
mod wav_input;
mod writing;
