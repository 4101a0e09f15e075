"""Opens, clicks, types into, resizes, closes and reopens the editor on a private X server.

Needs Debian's xvfb, openbox, xdotool, x11-utils, libegl1 and libgl1-mesa-dri, and the Python
packages of .ci/requirements.txt. Each part runs if its files are named. With --clap, its host also
loads the bundle of --vst3.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import graphics
import keys
import sizes
from desktop import (
    AUTO_RETURN,
    DEFAULT,
    LARGEST,
    RATIO_KNOB,
    SMALLEST,
    TAPE,
    TIMEOUT_SECONDS,
    Editor,
    Steered,
    desktop_dpi,
    running,
    scaled,
    steered,
    wait_for,
    x_server,
    xdotool,
)

RESIZED = (1248, 780)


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


def in_clap_host(host: Steered, cycles: int, state: Path) -> None:
    editor = Editor(host.ask("open 1"))
    work(editor)
    host.wait_for_value("ratio", "1.5x")
    assert host.ask("get stop") == "On"
    host.expect_gestures(2)
    host.ask(f"save {state}")

    for asked, given in [((100, 100), SMALLEST), ((9000, 9000), LARGEST)]:
        host.ask(f"resize {asked[0]} {asked[1]}")
        editor.wait_until_drawn(given)
    host.ask("set stop Off")
    editor.wait_for_stop(on=False)
    host.ask(f"load {state}")
    editor.wait_until_drawn(RESIZED)
    editor.wait_for_stop(on=True)
    host.ask("hide")
    wait_for("the editor to hide", lambda: not editor.shows(AUTO_RETURN, TAPE))
    host.ask("show")
    editor.wait_until_drawn()

    host.ask("renew")
    host.ask(f"load {state}")
    for ratio, scale in enumerate([1, 1.5, 1], start=2):
        editor = Editor(host.ask(f"open {scale}"))
        editor.wait_until_drawn(scaled(RESIZED, scale))
        editor.type_ratio(f"{ratio}")
        host.wait_for_value("ratio", f"{ratio}x")
        host.ask("resize 100 100")
        editor.wait_until_drawn(scaled(SMALLEST, scale))
        editor.drag_corner_to(scaled(RESIZED, scale))
        host.ask("close")

    def cycle() -> None:
        for command in ["play true", "probe", "open 1", "set ratio 2", "renew"]:
            host.ask(command)

    expect_no_leak(host, cycle, cycles)


def close_in_mid_drag(host: Steered) -> None:
    """The gesture must end, or the host would go on recording."""
    editor = Editor(host.ask("open 1"))
    editor.click_stop()
    host.expect_gestures(1)
    xdotool("mousemove", *editor.on_screen(RATIO_KNOB), "mousedown", 1)

    def has_moved() -> bool:
        xdotool("mousemove_relative", 2, 0)
        return host.ask("get ratio") != "1x"

    wait_for("Ratio to move", has_moved)
    host.ask("close")
    xdotool("mouseup", 1)
    wait_for("the gesture to end", lambda: host.ask("gestures").endswith("end"))


def abandon(host: Steered) -> None:
    """In a host of its own, since Mesa's software GLX may draw nothing more after it."""
    print("  the host's window goes first: the renderer may panic, the host must live", flush=True)
    Editor(host.ask("open 1"))
    host.ask("abandon")


def in_dawdreamer(host: Steered, cycles: int) -> None:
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


def checks(options: argparse.Namespace, home: Path) -> Iterator[tuple[str, Callable[[], None]]]:
    """Each check that the options allow, with its name."""

    def inside(command: list[str], check: Callable[[Steered], None]) -> Callable[[], None]:
        def run() -> None:
            with steered("env", *command) as host:
                check(host)

        return run

    def at_144_dpi(host: Steered) -> None:
        with desktop_dpi(144):
            sizes.check_desktop_scale(host)

    if options.standalone:
        yield "standalone", partial(in_standalone, options.standalone, home)
    bundles = {"CLAP": options.clap[1], "VST3": options.vst3} if options.clap else {}
    for name, bundle in bundles.items():
        if not bundle:
            continue
        host, is_vst3 = [options.clap[0], bundle], name == "VST3"
        yield f"{name} keys", inside(host, partial(keys.check, is_vst3=is_vst3))
        yield f"{name} closed in mid-drag", inside(host, close_in_mid_drag)
        if not is_vst3:
            bare = ["NO_GUI_EXTENSION=1", *host]
            yield "CLAP in a host with no GUI extension", inside(bare, close_in_mid_drag)
        yield f"{name} scales", inside(host, sizes.check)
        yield f"{name} mapped late", inside(host, sizes.check_late_mapping)
        yield f"{name} at 144 DPI", inside(host, at_144_dpi)
        for kind, settings in graphics.WORKING.items():
            command = [*settings, *host]
            yield f"{name} two editors on {kind}", inside(command, graphics.check_two_editors)
            if not is_vst3:
                session = partial(in_clap_host, cycles=options.cycles, state=home / "state")
                yield f"{name} session on {kind}", inside(command, session)
            yield f"{name} abandoned on {kind}", inside(command, abandon)
        for kind, settings in graphics.BROKEN.items():
            without = partial(graphics.check_without, is_vst3=is_vst3)
            yield f"{name} with {kind}", inside([*settings, *host], without)
    if options.vst3:
        script = str(Path(__file__).with_name("vst3_host.py"))
        command = [sys.executable, script, str(Path(options.vst3).resolve())]
        yield "VST3 in DawDreamer", inside(command, partial(in_dawdreamer, cycles=options.cycles))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--standalone", metavar="BINARY")
    parser.add_argument("--clap", nargs=2, metavar=("WINDOW_HOST", "BUNDLE"))
    parser.add_argument("--vst3", metavar="BUNDLE")
    parser.add_argument("--cycles", type=int, default=20, help="instances opened and destroyed")
    parser.add_argument("--only", default="", metavar="PATTERN", help="of the checks' names")
    options = parser.parse_args()
    if not (options.standalone or options.clap or options.vst3):
        parser.error("name something to check")

    start = time.monotonic()
    with tempfile.TemporaryDirectory() as home, x_server(Path(home)):
        for name, check in checks(options, Path(home)):
            if re.search(options.only, name):
                print(f"{name} (at {time.monotonic() - start:.0f} s)", flush=True)
                check()
    print(f"passed in {time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
