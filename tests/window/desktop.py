"""A private X server, and a user who works the editor's window with pointer and keys."""

import contextlib
import os
import select
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PIL import Image, ImageGrab

Pair = tuple[int, int]
Colour = tuple[int, int, int]

# Only a failing check waits this long.
TIMEOUT_SECONDS = 60

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}

SMALLEST, DEFAULT, LARGEST = (960, 600), (1104, 690), (1920, 1200)

# Colours of src/editor/theme.rs.
BACKGROUND, PANEL, TAPE = (0x0E, 0x10, 0x14), (0x1B, 0x1E, 0x25), (0xFF, 0xB0, 0x45)
LABEL, TEXT = (0xA3, 0xAB, 0xBA), (0xE9, 0xEC, 0xF2)
RAISED, HOVERED = (0x2B, 0x30, 0x3A), (0x39, 0x3F, 0x4C)

# Places in a window of the smallest size. They scale with a window of the same shape.
AUTO_RETURN = (525, 386)
LAST_PANEL_CORNER = (946, 586)
RATIO_FIELD = (38, 538)
STOP_BUTTON = (25, 562)
SAVE_BUTTON = (621, 12)
SAVE_BOX = (400, 41)
GRIP = (955, 595)
PATTERN_TAB = (267, 57)
PATTERN_AREA = (400, 180)
RATIO_KNOB = (70, 460)


def wait_for(what: str, condition: Callable[[], Any]) -> Any:
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return value


def scaled(size: Pair, scale: float) -> Pair:
    return int(size[0] * scale), int(size[1] * scale)


def xdotool(*words: object) -> str:
    command = ["xdotool", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def point_away() -> None:
    """A resting pointer brings up a tooltip, which may cover what is looked at next."""
    xdotool("mousemove", 0, 0)


def enter(text: str) -> None:
    xdotool("type", "--", text)
    xdotool("key", "Return")


@contextlib.contextmanager
def running(*command: str, **options: Any) -> Iterator[Any]:
    """A process that does not outlive the block."""
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def x_server(home: Path, size: Pair = (2400, 1500)) -> Iterator[None]:
    """Points this process and its children at a new display, and at `home` for their files."""
    screen = f"{size[0]}x{size[1]}x24"
    options = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", screen]
    with running("Xvfb", *options, stdout=subprocess.PIPE) as server:
        os.environ.update(
            DISPLAY=f":{server.stdout.readline().strip()}",
            LIBGL_ALWAYS_SOFTWARE="1",
            XDG_DATA_HOME=str(home),
        )
        started = home / "started"
        with running("openbox", "--startup", f"touch {started}", **QUIET):
            wait_for("the window manager", started.exists)
            yield


@contextlib.contextmanager
def desktop_dpi(dpi: int) -> Iterator[None]:
    """Sets the scale of the desktop, as its settings would."""
    name = "RESOURCE_MANAGER"
    setting = ["-format", name, "8s", "-set", name, f"Xft.dpi: {dpi}\n"]
    subprocess.run(["xprop", "-root", *setting], check=True)
    yield
    subprocess.run(["xprop", "-root", "-remove", name], check=True)


class Editor:
    """The editor in the window `window_id`, or in the one that is titled Polespin."""

    def __init__(self, window_id: str | None = None) -> None:
        self.id = window_id or wait_for("the window", self.find)
        self.wait_until_drawn()

    @staticmethod
    def find() -> str | None:
        found = xdotool("search", "--onlyvisible", "--name", "^Polespin$").split()
        return found[-1] if found else None

    def geometry(self) -> tuple[int, ...]:
        """Left, top, width and height on the screen."""
        lines = subprocess.check_output(["xwininfo", "-id", self.id], text=True).splitlines()
        info = dict(line.strip().split(":", 1) for line in lines if ":" in line)
        names = ["Absolute upper-left X", "Absolute upper-left Y", "Width", "Height"]
        return tuple(int(info[name]) for name in names)

    def on_screen(self, place: Pair) -> Pair:
        left, top, width, _ = self.geometry()
        scale = width / SMALLEST[0]
        return left + int(place[0] * scale), top + int(place[1] * scale)

    def shows(self, place: Pair, colour: Colour) -> bool:
        x, y = self.on_screen(place)
        seen: Any = ImageGrab.grab((x, y, x + 1, y + 1)).getpixel((0, 0))
        # The renderer dithers.
        return all(abs(a - b) <= 1 for a, b in zip(seen, colour, strict=True))

    def wait_until_drawn(self, size: Pair | None = None) -> None:
        """Waits until the editor fills the window, and the window has `size`."""
        if size:
            wait_for(f"the size {size}", lambda: self.geometry()[2:] == size)
        wait_for("a frame", lambda: self.shows(AUTO_RETURN, TAPE))
        wait_for("a frame that fills the window", lambda: self.shows(LAST_PANEL_CORNER, PANEL))

    def screenshot(self) -> Image.Image:
        left, top, width, height = self.geometry()
        return ImageGrab.grab((left, top, left + width, top + height))

    def point_at(self, place: Pair, lit: Colour) -> None:
        """egui tests a press against what the last frame saw under the pointer."""
        xdotool("mousemove", *self.on_screen(place))
        wait_for(f"the control at {place} to light up", lambda: self.shows(place, lit))

    def click_stop(self) -> None:
        self.point_at(STOP_BUTTON, HOVERED)
        xdotool("click", 1)
        self.wait_for_stop(on=True)
        point_away()

    def wait_for_stop(self, *, on: bool) -> None:
        wait_for(f"Stop to show {on}", lambda: self.shows(STOP_BUTTON, TAPE) == on)

    def type_ratio(self, text: str) -> None:
        self.point_at(RATIO_FIELD, RAISED)
        xdotool("click", 1)
        wait_for("the text field", lambda: self.shows(RATIO_FIELD, BACKGROUND))
        enter(text)
        wait_for("the text field to close", lambda: self.shows(RATIO_FIELD, RAISED))
        point_away()

    def save_preset(self, name: str) -> None:
        self.point_at(SAVE_BUTTON, HOVERED)
        xdotool("click", 1)
        wait_for("the save box", lambda: self.shows(SAVE_BOX, PANEL))
        enter(name)

    def drag_corner_to(self, size: Pair) -> None:
        (x, y), (_, _, width, height) = self.on_screen(GRIP), self.geometry()
        self.point_at(GRIP, LABEL)
        xdotool("mousedown", 1)
        wait_for("the corner to be held", lambda: self.shows(GRIP, TEXT))
        for step in range(1, 11):
            right, down = (size[0] - width) * step // 10, (size[1] - height) * step // 10
            xdotool("mousemove", x + right, y + down)
        self.wait_until_drawn(size)
        xdotool("mouseup", 1)
        point_away()
        wait_for(f"the size to rest at {size}", lambda: self.rests_at(size))

    def rests_at(self, size: Pair) -> bool:
        return all(self.geometry()[2:] == size for _ in range(50))

    def close(self) -> None:
        """As a user does, through the window manager."""
        xdotool("key", "alt+F4")
        wait_for("the window to close", lambda: not self.find())


class Steered:
    """A host that answers each line of its standard input with one line."""

    def __init__(self, process: Any) -> None:
        self.process = process

    def tell(self, command: str) -> None:
        print(command, file=self.process.stdin, flush=True)

    def answer(self) -> str:
        ready, _, _ = select.select([self.process.stdout], [], [], TIMEOUT_SECONDS)
        assert ready, "the host hangs"
        line: str = self.process.stdout.readline()
        assert line, f"the host ended with status {self.process.wait()}"
        return line.strip()

    def ask(self, command: str) -> str:
        self.tell(command)
        return self.answer()

    def wait_for_value(self, name: str, text: str) -> None:
        wait_for(f"{name} to be {text}", lambda: self.ask(f"get {name}") == text)

    def expect_gestures(self, count: int) -> None:
        """So many since the last look, each of one value."""
        expected, words = ["begin", "set", "end"] * count, []

        def has_all() -> bool:
            words.extend(self.ask("gestures").split())
            return len(words) >= len(expected)

        wait_for(f"{count} gestures", has_all)
        assert words == expected, words


@contextlib.contextmanager
def steered(*command: str) -> Iterator[Steered]:
    """A host that must end cleanly when its input does."""
    with running(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Steered(process)
        process.stdin.close()
        status = process.wait(TIMEOUT_SECONDS)
        assert status == 0, f"the host ended with status {status}"
