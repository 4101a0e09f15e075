"""Has Ardour 7 scan, load, automate and export the VST3. Usage: in_ardour.py BUNDLE.vst3"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from audio import RATE, Samples, expect, expect_octave_drop, level_db

HERE = Path(__file__).resolve().parent
ARDOUR = Path("/usr/lib/ardour7")

# Ardour 7.3 aborts in about one export of five, also with no plugin loaded.
ATTEMPTS = 12


def install(bundle: Path, home: Path) -> Path:
    installed = Path(shutil.copytree(bundle, home / ".vst3" / bundle.name))
    # Ardour trusts its scan only if that is newer than the module, by whole seconds.
    for module in installed.rglob("*.so"):
        os.utime(module, (1e9, 1e9))
    for folder, file in [
        ("scripts", "ardour_tone.lua"),
        ("scripts", "ardour_noise.lua"),
        ("scripts", "ardour_mute.lua"),
        ("export", "ardour_float.preset"),
    ]:
        (home / ".config/ardour7" / folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(HERE / file, home / ".config/ardour7" / folder)
    return installed


def try_export(home: Path, folder: Path, song: str) -> bool:
    folder.mkdir()
    command = ["timeout", "-s", "KILL", "60", "ardour7-lua", str(HERE / "ardour_export.lua")]
    # The XDG folders would lead Ardour away from the scan and the scripts in its home.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment = inherited | {
        "HOME": str(home),
        "EXPORT_FOLDER": str(folder),
        "EXPORT_SONG": song,
    }
    run = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if run.returncode != 0:
        print(f"  Ardour ended with {run.returncode}: {(run.stdout + run.stderr)[-400:]!r}")
    return run.returncode == 0


def export(home: Path, song: str) -> Samples:
    """One of the songs of ardour_export.lua, with a row for each channel."""
    for attempt in range(ATTEMPTS):
        folder = home / f"{song}-{attempt}"
        if try_export(home, folder, song):
            played: Samples = soundfile.read(next(folder.glob("*.wav")), dtype="float32")[0].T
            return played
    raise SystemExit(f"FAILED: no export in {ATTEMPTS} attempts")


def expect_in_line(played: Samples) -> None:
    """Checks that the left side, which came through Look-Ahead, is the dry noise on the right."""
    wet, dry = played
    expect("frames", len(dry), 2 * RATE, 2 * RATE)
    expect("level of the dry noise, dB", level_db(dry), -2.5, -1.5)
    expect("Look-Ahead less the dry track, peak", float(np.max(np.abs(wet - dry))), high=0)


def main(bundle: Path, home: Path) -> None:
    scan = [str(ARDOUR / "ardour-vst3-scanner"), "-q", "-f", str(install(bundle, home))]
    subprocess.run(scan, env={"HOME": str(home), "LD_LIBRARY_PATH": str(ARDOUR)}, check=True)
    expect_octave_drop(export(home, "drop"))
    expect_in_line(export(home, "look_ahead"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
