"""Trends and spectra as tables, in µV."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..readers.guard import require_output
from ..recording.recording import Recording
from ..tables import TABLE_ENDINGS, write_table
from ..units import shown_unit
from .power import band_powers
from .qeeg import Qeeg
from .sides import SIDES
from .spectrum import Spectrum
from .trends import Trends


def trend_columns(trends: Trends, *, spectrogram: bool = False) -> dict[str, Floats]:
    columns = {"time_s": trends.times_s}
    for side, power, aeeg in zip(SIDES, trends.power * 1e12, trends.aeeg * 1e6, strict=True):
        columns |= {f"{side}_aeeg_lower_uv": aeeg[:, 0], f"{side}_aeeg_upper_uv": aeeg[:, 1]}
        columns |= {f"{side}_{b}_uv2": p for b, p in band_powers(trends.hz, power).items()}
    minutes = ((trends.times_s - trends.times_s[0] + trends.step_s / 2) // 60).astype(int).tolist()
    for number, counts in trends.spikes.items():
        rates = np.array([counts.get(minute, 0) for minute in minutes], float)
        if trends.step_s > 60:
            # A row spans several minutes, and none of them may be passed over.
            rows = [min(int(m * 60 // trends.step_s), len(minutes) - 1) for m in counts]
            rates = np.bincount(rows, list(counts.values()), len(minutes)) * 60 / trends.step_s
        columns[f"type_{number}_spikes_per_min"] = rates
    for side, power in zip(SIDES, trends.power * 1e12, strict=True) if spectrogram else ():
        columns |= {f"{side}_{hz:.4g}_hz": p for hz, p in zip(trends.hz, power.T, strict=True)}
    return columns


def qeeg_columns(qeeg: Qeeg) -> dict[str, Floats]:
    columns = {"time_s": qeeg.times_s}
    by_side = {
        "rhythmicity_pct": qeeg.rhythmicity,
        "rhythm_hz": qeeg.rhythm_hz,
        "suppression_pct": qeeg.suppression,
        "alpha_delta": qeeg.alpha_delta,
    }
    for number, region in enumerate(qeeg.regions):
        columns[f"{region}_asymmetry_pct"] = qeeg.asymmetry[number]
        for place, side in enumerate(SIDES):
            columns |= {f"{side}_{region}_{name}": v[number, place] for name, v in by_side.items()}
    return columns


def spectrum_columns(spectra: Sequence[Spectrum]) -> dict[str, Floats]:
    columns = {"hz": spectra[0].hz}
    for spectrum in spectra:
        unit, factor = shown_unit(spectrum.row.unit)
        squared = f"({unit})²" if "/" in unit else f"{unit}²"
        columns[f"{spectrum.row.label} ({squared}/Hz)"] = spectrum.density * factor**2
    return columns


def write_columns(path: Path, columns: Mapping[str, Floats], recording: Recording) -> None:
    require_output(path, TABLE_ENDINGS, recording)
    write_table(path, [columns, *np.column_stack(list(columns.values())).tolist()], digits=10)
