//! Polespin beside other resamplers, in one process and on one signal. Prints Markdown.

mod command;
mod contest;
mod job;
mod meter;
mod own;
mod peers;
mod plugin;
mod quality;
mod settings;
mod summary;
mod voices;

use std::error::Error;
use std::path::Path;

const USAGE: &str = "usage: cargo xtask bench [peers [PART OF A TITLE] | own | plugin | command]";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => {
            // First, since a child's peak memory starts from this process's.
            command::run()?;
            all_peers()?;
            own::run();
            plugin::run()?;
        }
        ["peers"] => all_peers()?,
        ["peers", title] => summary::print(&contest::run(title)),
        ["own"] => own::run(),
        ["plugin"] => plugin::run()?,
        ["command"] => command::run()?,
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn all_peers() -> Result<(), Box<dyn Error>> {
    let rows = contest::run("");
    summary::print(&rows);
    std::fs::write(workspace().join("target/speed.svg"), summary::chart(&rows)?)?;
    Ok(())
}

/// The product's workspace.
fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}
