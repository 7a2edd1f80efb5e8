"""What a model makes of the data: waveforms, residual, latencies, and their exports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..anatomy.places import locate_source
from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..head.sensors import SensorArray
from ..head.source import REACH_M, Source
from ..montage.operator import Operator
from ..montage.source_model import Model
from ..montage.source_space import source_inverse
from ..montage.topographies import (
    dependence_warnings,
    require_separable,
    source_rows,
    topographies,
    trace_slices,
    visible_fields,
    visible_mixes,
)
from ..plots import HasPicture
from ..recording.traces import Traces
from .data import FitData
from .frames import HeadFrame, frame_named, head_frame
from .latencies import Latency, latency

if TYPE_CHECKING:
    import mne

    from .confidence import Confidence

ROUGHLY = "A standard head places a source only roughly: it may lie a centimetre or two away."

TANGENTIAL_ONLY = "These are sources of the MEG, which sees only currents along the surface."

_AT_THE_EDGE_M = REACH_M - 0.0005
_POOR_FIT = 0.25
_WIDE_M = 0.05
# Below this share of the baseline's power, the window holds little but noise.
_LEAST_SIGNAL_TO_NOISE = 2.0


@dataclass(frozen=True)
class FittedSource:
    """A source with the latencies of its strongest trace. `peak` is in A·m, or a component's V."""

    source: Source
    onset_s: float | None
    peak_s: float
    peak: float
    trace: int


class Fit(HasPicture):
    """A model applied to a window of EEG. Nothing is moved here.

    `moments` has a row for each trace of the sources that are on, over the whole stretch.
    """

    def __init__(self, data: FitData, model: Model) -> None:
        require_separable(model.active, data.sensors)
        self.data, self.model = data, model
        self.columns = topographies(model.active, data.sensors)
        seen, mixes = visible_fields(model.active, data.sensors)
        self._inverse = mixes @ source_inverse(data.whitener @ seen, 0) @ data.whitener
        self.moments: Floats = self._inverse @ data.potentials
        self.confidence: Mapping[str, Confidence] = {}
        names = [source.name for source in model.active]
        self._slices = dict(zip(names, trace_slices(model.active), strict=True))

    def __repr__(self) -> str:
        names = ", ".join(self._slices)
        return f"<Fit of {names or 'no source'}: residual {self.residual_variance:.2f} %>"

    @cached_property
    def modelled(self) -> Floats:
        """What the good sensors would measure: for EEG, volts against their average."""
        return self.columns @ self.moments

    @property
    def residual(self) -> Floats:
        return self.data.potentials - self.modelled

    @cached_property
    def residual_variance(self) -> float:
        """The per cent of the window's variance that the model leaves. It is never weighted."""
        window = self.data.window
        left, whole = self.residual[:, window], self.data.potentials[:, window]
        return float(100 * np.sum(left**2) / np.sum(whole**2))

    @cached_property
    def residual_variance_in_time(self) -> Floats:
        """Per cent at each sample; NaN where the EEG is flat."""
        power = np.sum(self.data.potentials**2, axis=0)
        share = np.sum(self.residual**2, axis=0) / np.where(power > 0, power, np.nan)
        return np.asarray(100 * share)

    @cached_property
    def operator(self) -> Operator:
        """From the recording's channels to free source waveforms."""
        rows = [
            replace(row, group=number)
            for number, source in enumerate(self.model.active)
            for row in source_rows(source)
        ]
        return self.data.stretch.operator("Sources", self._inverse, rows)

    def residual_through(self, shown: Operator) -> Operator:
        """What free waveforms leave, in the traces of another operator of the same recording."""
        left = np.eye(len(self.columns)) - self.columns @ self._inverse
        stretch = self.data.stretch
        return stretch.operator("Residual", shown.matrix @ stretch.to_channels @ left, shown.rows)

    @property
    def waveforms(self) -> Traces:
        """The source waveforms, in A·m."""
        return replace(self.data.stretch.traces, data=self.moments, rows=self.operator.rows)

    def currents(self, name: str) -> Floats:
        """A located source's moment along x, y and z in A·m: shape (3, samples).

        Args:
            name: The source's name.
        """
        directions = np.transpose(self.model[name].directions)
        return np.asarray(directions @ self.moments[self._slices[name]])

    @cached_property
    def latencies(self) -> list[Latency]:
        """For each trace."""
        return [latency(wave, self.data) for wave in self.moments]

    @cached_property
    def sources(self) -> list[FittedSource]:
        result = []
        for source in self.model.active:
            part = self._slices[source.name]
            trace = int(np.abs(self.moments[part, self.data.window]).max(axis=1).argmax())
            own = self.latencies[part.start + trace]
            result.append(FittedSource(source, own.onset_s, own.peak_s, own.peak, trace))
        return result

    @property
    def hardly_stands_out(self) -> bool:
        data, power = self.data, np.mean(self.data.potentials**2, axis=0)
        return data.has_baseline and bool(
            power[data.window].mean() < _LEAST_SIGNAL_TO_NOISE * power[data.baseline].mean()
        )

    @property
    def poor(self) -> bool:
        return bool(self.model.active) and self.residual_variance > 100 * _POOR_FIT

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons not to trust the model."""
        data, active = self.data, self.model.active
        warnings = data.notices + dependence_warnings(active, self.columns)
        warnings += [
            f"{source.name} lies at the edge of the brain. A thin skull puts a true focus "
            "there, but so do an artifact, a bad electrode and noise."
            for source in active
            if not source.topography and np.linalg.norm(source.position_m) > _AT_THE_EDGE_M
        ]
        warnings += [
            f"The MEG cannot see {source.name}: it is radial, or at the head's centre."
            for source in active
            if not visible_mixes(source, data.sensors).size
        ]
        traces, electrodes = self.columns.shape[1], len(data.sensors.good_names)
        if 2 * traces > electrodes:
            warnings.append(
                f"{traces} source traces on {electrodes} electrodes can fit almost any field, "
                "even from the wrong side. A small residual proves little here."
            )
        if self.hardly_stands_out:
            warnings.append("The window hardly stands out from the baseline.")
        if self.poor:
            warnings.append("The model leaves more than a quarter of the window unexplained.")
        return warnings

    @property
    def notes(self) -> list[str]:
        """How to read the positions."""
        places = {
            s.name: locate_source(s.position_m) for s in self.model.active if not s.topography
        }
        lifted = [f"{name}: {place.warning}" for name, place in places.items() if place.warning]
        wide = [
            f"{name}: the noise leaves its place open by more than {_WIDE_M * 1e3:.0f} mm, so do "
            "not rely on the name of its region."
            for name, region in self.confidence.items()
            if region.radius_m > _WIDE_M
        ]
        return [
            *[TANGENTIAL_ONLY] * self.data.sensors.is_meg,
            *wide,
            *lifted,
            *dict.fromkeys(region.meaning for region in self.confidence.values()),
        ]

    def table(self) -> list[dict[str, Any]]:
        """A row for each source, in mm, ms and nAm, ready for `pandas.DataFrame` or a CSV file.

        `x_mm` to `z_mm` and the direction are in the sphere; the other positions name their frames.
        """
        rows, head = [], head_frame(self.data.sensors)
        for fitted in self.sources:
            source, located = fitted.source, not fitted.source.topography
            direction = columns_for("direction_{}", source.directions[fitted.trace], 4)
            region = self.confidence.get(source.name)
            elsewhere = frame_columns(source.position_m, head)
            rows.append(
                {
                    "name": source.name,
                    "kind": source.kind,
                    "region": locate_source(source.position_m).name,
                    **columns_for("{}_mm", np.multiply(source.position_m, 1e3), 2),
                    **(direction if located else dict.fromkeys(direction)),
                    "onset_ms": None if fitted.onset_s is None else round(fitted.onset_s * 1e3, 2),
                    "peak_ms": round(fitted.peak_s * 1e3, 2),
                    "peak_nam": round(fitted.peak * 1e9, 3) if located else None,
                    "confidence_mm": round(region.radius_m * 1e3, 2) if region else None,
                    "held": source.held,
                    **(elsewhere if located else dict.fromkeys(elsewhere)),
                }
            )
        return rows

    def to_mne(self, frame: str = "sphere") -> list[mne.Dipole]:
        """An `mne.Dipole` over the interval for each located source. MNE's transforms need "head".

        Args:
            frame: "sphere", or "head" for MNE's head frame.
        """
        window, dipoles = self.data.window, []
        times_s = self.data.times_s[window]
        for source in (source for source in self.model.active if not source.topography):
            dipole = as_mne_dipole(
                frame_named(frame, self.data.sensors),
                times_s,
                np.tile(source.position_m, (len(times_s), 1)),
                self.currents(source.name)[:, window].T,
                self.residual_variance_in_time[window],
                source.name,
                np.array(source.directions[0]) if source.kind == "dipole" else None,
            )
            dipoles.append(dipole)
        return dipoles

    def peaks_to_mne(self, frame: str = "sphere") -> mne.Dipole:
        """One Dipole that holds each located source at the sample nearest to its peak."""
        located = [fitted for fitted in self.sources if not fitted.source.topography]
        if not located:
            raise BrainwardError(f"{self.model.name} has no dipole or regional source that is on.")
        at = [int(np.abs(self.data.times_s - fitted.peak_s).argmin()) for fitted in located]
        return as_mne_dipole(
            frame_named(frame, self.data.sensors),
            self.data.times_s[at],
            np.array([fitted.source.position_m for fitted in located]),
            np.array(
                [self.currents(f.source.name)[:, i] for f, i in zip(located, at, strict=True)]
            ),
            self.residual_variance_in_time[at],
            "Sources",
        )


def columns_for(pattern: str, vector: ArrayLike, digits: int) -> dict[str, float]:
    """A vector as three columns of a table."""
    parts = (np.asarray(vector, dtype=float).round(digits) + 0.0).tolist()
    return {pattern.format(axis): part for axis, part in zip("xyz", parts, strict=True)}


def frame_columns(position_m: ArrayLike, head: HeadFrame) -> dict[str, float]:
    """A position of the sphere in MNI coordinates and in MNE's head frame."""
    mni = columns_for("mni_{}_mm", locate_source(position_m).mni_mm, 1)
    return mni | columns_for("head_{}_mm", head.positions_m(position_m) * 1e3, 2)


def as_mne_dipole(
    frame: HeadFrame,
    times_s: Floats,
    positions_m: Floats,
    moments: Floats,
    residual_variance: Floats,
    name: str,
    direction: Floats | None = None,
) -> mne.Dipole:
    """With a fixed `direction` the amplitude has a sign; without, the orientation follows."""
    import mne

    if direction is None:
        amplitudes, directions = np.linalg.norm(moments, axis=1), unit_vectors(moments)
    else:
        amplitudes, directions = moments @ direction, np.tile(direction, (len(times_s), 1))
    goodness = 100 - np.nan_to_num(residual_variance, nan=100)
    positions_m, directions = frame.positions_m(positions_m), frame.directions(directions)
    return mne.Dipole(times_s, positions_m, amplitudes, directions, goodness, name=name)


def seen_by(fit: Fit, sensors: SensorArray) -> Fit:
    """The same sources and interval, with the waveforms that other sensors give them."""
    stretch = replace(fit.data.stretch, sensors=sensors)
    return Fit(FitData(stretch, fit.data.window_s), fit.model)
