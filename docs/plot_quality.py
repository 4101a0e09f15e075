"""Measures the built command from 96 to 44.1 kHz, and draws the plots of quality.md.

Needs numpy and matplotlib. Prints the table of that page.
"""

import functools
import io
import struct
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

Signal = NDArray[np.float64]

DOCS = Path(__file__).resolve().parent
COMMAND = ["cargo", "run", "--quiet", "--release", "--package", "polespin-cli", "--"]
IN_HZ, OUT_HZ = 96_000, 44_100
# Both rates' frames lie on one grid: an input frame every 147 points, an output frame every 320.
IN_STEP, OUT_STEP = 147, 320
GRID_HZ = IN_HZ * IN_STEP
QUALITIES = ["paper", "standard", "high", "master"]
PHASES = ["linear", "minimum"]
COLOURS = dict(zip(QUALITIES, ["#999999", "#e69f00", "#0072b2", "#009e73"], strict=True))
COLOURS |= {"linear": "#0072b2", "minimum": "#d55e00"}


def convert(signal: Signal, quality: str = "high", phase: str = "linear") -> Signal:
    """Pipes a mono signal through the command as 64-bit floats."""
    data = signal.astype("<f8").tobytes()
    header = struct.pack("<4sI4s", b"RIFF", 36 + len(data), b"WAVE")
    header += struct.pack("<4sIHHIIHH", b"fmt ", 16, 3, 1, IN_HZ, 8 * IN_HZ, 8, 64)
    header += struct.pack("<4sI", b"data", len(data))
    options = ["-", "-", "--rate", str(OUT_HZ), "--quality", quality, "--phase", phase]
    output = subprocess.check_output(COMMAND + options, input=header + data, cwd=DOCS)
    return np.frombuffer(output[output.index(b"data") + 8 :], "<f8")


def decibels(amplitude: NDArray[np.inexact]) -> Signal:
    return np.asarray(20 * np.log10(np.maximum(np.abs(amplitude), 1e-20)), np.float64)


def spectrum_db(frames: Signal) -> Signal:
    """Of the last axis. A full-scale sine reads 0 dB, and the window leaks under -240 dB."""
    window = np.kaiser(frames.shape[-1], 32)
    return decibels(np.fft.rfft(frames * window) * 2 / window.sum())


@functools.cache
def kernel(quality: str, phase: str) -> Signal:
    """The impulse response on the common grid, with time zero in the middle.

    320 impulses meet the output frames at every possible offset, so their responses interleave.
    """
    spacing = 16_001
    impulses = np.zeros(spacing * OUT_STEP)
    impulses[spacing // 2 :: spacing] = 1
    output = convert(impulses, quality, phase)
    size = spacing * IN_STEP
    response = np.zeros(size)
    offsets = np.arange(len(output)) * OUT_STEP - spacing // 2 * IN_STEP
    response[(offsets + size // 2) % size] = output
    return response


@functools.cache
def response(quality: str, phase: str) -> tuple[Signal, NDArray[np.complex128]]:
    """Kilohertz and the complex gain, up to the input's Nyquist frequency."""
    points, size = kernel(quality, phase), 1 << 22
    padded = np.roll(np.pad(points, (0, size - len(points))), -(len(points) // 2))
    count = size * IN_HZ // 2 // GRID_HZ
    khz = np.arange(count, dtype=np.float64) * GRID_HZ / size / 1000
    return khz, np.fft.rfft(padded)[:count] / IN_STEP


def tone(hz: float) -> Signal:
    """Two seconds at full scale."""
    return np.sin(2 * np.pi * (np.arange(2 * IN_HZ) * hz % IN_HZ) / IN_HZ)


def middle_second(output: Signal) -> Signal:
    return output[OUT_HZ // 2 :][:OUT_HZ]


def save(figure: Figure, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    png = io.BytesIO()
    figure.savefig(png, format="png")
    image = Image.open(png).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    image.save(DOCS / "images" / f"quality-{name}.png", optimize=True)
    plt.close(figure)


def plot_sweep() -> None:
    seconds, size = 8, 2048
    time = np.arange(seconds * IN_HZ) / IN_HZ
    fade = np.cumsum(np.kaiser(IN_HZ // 20, 32))
    envelope = np.ones_like(time)
    envelope[: len(fade)], envelope[-len(fade) :] = fade / fade[-1], fade[::-1] / fade[-1]
    sweep = envelope * np.sin(np.pi * IN_HZ / 2 / seconds * time**2)
    figure, axes = plt.subplots(2, 2, figsize=(9, 5.6), sharex=True, sharey=True)
    for quality, axis in zip(QUALITIES, axes.flat, strict=True):
        windows = np.lib.stride_tricks.sliding_window_view(convert(sweep, quality), size)
        levels = spectrum_db(windows[::512]).T
        image = axis.imshow(
            levels,
            origin="lower",
            aspect="auto",
            extent=(0, IN_HZ / 2000, 0, OUT_HZ / 2000),
            cmap="inferno",
            clim=(-200, 0),
        )
        axis.set(title=quality, xlabel="input (kHz)", ylabel="output (kHz)")
        axis.grid(False)
        axis.label_outer()
    figure.colorbar(image, ax=axes, label="dBFS", aspect=35)
    save(figure, "sweep")


def plot_tone() -> None:
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    for hz, axis in zip([1000, 23_000], axes, strict=True):
        levels = spectrum_db(middle_second(convert(tone(hz))))
        axis.plot(np.arange(len(levels)) / 1000, levels, color=COLOURS["high"], linewidth=0.9)
        axis.axhline(-146, color="#555555", linestyle="--", linewidth=0.8)
        axis.text(11, -142, "total noise of 24-bit samples", color="#555555", ha="center")
        axis.set(title=f"{hz // 1000} kHz in", xlabel="kHz", ylabel="dBFS")
        axis.set(xlim=(0, OUT_HZ / 2000), ylim=(-260, 10))
        axis.label_outer()
    save(figure, "tone")


def plot_passband() -> None:
    figure, axes = plt.subplots(2, 2, figsize=(9, 4.4), sharex=True)
    spans_db = [0.5, 0.0125, 0.0025, 0.000125]
    for quality, span, axis in zip(QUALITIES, spans_db, axes.flat, strict=True):
        for phase in reversed(PHASES):
            khz, gain = response(quality, phase)
            axis.plot(khz, decibels(gain), color=COLOURS[phase], label=phase, linewidth=1)
        axis.set(title=quality, ylabel="dB", xlim=(0, OUT_HZ / 2000), ylim=(-span, span))
        axis.ticklabel_format(axis="y", style="plain")
    for axis in axes[1]:
        axis.set(xlabel="kHz")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    save(figure, "passband")


def plot_transition() -> None:
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True)
    for phase, axis in zip(PHASES, axes, strict=True):
        for quality in QUALITIES:
            khz, gain = response(quality, phase)
            axis.plot(khz, decibels(gain), color=COLOURS[quality], label=quality, linewidth=1.1)
        axis.axvline(OUT_HZ / 2000, color="#555555", linestyle="--", linewidth=0.8)
        axis.set(title=f"{phase} phase", xlabel="kHz", ylabel="dB", xlim=(19, 26), ylim=(-240, 10))
        axis.label_outer()
    axes[0].legend(loc="lower left")
    save(figure, "transition")


def plot_phase() -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    for phase in PHASES:
        khz, gain = response("high", phase)
        khz, radians = khz[khz <= 20], np.unwrap(np.angle(gain[khz <= 20]))
        delay_ms = -np.gradient(radians, khz) / (2 * np.pi)
        left.plot(khz, np.degrees(radians), color=COLOURS[phase], label=phase)
        right.plot(khz, delay_ms, color=COLOURS[phase])
    left.set(title="phase", xlabel="kHz", ylabel="degrees", xlim=(0, 20))
    right.set(title="group delay", xlabel="kHz", ylabel="ms", xlim=(0, 20))
    left.legend(loc="lower left")
    save(figure, "phase")


def plot_impulse() -> None:
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    for phase, axis in zip(PHASES, axes, strict=True):
        points = kernel("high", phase)
        offsets = np.arange(-30 * OUT_STEP, 50 * OUT_STEP + 1)
        ms, values = offsets * 1000 / GRID_HZ, points[offsets + len(points) // 2]
        axis.plot(ms, values, color=COLOURS[phase], linewidth=0.9)
        axis.plot(ms[::OUT_STEP], values[::OUT_STEP], ".", color=COLOURS[phase], markersize=4)
        axis.set(title=f"{phase} phase", xlabel="ms", xlim=(ms[0], ms[-1]))
    save(figure, "impulse")


def print_table() -> None:
    print("| Quality | Phase | Ripple to 20 kHz | -3 dB at | Worst alias | 1 kHz THD+N |")
    print("| --- | --- | --- | --- | --- | --- |")
    for quality in QUALITIES:
        for phase in PHASES:
            khz, gain = response(quality, phase)
            levels = decibels(gain)
            ripple = np.ptp(levels[khz <= 19.99])
            corner = khz[np.argmax(levels < -3)]
            alias = levels[khz >= OUT_HZ / 1000 - 20].max()
            # A whole number of cycles in one second puts the tone in a single bin.
            power = np.abs(np.fft.rfft(middle_second(convert(tone(1000), quality, phase)))) ** 2
            residue = 10 * np.log10(np.delete(power, 1000).sum() / power[1000])
            ripple_text = np.format_float_positional(ripple, 2, fractional=False)
            print(
                f"| {quality} | {phase} | {ripple_text} dB | {corner:.2f} kHz "
                f"| {alias:.0f} dB | {residue:.0f} dB |"
            )


def main() -> None:
    plt.switch_backend("agg")
    plt.rc("figure", dpi=100)
    plt.rc("figure.constrained_layout", use=True)
    plt.rc("axes", grid=True, titlesize=11)
    plt.rc("grid", color="#e5e5e5")
    (DOCS / "images").mkdir(exist_ok=True)
    plot_sweep()
    plot_tone()
    plot_passband()
    plot_transition()
    plot_phase()
    plot_impulse()
    print_table()


if __name__ == "__main__":
    main()
