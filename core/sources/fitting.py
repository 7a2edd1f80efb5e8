"""Fitting a model's sources to a window, turning them, and taking components from the data."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..head.source import MIRROR, Source, as_vector, as_vectors
from ..montage.source_model import Model, numbered_name, seeded, twin_of, with_changed
from ..montage.topographies import require_separable, tangential, visible_fields
from ..text import counted
from .data import FitData
from .latencies import main_peak
from .moving import best_dipoles
from .optimiser import Optimiser, Progress
from .parameters import Unit
from .result import Fit

MOST_FREE_SOURCES = 12


class FreeSources:
    """The sources that a fit may change, as units, and the way back into the model."""

    def __init__(self, data: FitData, model: Model, only: Collection[str] | None = None) -> None:
        self.model, self._is_meg = model, data.sensors.is_meg
        chosen = [s for s in model.active if not s.held and not s.topography]
        if only is not None:
            pairs = {model[name].pair for name in only} - {0}
            chosen = [source for source in chosen if source.name in only or source.pair in pairs]
        if not chosen:
            raise BrainwardError(
                "There is no source to fit: it must be a dipole or a regional source that is "
                "switched on and not held."
            )
        require_separable(model.active, data.sensors)
        members: dict[int | str, list[Source]] = {}
        for source in sorted(chosen, key=lambda source: source.position_m[0] * bool(source.pair)):
            members.setdefault(source.pair or source.name, []).append(source)
        self.members = list(members.values())
        self.units = [
            Unit(
                first.kind == "regional",
                bool(twin),
                np.array(first.position_m),
                np.array([source.directions[0] for source in (first, *twin)]),
            )
            for first, *twin in self.members
        ]
        self.fixed = visible_fields([s for s in model.active if s not in chosen], data.sensors)[0]
        self._require_enough(data)

    def _require_enough(self, data: FitData) -> None:
        if (count := sum(unit.members for unit in self.units)) > MOST_FREE_SOURCES:
            raise BrainwardError(
                f"At most {MOST_FREE_SOURCES} sources can be fitted at once, not {count}."
            )
        traces = sum(len(source.labels) for source in self.model.active)
        spare = data.sensors.rank - traces
        unknowns = sum(3 + 2 * unit.members * (not unit.regional) for unit in self.units)
        samples = data.window.stop - data.window.start
        if spare * min(samples, traces) <= unknowns:
            raise BrainwardError(
                f"{counted(len(data.potentials), 'good electrode')} and "
                f"{counted(samples, 'sample')} are too few to determine "
                f"{counted(count, 'source')}. Fit fewer sources, or widen the window."
            )

    def matched(self, units: Sequence[Unit]) -> list[Unit]:
        """`units` in the order that gives each source the one of its kind that is nearest."""
        from scipy.optimize import linear_sum_assignment

        def cost(old: Unit, new: Unit) -> float:
            if (old.regional, old.paired) != (new.regional, new.paired):
                return 1e3
            places = [new.position_m, new.position_m * MIRROR**new.paired]
            return float(np.linalg.norm(places - old.position_m, axis=1).min() ** 2)

        costs = [[cost(old, new) for new in units] for old in self.units]
        return [units[int(index)] for index in linear_sum_assignment(costs)[1]]

    def placed(self, units: Sequence[Unit]) -> Model:
        model = self.model
        for sources, unit in zip(self.members, units, strict=True):
            position, directions = unit.position_m, unit.directions
            twin = twin_of(model, sources[0].name)
            if unit.paired and position[0] > 0:
                position, directions = position * MIRROR, directions[::-1]
            elif twin and not unit.paired and position[0] * twin.position_m[0] > 0:
                # Alone, it has crossed to its twin's side, so they are a pair no more.
                model = model.unpaired(twin.name)
            model = model.moved(sources[0].name, position)
            if not unit.regional:
                turned = [
                    self._turned(model[source.name], direction)
                    for source, direction in zip(sources, directions, strict=True)
                ]
                model = with_changed(model, turned)
        return model

    def _turned(self, dipole: Source, direction: Floats) -> Source:
        # A radial part that no sensor sees would be arbitrary, and would inflate the moment.
        seen = tangential([direction], dipole.position_m)[0]
        direction = seen if self._is_meg and seen.any() else direction
        return replace(dipole, directions=(as_vector(direction),))

    @property
    def names(self) -> list[str]:
        return [source.name for sources in self.members for source in sources]


def fit_sources(
    data: FitData,
    model: Model,
    *,
    only: Collection[str] | None = None,
    search: bool = True,
    progress: Progress | None = None,
) -> Fit:
    """Fit all sources that are on and not held, or `only` those named, to the window.

    The whole brain is searched; without `search`, each source descends from where it stands.
    """
    free = FreeSources(data, model, only)
    optimiser = Optimiser(data, free.fixed)
    if search:
        units = free.matched(optimiser.search(free.units, progress or (lambda _: None)).units)
    else:
        units = optimiser.settle(free.units).units
    return Fit(data, _turned_to_peaks(data, free.placed(units), free.names))


def fit_directions(data: FitData, model: Model, only: Collection[str] | None = None) -> Fit:
    """Turn sources to the window's field, and leave them where they are."""
    free = FreeSources(data, model, only)
    if not all(unit.regional for unit in free.units):
        optimiser, rng = Optimiser(data, free.fixed), np.random.default_rng(0)
        starts = [free.units] + [
            [replace(u, directions=rng.standard_normal((u.members, 3))) for u in free.units]
            for _ in range(4)
        ]
        found = [optimiser.refine(start, moving=False) for start in starts]
        model = free.placed(min(found, key=lambda solution: solution.misfit).units)
    return Fit(data, _turned_to_peaks(data, model, free.names))


def fit_new_sources(
    data: FitData, model: Model, *, regional: int, dipoles: int, symmetric: bool
) -> Fit:
    """Add sources and fit from a cold start. The new ones are numbered in the order of time."""
    for count in (regional, dipoles):
        if count not in range(MOST_FREE_SOURCES + 1):
            raise BrainwardError(
                f"The number of sources must be from 0 to {MOST_FREE_SOURCES}, not {count}."
            )
    known = len(model.sources)
    for is_regional in [True] * int(regional) + [False] * int(dipoles):
        model = seeded(model, regional=is_regional, symmetric=symmetric)
    fit = fit_sources(data, model)
    new, size = fit.model.sources[known:], 1 + symmetric
    found = [new[index : index + size] for index in range(0, len(new), size)]
    peaks_s = {row.source.name: row.peak_s for row in fit.sources}
    in_time = sorted(found, key=lambda unit: (unit[0].kind == "dipole", peaks_s[unit[0].name]))
    renamed = [
        replace(source, name=slot.name, pair=slot.pair)
        for slots, unit in zip(found, in_time, strict=True)
        for slot, source in zip(slots, unit, strict=True)
    ]
    return Fit(data, with_changed(fit.model, renamed))


def oriented(data: FitData, model: Model, name: str, time_s: float) -> Model:
    """Turn a source's first dipole to its current at a time.

    A regional source's second dipole then takes most of what is left in the window.
    """
    source = model[name]
    if source.topography or not source.on:
        raise BrainwardError(f"{name} cannot be oriented: it is switched off, or a component.")
    if not math.isfinite(time_s) or (at := data.stretch.index_at(time_s)) is None:
        raise BrainwardError(f"Cannot orient {name} at {time_s:g} s, which is outside the data.")
    probe = Source(name, source.position_m)
    others = [other for other in model.active if other.name != name]
    moments = Fit(data, Model((probe, *(replace(s, pair=0) for s in others)))).moments[:3]
    first = moments[:, at]
    if not np.linalg.norm(first) > 1e-6 * np.abs(moments[:, data.window]).max():
        raise BrainwardError(f"{name} carries no current at {time_s * 1e3:.0f} ms to orient it by.")
    axes = _axes(first, moments[:, data.window])[: len(source.directions)]
    return with_changed(model, [replace(source, directions=as_vectors(axes), axes=())])


def with_component(data: FitData, model: Model) -> Model:
    """Add the first principal component of what the model leaves in the window."""
    left = Fit(data, model).residual[:, data.window]
    maps, sizes, _ = np.linalg.svd(left, full_matrices=False)
    if sizes[0] < 1e-5 * np.linalg.norm(data.potentials[:, data.window]):
        raise BrainwardError("The model leaves nothing in the window to take a component from.")
    weights = maps[:, 0] / maps[np.abs(maps[:, 0]).argmax(), 0]
    centre = best_dipoles(data, weights[:, None])[0][0]
    topography = tuple(zip(data.sensors.good_names, weights.tolist(), strict=True))
    source = Source(numbered_name(model, "PC"), as_vector(centre), topography=topography)
    return Fit(data, model.with_source(source)).model


def _turned_to_peaks(data: FitData, model: Model, names: Collection[str]) -> Model:
    """Turn sources so that the main peak in the window is positive, in the first trace."""
    fit, turned = Fit(data, model), []
    for source in (source for source in model.active if source.name in names):
        moments = fit.currents(source.name)[:, data.window]
        largest = moments[:, np.linalg.norm(moments, axis=0).argmax()]
        axes = _axes(moments[:, main_peak(largest @ moments)], moments)
        directions = as_vectors(axes[: len(source.directions)])
        turned.append(replace(source, directions=directions, axes=()))
    return with_changed(model, turned)


def _axes(first: Floats, moments: Floats) -> Floats:
    """Three directions: `first`, then the others by how much of `moments` they carry."""
    first = unit_vectors(first) if first.any() else np.eye(3)[0]
    across = np.linalg.svd(first[None])[2][1:]
    rest = np.linalg.eigh(across @ moments @ moments.T @ across.T)[1].T[::-1] @ across
    along = rest @ moments
    largest = along[[0, 1], np.abs(along).argmax(axis=1)]
    return np.vstack([first, rest * np.where(largest < 0, -1, 1)[:, None]])
