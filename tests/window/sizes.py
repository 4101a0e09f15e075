"""Scales and sizes. `host` is window_host, with a plugin of either format."""

from desktop import DEFAULT, SMALLEST, Editor, Pair, Steered, scaled, wait_for


def expect_size(host: Steered, editor: Editor, size: Pair) -> None:
    """The host's window, the editor's own and what the plugin reports must all agree."""
    editor.wait_until_drawn(size)
    Editor(host.ask("editor")).wait_until_drawn(size)
    wait_for(f"the plugin to report {size}", lambda: host.ask("size") == str(size))


def check(host: Steered) -> None:
    editor = Editor(host.ask("open 1.5"))
    expect_size(host, editor, scaled(DEFAULT, 1.5))
    for scale in [2, 1]:
        host.ask(f"scale {scale}")
        expect_size(host, editor, scaled(DEFAULT, scale))
    host.ask("resize 100 100")
    host.ask("scale 1.25")
    expect_size(host, editor, scaled(SMALLEST, 1.25))

    # In a window that the host keeps as it is, all of the editor still shows and works.
    host.ask("refuse true")
    host.ask("scale 2")
    editor.click_stop()
    expect_size(host, editor, scaled(SMALLEST, 1.25))
    host.wait_for_value("stop", "On")
    host.ask("renew")


def check_late_mapping(host: Steered) -> None:
    """As in Ardour. The editor must draw all the same, and keep its size."""
    editor = Editor(host.ask("open slowly"))
    editor.click_stop()
    expect_size(host, editor, DEFAULT)


def check_desktop_scale(host: Steered) -> None:
    """On a desktop of 144 DPI. The host's scale, if it gives one, goes before the desktop's."""
    editor = Editor(host.ask("open"))
    expect_size(host, editor, scaled(DEFAULT, 1.5))
    host.ask("scale 1")
    expect_size(host, editor, DEFAULT)
    editor.type_ratio("3")
    host.wait_for_value("ratio", "3x")
    host.ask("renew")
