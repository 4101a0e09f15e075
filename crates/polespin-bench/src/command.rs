//! The `polespin` command beside SoX, on a ten-minute stereo file.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 8;

pub fn run() -> Result<(), Box<dyn Error>> {
    let root = crate::workspace();
    let folder = root.join("target/bench");
    std::fs::create_dir_all(&folder)?;
    let command = |program: &str, arguments: &str| {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&folder);
        command
    };
    finish(&mut command(
        "cargo",
        "build --quiet --release -p polespin-cli",
    ))?;
    finish(&mut command(
        "sox",
        "-R -n -r 44100 -c 2 -b 16 in.wav synth 600 pinknoise gain -12",
    ))?;

    let binary = root.join("target/release/polespin");
    let (polespin, common) = (
        &*binary.to_string_lossy(),
        "in.wav out.wav --rate 48k --force",
    );
    let mut field = [
        (
            "`sox in.wav out.wav rate -v 48k`",
            command("sox", "in.wav out.wav rate -v 48k"),
        ),
        (
            "`polespin in.wav out.wav --rate 48k`",
            command(polespin, common),
        ),
        (
            "The same with `--phase minimum`",
            command(polespin, &format!("{common} --phase minimum")),
        ),
    ];
    let mut best = [[f64::MAX; 3]; 3];
    for _ in 0..RUNS {
        for (best, (_, command)) in best.iter_mut().zip(&mut field) {
            let found = finish(command)?;
            *best = std::array::from_fn(|index| best[index].min(found[index]));
        }
    }
    std::fs::remove_dir_all(&folder)?;

    println!(
        "\n### The command\n\n| Command | Seconds | Processor seconds | SoX to it | Peak MB |"
    );
    println!("| --- | ---: | ---: | ---: | ---: |");
    for ((name, _), [wall, processor, megabytes]) in field.iter().zip(best) {
        let ratio = best[0][0] / wall;
        println!("| {name} | {wall:.2} | {processor:.2} | {ratio:.1} | {megabytes:.0} |");
    }
    Ok(())
}

/// Runs `command`, and returns its seconds, its processor seconds and its peak megabytes.
fn finish(command: &mut Command) -> Result<[f64; 3], Box<dyn Error>> {
    let start = Instant::now();
    let spawned = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let child = spawned.map_err(|error| format!("{command:?}: {error}"))?;
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: the child is ours and nothing else waits for it; both results have valid places.
    unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) };
    if status != 0 {
        return Err(format!("{command:?} failed").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let processor = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Ok([
        start.elapsed().as_secs_f64(),
        processor,
        usage.ru_maxrss as f64 / 1024.0,
    ])
}
