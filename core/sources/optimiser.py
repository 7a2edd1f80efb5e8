"""The positions and directions that leave the least residual variance.

Waveforms follow linearly from the sources, so only positions and directions are searched
(variable projection). Scans over a grid find the valleys, and least squares their floors.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, unit_vectors
from ..head.source import MIRROR
from .data import FitData
from .parameters import Layout, Unit, brain_grid, distinct_best, grid_fields

Progress = Callable[[float], None]
"""Hears the fraction that is done. It cancels the work by raising."""

STEP = 1e-6

# Not the very centre, where a dipole has no magnetic field.
_CENTRAL_M = (0.0, 0.0, 0.01)
_GRID_M = 0.01
_APART_M = 0.03
_CANDIDATES = 3
_RESTARTS_A_UNIT = 3
_MOST_ROUNDS = 4
_LEAST_RIDGE = 1e-6

MOMENT_PRICE = 0.02
"""Moments as large as the data need cost this share of the misfit.

Without a price, two sources in one place would fit noise by cancelling each other's huge
moments. In proportion to the misfit, it moves no source that the data determine.
"""


@dataclass(frozen=True)
class Solution:
    misfit: float
    units: list[Unit]


class Optimiser:
    """Fits units to one window, beside `fixed` topographies whose waveforms stay free."""

    def __init__(self, data: FitData, fixed: Floats) -> None:
        self.sensors = data.sensors
        basis = np.linalg.qr(data.whitener @ fixed)[0]
        self._projection = data.whitener - basis @ (basis.T @ data.whitener)
        measured = self.sensors.as_measured(np.eye(len(data.potentials)))
        central = data.whitener @ measured @ self.sensors.lead_field(_CENTRAL_M)[:, 0]
        typical = np.linalg.norm(central, axis=0).mean()
        self.seen: Floats = self._projection @ measured / typical
        window = data.potentials[:, data.window]
        self._size = np.linalg.norm(data.whitener @ window)
        self.unit_moment = float(self._size / typical)
        """In A·m, what is 1 between `seen` fields and `projected` potentials."""
        self._window, self._target = self.projected(window), self.target(window)
        self._ridge = _LEAST_RIDGE

    def projected(self, potentials: Floats) -> Floats:
        """Potentials as the fit sees them: weighted, less the fixed sources, and of size 1."""
        return np.asarray(self._projection @ potentials / self._size)

    def target(self, potentials: Floats) -> Floats:
        """The principal components of a window. They leave the same misfit as its samples."""
        maps, sizes, _ = np.linalg.svd(self.projected(potentials), full_matrices=False)
        return np.asarray(maps * sizes)

    def refine(
        self,
        units: Sequence[Unit],
        target: Floats | None = None,
        *,
        moving: bool = True,
        tolerance: float = 1e-10,
    ) -> Solution:
        """Descend to the floor of the valley that `units` stand in."""
        from scipy.optimize import least_squares

        layout = Layout(units, moving=moving)
        traces = sum(unit.traces for unit in units)
        maps = self._target if target is None else target
        padded = np.vstack([maps, np.zeros((traces, maps.shape[1]))])
        ridge = np.sqrt(self._ridge) * np.eye(traces)
        steps = np.vstack([np.zeros(len(layout.start)), STEP * np.eye(len(layout.start))])

        def residual(numbers: Floats) -> Floats:
            columns = self.seen @ layout.fields(numbers[None], self.sensors)[0]
            basis = np.linalg.qr(np.vstack([columns, ridge]))[0]
            return np.asarray(padded - basis @ (basis.T @ padded)).ravel()

        def jacobian(numbers: Floats) -> Floats:
            # Kaufman's form: how the model changes at fixed waveforms, less what they can absorb.
            columns = self.seen @ layout.fields(numbers + steps, self.sensors)
            basis, triangle = np.linalg.qr(np.vstack([columns[0], ridge]))
            slopes = np.pad((columns[0] - columns[1:]) / STEP, ((0, 0), (0, traces), (0, 0)))
            slopes -= basis @ (basis.T @ slopes)
            change = slopes @ np.linalg.solve(triangle, basis.T @ padded)
            return np.asarray(change.reshape(len(numbers), -1).T)

        found = least_squares(
            residual, layout.start, jacobian, ftol=tolerance, xtol=1e-7, gtol=1e-12, max_nfev=100
        )
        return Solution(2 * float(found.cost), layout.units(found.x))

    def settle(self, units: Sequence[Unit]) -> Solution:
        """Descend, set the price on moment by the misfit that is left, and descend under it."""
        self._ridge = _LEAST_RIDGE
        rough = self.refine(units, tolerance=1e-4)
        self._ridge = max(_LEAST_RIDGE, MOMENT_PRICE * rough.misfit)
        return self.refine(rough.units)

    def moves_m(self, units: Sequence[Unit], noises: Iterable[Floats]) -> Floats:
        """To first order, how far each of `noises` moves settled units: (noises, units, 3).

        A noise is potentials over the window.
        """
        layout = Layout(units)
        nudged = layout.start + np.vstack([0 * layout.start, STEP * np.eye(len(layout.start))])
        columns = self.seen @ layout.fields(nudged, self.sensors)
        traces = columns.shape[2]
        ridge = np.sqrt(self._ridge) * np.eye(traces)
        basis, triangle = np.linalg.qr(np.vstack([columns[0], ridge]))
        waves = np.linalg.solve(triangle, basis[:-traces].T @ self._window)
        slopes = np.pad((columns[1:] - columns[0]) / STEP, ((0, 0), (0, traces), (0, 0)))
        slopes -= basis @ (basis.T @ slopes)
        curvature = np.tensordot(slopes @ (waves @ waves.T), slopes, ([1, 2], [1, 2]))
        loads = np.array([self.projected(noise @ waves.T) for noise in noises])
        pulls = loads.reshape(-1, columns[0].size) @ slopes[:, :-traces].reshape(len(slopes), -1).T
        positions_m = layout.positions_m(nudged)
        # The length of a dipole's direction is a number that changes nothing.
        steps = pulls @ np.linalg.pinv(curvature, rcond=1e-9, hermitian=True)
        return np.tensordot(steps, (positions_m[1:] - positions_m[0]) / STEP, 1)

    def search(self, units: Sequence[Unit], progress: Progress) -> Solution:
        """The best fit from any start. Where `units` stand now is only one of the starts."""
        target = self._target[:, : sum(unit.traces for unit in units) + 4]

        def descend(start: Sequence[Unit]) -> Solution:
            return self.refine(start, target, tolerance=1e-4)

        # One source after another, each new one tried in a few places and all then refitted.
        beam = [Solution(1.0, [])]
        for number, unit in enumerate(units):
            progress(0.4 * number / len(units))
            starts = [[*s.units, new] for s in beam for new in self._scan(unit, s.units, target)]
            beam = _different(map(descend, starts))[:2]
        found = [descend(self.settle(beam[0].units).units), descend(units)]
        found += [descend(solution.units) for solution in beam[1:]]
        if len(units) > 1:
            rng = np.random.default_rng(0)
            for number in range(restarts := _RESTARTS_A_UNIT * len(units)):
                progress(0.4 + 0.3 * number / restarts)
                found.append(descend([self._anywhere(unit, rng) for unit in units]))
        best = min(found, key=lambda solution: solution.misfit)

        # A source that was placed early may be stuck between two. Lift each out, and scan again.
        for turn in range(_MOST_ROUNDS * (len(units) > 1)):
            before = best.misfit
            for index, unit in enumerate(units):
                progress(0.7 + 0.3 * (turn + index / len(units)) / _MOST_ROUNDS)
                others = best.units[:index] + best.units[index + 1 :]
                for new in self._scan(unit, others, target):
                    trial = descend([*others[:index], new, *others[index:]])
                    best = min(best, trial, key=lambda solution: solution.misfit)
            if best.misfit > 0.99 * before:
                break
        return self.settle(best.units)

    @cached_property
    def _grid(self) -> Floats:
        return self.seen @ grid_fields(self.sensors, brain_grid(_GRID_M))

    def _scan(self, unit: Unit, others: Sequence[Unit], target: Floats) -> list[Unit]:
        """The few places where one more unit explains most of what `others` leave."""
        points, fields = brain_grid(_GRID_M), self._grid
        if unit.paired:
            left = np.flatnonzero(points[:, 0] < 0)
            index_of = {tuple(point): index for index, point in enumerate(points.tolist())}
            right = [index_of[tuple(point)] for point in (points[left] * MIRROR).tolist()]
            points, fields = points[left], np.concatenate([fields[left], fields[right]], axis=2)
        if others:
            layout = Layout(others)
            columns = self.seen @ layout.fields(layout.start[None], self.sensors)[0]
            basis = np.linalg.qr(columns)[0]
            fields = fields - basis @ (basis.T @ fields)
        across = fields.transpose(0, 2, 1)
        factors = np.linalg.cholesky(across @ fields + self._ridge * np.eye(fields.shape[2]))
        loads = np.linalg.solve(factors, across @ target)
        powers, mixes = np.linalg.eigh(loads @ loads.transpose(0, 2, 1))
        scores = powers[:, -unit.traces :].sum(axis=1)
        result = []
        for index in distinct_best(points, scores, _CANDIDATES, _APART_M):
            kept = (mixes[index] * np.sqrt(np.abs(powers[index])))[:, -unit.traces :]
            moments = np.linalg.solve(factors[index].T, kept).reshape(unit.members, 3, -1)
            directions = np.linalg.svd(moments)[0][:, :, 0]
            result.append(Unit(unit.regional, unit.paired, points[index], directions))
        return result

    def _anywhere(self, unit: Unit, rng: np.random.Generator) -> Unit:
        position_m = rng.choice(brain_grid(_GRID_M)) * 0.85 + [0.001, 0, 0]
        directions = unit_vectors(rng.standard_normal((unit.members, 3)))
        return Unit(unit.regional, unit.paired, position_m, directions)


def _different(solutions: Iterable[Solution]) -> list[Solution]:
    """From the best down, with one solution for each valley."""
    result: list[Solution] = []
    for solution in sorted(solutions, key=lambda solution: solution.misfit):
        if not result or solution.misfit > 1.002 * result[-1].misfit:
            result.append(solution)
    return result
