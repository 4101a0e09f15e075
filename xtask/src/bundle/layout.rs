//! Where the code lies in a bundle, by CLAP's `entry.h` and VST3's "Plug-in Format Structure".

use std::path::{Path, PathBuf};

use super::CLAP;
use crate::platform::{Platform, System};

/// The library of a bundle. Outside macOS, a CLAP is that file alone.
pub fn module(bundle: &Path, platform: &Platform) -> PathBuf {
    let arch = platform.arch.as_str();
    let (folder, file) = match platform.system {
        System::MacOs => ("MacOS".to_owned(), "Polespin"),
        _ if bundle.ends_with(CLAP) => return bundle.to_owned(),
        System::Linux => (format!("{}-linux", linux_machine(arch)), "Polespin.so"),
        System::Windows => (format!("{}-win", windows_machine(arch)), "Polespin.vst3"),
    };
    bundle.join("Contents").join(folder).join(file)
}

/// Hosts look in the folder that is named after `uname -m`.
fn linux_machine(arch: &str) -> &str {
    match arch {
        "x86" => "i386",
        "arm" => "armv7l",
        "powerpc64" => "ppc64",
        same => same,
    }
}

fn windows_machine(arch: &str) -> &str {
    match arch {
        "aarch64" => "arm64",
        same => same,
    }
}
