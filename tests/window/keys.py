"""Whose each key is. `host` is window_host, with a plugin of either format."""

import ast
from collections.abc import Sequence

from desktop import (
    BACKGROUND,
    HOVERED,
    PATTERN_AREA,
    PATTERN_TAB,
    RAISED,
    RATIO_FIELD,
    STOP_BUTTON,
    TAPE,
    Editor,
    Steered,
    point_away,
    wait_for,
    xdotool,
)

CODES = {"Escape": 9, "Tab": 23, "Return": 36, "ctrl": 37, "a": 38, "s": 39, "space": 65}
CODES |= {"shift": 50, "F5": 71, "Up": 111}

# Virtual codes and a modifier of VST3's keycodes.h.
BACK, TAB, RETURN, ESCAPE, SPACE, UP, COMMAND = 1, 2, 4, 6, 7, 12, 4


def expect_at_host(host: Steered, *keys: str, after: Sequence[str] = ()) -> None:
    """Presses these keys. The host must get each once, and no other but those of `after` first."""
    # F5 comes last, and shows that nothing more is on its way.
    xdotool("key", *keys, "F5")
    got: list[int] = []

    def has_all() -> bool:
        got.extend(ast.literal_eval(host.ask("keys")))
        return CODES["F5"] in got

    wait_for(f"the host to get {keys}", has_all)
    expected = [CODES[name] for key in [*after, *keys, "F5"] for name in key.split("+")]
    assert got == expected, f"the host got {got}, not {expected}"


def wait_for_focus(host: Steered, name: str) -> None:
    wait_for(f"the focus in the {name}", lambda: host.ask("focus") == name)


def open_focused(host: Steered) -> Editor:
    editor = Editor(host.ask("open 1"))
    wait_for_focus(host, "frame")
    return editor


def keys_with_the_focus_in(host: Steered, holder: str) -> None:
    editor = open_focused(host)
    # At each click the window manager gives the focus to the frame.
    editor.click_stop()
    host.ask(f"focus {holder}")
    editor.point_at(RATIO_FIELD, RAISED)
    # A host that hands the editor the focus means Tab to lead into it.
    tab = [] if holder == "editor" else ["Tab"]
    expect_at_host(host, "space", "a", "Return", "Up", "ctrl+s", "Escape", *tab)

    editor.type_ratio("-12 st")
    host.wait_for_value("ratio", "0.5x")
    wait_for_focus(host, "frame")
    expect_at_host(host, "space")
    host.ask("renew")


def keys_after_a_click(host: Steered, holder: str) -> None:
    editor = open_focused(host)
    editor.point_at(STOP_BUTTON, HOVERED)
    expect_at_host(host, "space")
    xdotool("click", 1)
    editor.wait_for_stop(on=True)
    assert host.ask("focus") == "frame"
    host.ask(f"focus {holder}")
    expect_at_host(host, "space", "a", "Return", "Up", "space")

    # Tab leads to Ratio, which takes the arrows and a first digit, and leaves the rest.
    xdotool("key", "Tab")
    wait_for_focus(host, "editor")
    point_away()
    xdotool("key", "Up")
    wait_for("Ratio to rise", lambda: host.ask("get ratio") != "1x")
    expect_at_host(host, "space", "ctrl+s")
    xdotool("type", "--delay", 0, "12 st\r")
    host.wait_for_value("ratio", "2x")
    expect_at_host(host, "space")
    xdotool("key", "Escape")
    wait_for_focus(host, holder)
    expect_at_host(host, "Up", "Tab", "space")
    assert host.ask("get stop") == "On"
    host.expect_gestures(3)
    host.ask("renew")


def shortcuts_in_the_pattern_view(host: Steered) -> None:
    def wait_for_edit() -> None:
        wait_for("the project to be marked as changed", lambda: host.ask("dirty") == "true")

    editor = open_focused(host)
    editor.point_at(PATTERN_TAB, HOVERED)
    xdotool("click", 1)
    wait_for("the Pattern view", lambda: editor.shows(PATTERN_TAB, TAPE))
    assert host.ask("dirty") == "false"
    xdotool("mousemove", *editor.on_screen(PATTERN_AREA), "click", 1)
    wait_for_edit()
    wait_for_focus(host, "editor")
    for shortcut in ["ctrl+z", "ctrl+shift+z"]:
        xdotool("key", shortcut)
        wait_for_edit()
    expect_at_host(host, "space", "ctrl+s", "a", after=["ctrl", "ctrl", "shift"])
    point_away()
    host.ask("renew")


def keys_that_a_vst3_host_offers(host: Steered) -> None:
    def takers(*keys: tuple[int, int, int]) -> set[str]:
        return {host.ask(f"offer {unit} {code} {held}") for unit, code, held in keys}

    def typed(text: str) -> list[tuple[int, int, int]]:
        return [(0, SPACE, 0) if letter == " " else (ord(letter), 0, 0) for letter in text]

    unused = [*typed("a "), (32, SPACE, 0), (32, 0, 0), (ord("s"), 0, COMMAND)]
    editor = open_focused(host)
    assert takers(*unused, (0, RETURN, 0), (0, UP, 0), (0, ESCAPE, 0)) == {"host"}

    editor.point_at(RATIO_FIELD, RAISED)
    xdotool("click", 1)
    wait_for("the text field", lambda: editor.shows(RATIO_FIELD, BACKGROUND))
    assert takers(*typed("-123"), (0, BACK, 0), *typed(" st"), (0, RETURN, 0)) == {"editor"}
    assert takers(*unused) == {"host"}
    host.wait_for_value("ratio", "0.5x")

    assert takers((0, TAB, 0), (0, UP, 0)) == {"editor"}
    assert takers(*typed(" ")) == {"host"}
    assert takers((0, ESCAPE, 0)) == {"editor"}
    assert takers((0, UP, 0)) == {"host"}
    point_away()
    host.ask("renew")


def check(host: Steered, *, is_vst3: bool) -> None:
    for holder in ["frame", "proxy"]:
        keys_after_a_click(host, holder)
    for holder in ["frame", "proxy", "editor"]:
        keys_with_the_focus_in(host, holder)
    shortcuts_in_the_pattern_view(host)
    if is_vst3:
        keys_that_a_vst3_host_offers(host)
