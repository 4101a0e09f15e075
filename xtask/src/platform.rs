//! What a build is for: the command line's choice, and the system and processor that it means.

use std::env;

use anyhow::{Result, bail, ensure};

/// The machines that a build runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpus<'a> {
    Native,
    /// Apple silicon and Intel in one file.
    Universal,
    /// A target as Cargo names it, such as `x86_64-pc-windows-gnu`.
    Target(&'a str),
}

impl<'a> Cpus<'a> {
    /// What Cargo is given as `--target`.
    pub fn targets(self) -> Vec<&'a str> {
        match self {
            Self::Native => Vec::new(),
            Self::Universal => vec!["aarch64-apple-darwin", "x86_64-apple-darwin"],
            Self::Target(target) => vec![target],
        }
    }

    pub fn platform(self) -> Result<Platform> {
        match self {
            Self::Native => Platform::new(env::consts::OS, env::consts::ARCH),
            Self::Universal => {
                ensure!(cfg!(target_os = "macos"), "--universal works on macOS only");
                Platform::new("macos", "universal")
            }
            Self::Target(target) => Platform::of_target(target),
        }
    }
}

/// The three ways in which plugins are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// The BSDs too, whose hosts use Linux's layout.
    Linux,
    MacOs,
    Windows,
}

/// A system and a processor. `os` and `arch` are spelled as in the name of an archive.
#[derive(Debug)]
pub struct Platform {
    pub system: System,
    pub os: String,
    pub arch: String,
}

impl Platform {
    pub fn new(os: &str, arch: &str) -> Result<Self> {
        let system = match os {
            "linux" | "freebsd" | "netbsd" | "openbsd" | "dragonfly" => System::Linux,
            "macos" => System::MacOs,
            "windows" => System::Windows,
            _ => bail!("CLAP and VST3 define no bundle for the system \"{os}\""),
        };
        let (os, arch) = (os.to_owned(), arch.to_owned());
        Ok(Self { system, os, arch })
    }

    /// Reads a name such as `i686-pc-windows-msvc`. Cargo refuses those that are no target.
    fn of_target(target: &str) -> Result<Self> {
        let (arch, os) = match target.split('-').collect::<Vec<_>>()[..] {
            [arch, _, "darwin"] => (arch, "macos"),
            [arch, _, os] | [arch, _, os, _] => (arch, os),
            _ => bail!("\"{target}\" is no desktop target; `rustc --print target-list` has all"),
        };
        let arch = match arch {
            "i386" | "i586" | "i686" => "x86",
            "powerpc64le" => "ppc64le",
            _ if arch.starts_with("armv") || arch.starts_with("thumbv") => "arm",
            _ if arch.starts_with("riscv64") => "riscv64",
            same => same,
        };
        Self::new(os, arch)
    }

    /// The file that Cargo makes of the plugin.
    pub fn library(&self) -> &'static str {
        match self.system {
            System::Linux => "libpolespin.so",
            System::MacOs => "libpolespin.dylib",
            System::Windows => "polespin.dll",
        }
    }

    /// The file that Cargo makes of the command.
    pub fn command(&self) -> &'static str {
        match self.system {
            System::Linux | System::MacOs => "polespin",
            System::Windows => "polespin.exe",
        }
    }
}
