//! A file for Windows must not need a compiler's runtime, which a musician's machine may lack.

use anyhow::{Result, ensure};
use object::{File, Object};

/// Fails if a DLL or program imports from a runtime that does not come with Windows.
pub fn check_imports(bytes: &[u8]) -> Result<()> {
    for library in File::parse(bytes)?.import_libraries()? {
        let name = String::from_utf8_lossy(library?.name()).into_owned();
        ensure!(
            !is_compiler_runtime(&name),
            "it needs {name}, which is no part of Windows. If RUSTFLAGS is set, it replaces the \
             flags in .cargo/config.toml: add `-C target-feature=+crt-static` to it"
        );
    }
    Ok(())
}

/// Windows has `msvcrt.dll` and, from Windows 10, the universal C runtime.
pub(super) fn is_compiler_runtime(name: &str) -> bool {
    const VISUAL_STUDIO: [&str; 4] = ["vcruntime", "msvcp1", "msvcr1", "ucrtbased"];
    // libgcc_s_seh-1, libwinpthread-1, libunwind and their kin, and Rust's own.
    const OTHERS: [&str; 2] = ["lib", "std-"];
    let name = name.to_ascii_lowercase();
    let mut starts = VISUAL_STUDIO.iter().chain(&OTHERS);
    starts.any(|start| name.starts_with(start))
}
