//! Polespin without a host: the editor in a window of its own. `--help` lists the audio options.

use std::process::ExitCode;

fn main() -> ExitCode {
    if nice_plug::nice_export_standalone::<polespin::Polespin>() {
        ExitCode::SUCCESS
    } else {
        eprintln!("polespin-standalone: could not open the audio device or the window");
        ExitCode::FAILURE
    }
}
