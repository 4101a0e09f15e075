"""Plays the VST3 in pedalboard. Usage: in_pedalboard.py BUNDLE.vst3"""

import sys
from typing import Any

import numpy as np
import pedalboard
from audio import RATE, expect, expect_octave_drop, level_db, pitch_hz, tone


def type_in(plugin: Any, **texts: str) -> None:
    for name, text in texts.items():
        parameter = plugin.parameters[name]
        parameter.raw_value = parameter.get_raw_value_for_text(text)


def check_rest(plugin: Any) -> None:
    random = np.random.default_rng(1)
    for channels in (1, 2, 4, 5, 6, 8):
        noise = random.uniform(-1, 1, (channels, RATE // 4)).astype(np.float32)
        difference = float(np.max(np.abs(plugin(noise, RATE) - noise)))
        expect(f"difference at rest, {channels} channels", difference, high=0)
    expect("latency", plugin.reported_latency_samples, 0, 0)


def check_ratios(plugin: Any) -> None:
    for ratio in (0.125, 0.5, 1.5, 8):
        type_in(plugin, ratio=str(ratio))
        played = plugin(tone(800, 4), RATE)[0, RATE // 2 :]
        expect(f"pitch at Ratio {ratio}, per cent", pitch_hz(played) / ratio / 8, 99.9, 100.1)
        quietest = min(level_db(part) for part in played.reshape(-1, RATE // 50))
        expect(f"quietest 20 ms at Ratio {ratio}, dB", quietest, low=-1)

    # Slow play first, so that the fast play meets no splice.
    type_in(plugin, ratio="0.125", window="10 s")
    high = tone(15_000, 2)
    plugin(high[:, :RATE], RATE)
    type_in(plugin, ratio="2")
    played = plugin(high[:, RATE:], RATE, reset=False)[0]
    expect("15 kHz at Ratio 2, dB", level_db(played[RATE // 4 : RATE // 2]), high=-125)
    type_in(plugin, ratio="1", window="1 s")


def check_bridge(plugin: Any) -> None:
    type_in(plugin, bridge="On", bridge_rate="8k")
    for rate in (44_100, 48_000, 96_000):
        passed, stopped = (plugin(tone(hz, 1, rate), rate)[0, rate // 2 :] for hz in (3000, 5200))
        expect(f"3 kHz through 8 kHz at {rate} Hz, dB", level_db(passed), -0.05, 0.05)
        expect(f"5.2 kHz through 8 kHz at {rate} Hz, dB", level_db(stopped), high=-125)
    type_in(plugin, bridge="Off")


def check_automation(plugin: Any) -> None:
    plugin.reset()
    blocks = []
    for index, block in enumerate(np.split(tone(1000, 2), 400, axis=1)):
        type_in(plugin, ratio=str(0.5 ** float(np.clip(index / 100 - 1, 0, 1))))
        blocks.append(plugin(np.ascontiguousarray(block), RATE, reset=False))
    expect_octave_drop(np.concatenate(blocks, axis=1))


def check_look_ahead(plugin: Any) -> None:
    """pedalboard takes out the latency that it has been told of."""
    noise = np.random.default_rng(2).uniform(-1, 1, (2, RATE)).astype(np.float32)
    for setting, latency in [("On", RATE // 10), ("Off", 0)]:
        type_in(plugin, ratio="1", look_ahead=setting)
        difference = float(np.max(np.abs(plugin(noise, RATE) - noise)))
        expect(f"difference with Look-Ahead {setting}", difference, high=0)
        expect("latency", plugin.reported_latency_samples, latency, latency)


def check_state(plugin: Any, other: Any) -> None:
    type_in(plugin, ratio="+7 st", wow="1 %", bridge="On", bridge_rate="11.025 kHz")
    sound = plugin(tone(440, 1), RATE)
    other.raw_state = plugin.raw_state
    difference = other(tone(440, 1), RATE) - sound
    expect("difference after loading the state, dB", level_db(difference), high=-130)


def main(bundle: str) -> None:
    plugin = pedalboard.load_plugin(bundle)
    check_rest(plugin)
    check_ratios(plugin)
    check_bridge(plugin)
    check_automation(plugin)
    check_look_ahead(plugin)
    check_state(plugin, pedalboard.load_plugin(bundle))


if __name__ == "__main__":
    main(sys.argv[1])
