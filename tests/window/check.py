"""Opens, clicks, types into, resizes, closes and reopens the editor on a private X server.

Needs Debian's xvfb, openbox, xdotool, x11-utils, libegl1 and libgl1-mesa-dri, and the Python
packages of .ci/requirements.txt. Each part runs if its files are named.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from desktop import (
    DEFAULT,
    LARGEST,
    SMALLEST,
    TIMEOUT_SECONDS,
    Editor,
    Pair,
    Steered,
    running,
    steered,
    wait_for,
    x_server,
)

RESIZED = (1248, 780)

# The window library takes EGL where it finds a driver, and GLX otherwise.
GRAPHICS = {"EGL": [], "GLX": ["__EGL_VENDOR_LIBRARY_FILENAMES=/dev/null"]}


def scaled(size: Pair, scale: float) -> Pair:
    return int(size[0] * scale), int(size[1] * scale)


def work(editor: Editor) -> None:
    """What a user does in every host."""
    editor.wait_until_drawn(DEFAULT)
    # Not last: DawDreamer crashes if it sees the new size only as its window closes.
    editor.drag_corner_to(RESIZED)
    editor.click_stop()
    editor.type_ratio("3/2")


def in_standalone(binary: str, home: Path) -> None:
    preset = home / "Polespin/Presets/mine.polespin"
    for _ in range(2):
        preset.unlink(missing_ok=True)
        with running(binary, "--backend", "dummy") as process:
            editor = Editor()
            work(editor)
            editor.save_preset("mine")
            wait_for("the preset file", preset.exists)
            assert {"ratio = 1.5x", "stop = On"} <= set(preset.read_text().splitlines())
            editor.close()
            assert process.wait(TIMEOUT_SECONDS) == 0


def in_clap_host(host: Steered, cycles: int) -> None:
    def wait_for_ratio(ratio: float) -> None:
        wait_for(f"Ratio {ratio}", lambda: host.ask("get ratio") == f"{ratio:g}x")

    editor = Editor(host.ask("open 1"))
    work(editor)
    wait_for_ratio(1.5)
    assert host.ask("get stop") == "On"
    assert host.ask("gestures") == "begin set end begin set end"
    host.ask("save")

    for asked, given in [((100, 100), SMALLEST), ((9000, 9000), LARGEST)]:
        host.ask(f"resize {asked[0]} {asked[1]}")
        editor.wait_until_drawn(given)
    host.ask("set stop Off")
    editor.wait_for_stop(on=False)
    host.ask("load")
    editor.wait_until_drawn(RESIZED)
    editor.wait_for_stop(on=True)

    host.ask("renew")
    host.ask("load")
    for ratio, scale in enumerate([1, 1.5, 1.5, 1], start=2):
        editor = Editor(host.ask(f"open {scale}"))
        editor.wait_until_drawn(scaled(RESIZED, scale))
        editor.type_ratio(f"{ratio}")
        wait_for_ratio(ratio)
        host.ask("resize 100 100")
        editor.wait_until_drawn(scaled(SMALLEST, scale))
        editor.drag_corner_to(scaled(RESIZED, scale))
        host.ask("close")

    def cycle() -> None:
        for command in ["play true", "probe", "open 1", "set ratio 2", "renew"]:
            host.ask(command)

    expect_no_leak(host, cycle, cycles)

    # Last, since Mesa's software GLX may draw nothing more after this.
    print("  the host's window goes first: the renderer may panic, the host must live", flush=True)
    Editor(host.ask("open 1"))
    host.ask("abandon")


def in_vst3_host(host: Steered, cycles: int) -> None:
    def visit(action: Callable[[Editor], None]) -> None:
        host.tell("open")
        editor = Editor()
        action(editor)
        editor.close()
        assert host.answer() == "closed"

    def come_back(editor: Editor) -> None:
        editor.wait_until_drawn(RESIZED)
        editor.wait_for_stop(on=True)
        editor.type_ratio("-12 st")

    visit(work)
    assert (host.ask("get Ratio"), host.ask("get Stop")) == ("1.5x", "On")
    visit(come_back)
    assert host.ask("get Ratio") == "0.5x"

    def cycle() -> None:
        host.ask("renew")
        visit(lambda _: None)

    expect_no_leak(host, cycle, cycles)


def expect_no_leak(host: Steered, cycle: Callable[[], None], cycles: int) -> None:
    """Threads and open files must come back to what they were after the first cycle."""
    process = Path(f"/proc/{host.process.pid}")

    def held() -> list[int]:
        return [len(os.listdir(process / kind)) for kind in ["task", "fd"]]

    cycle()
    before = held()
    for _ in range(cycles):
        cycle()
    print(f"  {cycles} cycles: threads and files {before} to {held()}")
    wait_for("threads and files to go", lambda: all(map(int.__le__, held(), before)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--standalone", metavar="BINARY")
    parser.add_argument("--clap", nargs=2, metavar=("WINDOW_HOST", "BUNDLE"))
    parser.add_argument("--vst3", metavar="BUNDLE")
    parser.add_argument("--cycles", type=int, default=20, help="instances opened and destroyed")
    options = parser.parse_args()
    if not (options.standalone or options.clap or options.vst3):
        parser.error("name something to check")

    start = time.monotonic()
    with tempfile.TemporaryDirectory() as home, x_server(Path(home)):
        if options.standalone:
            print("standalone", flush=True)
            in_standalone(options.standalone, Path(home))
        for name, settings in GRAPHICS.items() if options.clap else []:
            print(f"CLAP in clack-host, on {name}", flush=True)
            with steered("env", *settings, *options.clap) as host:
                in_clap_host(host, options.cycles)
        if options.vst3:
            print("VST3 in DawDreamer", flush=True)
            script = str(Path(__file__).with_name("vst3_host.py"))
            with steered(sys.executable, script, str(Path(options.vst3).resolve())) as host:
                in_vst3_host(host, options.cycles)
    print(f"passed in {time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
