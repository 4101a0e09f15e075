"""Signals and measurements for the checks in hosts that we did not write."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

RATE = 48_000
AMPLITUDE = 0.5


def tone(hz: float, seconds: float, rate: float = RATE, channels: int = 2) -> Samples:
    """A sine, one row for each channel."""
    time = np.arange(round(seconds * rate)) / rate
    row = AMPLITUDE * np.sin(2 * np.pi * hz * time)
    return np.tile(row, (channels, 1)).astype(np.float32)


def decibels(amplitude: float) -> float:
    return float(20 * np.log10(max(amplitude, 1e-15)))


def level_db(samples: Samples) -> float:
    """The RMS level, relative to that of `tone`."""
    return decibels(float(np.sqrt(2 * np.mean(samples.astype(float) ** 2))) / AMPLITUDE)


def pitch_hz(samples: Samples, rate: float = RATE) -> float:
    """The mean frequency, from the first and the last upward zero crossing."""
    before = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    crossings = before + samples[before] / (samples[before] - samples[before + 1])
    return float(rate * (len(crossings) - 1) / (crossings[-1] - crossings[0]))


def residual_db(samples: Samples, hz: float, rate: float = RATE) -> float:
    """The level of what a least-squares sine at this frequency leaves."""
    phase = 2 * np.pi * hz * np.arange(len(samples)) / rate
    basis = np.stack([np.sin(phase), np.cos(phase)], axis=1)
    fit = basis @ np.linalg.lstsq(basis, samples.astype(float), rcond=None)[0]
    return level_db(samples - fit)


def expect(what: str, value: float, low: float = -np.inf, high: float = np.inf) -> None:
    """Prints a measurement, and ends the run if it is out of bounds."""
    print(f"  {what}: {value:.6g}", flush=True)
    if not low <= value <= high:
        raise SystemExit(f"FAILED: {what} is {value}, not in {low} to {high}")


def expect_octave_drop(played: Samples) -> None:
    """Checks two seconds of 1 kHz, with Ratio taken from 1 to 0.5 between 0.5 s and 1 s."""
    expect("frames", played.shape[1], 2 * RATE, 2 * RATE)
    expect("peak of left minus right", float(np.max(np.abs(played[0] - played[1]))), high=0)
    before, during, after = (
        played[0, round(start * RATE) : round(end * RATE)]
        for start, end in [(0.1, 0.4), (0.7, 0.8), (1.3, 1.9)]
    )
    expect("pitch before the ramp, Hz", pitch_hz(before), 999.99, 1000.01)
    expect("pitch half way, Hz", pitch_hz(during), 680, 780)
    expect("pitch after the ramp, Hz", pitch_hz(after), 499.99, 500.01)
    expect("level after the ramp, dB", level_db(after), -0.05, 0.05)
    expect("residual after the ramp, dB", residual_db(after, 500), high=-120)
