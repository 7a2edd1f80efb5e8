"""The limits within which EDF's 16 bits hold each trace."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from ..text import counted, listing
from ..units import shown_unit
from .excerpt import Excerpt

DIGITAL_MAX = 32767


_MOST_MICROVOLTS = 9_990_000


_COARSEST_STEPS = {"µV": 0.5, "µV/cm²": 0.02, "nAm": 1.0}
_OUTLYING_SHARE = 0.002


def trace_ranges(excerpt: Excerpt) -> tuple[list[str], Floats, Floats, Floats, list[str]]:
    """Each trace's unit, its factor, and its limits as the header states them, in a first pass."""
    units = [shown_unit(unit)[0] for unit in excerpt.operator.units]
    factors = np.array([[shown_unit(unit)[1]] for unit in excerpt.operator.units], dtype=float)
    lows, highs = np.full(len(factors), np.inf), np.full(len(factors), -np.inf)
    missing, levels = np.zeros(len(factors), dtype=bool), []
    for segment in excerpt.segments:
        for traces in excerpt.traces(segment, (0, 0.5)):
            missing |= ~np.isfinite(traces.data).all(axis=1)
            data = np.nan_to_num(traces.data, posinf=0, neginf=0) * factors
            lows, highs = np.minimum(lows, data.min(axis=1)), np.maximum(highs, data.max(axis=1))
            levels.append(np.median(data[:, :: data.shape[1] // 100 + 1], axis=1))
    labels, notices = np.array(excerpt.operator.labels), []
    finest = np.array([_COARSEST_STEPS.get(unit, np.inf) for unit in units])
    reach = 0.99 * DIGITAL_MAX * finest
    if (wide := highs - lows > 2 * reach).any():
        level = np.median(levels, axis=0)
        floor, ceiling = np.maximum(lows, level - reach), np.minimum(highs, level + reach)
        counts, total = _beyond(excerpt, floor / factors[:, 0], ceiling / factors[:, 0])
        if (cut := wide & (counts <= _OUTLYING_SHARE * total)).any():
            lows, highs = np.where(cut, floor, lows), np.where(cut, ceiling, highs)
            notices.append(
                f"Cut off in {listing(labels[cut])}, so that EDF's 16 bits keep the rest fine: "
                f"{counted(int(counts[cut].sum()), 'sample')} far from all others. FIF keeps all."
            )
    shown, scale = list(units), factors[:, 0].copy()
    if (huge := (np.maximum(-lows, highs) > _MOST_MICROVOLTS) & (factors[:, 0] == 1e6)).any():
        units = ["mV" if is_huge else unit for unit, is_huge in zip(units, huge, strict=True)]
        for values in (factors, lows, highs):
            values[huge] /= 1000
        notices.append(f"Too large for EDF's header in µV, and so in mV: {listing(labels[huge])}.")
    # Room for the rounding to eight characters, which also keeps a flat trace's limits apart.
    room = 1e-4 * np.maximum(np.abs(lows), np.abs(highs)) + 1e-4
    lows, highs = (
        np.array([[float(field_number(value))] for value in values])
        for values in (lows - room, highs + room)
    )
    if missing.any():
        notices.append(f"Missing samples are written as zero in {listing(labels[missing])}.")
    steps = (highs - lows)[:, 0] / (2 * DIGITAL_MAX) * scale / factors[:, 0]
    if (coarse := steps > finest).any():
        worst = int((steps / finest).argmax())
        notices.append(
            f"EDF's 16 bits leave steps of up to {steps[worst]:.2g} {shown[worst]} in "
            f"{listing(labels[coarse])}. A low filter or FIF avoids this."
        )
    return units, factors, lows, highs, notices


def _beyond(excerpt: Excerpt, lows: Floats, highs: Floats) -> tuple[Ints, int]:
    """How many samples of each trace lie beyond its limits, and how many it has."""
    counts, total = np.zeros(len(lows), dtype=np.intp), 0
    room = 1e-9 * (highs - lows)
    for segment in excerpt.segments:
        for traces in excerpt.traces(segment, (0.5, 0.5)):
            data = np.nan_to_num(traces.data, posinf=0, neginf=0).T
            counts += ((data < lows - room) | (data > highs + room)).sum(axis=0)
            total += len(data)
    return counts, total


def field_number(value: float) -> str:
    for decimals in range(6, -1, -1):
        text = f"{value:.{decimals}f}"
        if len(text) <= 8:
            return text.rstrip("0").rstrip(".") if decimals else text
    raise BrainwardError(f"EDF cannot hold the value {value:g}. Export as .fif or .csv.")
