"""Reverse source imaging: what the standard regions still carry beside a probe or a model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import standard_sites
from ..head.source import Source, Vector, as_vectors, inside_brain
from ..meg.source_space import main_directions
from ..montage.operator import Operator
from ..montage.scalp import Scalp
from ..montage.source_space import source_inverse
from ..montage.topographies import require_separable, source_rows, visible_fields
from ..plots import HasPicture
from ..recording.traces import Traces
from ..text import listing
from .data import FitData
from .latencies import main_peak
from .parameters import (
    brain_grid,
    distinct_best,
    grid_fields,
    places_of,
    positions_of,
    solve_moments,
)
from .regions import place_words, region_words
from .result import columns_for
from .standard_regions import StandardRegions, standard_regions

Grade = Literal["low", "moderate", "high", "unclear"]

RISE = 2.2
"""A region rises if its window is this many times its baseline, as root mean square."""
LEAST_SHARE = 0.02
"""A baseline counts as at least this share of the sources, which rounding alone could leave."""

BLIND_SPOTS = (
    "The test cannot see a second focus that is weak, close by, or active outside the window, "
    "and does not say that a wave is epileptiform."
)

_MEG_UNTRIED = "For MEG the scale was tried on simulations alone, and radial currents are unseen."

# All from the tuning half of the trial in docs/methods/validation.md.
# Realigned background rises in some region or other, but seldom this far in all together.
_LEAST_RISE_OF_ALL = 2.0
# The cross-talk, in per cent beyond the noise, that a standard head leaves of nine in ten single
# foci. It errs most at the lower electrodes, so a cap that has them is allowed more.
_LOW, _FOR_LOWER_ELECTRODES, _MODERATE_SPAN = 6.5, 4.0, 6.0
_LOW_FOR_MEG = 6.5
# The 25, and the ears.
_MOST_CALIBRATED = 27
_LOWER_ELECTRODES = ("F9", "F10", "T9", "T10", "P9", "P10")

SCAN_SPACING_M = 0.005
_SEARCH_SPACING_M = 0.01
_MOST_NAMED = 3


@dataclass(frozen=True)
class Region:
    """What one standard region carries: the root mean square of its dipoles, in A·m."""

    name: str
    window: float
    baseline: float

    @property
    def rise(self) -> float:
        return self.window / self.baseline

    @property
    def adds(self) -> bool:
        return self.rise > RISE


@dataclass(frozen=True, eq=False)
class Probe(HasPicture):
    """Sources among the 25 standard regions: the paper's '25+3D'."""

    sources: tuple[Source, ...]
    waveforms: Traces
    """The sources' traces, and then the first dipole of each region."""
    operator: Operator
    """What gives `waveforms` from the recording's channels."""
    regions: tuple[Region, ...]
    cross_talk: float
    """The per cent of the regions' power that they keep once the sources stand among them."""
    stands_out: bool
    """Whether the window rises far enough above the baseline to be judged."""
    noise: float
    """The part of `cross_talk` that the baseline has too."""
    limits: tuple[float, float]
    """Up to which `excess` the cross-talk is low, and up to which moderate, for this cap."""
    dense: bool
    """Whether the cap has more electrodes than those that the limits were found with."""
    meg: bool = False
    """Whether it stands among the 29 regions of the MEG."""

    @property
    def excess(self) -> float:
        """The cross-talk beyond the noise, in per cent."""
        return self.cross_talk - self.noise

    @property
    def grade(self) -> Grade:
        if not self.stands_out:
            return "unclear"
        low, moderate = self.limits
        return "low" if self.excess <= low else "moderate" if self.excess <= moderate else "high"

    @property
    def focal(self) -> bool:
        """Whether no more is left than a standard head leaves of one focus."""
        return self.grade == "low"

    @property
    def adding(self) -> list[Region]:
        """The regions that rise above their baselines, the strongest first; none if `focal`."""
        if self.focal:
            return []
        ranked = sorted(self.regions, key=lambda region: region.baseline**2 - region.window**2)
        return [region for region in ranked if region.adds] or ranked[: self.stands_out]

    @property
    def named(self) -> list[Region]:
        """Those that are shown to people. Below a high grade, the head's error may be all."""
        return self.adding if self.grade == "high" and not self.dense else []

    @property
    def headline(self) -> str:
        if not self.stands_out:
            return "Nothing in this window rises far enough above the baseline to be judged."
        share = f"{self.cross_talk:.1f} %, of which {self.noise:.1f} is noise"
        return f"Cross-talk {share}: {self.grade}."

    @property
    def reading(self) -> str:
        """What the grade means."""
        places = "; ".join(dict.fromkeys(place_words(s.position_m) for s in self.sources))
        one = len({source.position_m for source in self.sources}) == 1
        subject = f"One focus ({places})" if one else f"The model ({places})"
        if self.dense and self.grade in ("moderate", "high"):
            return (
                f"{subject} may not explain this window. The scale was set with 19 to 25 "
                "electrodes, and with more, a standard head's own error can leave this much."
            )
        named = [f"{r.name} ({region_words(r.name)})" for r in self.named[:_MOST_NAMED]]
        return {
            "unclear": "",
            "low": f"{subject} explains this window as well as a standard head allows.",
            "moderate": f"{subject} may not explain this window. A second focus, spread, or a "
            "head unlike the standard one can each leave this much.",
            "high": f"{subject} does not explain this window. Most is left in the "
            f"{'trace' if len(named) == 1 else 'traces'} {listing(named)}. A second focus, "
            "spread or a faulty electrode can each be the cause.",
        }[self.grade]

    @property
    def verdict(self) -> str:
        """The headline, its reading, and unless more than one focus shows, what may be missed."""
        blind = BLIND_SPOTS if self.grade in ("low", "moderate") else ""
        untried = _MEG_UNTRIED if self.meg and self.stands_out else ""
        return " ".join(filter(None, [self.headline, self.reading, blind, untried]))

    def __repr__(self) -> str:
        return f"<Probe: {self.headline}>"


@dataclass(frozen=True, eq=False)
class Scan:
    """The cross-talk, in per cent, with the probe at each of `positions_m`."""

    positions_m: Floats
    cross_talk: Floats

    def least_along(self, axis: int) -> Floats:
        """The least cross-talk on each line along an axis, over the other two; NaN outside."""
        flat = np.delete(self.positions_m, axis, axis=1)
        steps = np.unique(flat)
        least = np.full((len(steps), len(steps)), np.nan)
        np.fmin.at(least, tuple(np.searchsorted(steps, flat).T), self.cross_talk)
        return least

    def table(self) -> list[dict[str, float]]:
        return [
            columns_for("{}_mm", position * 1e3, 2) | {"cross_talk": round(float(share), 3)}
            for position, share in zip(self.positions_m, self.cross_talk, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<Scan of {len(self.cross_talk)} positions>"


def probe_at(data: FitData, position_m: Vector | Floats) -> Probe:
    """One regional source among the 25, turned to its largest current in the window."""
    source = Source("Probe", inside_brain(position_m))
    moments = (
        _mixed(data, standard_regions(data.sensors), [source])[0] @ data.potentials[:, data.window]
    )
    axes = np.linalg.svd(moments)[0].T
    along = axes @ moments
    axes *= np.where(np.array([wave[main_peak(wave)] for wave in along]) < 0, -1, 1)[:, None]
    return probe_sources(data, [replace(source, directions=as_vectors(axes))])


def probe_sources(data: FitData, sources: Sequence[Source]) -> Probe:
    if not sources:
        raise BrainwardError("There is no source to set among the 25 regions.")
    data.require_baseline("The probe")
    among = standard_regions(data.sensors)
    own, standard = _mixed(data, among, sources)
    windows, baselines = _carried(standard, data)
    before, quiet = _carried(_mixed(data, among, [])[1], data)
    floor = LEAST_SHARE * before.max()
    names = [row.label for row in among.rows]
    regions = tuple(map(Region, names, windows.tolist(), baselines.clip(floor).tolist()))

    rows = [*(row for source in sources for row in source_rows(source)), *among.rows]
    shown, meg = standard[:, 0], not isinstance(data.sensors, Scalp)
    if meg:
        mixes = main_directions(standard @ data.potentials[:, data.window])
        shown = np.einsum("rd,rds->rs", mixes, standard)
    operator = data.stretch.operator(f"Among the {len(names)}", np.vstack([own, shown]), rows)
    traces = operator.apply(data.stretch.traces)
    cross_talk, noise = (float(100 * (x @ x) / (before @ before)) for x in (windows, baselines))
    stands_out = bool(
        np.any(before > RISE * quiet.clip(floor))
        and np.linalg.norm(before) > _LEAST_RISE_OF_ALL * np.linalg.norm(quiet)
    )
    low = _LOW_FOR_MEG
    if not meg:
        lower = data.scalp.covers(standard_sites(_LOWER_ELECTRODES))
        low = _LOW + _FOR_LOWER_ELECTRODES * float(lower.mean())
    return Probe(
        tuple(sources),
        traces,
        operator,
        regions,
        cross_talk,
        stands_out,
        min(noise, cross_talk),
        (low, low + _MODERATE_SPAN),
        not meg and len(data.sensors.good_names) > _MOST_CALIBRATED,
        meg,
    )


def scan_probe(data: FitData, spacing_m: float = SCAN_SPACING_M) -> Scan:
    """The probe's cross-talk over the whole brain."""
    if not 0.002 <= spacing_m <= 0.03:
        raise BrainwardError(f"A scan's spacing is 2 to 30 mm, not {spacing_m * 1e3:g} mm.")
    points = brain_grid(spacing_m)
    return Scan(points, _CrossTalk(data).at(points))


def optimised_probe(data: FitData) -> Probe:
    """The probe where the regions carry least."""
    from scipy.optimize import least_squares

    talk, points = _CrossTalk(data), brain_grid(_SEARCH_SPACING_M)

    def carried(place: Floats) -> Floats:
        return talk.left(positions_of(place)[None]).ravel()

    found = [
        least_squares(carried, start)
        for start in places_of(points[distinct_best(points, -talk.at(points), 3, 0.03)])
    ]
    return probe_at(data, positions_of(min(found, key=lambda result: result.cost).x))


def _carried(inverse: Floats, data: FitData) -> list[Floats]:
    """Each region's root mean square in the window, and in the baseline."""
    waves = [inverse @ data.potentials[:, part] for part in (data.window, data.baseline)]
    return [np.sqrt(np.mean(wave**2, axis=2).sum(axis=1)) for wave in waves]


def _mixed(
    data: FitData, among: StandardRegions, sources: Sequence[Source]
) -> tuple[Floats, Floats]:
    """The inverse for the sources' traces, and for the regions: (regions, dipoles, sensors)."""
    require_separable(sources, data.sensors)
    seen, mixes = visible_fields(sources, data.sensors)
    own, standard = np.split(among.inverse_beside(seen), [seen.shape[1]])
    return mixes @ own, standard.reshape(len(among.rows), -1, len(seen))


class _CrossTalk:
    """The mixed inverse for many places of one probe, without inverting it for each.

    An unregularised source's waveform is the least-squares estimate under the covariance of the
    regularised ones, and these then take what it leaves through their own inverse.
    """

    def __init__(self, data: FitData) -> None:
        self._sensors, among = data.sensors, standard_regions(data.sensors)
        unit, through = among.fields / np.linalg.norm(among.fields, axis=0), among.from_sensors
        covariance = unit @ unit.T + among.regularisation * np.eye(len(unit))
        self._metric = through.T @ np.linalg.solve(covariance, through)
        self._regions = source_inverse(among.fields, among.regularisation) @ through
        self._measured = data.sensors.as_measured(np.eye(len(data.potentials)))
        maps, sizes, _ = np.linalg.svd(data.potentials[:, data.window], full_matrices=False)
        self._maps = maps * sizes / np.linalg.norm(self._regions @ (maps * sizes))

    def left(self, positions_m: Floats) -> Floats:
        """What the dipoles carry, as a share of that without a probe: (positions, dipoles, n)."""
        fields = self._measured @ grid_fields(self._sensors, positions_m)
        weighted = fields.transpose(0, 2, 1) @ self._metric
        moments = solve_moments(weighted @ fields, weighted @ self._maps, self._sensors)
        return np.asarray(self._regions @ self._maps - self._regions @ fields @ moments)

    def at(self, positions_m: Floats) -> Floats:
        pieces = np.array_split(positions_m, max(1, len(positions_m) // 200))
        return np.concatenate([100 * np.sum(self.left(p) ** 2, axis=(1, 2)) for p in pieces])
