use std::path::PathBuf;

use tempfile::TempDir;

use super::*;
use crate::bundle::{CLAP, VST3};

/// New bundles, and a machine's plugin folders with another plugin in one.
struct Machine(TempDir);

const OTHER: (&str, &str) = ("a user/VST3/Other.vst3", "other");

impl Machine {
    fn new() -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        machine.write("bundled/Polespin.clap", "new clap");
        machine.write("bundled/Polespin.vst3/Contents/module", "new vst3");
        machine.write(OTHER.0, OTHER.1);
        machine
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn places(&self, has_shared: bool) -> [Folders; 2] {
        [(CLAP, "CLAP"), (VST3, "VST3")].map(|(bundle, folder)| Folders {
            bundle,
            shared: has_shared.then(|| self.path("shared").join(folder)),
            user: self.path("a user").join(folder),
        })
    }

    /// Returns what the user is told.
    fn install(&self, has_shared: bool) -> Result<String> {
        let mut report = Vec::new();
        install_in(&self.path("bundled"), &self.places(has_shared), &mut report)?;
        Ok(String::from_utf8(report)?)
    }

    fn uninstall(&self, has_shared: bool) -> Result<()> {
        uninstall_in(&self.places(has_shared), &mut Vec::new())
    }

    #[track_caller]
    fn assert_holds(&self, expected: &[(&str, &str)]) {
        let mut files = workspace::files_in(self.0.path()).unwrap();
        files.retain(|file| !file.starts_with("bundled/"));
        let paths: Vec<_> = expected.iter().map(|(path, _)| *path).collect();
        assert_eq!(files, paths);
        for (path, text) in expected {
            assert_eq!(fs::read_to_string(self.path(path)).unwrap(), *text);
        }
    }
}

#[test]
fn install_replaces_and_uninstall_removes_only_our_bundles() {
    let machine = Machine::new();
    machine.write("a user/VST3/Polespin.vst3/Contents/stale", "old");
    let installed = [
        ("a user/CLAP/Polespin.clap", "new clap"),
        OTHER,
        ("a user/VST3/Polespin.vst3/Contents/module", "new vst3"),
    ];
    machine.install(false).unwrap();
    machine.assert_holds(&installed);

    machine.write("bundled/Polespin.clap", "newer clap");
    workspace::remove(&machine.path("bundled/Polespin.vst3")).unwrap();
    assert!(machine.install(false).is_err());
    machine.assert_holds(&installed);

    machine.uninstall(false).unwrap();
    machine.uninstall(false).unwrap();
    machine.assert_holds(&[OTHER]);
}

#[test]
fn the_shared_folder_is_preferred_and_the_users_older_copy_goes() {
    let machine = Machine::new();
    machine.write("a user/CLAP/Polespin.clap", "old");
    let report = machine.install(true).unwrap();
    assert!(report.contains("Removed the older") && !report.contains("your own folder"));
    machine.assert_holds(&[
        OTHER,
        ("shared/CLAP/Polespin.clap", "new clap"),
        ("shared/VST3/Polespin.vst3/Contents/module", "new vst3"),
    ]);
}

#[test]
fn the_users_folder_stands_in_for_one_that_cannot_be_written() {
    let machine = Machine::new();
    // Permissions would not stop root.
    let obstacle = ("shared/CLAP", "a file where the folder should be");
    machine.write(obstacle.0, obstacle.1);
    let report = machine.install(true).unwrap();
    assert_eq!(report.matches("your own folder is used").count(), 1);
    machine.assert_holds(&[
        ("a user/CLAP/Polespin.clap", "new clap"),
        OTHER,
        obstacle,
        ("shared/VST3/Polespin.vst3/Contents/module", "new vst3"),
    ]);

    machine.uninstall(true).unwrap();
    machine.assert_holds(&[OTHER, obstacle]);
}

#[test]
#[cfg(unix)]
fn a_users_folder_that_links_to_the_shared_one_keeps_the_new_copy() {
    let machine = Machine::new();
    machine.write("shared/CLAP/Polespin.clap", "old");
    std::os::unix::fs::symlink(machine.path("shared/CLAP"), machine.path("a user/CLAP")).unwrap();
    machine.install(true).unwrap();
    let installed = fs::read_to_string(machine.path("shared/CLAP/Polespin.clap"));
    assert_eq!(installed.unwrap(), "new clap");
}

#[test]
#[cfg(windows)]
fn nothing_changes_while_a_host_holds_a_bundle() {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;

    let machine = Machine::new();
    let held = ("shared/VST3/Polespin.vst3/Contents/module", "old vst3");
    let old = [OTHER, ("shared/CLAP/Polespin.clap", "old clap"), held];
    for (path, text) in old {
        machine.write(path, text);
    }
    let mut options = File::options();
    options.read(true).share_mode(FILE_SHARE_READ);
    let _host = options.open(machine.path(held.0)).unwrap();
    for outcome in [machine.install(true).map(drop), machine.uninstall(true)] {
        assert!(outcome.unwrap_err().to_string().contains("close your host"));
    }
    machine.assert_holds(&old);
}
