"""DawDreamer as a VST3 host for check.py. It answers each line of its input with one line."""

import sys

import dawdreamer


def main(bundle: str) -> None:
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
