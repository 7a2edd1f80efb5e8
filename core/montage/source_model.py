"""A model of a few sources, and the edits that a reader makes to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ..errors import BrainwardError
from ..head.electrodes import GROUPS_25
from ..head.source import AXES, MIRROR, Source, as_vector, as_vectors, inside_brain
from ..recording.traces import Style
from ..text import listing
from .groups import Group
from .montage import Montage

OWN_TRACES_GAIN = 0.25


@dataclass(frozen=True)
class Model:
    """Sources with different names. Each edit gives a new model.

    Args:
        sources: Any number of `Source`.
        name: The model's name.
    """

    sources: tuple[Source, ...] = ()
    name: str = "Model"

    def __post_init__(self) -> None:
        object.__setattr__(self, "sources", tuple(self.sources))
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise BrainwardError(f"A model needs a name of one line, not {self.name!r}.")
        labels = Counter(label for s in self.sources for label in {s.name, *s.labels})
        if twice := [label for label, number in labels.items() if number > 1]:
            raise BrainwardError(f"More than one source is called {listing(twice)}.")
        for pair in {source.pair for source in self.sources} - {0}:
            one, *others = (source for source in self.sources if source.pair == pair)
            if [(s.kind, s.held, s.position_m) for s in others] != [
                (one.kind, one.held, as_vector(MIRROR * one.position_m))
            ] or one.topography:
                raise BrainwardError(f"{one.name} is in a pair, but no one source mirrors it.")

    def __getitem__(self, name: str) -> Source:
        for source in self.sources:
            if source.name == name:
                return source
        raise BrainwardError(f"{self.name} has no source {name!r}.")

    @property
    def active(self) -> tuple[Source, ...]:
        """The sources that are switched on."""
        return tuple(source for source in self.sources if source.on)

    def with_source(self, source: Source, *, symmetric: bool = False) -> Model:
        """Add a source.

        Args:
            source: The new one.
            symmetric: Whether it comes as a pair whose names end in L and R.
        """
        if not symmetric:
            return replace(self, sources=(*self.sources, source))
        left = source if source.position_m[0] <= 0 else _mirror_image(source)
        left = replace(left, name=f"{source.name} L", pair=_next_pair(self))
        right = replace(_mirror_image(left), name=f"{source.name} R")
        return replace(self, sources=(*self.sources, left, right))

    def without(self, name: str) -> Model:
        """Remove a source.

        Args:
            name: The source's name.
        """
        model = self.unpaired(name)
        return replace(model, sources=tuple(s for s in model.sources if s.name != name))

    def moved(self, name: str, position_m: ArrayLike) -> Model:
        """Move a source, no farther than the brain reaches. Its twin follows in mirror image.

        Args:
            name: The source's name.
            position_m: Shape (3,), in metres from the sphere's centre: x right, y front, z up.
        """
        source, position = _located(self[name], "moved"), inside_brain(position_m)
        if twin := twin_of(self, name):
            # Each stays on its own side, or names that end in L and R would lie.
            left = (source.position_m[0], source.name) < (twin.position_m[0], twin.name)
            position = (min(position[0], 0) if left else max(position[0], 0), *position[1:])
            twin = replace(twin, position_m=as_vector(MIRROR * position))
            return with_changed(self, [replace(source, position_m=position), twin])
        return with_changed(self, [replace(source, position_m=position)])

    def holding(self, *names: str, held: bool = True) -> Model:
        """Hold sources, or free them. A pair is held as a whole.

        Args:
            names: The sources; with none, all.
            held: False frees them.
        """
        chosen = [self[name] for name in names] or list(self.sources)
        chosen += [twin for source in chosen if (twin := twin_of(self, source.name))]
        return with_changed(self, [replace(source, held=held) for source in chosen])

    def switched(self, name: str, on: bool) -> Model:
        """Switch a source on or off.

        Args:
            name: The source's name.
            on: Whether it counts.
        """
        return with_changed(self, [replace(self[name], on=on)])

    def renamed(self, name: str, new_name: str) -> Model:
        """Rename a source.

        Args:
            name: The source's name.
            new_name: What it is to be called.
        """
        old = self[name]
        new = replace(old, name=new_name.strip())
        return replace(self, sources=tuple(new if s is old else s for s in self.sources))

    def mirrored(self, name: str) -> Model:
        """Add a source's mirror image, and make the two a symmetric pair.

        Args:
            name: The source's name.
        """
        source = _located(self[name], "mirrored")
        if source.pair:
            raise BrainwardError(f"{name} has a mirror image already.")
        if source.side == "midline":
            raise BrainwardError(f"{name} lies on the midline, so it is its own mirror image.")
        source = replace(source, pair=_next_pair(self))
        image = _mirror_image(source)
        stem = name.removesuffix(" L").removesuffix(" R")
        image = replace(image, name=unused_name(self, f"{stem} {image.side[0].upper()}"))
        return _in_place_of(self, name, [source, image])

    def unpaired(self, name: str) -> Model:
        """Let the two sources of a pair move on their own.

        Args:
            name: The source's name.
        """
        both = [self[name], twin_of(self, name)]
        return with_changed(self, [replace(source, pair=0) for source in both if source])

    def split(self, name: str) -> Model:
        """Turn a regional source into its three dipoles.

        Args:
            name: The source's name.
        """
        model = self.unpaired(name)
        source = model[name]
        if source.kind != "regional":
            raise BrainwardError(f"Only a regional source can be split, and {name} is none.")
        dipoles = [
            replace(source, name=label, directions=(direction,), axes=())
            for label, direction in zip(source.labels, source.directions, strict=True)
        ]
        return _in_place_of(model, name, dipoles)

    def montage(self, *, mixed: bool = False) -> Montage:
        """The sources that are on, as a montage.

        Args:
            mixed: Whether they stand among the 25 standard regions.
        """
        if not self.active:
            raise BrainwardError(f"{self.name} has no source that is switched on.")
        # Unregularised, they would dwarf the 25 and run off the page at the usual sensitivity.
        groups = [Group("model", sources=self.active, style=Style(gain=OWN_TRACES_GAIN))]
        groups += [Group("source", names) for names in GROUPS_25 if mixed]
        title = f"{self.name} + 25" if mixed else self.name
        description = listing(source.name for source in self.active)
        return Montage(title, title, tuple(groups), description + " among the 25" * mixed)

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {listing(source.name for source in self.sources)}>"


def twin_of(model: Model, name: str) -> Source | None:
    pair = model[name].pair
    return next((s for s in model.sources if pair and s.pair == pair and s.name != name), None)


def with_changed(model: Model, sources: Iterable[Source]) -> Model:
    """Put each of `sources` in the place of the one that has its name."""
    new = {source.name: source for source in sources}
    return replace(model, sources=tuple(new.get(s.name, s) for s in model.sources))


def unused_name(model: Model, wish: str) -> str:
    taken = {label for source in model.sources for label in (source.name, *source.labels)}
    names = (f"{wish} ({number})" if number > 1 else wish for number in count(1))
    return next(name for name in names if name not in taken)


def numbered_name(model: Model, stem: str) -> str:
    """'RS1', or the next number that no source's name starts with."""
    taken = {source.name.split()[0] for source in model.sources}
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def seeded(
    model: Model, *, regional: bool, symmetric: bool = False, position_m: ArrayLike | None = None
) -> Model:
    """The model with one more source or pair; by default in a place that no other takes."""
    if position_m is None:
        seeds = [(-0.035 * symmetric, y, z) for z in (0.02, 0.0) for y in (0, 0.03, -0.03)]
        others = np.array([s.position_m for s in model.sources] + [(1.0, 1.0, 1.0)])
        position_m = max(seeds, key=lambda seed: min(0.02, *np.linalg.norm(others - seed, axis=1)))
    name = numbered_name(model, "RS" if regional else "D")
    source = Source(name, inside_brain(position_m), AXES if regional else ((0.0, 0.0, -1.0),))
    return model.with_source(source, symmetric=symmetric)


def _located(source: Source, verb: str) -> Source:
    if source.topography:
        raise BrainwardError(f"{source.name} is a map taken from the data and cannot be {verb}.")
    return source


def _mirror_image(source: Source) -> Source:
    position, directions = MIRROR * source.position_m, MIRROR * source.directions
    return replace(source, position_m=as_vector(position), directions=as_vectors(directions))


def _next_pair(model: Model) -> int:
    return 1 + max((source.pair for source in model.sources), default=0)


def _in_place_of(model: Model, name: str, sources: list[Source]) -> Model:
    index = model.sources.index(model[name])
    return replace(model, sources=(*model.sources[:index], *sources, *model.sources[index + 1 :]))
