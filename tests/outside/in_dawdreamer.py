"""Plays the VST3 in DawDreamer, with Ratio automated. Usage: in_dawdreamer.py BUNDLE.vst3"""

import sys

import dawdreamer
import numpy as np
from audio import RATE, expect, expect_octave_drop, level_db, tone


def main(bundle: str) -> None:
    engine = dawdreamer.RenderEngine(RATE, 64)
    source = engine.make_playback_processor("tone", tone(1000, 2))
    plugin = engine.make_plugin_processor("polespin", bundle)
    if plugin.get_parameter_name(0) != "Ratio":
        raise SystemExit("FAILED: the first parameter is not Ratio")
    engine.load_graph([(source, []), (plugin, ["tone"])])

    # Ratio is 1 at the centre of its travel, and an octave is a sixth of it.
    travel = np.interp(np.arange(2 * RATE) / RATE, [0.5, 1], [1 / 2, 1 / 3])
    plugin.set_automation(0, travel.astype(np.float32))
    engine.render(2)
    first = engine.get_audio()
    expect_octave_drop(first)

    engine.render(2)
    expect("difference of a second render, dB", level_db(engine.get_audio() - first), high=-130)


if __name__ == "__main__":
    main(sys.argv[1])
