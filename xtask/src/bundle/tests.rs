use std::cell::RefCell;
use std::ffi::OsStr;

use tempfile::TempDir;

use super::*;
use crate::workspace::files_in;

const CODE: &str = "machine code";

/// A folder with a stand-in for the library, and the path of a folder for the bundles.
fn scratch() -> (TempDir, PathBuf, PathBuf) {
    let scratch = tempfile::tempdir().unwrap();
    let [library, bundled] = ["library", "bundled"].map(|name| scratch.path().join(name));
    fs::write(&library, CODE).unwrap();
    (scratch, library, bundled)
}

fn platform(target: &str) -> Platform {
    Cpus::Target(target).platform().unwrap()
}

fn mac() -> Platform {
    Platform::new("macos", "aarch64").unwrap()
}

#[test]
fn each_target_has_the_module_where_vst3_hosts_look() {
    for (target, module) in [
        ("x86_64-unknown-linux-gnu", "x86_64-linux/Polespin.so"),
        ("aarch64-unknown-linux-gnu", "aarch64-linux/Polespin.so"),
        ("armv7-unknown-linux-gnueabihf", "armv7l-linux/Polespin.so"),
        ("i686-unknown-linux-gnu", "i386-linux/Polespin.so"),
        ("riscv64gc-unknown-linux-gnu", "riscv64-linux/Polespin.so"),
        ("powerpc64le-unknown-linux-gnu", "ppc64le-linux/Polespin.so"),
        ("i686-pc-windows-msvc", "x86-win/Polespin.vst3"),
        ("x86_64-pc-windows-gnu", "x86_64-win/Polespin.vst3"),
        ("aarch64-pc-windows-msvc", "arm64-win/Polespin.vst3"),
        ("arm64ec-pc-windows-msvc", "arm64ec-win/Polespin.vst3"),
    ] {
        let (_scratch, library, bundled) = scratch();
        write(&library, &platform(target), &bundled, |_| unreachable!()).unwrap();
        let files = files_in(&bundled).unwrap();
        assert_eq!(files, [CLAP, &format!("{VST3}/Contents/{module}")]);
        for file in files {
            assert_eq!(fs::read_to_string(bundled.join(file)).unwrap(), CODE);
        }
    }
}

#[test]
fn cargo_is_told_the_target_and_the_oldest_macos() {
    let cargo = compilation(Product::Plugin, Cpus::Target("x86_64-apple-darwin")).unwrap();
    let last = cargo.get_args().last().unwrap();
    assert_eq!(last, "--target=x86_64-apple-darwin");
    let oldest = ("MACOSX_DEPLOYMENT_TARGET".as_ref(), Some("11.0".as_ref()));
    assert_eq!(cargo.get_envs().collect::<Vec<(&OsStr, _)>>(), [oldest]);

    for target in [
        "wasm32-unknown-unknown",
        "aarch64-linux-android",
        "../up",
        "",
    ] {
        assert!(compilation(Product::Plugin, Cpus::Target(target)).is_err());
    }
}

#[test]
fn macos_bundles_are_described_apart_and_signed_when_whole() {
    let (_scratch, library, bundled) = scratch();
    let signed = RefCell::new(Vec::new());
    let sign = |bundle: &Path| {
        signed.borrow_mut().push(files_in(bundle)?);
        Ok(())
    };
    write(&library, &mac(), &bundled, sign).unwrap();

    let whole = ["Info.plist", "MacOS/Polespin", "PkgInfo"].map(|file| format!("Contents/{file}"));
    assert_eq!(signed.into_inner(), [&whole, &whole]);
    for (bundle, identifier) in [
        (CLAP, "polespin.polespin.clap"),
        (VST3, "polespin.polespin.vst3"),
    ] {
        let read = |file: &str| fs::read_to_string(bundled.join(bundle).join(file)).unwrap();
        let plist = read("Contents/Info.plist");
        let value = |key: &str| {
            let (_, after) = plist.split_once(&format!("<key>{key}</key>")).unwrap();
            let after = after.trim_start().strip_prefix("<string>").unwrap();
            after.split_once("</string>").unwrap().0
        };
        let version = env!("CARGO_PKG_VERSION").split(['-', '+']).next().unwrap();
        assert_eq!(value("CFBundleIdentifier"), identifier);
        assert_eq!(value("CFBundleVersion"), version);
        assert_eq!(value("CFBundleShortVersionString"), version);
        assert_eq!(value("LSMinimumSystemVersion"), "11.0");
        let executable = value("CFBundleExecutable");
        assert_eq!(read(&format!("Contents/MacOS/{executable}")), CODE);
        let kind = [value("CFBundlePackageType"), value("CFBundleSignature")];
        assert_eq!(read("Contents/PkgInfo"), kind.concat());
    }
}

#[test]
fn a_failed_signing_is_an_error_and_keeps_the_old_bundles() {
    let (_scratch, library, bundled) = scratch();
    write(&library, &mac(), &bundled, |_| Ok(())).unwrap();
    let before = files_in(&bundled).unwrap();
    fs::write(&library, "newer code").unwrap();

    // This test program stands in for a signer that runs and fails: it refuses the arguments.
    for signer in [std::env::current_exe().unwrap(), "no-such-signer".into()] {
        let sign = |bundle: &Path| macos::sign_with(signer.as_ref(), bundle);
        let error = write(&library, &mac(), &bundled, sign).unwrap_err();
        assert!(error.to_string().starts_with("cannot sign"), "{error}");
        assert_eq!(files_in(&bundled).unwrap(), before);
        let module = bundled.join(CLAP).join("Contents/MacOS/Polespin");
        assert_eq!(fs::read_to_string(module).unwrap(), CODE);
    }
}

#[test]
fn compilers_runtimes_are_told_from_windows_own() {
    let foreign = "VCRUNTIME140.dll MSVCP140.dll msvcr120.dll libgcc_s_seh-1.dll libunwind.dll";
    let own = "KERNEL32.dll msvcrt.dll api-ms-win-crt-heap-l1-1-0.dll msvcp_win.dll opengl32.dll";
    assert!(foreign.split(' ').all(windows::is_compiler_runtime));
    assert!(!own.split(' ').any(windows::is_compiler_runtime));
}
