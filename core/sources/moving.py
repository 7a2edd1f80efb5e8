"""The moving dipole: a dipole of its own for each sample, all fitted at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..head.sensors import SensorArray
from ..plots import HasPicture
from .data import FitData
from .frames import frame_named, head_frame
from .optimiser import STEP, Progress
from .parameters import (
    brain_grid,
    distinct_best,
    grid_fields,
    places_of,
    positions_of,
    solve_moments,
)
from .regions import place_words
from .result import as_mne_dipole, columns_for, frame_columns

if TYPE_CHECKING:
    import mne

_GRID_M = 0.012
_STARTS, _APART_M = 2, 0.03
_MOST_STEPS = 60
_SAMPLES_AT_ONCE = 32
_FLAT_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class MovingDipole(HasPicture):
    """A dipole for each of `times_s`: `positions_m` and `moments` in A·m, of shape (samples, 3).

    `residual_variance` is in per cent.
    """

    times_s: Floats
    positions_m: Floats
    moments: Floats
    residual_variance: Floats
    overall_residual_variance: float
    """The per cent of the whole window's variance that is left."""
    sensors: SensorArray = field(repr=False)

    def index_at(self, time_s: float | None) -> int | None:
        """The row for the sample at this time, if there is one."""
        near = np.flatnonzero(np.abs(self.times_s - (np.inf if time_s is None else time_s)) < 1e-6)
        return int(near[0]) if len(near) else None

    def table(self) -> list[dict[str, Any]]:
        """A row for each sample, in ms, mm and nAm. `x_mm` to `z_mm` are in the sphere."""
        head = head_frame(self.sensors)
        return [
            {
                "time_ms": round(float(time_s) * 1e3, 3),
                "region": place_words(position),
                **columns_for("{}_mm", position * 1e3, 2),
                **columns_for("direction_{}", unit_vectors(moment), 4),
                "moment_nam": round(float(np.linalg.norm(moment)) * 1e9, 3),
                "residual_variance": round(float(left), 3),
                **frame_columns(position, head),
            }
            for time_s, position, moment, left in zip(
                self.times_s, self.positions_m, self.moments, self.residual_variance, strict=True
            )
        ]

    def to_mne(self, frame: str = "sphere") -> mne.Dipole:
        """One `mne.Dipole` with a position for each sample.

        Args:
            frame: "sphere", or "head" for MNE's head frame.
        """
        rows = self.times_s, self.positions_m, self.moments, self.residual_variance
        return as_mne_dipole(frame_named(frame, self.sensors), *rows, "Moving dipole")

    def __repr__(self) -> str:
        return f"<MovingDipole over {len(self.times_s)} samples>"


def fit_moving_dipole(data: FitData, progress: Progress | None = None) -> MovingDipole:
    """A dipole for each sample of the window. A flat sample has no dipole, and is left out."""
    if data.sensors.rank < 7:
        raise BrainwardError("A moving dipole needs 8 good electrodes or more.")
    maps = data.potentials[:, data.window]
    sizes = np.linalg.norm(maps, axis=0)
    kept = sizes > _FLAT_SHARE * sizes.max()
    positions_m, moments = best_dipoles(data, maps[:, kept], progress)
    lead = data.sensors.lead_field(positions_m)
    left = maps[:, kept] - data.sensors.as_measured(np.einsum("etx,tx->et", lead, moments))
    residual_variance = 100 * np.sum(left**2, axis=0) / sizes[kept] ** 2
    overall = float(100 * np.sum(left**2) / np.sum(sizes**2))
    times_s = data.times_s[data.window][kept]
    return MovingDipole(times_s, positions_m, moments, residual_variance, overall, data.sensors)


def best_dipoles(
    data: FitData, maps: Floats, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """The position and the moment of the dipole that best explains each column of `maps`."""
    sensors, points = data.sensors, brain_grid(_GRID_M)
    seen = data.whitener @ sensors.as_measured(np.eye(len(maps)))
    bases = np.linalg.qr(seen @ grid_fields(sensors, points))[0].transpose(0, 2, 1)

    def solve(places: Floats, targets: Floats) -> tuple[Floats, Floats]:
        lead = sensors.lead_field(positions_of(places))
        fields = (seen @ lead.reshape(len(lead), -1)).reshape(lead.shape).transpose(1, 0, 2)
        across = fields.transpose(0, 2, 1)
        moments = solve_moments(across @ fields, across @ targets[..., None], sensors)
        return targets - (fields @ moments)[..., 0], moments[..., 0]

    positions, moments = [], []
    for first in range(0, maps.shape[1], _SAMPLES_AT_ONCE):
        if progress:
            progress(first / maps.shape[1])
        targets = (data.whitener @ maps[:, first : first + _SAMPLES_AT_ONCE]).T
        scores = np.sum((bases @ targets.T) ** 2, axis=1).T
        starts = points[[distinct_best(points, row, _STARTS, _APART_M) for row in scores]]
        repeated = unit_vectors(targets).repeat(_STARTS, axis=0)
        places, misfits = _descend(solve, starts.reshape(-1, 3), repeated)
        best = np.arange(len(targets)) * _STARTS + misfits.reshape(-1, _STARTS).argmin(axis=1)
        positions.append(positions_of(places[best]))
        moments.append(solve(places[best], targets)[1])
    return np.vstack(positions), np.vstack(moments)


def _descend(
    solve: Callable[[Floats, Floats], tuple[Floats, Floats]], starts_m: Floats, targets: Floats
) -> tuple[Floats, Floats]:
    """Levenberg–Marquardt on many small problems in step, which no library's optimiser offers."""
    places = places_of(starts_m)
    residuals = solve(places, targets)[0]
    misfits = np.sum(residuals**2, axis=1)
    damping, busy = np.full(len(places), 1e-3), np.arange(len(places))
    for _ in range(_MOST_STEPS):
        nudged = (places[busy, None] + STEP * np.eye(3)).reshape(-1, 3)
        slopes = solve(nudged, targets[busy].repeat(3, axis=0))[0].reshape(len(busy), 3, -1)
        slopes = (slopes - residuals[busy, None]) / STEP
        normal = slopes @ slopes.transpose(0, 2, 1) + damping[busy, None, None] * np.eye(3)
        steps = -np.linalg.solve(normal, slopes @ residuals[busy, :, None])[..., 0]
        trial = solve(places[busy] + steps, targets[busy])[0]
        better = np.sum(trial**2, axis=1) < misfits[busy]
        places[busy[better]] += steps[better]
        residuals[busy[better]] = trial[better]
        misfits = np.sum(residuals**2, axis=1)
        damping[busy] *= np.where(better, 0.3, 8)
        busy = busy[np.linalg.norm(steps, axis=1) > 1e-4]
        if not len(busy):
            break
    return places, misfits
