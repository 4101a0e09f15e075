//! Signals, links, permissions and devices.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::files::*;
use crate::support::{BINARY, Folder, Run, noise};

/// The command, started by a shell that has run `setup`.
fn after(setup: &str, folder: &Folder, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" {line}"), BINARY]);
    shell.current_dir(folder.path("")).stdin(Stdio::piped());
    shell
}

/// Starts a conversion from a pipe that stays open, and signals it once it has begun to write.
fn signal_midway(mut command: Command, folder: &Folder, signal: i32) -> Child {
    let mut child = command.spawn().unwrap();
    let start = streamed(&format(PCM, 1, 8000, 2, 16), u32::MAX, &[0; 200_000]);
    child.stdin.as_mut().unwrap().write_all(&start).unwrap();
    while folder.list("").is_empty() {
        std::thread::sleep(Duration::from_millis(1));
    }
    // SAFETY: `kill` takes no pointers, and the child has not been waited for, so the id is its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
    child
}

#[test]
fn an_interrupt_leaves_no_half_file() {
    use std::os::unix::process::CommandExt;
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let folder = Folder::with(&[]);
        let mut command = folder.command("- out.wav");
        // A test that runs in the background inherits some signals as ignored.
        let restore = move || {
            // SAFETY: the default action needs no handler.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `signal` is safe to call between fork and exec.
        unsafe { command.pre_exec(restore) };
        let mut child = signal_midway(command, &folder, signal);
        let _still_open = child.stdin.take();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(folder.list("").is_empty());
    }
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let folder = Folder::with(&[]);
    let command = after("trap '' HUP", &folder, "- out.wav");
    let mut child = signal_midway(command, &folder, libc::SIGHUP);
    assert!(child.wait().unwrap().success());
    assert_eq!(find(&folder.read("out.wav"), b"data").len(), 200_000);
}

#[test]
fn a_write_that_fails_midway_leaves_the_old_file() {
    // A limit on file size stands in for a full disk.
    let input = wav16(8000, 1, &noise(100_000));
    for name in ["out.wav", "out.flac"] {
        let folder = Folder::with(&[("in.wav", &input), (name, b"old")]);
        let output = after("ulimit -f 100", &folder, &format!("in.wav {name} --force")).output();
        Run::from(output.unwrap()).says(1, &[&format!("cannot write {name}: ")]);
        assert_eq!(folder.list(""), ["in.wav", name]);
        assert_eq!(folder.read(name), b"old");
    }
}

#[test]
fn a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
    let folder = Folder::with(&[("in.wav", &wav16(8000, 1, &[1]))]);
    let mode_after_run = || {
        let output = after("umask 027", &folder, "in.wav out.wav --force").output();
        Run::from(output.unwrap()).silent();
        folder
            .path("out.wav")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    assert_eq!(mode_after_run(), 0o640);
    fs::set_permissions(folder.path("out.wav"), Permissions::from_mode(0o604)).unwrap();
    assert_eq!(mode_after_run(), 0o604);
}

#[test]
fn a_link_is_followed_but_not_to_the_input() {
    let input = wav16(8000, 1, &[1]);
    let folder = Folder::with(&[("in.wav", &input), ("real.wav", b"old")]);
    symlink("in.wav", folder.path("back.wav")).unwrap();
    symlink("real.wav", folder.path("link.wav")).unwrap();
    folder
        .run("in.wav back.wav --force")
        .says(1, &["never replaced"]);
    folder.run("in.wav link.wav --force").silent();
    assert!(folder.path("link.wav").is_symlink());
    assert_eq!(folder.read("real.wav"), input);
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let input = wav16(8000, 1, &[1]);
    let folder = Folder::with(&[("in.wav", &input)]);
    let made = Command::new("mkfifo").arg(folder.path("pipe")).status();
    assert!(made.unwrap().success());
    let mut child = folder.command("in.wav pipe").spawn().unwrap();
    assert_eq!(folder.read("pipe"), input);
    assert!(child.wait().unwrap().success());
    assert!(!folder.path("pipe").is_file());
}

/// Apple's file systems refuse such names.
#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let name = |bytes| std::ffi::OsStr::from_bytes(bytes);
    let folder = Folder::with(&[]);
    folder.write(name(b"caf\xe9.ogg"), crate::encoded::TONE_OGG);
    let output = folder
        .command("--out-dir new")
        .arg(name(b"caf\xe9.ogg"))
        .output();
    Run::from(output.unwrap()).silent();
    assert!(folder.read(name(b"new/caf\xe9.wav")).starts_with(b"RIFF"));
}
