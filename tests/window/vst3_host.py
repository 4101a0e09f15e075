"""DawDreamer as a VST3 host for check.py. It answers each line of its input with one line."""

import ctypes
import os
import sys
from typing import Any

import dawdreamer

# In an XErrorEvent, the place of the failed request's code; and the code of XQueryTree.
REQUEST_CODE_OFFSET, QUERY_TREE = 33, 15


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(ctypes.c_ubyte))
def on_x_error(_display: Any, event: Any) -> int:
    """Ends the process, as Xlib does, except for one error of DawDreamer's own.

    As its window closes, it asks about the window manager's frame, which may have gone by then.
    """
    if event[REQUEST_CODE_OFFSET] != QUERY_TREE:
        print(f"X request {event[REQUEST_CODE_OFFSET]} failed", file=sys.stderr, flush=True)
        os._exit(1)
    return 0


def main(bundle: str) -> None:
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(on_x_error)
    engine = dawdreamer.RenderEngine(48_000, 512)
    plugin = engine.make_plugin_processor("polespin", bundle)
    indices = {entry["name"]: entry["index"] for entry in plugin.get_parameters_description()}
    for line in sys.stdin:
        match line.split():
            case ["open"]:
                plugin.open_editor()
                print("closed", flush=True)
            case ["get", name]:
                print(plugin.get_parameter_text(indices[name]), flush=True)
            case ["renew"]:
                engine.remove_processor("polespin")
                plugin = engine.make_plugin_processor("polespin", bundle)
                print("done", flush=True)
            case _:
                raise SystemExit(f"unknown command: {line}")


if __name__ == "__main__":
    main(sys.argv[1])
