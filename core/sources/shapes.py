"""The spatio-temporal dipole model: each waveform a bi- or triphasic shape of few parameters.

A shape runs in half cosines from zero at its start, through two or three peaks, to zero at its
end. The times are searched together with positions and directions; the heights follow linearly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.source import as_vectors
from ..montage.source_model import Model, with_changed
from ..montage.source_space import source_inverse
from ..text import listing
from .data import FitData
from .fitting import FreeSources
from .latencies import ONSET_SHARE, Latency, main_peak
from .optimiser import MOMENT_PRICE, STEP, Optimiser, Progress
from .parameters import Layout, Unit
from .result import Fit

_RIDGE = 1e-8
_SHORTEST_PHASE_SAMPLES = 1.0


@dataclass(frozen=True)
class Shape:
    """`times_s` holds the start, each peak and the end; `peaks` the heights in A·m."""

    times_s: tuple[float, ...]
    peaks: tuple[float, ...]

    def wave(self, times_s: Floats) -> Floats:
        return np.asarray(np.array(self.peaks) @ _humps(np.array(self.times_s), times_s))

    @property
    def latency(self) -> Latency:
        """The onset is where the shape first reaches 15 % of its main peak, as in a free fit.

        Its very start is too flat to be well determined, and may be a small phase of noise.
        """
        main, heights = main_peak(np.array(self.peaks)), (0.0, *self.peaks)
        level = ONSET_SHARE * abs(self.peaks[main])
        phase = next(index for index, peak in enumerate(self.peaks) if abs(peak) >= level)
        low, high = heights[phase : phase + 2]
        risen = (math.copysign(level, high) - low) / (high - low) if high != low else 0.0
        start_s, stop_s = self.times_s[phase : phase + 2]
        onset_s = start_s + (stop_s - start_s) * math.acos(1 - 2 * risen) / math.pi
        return Latency(onset_s, self.times_s[1 + main], self.peaks[main])


class ShapeFit(Fit):
    """A fit whose dipoles have `shapes` for waveforms. Other sources keep free ones."""

    def __init__(self, data: FitData, model: Model, shapes: dict[str, Shape]) -> None:
        super().__init__(data, model)
        self.shapes = shapes
        self._rows = {self._slices[name].start: shape for name, shape in shapes.items()}
        shaped = np.isin(np.arange(len(self.moments)), list(self._rows))
        for row, shape in self._rows.items():
            self.moments[row] = shape.wave(data.times_s)
        left = data.whitener @ (data.potentials - self.columns[:, shaped] @ self.moments[shaped])
        self.moments[~shaped] = source_inverse(data.whitener @ self.columns[:, ~shaped], 0) @ left

    @cached_property
    def latencies(self) -> list[Latency]:
        free = super().latencies
        return [self._rows[i].latency if i in self._rows else own for i, own in enumerate(free)]

    @cached_property
    def warnings(self) -> list[str]:
        start_s, stop_s = self.data.window_s
        cut = [
            name
            for name, shape in self.shapes.items()
            if shape.times_s[1] < start_s or shape.times_s[-2] > stop_s
        ]
        advice = f"A peak of {listing(cut)} lies outside the window, so its shape is a guess."
        return super().warnings + [advice] * bool(cut)

    @property
    def delays_s(self) -> dict[str, float]:
        """Each shape's onset after the first one's, in the order of onset."""
        onsets_s = sorted(
            (shape.latency.onset_s or 0.0, name) for name, shape in self.shapes.items()
        )
        return {name: onset_s - onsets_s[0][0] for onset_s, name in onsets_s}

    def table(self) -> list[dict[str, Any]]:
        delays_ms = {name: round(delay_s * 1e3, 2) for name, delay_s in self.delays_s.items()}
        return [row | {"delay_ms": delays_ms.get(row["name"])} for row in super().table()]


def fit_shapes(
    data: FitData, model: Model, *, phases: int = 2, progress: Progress | None = None
) -> ShapeFit:
    """Refit a fitted model with shaped waveforms. The window should hold the whole spike.

    A regional source that is not held becomes the dipole of its first direction.
    """
    if phases not in (2, 3):
        raise BrainwardError(f"A shape has 2 or 3 phases, not {phases}.")
    if (samples := data.window.stop - data.window.start) < (needed := 2 * (2 * phases + 2)):
        raise BrainwardError(
            f"Shapes of {phases} phases need a window of {needed} samples or more, not {samples}."
        )
    loose = [source for source in model.active if not source.held and not source.topography]
    loose += [s for s in model.sources if s.pair and s.pair in {other.pair for other in loose}]
    model = with_changed(model, [replace(s, directions=s.directions[:1], axes=()) for s in loose])
    free = FreeSources(data, model)
    problem = _Problem(data, free, phases, progress or (lambda _: None))
    start = Fit(data, model)
    rows = [start.waveforms.labels.index(name) for name in free.names]
    clocks = [problem.first_clock(start.moments[row, data.window]) for row in rows]
    units, knots_s, heights = problem.solve(clocks)

    # A pair that has crossed the midline is put back, and its shapes change places with it.
    order, first = [], 0
    for unit in units:
        own = list(range(first, first + unit.members))
        order += own[::-1] if unit.paired and unit.position_m[0] > 0 else own
        first += unit.members
    model, shapes = free.placed(units), {}
    for name, times_s, peaks in zip(free.names, knots_s[order], heights[order], strict=True):
        sign = -1.0 if peaks[main_peak(peaks)] < 0 else 1.0
        directions = as_vectors(sign * np.array(model[name].directions))
        model = with_changed(model, [replace(model[name], directions=directions)])
        shapes[name] = Shape(tuple(times_s.tolist()), tuple((sign * peaks).tolist()))
    return ShapeFit(data, model, shapes)


class _Problem:
    """A clock is a shape's times as free numbers: its first peak, and the logarithm of each gap."""

    def __init__(self, data: FitData, free: FreeSources, phases: int, progress: Progress) -> None:
        self._phases, self._progress = phases, progress
        self._optimiser, self._layout = Optimiser(data, free.fixed), Layout(free.units)
        self._times_s = data.times_s[data.window]
        self._span_s = float(self._times_s[-1] - self._times_s[0])
        self._shortest_s = _SHORTEST_PHASE_SAMPLES / data.stretch.traces.sfreq
        self._target = self._optimiser.projected(data.potentials[:, data.window])

    def knots_s(self, clocks: Floats) -> Floats:
        gaps_s = self._shortest_s + self._span_s * np.exp(np.clip(clocks[..., 1:], -12, 1))
        since_onset_s = np.cumsum(np.insert(gaps_s, 0, 0, axis=-1), axis=-1)
        peak_s = self._times_s[0] + clocks[..., :1] * self._span_s
        return np.asarray(peak_s + since_onset_s - gaps_s[..., :1])

    def first_clock(self, wave: Floats) -> Floats:
        """The shape nearest to a free waveform, with its main peak tried as each of the phases."""
        from scipy.optimize import least_squares

        wave = wave / np.linalg.norm(wave)
        main = int(np.abs(wave).argmax())
        width = min(0.3, np.mean(wave * np.sign(wave[main]) > abs(wave[main]) / 2))

        def residual(clock: Floats) -> Floats:
            humps = _humps(self.knots_s(clock), self._times_s).T
            return np.asarray(wave - humps @ np.linalg.lstsq(humps, wave, rcond=1e-4)[0])

        found = []
        for earlier in range(self._phases - 1):
            for later in (1.0, 2.0):
                gaps = width * np.array([1.0] * (1 + earlier) + [later] * (self._phases - earlier))
                start = np.array([main / (len(wave) - 1) - earlier * width, *np.log(gaps)])
                found.append(least_squares(residual, start, ftol=1e-4, max_nfev=40))
        return np.asarray(min(found, key=lambda result: result.cost).x)

    def solve(self, clocks: Sequence[Floats]) -> tuple[list[Unit], Floats, Floats]:
        """The units, and for each dipole its times and its peaks in A·m."""
        from scipy.optimize import least_squares

        optimiser, spatial = self._optimiser, len(self._layout.start)
        start = np.concatenate([self._layout.start, *clocks])
        steps = np.vstack([np.zeros(len(start)), STEP * np.eye(len(start))])
        most, done, price = 80, 0, 0.0

        def residuals(numbers: Floats) -> Floats:
            fields = self._layout.fields(numbers[:, :spatial], optimiser.sensors)
            columns = optimiser.seen @ fields
            knots_s = self.knots_s(numbers[:, spatial:].reshape(len(numbers), len(clocks), -1))
            humps = _humps(knots_s, self._times_s)
            heights = _heights(columns, humps, self._target, price)
            left = self._target - columns @ np.einsum("bkp,bkpt->bkt", heights, humps)
            parts = left, np.sqrt(price) * heights
            return np.hstack([part.reshape(len(numbers), -1) for part in parts])

        def jacobian(numbers: Floats) -> Floats:
            nonlocal done
            self._progress((done := done + 1) / (most + 1))
            nudged = residuals(numbers + steps)
            return np.asarray((nudged[1:] - nudged[0]).T / STEP)

        def residual(numbers: Floats) -> Floats:
            return np.asarray(residuals(numbers[None])[0])

        # The price is on the peaks, so that none can grow unseen outside the window.
        samples_a_peak = len(self._times_s) / (2 * self._phases + 2)
        price = MOMENT_PRICE * samples_a_peak * float(np.sum(residual(start) ** 2))
        found = least_squares(residual, start, jacobian, ftol=1e-7, max_nfev=most).x
        knots_s = self.knots_s(found[spatial:].reshape(1, len(clocks), -1))
        fields = self._layout.fields(found[None, :spatial], optimiser.sensors)
        humps = _humps(knots_s, self._times_s)
        heights = _heights(optimiser.seen @ fields, humps, self._target, price)
        return self._layout.units(found[:spatial]), knots_s[0], heights[0] * optimiser.unit_moment


def _humps(knots_s: Floats, times_s: Floats) -> Floats:
    """For each peak, the curve that is 1 there and 0 at the other knots: (…, peaks, times)."""
    share = (times_s - knots_s[..., :-1, None]) / np.diff(knots_s)[..., None]
    risen = (1 - np.cos(np.pi * np.clip(share, 0, 1))) / 2
    return np.asarray(risen[..., :-1, :] - risen[..., 1:, :])


def _heights(columns: Floats, humps: Floats, target: Floats, price: float) -> Floats:
    """Least squares for each of a batch: (batch, dipoles, peaks)."""
    batch, dipoles, peaks, _ = humps.shape
    maps, flat = columns.repeat(peaks, axis=2), humps.reshape(batch, dipoles * peaks, -1)
    across = maps.transpose(0, 2, 1)
    normal = (across @ maps) * (flat @ flat.transpose(0, 2, 1))
    normal += (price + _RIDGE) * np.eye(dipoles * peaks)
    loads = np.sum((across @ target) * flat, axis=2, keepdims=True)
    return np.asarray(np.linalg.solve(normal, loads).reshape(batch, dipoles, peaks))
