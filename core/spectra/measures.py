"""One measure of one montage, in the units that people see: by frequency, and in a band."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.traces import SCALP_KINDS, Row
from ..signal.bands import BANDS_HZ
from ..text import counted
from ..units import shown_unit
from .spectra import Band, Spectra

Scale = Literal["positive", "signed", "cyclic"]

# Here a band includes both of its ends, so it stops just short of the upper edge.
BANDS = {name: (low_hz, high_hz - 1e-4) for name, (low_hz, high_hz) in BANDS_HZ.items()}
STIFFNESSES = (2, 3, 4, 5)

_FEW_WINDOWS = 20


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    scale: Scale
    seeded: bool = False


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("amplitude", "Amplitude", "positive"),
        Measure("phase", "Phase", "cyclic", seeded=True),
        Measure("onset-phase", "Phase at onset", "cyclic"),
        Measure("coherence", "Coherence", "positive", seeded=True),
        Measure("imaginary", "Imaginary coherence", "signed", seeded=True),
        Measure("r2", "Signed r²", "signed"),
    )
}


@dataclass(frozen=True, eq=False)
class SpectralMeasure:
    measure: Measure
    spectra: Spectra
    against: Spectra | None
    band_hz: tuple[float, float]
    """The first and the last frequency that `values` are taken of."""
    seed: str
    matrix: Floats
    """(traces, frequencies)"""
    values: Floats
    units: tuple[str, ...]
    notices: tuple[str, ...]

    @property
    def rows(self) -> tuple[Row, ...]:
        return self.spectra.rows

    @cached_property
    def main(self) -> list[int]:
        """The traces of the montage's own kind, without the ECG and the like under them."""
        kinds = [row.kind for row in self.rows]
        kind = max([k for k in kinds if k in SCALP_KINDS] or kinds, key=kinds.count)
        unit = self.rows[kinds.index(kind)].unit
        return [i for i, row in enumerate(self.rows) if (row.kind, row.unit) == (kind, unit)]

    @property
    def comparable(self) -> list[int]:
        """The traces that can share one scale."""
        return self.main if self.measure.name == "amplitude" else list(range(len(self.rows)))

    @cached_property
    def sizes(self) -> Floats:
        """How large each value is; for a phase, the amplitude that it rests on."""
        if self.measure.scale != "cyclic":
            return np.abs(self.values)
        if self.seed:
            coherent = np.abs(self.spectra._coherency(self.seed, self.band_hz))
            return np.asarray(self.spectra.amplitude(self.band_hz) * coherent)
        locked = self.spectra.coefficients[..., self.spectra.bins(self.band_hz)].mean(axis=(1, 2))
        return np.asarray(np.abs(locked), dtype=float)

    @property
    def strongest(self) -> int:
        """The largest main trace but the seed."""
        others = [i for i in self.main if self.rows[i].label != self.seed] or self.main
        return others[int(np.nan_to_num(self.sizes[others]).argmax())]

    @property
    def band_text(self) -> str:
        return "–".join(dict.fromkeys(f"{hz:.4g}" for hz in self.band_hz)) + " Hz"

    @property
    def title(self) -> str:
        seed = f", seed {self.seed}" * bool(self.seed)
        return f"{self.measure.title}, {self.band_text}{seed}"

    @property
    def basis(self) -> str:
        """What it was measured on."""
        classes = [self.spectra, *filter(None, [self.against])]
        parts = [f"{each.name} ({counted(len(each.starts_s), 'window')})" for each in classes]
        return f"{' against '.join(parts)}; Hann, {self.spectra.window_s:.3g} s"

    def text(self, index: int) -> str:
        """A trace's value with its unit."""
        if np.isnan(value := self.values[index]):
            return "no value"
        if self.measure.scale == "cyclic":
            return f"{round(value):+d}°".replace("-", "−")
        if self.measure.name == "amplitude":
            number = np.format_float_positional(value, 3, fractional=False, trim="-")
            return f"{number} {self.units[index]}".strip()
        sign, digits = "+" * (self.measure.scale == "signed"), 2 + (self.measure.name == "r2")
        return f"{value:{sign}.{digits}f}".replace("-", "−")


def find(
    spectra: Spectra, name: str, band: Band, *, seed: str = "", against: Spectra | None = None
) -> SpectralMeasure:
    """The measure of MEASURES that is called `name`."""
    measure, notices = MEASURES[name], list(spectra.notices)
    if measure.seeded and not seed:
        raise BrainwardError(f"{measure.title} needs a seed trace.")
    seed = spectra.labels[spectra.index(seed)] if measure.seeded else ""
    against = against if name == "r2" else None
    if name == "onset-phase":
        band = spectra.locked_hz(band)
    low_hz, high_hz = spectra.frequencies_hz[spectra.bins(band)][[0, -1]].tolist()
    shown = [shown_unit(unit) for unit in spectra.units]

    def take(band: Band) -> Floats:
        if name == "amplitude":
            return np.asarray((spectra.amplitude(band).T * [factor for _, factor in shown]).T)
        if name == "coherence":
            return spectra.coherence(band, seed=seed)
        if name == "imaginary":
            return spectra.imaginary_coherence(band, seed=seed)
        if measure.scale == "cyclic":
            return spectra.phase_deg(band, seed=seed or None)
        if against is None:
            raise BrainwardError("r² needs a second class of epochs to compare with.")
        return spectra.signed_r2(band, against=against)

    matrix, values = take(None), take((low_hz, high_hz))
    if name in ("coherence", "imaginary") and (count := len(spectra.starts_s)) < _FEW_WINDOWS:
        chance = np.sqrt(1 - 0.05 ** (1 / (count - 1)))
        notices.append(
            f"With {count} windows, unrelated traces pass a coherence of about {chance:.2f} "
            "at one frequency in twenty."
        )
    if against:
        notices += [*against.notices, *_overlap(spectra, against)]
    unit = "°" if measure.scale == "cyclic" else ""
    units = tuple(own if name == "amplitude" else unit for own, _ in shown)
    notices = list(dict.fromkeys(notices))
    return SpectralMeasure(
        measure, spectra, against, (low_hz, high_hz), seed, matrix, values, units, tuple(notices)
    )


def _overlap(first: Spectra, second: Spectra) -> list[str]:
    # Onsets that were rounded let neighbours share a sample or two, which does no harm.
    reach_s = 0.9 * first.window_s
    low, high = (np.searchsorted(second.starts_s, first.starts_s + s) for s in (-reach_s, reach_s))
    count = int((high > low).sum())
    notice = f"The classes overlap in {counted(count, 'window')} of {first.name}, which lowers r²."
    return [notice] * bool(count)
