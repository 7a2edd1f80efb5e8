"""The weights that each kind of group gives its traces."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Floats, unit_vectors
from ..head.electrodes import (
    EARS,
    STANDARD_25,
    VIRTUAL_81,
    angles_between_deg,
    clinical_order,
    side_of,
    standard_name,
    standard_sites,
)
from ..head.splines import Spline
from ..recording.traces import Kind, Row
from ..units import AMPERE_METRE, VOLT, VOLT_PER_M2
from .groups import COMPUTED_REFERENCES, Group
from .individual import IndividualSources
from .scalp import Scalp
from .source_space import DIPOLES, standard_inverse
from .sums import parse_sum
from .terms import weighed
from .topographies import source_rows

_UNITS = {"eeg": VOLT, "csd": VOLT_PER_M2, "source": AMPERE_METRE}
_DIPOLE_ENDINGS = dict(zip(DIPOLES, ("", " vert", " horiz"), strict=True))
_HJORTH_NEIGHBOURS = 4
_DENSE_CAP = 60
# Where kinds mix, "F7" alone would not say which F7 it is.
_REFERENCE_ENDINGS = {"recorded": "-ref", "average": "-avg", "neighbours": " Hjorth"}
_KIND_ENDINGS = {"virtual": "-av25", "csd": " CSD", "source": " src"}


@dataclass(frozen=True)
class Derived:
    """One trace, or the reason why there is none."""

    row: Row
    weights: Floats | None = None
    missing: tuple[str, ...] = ()
    """Electrodes that the recording lacks. With none and no weights, they share no reference."""


@dataclass
class Derivation:
    """What the groups of one montage share while they are turned into weights."""

    scalp: Scalp
    spline: Spline
    groups: tuple[Group, ...] = ()
    """All groups of the montage, because their sources form one inverse."""
    virtual_names: frozenset[str] = frozenset()
    """Standard electrodes that are interpolated however far the recorded ones are."""
    notices: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What the title adds in brackets."""
    _stand_ins: dict[str, Floats] = field(default_factory=dict, init=False)

    def traces(self, group: Group) -> Iterator[Derived]:
        """A group's traces, with its label and style."""
        ending = _ending(group) if self._mixed else ""
        for trace in self._plain_traces(group):
            label = group.label or trace.row.label + ending
            plain = (label, group.style) == (trace.row.label, trace.row.style)
            row = trace.row if plain else replace(trace.row, label=label, style=group.style)
            yield trace if plain else replace(trace, row=row)

    @cached_property
    def _mixed(self) -> bool:
        shown = (g for g in self.groups if g.kind != "model" and not g.recipe)
        return len({_ending(group) for group in shown}) > 1

    def _plain_traces(self, group: Group) -> Iterator[Derived]:
        if group.recipe is None:
            return KINDS[group.kind](self, group)
        supply = group.recipe.supply(self.scalp)
        self.notices += supply.notices
        self.remarks += filter(None, [supply.remark])
        return map(Derived, supply.rows, supply.weights)

    @cached_property
    def _recorded(self) -> set[str]:
        return {*self.scalp.names, *(name for island in self.scalp.apart for name in island)}

    @cached_property
    def _average(self) -> Floats:
        self.scalp.require(2)
        return np.asarray(self._potentials.mean(axis=0))

    @cached_property
    def _potentials(self) -> Floats:
        return self.scalp.potentials()

    @cached_property
    def individual(self) -> IndividualSources:
        return IndividualSources(self.groups, self.scalp)

    @cached_property
    def _sources(self) -> Floats:
        scalp = self.scalp
        if self.individual.sources:
            return self.individual.standard_weights()
        return standard_inverse(scalp.head) @ scalp.interpolated(standard_sites(VIRTUAL_81))

    def _potential(self, name: str) -> Floats | None:
        scalp = self.scalp
        if name in scalp.names:
            index = scalp.names.index(name)
            return np.asarray((scalp.recorded if scalp.good[index] else self._potentials)[index])
        if name in self.virtual_names:
            return self._interpolated(name)
        # A dense cap has no F7, but it has electrodes all round that site.
        dense = len(scalp.names) >= _DENSE_CAP and standard_name(name)
        return (
            self._interpolated(name) if dense and scalp.covers(standard_sites([name]))[0] else None
        )

    def _interpolated(self, name: str) -> Floats:
        if name not in self._stand_ins:
            # Many sites cost hardly more than one, so the likely ones come along.
            names = [name, *STANDARD_25, *self.virtual_names]
            weights = self.scalp.interpolated(standard_sites(names))
            self._stand_ins |= dict(zip(names, weights, strict=True))
        return self._stand_ins[name]

    def _row(self, label: str, kind: Kind, names: tuple[str, ...], part: int = 0) -> Row:
        scalp, recorded = self.scalp, self._recorded
        if not all(name in recorded or standard_name(name) for name in names):
            return Row(label, kind, _UNITS[kind], electrodes=names)
        sites = np.array([scalp.site(name) for name in names])
        sides = {side_of(site) for site in sites} - {"midline"}
        x, y, z = sites[0].tolist()
        return Row(
            label,
            kind,
            _UNITS[kind],
            side=sides.pop() if len(sides) == 1 else "midline",
            site=(x, y, z) if len(names) == 1 else None,
            group=part,
            electrodes=names,
            computed=scalp.interpolation_of(
                n for n in names if n in scalp.bad or n not in recorded
            ),
        )

    def _chosen(self, group: Group) -> list[tuple[int, str]]:
        """(part, name) of a group's electrodes. All electrodes come in several parts."""
        if group.electrodes is not None:
            return [(0, name) for name in group.electrodes]
        self.scalp.require(1)
        return [(part, self.scalp.names[i]) for part, i in clinical_order(self.scalp.sites)]

    def _pair(self, first: str, second: str, part: int = 0) -> Derived:
        scalp = self.scalp
        row = self._row(f"{first}-{second}", "eeg", (first, second), part)
        if not scalp.bad & {first, second}:
            for index, channel in enumerate(scalp.channels):
                if (channel.electrode, channel.reference) == (first, second):
                    stored = np.eye(1, len(scalp.channels), index)[0]
                    return Derived(replace(row, computed=""), scalp.corrected(stored))
            for island in scalp.apart:
                if first in island and second in island:
                    return Derived(row, scalp.corrected(island[first] - island[second]))
        plus, minus = self._potential(first), self._potential(second)
        if plus is not None and minus is not None:
            return Derived(row, plus - minus)
        return self._lacking(row)

    def _lacking(self, row: Row) -> Derived:
        apart = {name for island in self.scalp.apart for name in island}
        missing = [n for n in row.electrodes if n not in apart and self._potential(n) is None]
        return Derived(row, missing=tuple(missing))

    def channels(self, group: Group) -> Iterator[Derived]:
        """Every channel as it is stored, the bad ones too."""
        for index, channel in enumerate(self.scalp.channels):
            yield Derived(channel.row, np.eye(1, len(self.scalp.channels), index)[0])

    def chain(self, group: Group) -> Iterator[Derived]:
        """Each electrode against the next."""
        for first, second in pairwise(group.electrodes or ()):
            yield self._pair(first, second)

    def referential(self, group: Group) -> Iterator[Derived]:
        """Each electrode against one reference."""
        for part, name in self._chosen(group):
            if isinstance(group.reference, tuple):
                yield self._against_several(name, group.reference, part)
            elif group.reference == "ear":
                yield self._pair(name, self._ear(name), part)
            elif group.reference not in COMPUTED_REFERENCES:
                if name != group.reference:
                    yield self._pair(name, group.reference, part)
            elif (weights := self._potential(name)) is None:
                yield self._lacking(self._row(name, "eeg", (name,), part))
            else:
                weights = weights - self._reference(group.reference, name)
                yield Derived(self._row(name, "eeg", (name,), part), weights)

    def _against_several(self, name: str, others: tuple[str, ...], part: int) -> Derived:
        terms = [(name, 1.0), *((other, -1 / len(others)) for other in others)]
        result = weighed(terms, self.scalp, self._potential)
        self.notices += result.notices
        ending = "ears" if len(others) == 2 and set(others) <= EARS else f"avg{len(others)}"
        row = replace(self._row(name, "eeg", (name,), part), label=f"{name}-{ending}")
        return Derived(row, result.weights, result.missing)

    def sum(self, group: Group) -> Iterator[Derived]:
        """Any weighted sum of electrodes and channels."""
        result = weighed(parse_sum(group.sum), self.scalp, self._potential, group.unit)
        self.notices += result.notices
        yield Derived(replace(result.row, label=group.sum), result.weights, result.missing)

    def _ear(self, name: str) -> str:
        """The ear of an electrode's side. The midline takes the left in front, the right behind."""
        row = self._row(name, "eeg", (name,))
        behind = row.side == "midline" and row.site is not None and row.site[1] < -0.1
        return "A2" if row.side == "right" or behind else "A1"

    def _reference(self, reference: str, name: str) -> Floats:
        scalp = self.scalp
        if reference == "recorded":
            return np.zeros(len(scalp.channels))
        if reference == "average":
            return self._average
        # Hjorth: the nearest electrodes, weighted by the inverse of their distance.
        scalp.require(_HJORTH_NEIGHBOURS + 1)
        angles = angles_between_deg(scalp.site(name)[None], scalp.sites)[0]
        angles[angles < 0.01] = np.inf
        # Take in all that are about as near as the last, so that left and right stay alike.
        near = angles <= np.sort(angles)[_HJORTH_NEIGHBOURS - 1] * 1.02
        weights = 1 / angles[near]
        return np.asarray(weights / weights.sum() @ self._potentials[near])

    def virtual(self, group: Group) -> Iterator[Derived]:
        """The spline at standard sites, against its average over the 25."""
        for name in group.electrodes or ():
            weights = self._interpolated(name) - self._virtual_average
            yield Derived(self._standard_row(name, name, "eeg"), weights)

    @cached_property
    def _virtual_average(self) -> Floats:
        return np.asarray(np.mean([self._interpolated(name) for name in STANDARD_25], axis=0))

    def csd(self, group: Group) -> Iterator[Derived]:
        """The current source density under each electrode."""
        rows = [self._row(name, "csd", (name,), part) for part, name in self._chosen(group)]
        known = {row.label for row in rows if self._potential(row.label) is not None}
        sites = unit_vectors([row.site or (0, 0, 1) for row in rows])
        for row, weights in zip(rows, self.scalp.csd(sites, self.spline), strict=True):
            yield Derived(row, weights) if row.label in known else self._lacking(row)

    def source(self, group: Group) -> Iterator[Derived]:
        """Dipoles of source space 25."""
        for number, name in enumerate(group.electrodes or ()):
            for dipole in group.dipoles:
                row = self._standard_row(name + _DIPOLE_ENDINGS[dipole], name, "source")
                weights = self._sources[STANDARD_25.index(name), DIPOLES.index(dipole)]
                yield Derived(replace(row, group=number * (len(group.dipoles) > 1)), weights)

    def model(self, group: Group) -> Iterator[Derived]:
        """Individual dipoles, regional sources and spatial components."""
        whole = not group.first_only and any(s.kind == "regional" for s in group.sources)
        taken = {*STANDARD_25, *(channel.short_label for channel in self.scalp.channels)}
        for number, source in enumerate(s for s in group.sources if s.on):
            rows = source_rows(source)
            if group.first_only:
                rows = [replace(rows[0], label=source.name)]
            for row, weights in zip(rows, self.individual.weights(source), strict=False):
                label = f"{row.label} source" if row.label in taken else row.label
                yield Derived(replace(row, label=label, group=number * whole), weights)

    def _standard_row(self, label: str, name: str, kind: Kind) -> Row:
        """A trace at a site of the table, which any electrode near it supports."""
        row = self._row(label, kind, (name,))
        x, y, z = (site := standard_sites([name]))[0].tolist()
        if self.scalp.covers(site)[0] or (name in self.scalp.names and name not in self.scalp.bad):
            computed = ""
        elif kind == "source":
            computed = f"no good electrode lies over {name}, so this source is uncertain"
        else:
            computed = row.computed
        return replace(row, site=(x, y, z), computed=computed)


def _ending(group: Group) -> str:
    if group.kind == "referential" and isinstance(group.reference, str):
        return _REFERENCE_ENDINGS.get(group.reference, "")
    return _KIND_ENDINGS.get(group.kind, "")


KINDS: dict[str, Callable[[Derivation, Group], Iterator[Derived]]] = {
    "channels": Derivation.channels,
    "chain": Derivation.chain,
    "referential": Derivation.referential,
    "sum": Derivation.sum,
    "virtual": Derivation.virtual,
    "csd": Derivation.csd,
    "source": Derivation.source,
    "model": Derivation.model,
}
