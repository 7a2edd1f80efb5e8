"""A fit of templates as tables and as JSON, in nAm."""

from pathlib import Path
from typing import Any

import numpy as np

from ..tables import write_table
from ..units import AMPERE_METRE, shown_unit
from .fitting import TemplateFit

UNIT, FACTOR = shown_unit(AMPERE_METRE)


def write_waveforms(path: Path, fit: TemplateFit) -> None:
    """A row a sample: each region, and for a group then the ends of each interval."""
    parts = {"": fit.waveforms, " low": fit.low, " high": fit.high}
    given = {ending: part for ending, part in parts.items() if part is not None}
    header = ["time_s", *(label + ending for ending in given for label in fit.labels)]
    table = np.vstack([fit.times_s.round(9) + 0.0, *(part * FACTOR for part in given.values())])
    write_table(path, [header, *table.T.tolist()], digits=12)


def write_cross_talk(path: Path, fit: TemplateFit) -> None:
    rows = [[label, *row] for label, row in zip(fit.labels, fit.cross_talk, strict=True)]
    write_table(path, [["active", *fit.labels], *rows], digits=12)


def peaks(fit: TemplateFit) -> list[dict[str, Any]]:
    """Each region's largest value, when it is reached, and the interval there."""
    found = []
    for row, (label, waveform) in enumerate(zip(fit.labels, fit.waveforms, strict=True)):
        at = int(np.abs(waveform).argmax())
        ends = [float(end[row, at] * FACTOR) for end in (fit.low, fit.high) if end is not None]
        peak = {"peak": float(waveform[at] * FACTOR), "peak_s": round(float(fit.times_s[at]), 9)}
        found.append({"label": label, **peak, "interval": ends or None})
    return found


def peak_text(peak: dict[str, Any]) -> str:
    interval = " ({:+.3g} to {:+.3g})".format(*peak["interval"]) if peak["interval"] else ""
    return f"{peak['peak']:+.3g} {UNIT}{interval} at {peak['peak_s']:.3f} s".replace("-", "−")


def fit_json(fit: TemplateFit) -> dict[str, Any]:
    return {
        "lambda": fit.regularisation,
        "lambda_by": fit.chosen.rule or "given",
        "residual_variance": fit.residual_variance,
        "people": fit.people,
        "electrodes": fit.electrodes,
        "regions": peaks(fit),
        "cross_talk": fit.cross_talk.tolist(),
    }
