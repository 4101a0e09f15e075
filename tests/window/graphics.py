"""Sharing OpenGL, and doing without it. `host` is window_host, with a plugin of either format."""

from desktop import Editor, Steered, wait_for, xdotool

# The window library takes EGL where it finds a driver, and GLX otherwise.
WORKING = {"EGL": [], "GLX": ["__EGL_VENDOR_LIBRARY_FILENAMES=/dev/null"]}

BROKEN = {
    "no driver": [
        *WORKING["GLX"],
        "__GLX_VENDOR_LIBRARY_NAME=none",
        "LIBGL_DRIVERS_PATH=/dev/null",
    ],
    "OpenGL 1.4": ["MESA_GL_VERSION_OVERRIDE=1.4", "MESA_GLES_VERSION_OVERRIDE=1.1"],
}


def check_two_editors(host: Steered) -> None:
    """After each command the host makes sure that its own context is still current."""
    host.ask("opengl")
    first = Editor(host.ask("open 1"))
    xdotool("windowmove", first.id, 20, 40)
    host.ask("swap")
    window = host.ask("open 1")
    wait_for("the second window", lambda: window in xdotool("getactivewindow"))
    xdotool("windowmove", "--sync", window, 1200, 760)
    second = Editor(window)

    first.click_stop()
    second.type_ratio("3")
    host.wait_for_value("ratio", "3x")
    assert host.ask("get stop") == "Off"
    host.ask("renew")
    host.ask("swap")
    first.type_ratio("2")
    host.wait_for_value("ratio", "2x")
    host.ask("renew")


def check_without(host: Steered, *, is_vst3: bool) -> None:
    for _ in range(2):
        assert host.ask("open 1") == "declined"
    if not is_vst3:
        assert "it needs OpenGL" in host.ask("log")
        host.ask("play true")
        wait_for("sound", lambda: host.ask("sounded") == "true")
