"""Has Ardour 7 scan, load, automate and export the VST3. Usage: in_ardour.py BUNDLE.vst3"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import soundfile
from audio import expect_octave_drop

HERE = Path(__file__).resolve().parent
ARDOUR = Path("/usr/lib/ardour7")

# Ardour 7.3 aborts in about one export of five, also with no plugin loaded.
ATTEMPTS = 12


def install(bundle: Path, home: Path) -> Path:
    installed = Path(shutil.copytree(bundle, home / ".vst3" / bundle.name))
    # Ardour trusts its scan only if that is newer than the module, by whole seconds.
    for module in installed.rglob("*.so"):
        os.utime(module, (1e9, 1e9))
    for folder, file in [("scripts", "ardour_tone.lua"), ("export", "ardour_float.preset")]:
        (home / ".config/ardour7" / folder).mkdir(parents=True)
        shutil.copy(HERE / file, home / ".config/ardour7" / folder)
    return installed


def export(home: Path, folder: Path) -> bool:
    folder.mkdir()
    command = ["timeout", "-s", "KILL", "60", "ardour7-lua", str(HERE / "ardour_export.lua")]
    environment = os.environ | {"HOME": str(home), "EXPORT_FOLDER": str(folder)}
    run = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if run.returncode != 0:
        print(f"  Ardour ended with {run.returncode}: {(run.stdout + run.stderr)[-400:]!r}")
    return run.returncode == 0


def main(bundle: Path, home: Path) -> None:
    scan = [str(ARDOUR / "ardour-vst3-scanner"), "-q", "-f", str(install(bundle, home))]
    subprocess.run(scan, env={"HOME": str(home), "LD_LIBRARY_PATH": str(ARDOUR)}, check=True)
    for attempt in range(ATTEMPTS):
        folder = home / f"attempt-{attempt}"
        if export(home, folder):
            expect_octave_drop(soundfile.read(next(folder.glob("*.wav")), dtype="float32")[0].T)
            return
    raise SystemExit(f"FAILED: no export in {ATTEMPTS} attempts")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
