"""Findings as a table and as JSON."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..tables import write_table
from .measures import SpectralMeasure


def write_findings(path: Path, findings: Sequence[SpectralMeasure]) -> None:
    """A row a trace of each montage: its value in the band, then at each frequency."""
    frequencies = [f"{hz:.6g}" for hz in findings[0].spectra.frequencies_hz]
    header = ["montage", "measure", "seed", "trace", "unit", "low_hz", "high_hz", "band"]
    rows = [
        [
            each.spectra.title,
            each.measure.name,
            each.seed,
            row.label,
            unit,
            *each.band_hz,
            float(value),
            *by.tolist(),
        ]
        for each in findings
        for row, unit, value, by in zip(
            each.rows, each.units, each.values, each.matrix, strict=True
        )
    ]
    write_table(path, [header + frequencies, *rows], digits=12)


def as_json(finding: SpectralMeasure) -> dict[str, Any]:
    classes = [finding.spectra, *filter(None, [finding.against])]
    return {
        "montage": finding.spectra.title,
        "measure": finding.measure.name,
        "seed": finding.seed or None,
        "band_hz": finding.band_hz,
        "window_s": finding.spectra.window_s,
        "windows": [len(each.starts_s) for each in classes],
        "traces": finding.spectra.labels,
        "units": finding.units,
        "values": _plain(finding.values),
        "frequencies_hz": finding.spectra.frequencies_hz.tolist(),
        "matrix": _plain(finding.matrix),
    }


def _plain(values: Floats) -> Any:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
