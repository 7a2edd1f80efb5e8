"""Trends as plots of any stretch, brought to a width in pixels so that nothing brief is lost."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..plots import Axis, Plot, Rule, Series
from .picture import RANGE_DB, SHOWN_HZ, spectrogram_colours
from .qeeg import SCALP, Qeeg
from .sides import SIDES
from .trends import Trends

LANES = {
    "spectrogram": "Spectrogram",
    "rhythmicity": "Rhythmicity",
    "asymmetry": "Asymmetry",
    "suppression": "Suppression ratio",
    "alpha_delta": "Alpha/delta ratio",
    "aeeg": "aEEG",
}
OF_QEEG = ("rhythmicity", "asymmetry", "suppression", "alpha_delta")

_PER_CENT = Axis(0, 100, "%", names={0: "0", 50: "50", 100: "100"}, zooms=False)


def _pooled(
    times_s: Floats, step_s: float, x: Axis, width: int, values: Floats, how: str
) -> tuple[Floats, Floats]:
    """The columns within the axis, along the first axis of `values`, at most one to a pixel."""
    first, stop = np.searchsorted(times_s, [x.low - step_s, x.high + step_s])
    count = max(math.ceil((stop - first) / width), 1)
    starts = np.arange(0, stop - first, count)
    own, times_s = values[first:stop], times_s[first:stop]
    if not len(starts):
        return times_s, own
    if how == "mean":
        known = np.add.reduceat(np.isfinite(own), starts, dtype=float)
        pooled = np.add.reduceat(np.nan_to_num(own), starts) / np.where(known, known, np.nan)
    else:
        highest, lowest = np.fmax.reduceat(own, starts), np.fmin.reduceat(own, starts)
        pooled = {"max": highest, "min": lowest}.get(
            how, np.where(highest > -lowest, highest, lowest)
        )
    return times_s[starts] + (count - 1) * step_s / 2, pooled


def qeeg_lane(qeeg: Qeeg, name: str, region: str, x: Axis, width: int) -> Plot:
    number = qeeg.regions.index(region)
    title = LANES[name] + f", {region} sources" * (region != SCALP)

    def pooled(values: Floats, how: str) -> tuple[Floats, Floats]:
        return _pooled(qeeg.times_s, qeeg.step_s, x, width, values, how)

    if name == "asymmetry":
        times_s, values = pooled(qeeg.asymmetry[number], "extreme")
        halves = (np.nan_to_num(values).clip(max=0), np.nan_to_num(values).clip(0))
        series = [
            Series(times_s, half, side, kind="band", opacity=0.6, base=0 * half)
            for side, half in zip(SIDES, halves, strict=True)
        ]
        series.append(Series(times_s, values, "faint", "Right − left", opacity=0.4))
        y = Axis(-100, 100, "%", names={-100: "Left", 0: "0", 100: "Right"}, zooms=False)
        return Plot(f"{title}: the side with more power", x, y, series, rules=[Rule(0, "y")])
    how, y = "max" if name == "rhythmicity" else "mean", _PER_CENT
    values = getattr(qeeg, name)[number]
    if name == "alpha_delta":
        y = Axis(0.01, 30, log=True, names={0.1: "0.1", 1: "1", 10: "10"}, zooms=False)
        values = values.clip(y.low, y.high)
    series = [
        Series(*pooled(own, how), side, side.title(), opacity=0.85)
        for side, own in zip(SIDES, values, strict=True)
    ]
    return Plot(title + ", %" * (y is _PER_CENT), x, y, series)


def spectrogram_lane(trends: Trends, side: int, x: Axis, width: int) -> Plot:
    shown = trends.hz < SHOWN_HZ + 0.25
    times_s, power = _pooled(
        trends.times_s, trends.step_s, x, width, trends.power[side][:, shown], "max"
    )
    half_s = (times_s[1] - times_s[0] if len(times_s) > 1 else trends.step_s) / 2
    y = Axis(0, SHOWN_HZ, "Hz", names={0: "0", 10: "10", 20: "20 Hz"}, zooms=False)
    title = f"Spectrogram, {SIDES[side]}: {RANGE_DB[0]:g} to {RANGE_DB[1]:g} dB".replace("-", "−")
    plot = Plot(title, x, y)
    if not len(times_s):
        return plot
    box = times_s[0] - half_s, times_s[-1] + half_s, 0.25, trends.hz[shown][-1] + 0.25
    return replace(plot, image=spectrogram_colours(power), image_box=box)


def aeeg_lane(trends: Trends, x: Axis, width: int) -> Plot:
    series = []
    for side, name in enumerate(SIDES):
        (times_s, lower), (_, upper) = (
            _pooled(trends.times_s, trends.step_s, x, width, margin.clip(1, 200), how)
            for margin, how in zip(trends.aeeg[side].T * 1e6, ("min", "max"), strict=True)
        )
        series += [
            Series(times_s, margin, name, f"{trends.aeeg_traces[side]}, {which}", opacity=0.85)
            for margin, which in ((upper, "upper"), (lower, "lower"))
        ]
    y = Axis(1, 200, "µV", log=True, names={1: "1", 5: "5", 10: "10", 100: "100"}, zooms=False)
    return Plot("aEEG: lower and upper margin, µV", x, y, series)
