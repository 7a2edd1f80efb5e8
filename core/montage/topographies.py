"""What the sensors of one recording see of a set of sources."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..head.sensors import SensorArray
from ..head.source import Source, as_vector
from ..recording.traces import Row
from ..text import counted, listing
from ..units import AMPERE_METRE, VOLT

# Telling a source from the rest then makes its noise this many times larger.
_MOST_NOISE_GAIN = 10.0
_LEAST_TANGENTIAL = 1 / _MOST_NOISE_GAIN
_AT_THE_CENTRE_M = 0.001


def topographies(sources: Sequence[Source], sensors: SensorArray) -> Floats:
    """A column for each trace of `sources`, as the good sensors measure it."""
    lead = sensors.lead_field([source.position_m for source in sources])
    columns = [
        sensors.component(source.name, dict(source.topography))[:, None]
        if source.topography
        else lead[:, index] @ np.transpose(source.directions)
        for index, source in enumerate(sources)
    ]
    return sensors.as_measured(np.hstack([np.empty((len(lead), 0)), *columns]))


def visible_mixes(source: Source, sensors: SensorArray) -> Floats:
    """Orthonormal mixes of a source's traces, a column each, that leave a field at the sensors."""
    if source.topography or not sensors.is_meg:
        return np.eye(len(source.labels))
    if np.linalg.norm(source.position_m) < _AT_THE_CENTRE_M:
        return np.empty((len(source.labels), 0))
    mixes, shares, _ = np.linalg.svd(tangential(source.directions, source.position_m))
    return np.asarray(mixes[:, shares > _LEAST_TANGENTIAL])


def tangential(directions: ArrayLike, position_m: ArrayLike) -> Floats:
    """Directions (n, 3) less their part along the radius."""
    radial = unit_vectors(position_m)
    return np.asarray(np.dot(directions, np.eye(3) - np.outer(radial, radial)))


def visible_fields(sources: Sequence[Source], sensors: SensorArray) -> tuple[Floats, Floats]:
    """Topographies of which none is silent, and the share of their moments in each trace."""
    each = [visible_mixes(source, sensors) for source in sources]
    mixes, first = np.zeros((sum(map(len, each)), sum(own.shape[1] for own in each))), 0
    for part, own in zip(trace_slices(sources), each, strict=True):
        mixes[part, first : (first := first + own.shape[1])] = own
    return topographies(sources, sensors) @ mixes, mixes


def source_rows(source: Source) -> list[Row]:
    """What each trace of a source is. A component's trace is its largest electrode's voltage."""
    if source.topography:
        return [Row(source.name, "eeg", VOLT)]
    site = as_vector(unit_vectors(source.position_m)) if any(source.position_m) else None
    return [Row(label, "source", AMPERE_METRE, source.side, site) for label in source.labels]


def trace_slices(sources: Sequence[Source]) -> list[slice]:
    """Where each source's traces stand among those of all."""
    stops = np.cumsum([len(source.labels) for source in sources]).tolist()
    return [slice(stop - len(s.labels), stop) for s, stop in zip(sources, stops, strict=True)]


def require_separable(sources: Sequence[Source], sensors: SensorArray) -> None:
    """Refuse more unregularised traces than the electrodes can tell apart."""
    traces = sum(len(source.labels) for source in sources)
    good = int(sensors.good.sum())
    if good < (needed := traces + 1 + good - sensors.rank):
        raise BrainwardError(
            f"{counted(traces, 'source trace')} need {needed} good electrodes or more, "
            f"and the recording has {good}."
        )


def dependence_warnings(sources: Sequence[Source], columns: Floats) -> list[str]:
    """A warning for each set of sources of which one can mimic a mix of the others."""
    if len(sources) < 2:
        return []
    # Orthonormal within each source, so that the turn of a regional source does not matter.
    each = [np.linalg.svd(columns[:, part], full_matrices=False) for part in trace_slices(sources)]
    seen = [maps[:, sizes > 1e-7 * sizes[0]] for maps, sizes, _ in each]
    stops = np.cumsum([maps.shape[1] for maps in seen]).tolist()
    slices, bases = list(map(slice, [0, *stops], stops)), np.hstack(seen)
    values, mixes = np.linalg.eigh(bases.T @ bases)
    sets: list[set[int]] = []
    for value, mix in zip(values, mixes.T, strict=True):
        shares = np.array([np.linalg.norm(mix[part]) for part in slices])
        if shares.max() > _MOST_NOISE_GAIN * np.sqrt(max(value, 0)):
            involved = set(np.argsort(-shares)[:2].tolist())
            involved |= set(np.flatnonzero(shares > 0.3 * shares.max()).tolist())
            touching = [other for other in sets if other & involved]
            sets = [other for other in sets if other not in touching] + [involved.union(*touching)]
    return [
        f"{listing(sources[index].name for index in sorted(involved))} are nearly dependent: "
        "the electrodes can hardly tell them apart, so their waveforms are noisy and may cancel."
        for involved in sets
    ]
