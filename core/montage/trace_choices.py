"""What a reader asks of single traces while reading: hidden, alone, or in a style of their own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..errors import BrainwardError
from ..recording.traces import Row, Style
from .operator import Operator

TraceName = tuple[str, str]
"""Kind and label, since F7 on the scalp is not F7 in source space."""


def trace_name(row: Row) -> TraceName:
    return row.kind, row.label


@dataclass(frozen=True)
class TraceChoices:
    hidden: frozenset[TraceName] = frozenset()
    alone: TraceName | None = None
    styles: tuple[tuple[TraceName, Style], ...] = ()

    def plain(self) -> dict[str, Any]:
        """For JSON."""
        return {
            "hidden": sorted(map(list, self.hidden)),
            "alone": list(self.alone or ()),
            "styles": [[*name, dict(vars(style))] for name, style in self.styles],
        }

    @staticmethod
    def from_plain(plain: Any) -> TraceChoices:
        if plain is None:
            return TraceChoices()
        try:
            return TraceChoices(
                frozenset(map(tuple, plain["hidden"])),
                tuple(plain["alone"]) or None,
                tuple(((kind, label), Style(**style)) for kind, label, style in plain["styles"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise BrainwardError("What is stored of its single traces cannot be read.") from error

    def hiding(self, row: Row) -> TraceChoices:
        return replace(self, hidden=self.hidden | {trace_name(row)}, alone=None)

    def showing_alone(self, row: Row) -> TraceChoices:
        return replace(self, alone=trace_name(row))

    def showing_all(self) -> TraceChoices:
        return TraceChoices(styles=self.styles)

    def restyling(self, row: Row, **changes: Any) -> TraceChoices:
        """`changes` are fields of `Style`."""
        styles = dict(self.styles) | {trace_name(row): replace(row.style, **changes)}
        return replace(self, styles=tuple(styles.items()))

    def differs_in_rows(self, other: TraceChoices) -> bool:
        return (self.hidden, self.alone) != (other.hidden, other.alone)

    def apply(self, operator: Operator) -> Operator:
        """The operator of what is left. Its title says how many traces are not shown."""
        names, styles = [trace_name(row) for row in operator.rows], dict(self.styles)
        places = [place for place, name in enumerate(names) if name == self.alone]
        places = places or [place for place, name in enumerate(names) if name not in self.hidden]
        # Traces hidden in another montage must not leave this one empty.
        places = places or list(range(len(names)))
        if len(places) == len(names) and styles.keys().isdisjoint(names):
            return operator
        rows = [operator.rows[place] for place in places]
        hidden = len(names) - len(places)
        return replace(
            operator,
            title=operator.title + f", {hidden} hidden" * bool(hidden),
            matrix=operator.matrix[places],
            rows=tuple(replace(r, style=styles.get(trace_name(r), r.style)) for r in rows),
        )
