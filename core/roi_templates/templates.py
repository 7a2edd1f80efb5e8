"""A set of templates: the field of each region at named electrodes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.traces import Row
from ..text import listing
from ..units import AMPERE_METRE

_SIDE = re.compile(r"[-_ ]([LR])$")


@dataclass(frozen=True, eq=False)
class Templates:
    """Get these from `load_templates` or `atlas_templates`."""

    regions: tuple[str, ...]
    electrodes: tuple[str, ...] = field(repr=False)
    weights: Floats = field(repr=False)
    """(electrodes, regions), in any reference. They are taken as volts per A·m."""
    positions: Floats | None = field(repr=False)
    """(electrodes, 3), in any unit and frame."""
    origin: Path | str
    """The file, or the name of the atlas."""

    @property
    def title(self) -> str:
        return self.origin.stem if isinstance(self.origin, Path) else f"{self.origin} atlas"

    @property
    def rows(self) -> tuple[Row, ...]:
        rows = []
        for name in self.regions:
            letter = found[1] if (found := _SIDE.search(name)) else ""
            row = Row(name, "source", AMPERE_METRE)
            rows.append(replace(row, side="left" if letter == "L" else "right") if letter else row)
        return tuple(rows)

    def only(self, regions: Iterable[str] | None) -> Templates:
        """Some of the regions.

        Args:
            regions: Their labels. One without -L or -R stands for both.
        """
        if regions is None:
            return self
        kept: dict[int, None] = {}
        for name in [regions] if isinstance(regions, str) else regions:
            found = [
                index
                for index, own in enumerate(self.regions)
                if name.strip().casefold() in (own.casefold(), without_side(own).casefold())
            ]
            if not found:
                known = listing(dict.fromkeys(map(without_side, self.regions)), most=45)
                raise BrainwardError(f"There is no region {name!r} among {known}.")
            kept |= dict.fromkeys(found)
        if not kept:
            raise BrainwardError("Choose one region or more.")
        names = tuple(self.regions[index] for index in kept)
        return replace(self, regions=names, weights=self.weights[:, list(kept)])

    def __repr__(self) -> str:
        return f"<Templates of {len(self.regions)} regions at {len(self.electrodes)} electrodes>"


def without_side(region: str) -> str:
    return _SIDE.sub("", region)
