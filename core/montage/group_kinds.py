"""Kinds of group, and kinds of montage file, that later layers of the engine supply.

A supplier registers itself when `brainward.core` is imported. So its module must be light, and
leave heavy imports to `Recipe.supply`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ..arrays import Floats
from ..recording.traces import Row
from .scalp import Scalp


@dataclass(frozen=True, eq=False)
class Supply:
    """The traces of one group. `weights` has a row a trace and a column a channel."""

    rows: tuple[Row, ...]
    weights: Floats
    notices: tuple[str, ...] = ()
    remark: str = ""
    """What the montage's title should add in brackets, such as the λ that was chosen."""


class Recipe(Protocol):
    """The settings of one supplied group: hashable, and equal when the settings are."""

    def supply(self, scalp: Scalp) -> Supply:
        """The traces for one recording, or a BrainwardError that says why there are none."""

    def entry(self) -> dict[str, Any]:
        """The keys that `read_group` would make this from, as plain TOML values."""


SUPPLIED_KINDS: dict[str, Callable[[dict[str, Any], Path | None], Recipe]] = {}
"""By kind, what reads a group's entry. It gets the montage file's folder, for relative paths."""
