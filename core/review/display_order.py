"""A reader's habits in looking at a montage: which side is on top, and the electrodes' names."""

import re
from dataclasses import replace

from ..arrays import read_only
from ..head.electrodes import OLD_NAMES
from ..montage.operator import Operator

_NUMBERED = re.compile(r"\b([A-Za-z]+)(\d+)\b")
_BY_MODERN_NAME = {modern: old for old, modern in OLD_NAMES.items()}


def old_names(label: str) -> str:
    """'T7-P7' as 'T3-T5'."""
    return _NUMBERED.sub(lambda match: _BY_MODERN_NAME.get(match[0], match[0]), label)


def right_over_left(operator: Operator) -> Operator:
    """The same traces, each left one changing places with its mirror image below it."""
    places = {(row.kind, row.label): place for place, row in enumerate(operator.rows)}
    order = list(range(len(operator.rows)))
    for place, row in enumerate(operator.rows):
        partner = places.get((row.kind, _NUMBERED.sub(_to_the_right, row.label)), place)
        if row.side == "left" and partner > place and operator.rows[partner].side == "right":
            order[place], order[partner] = order[partner], order[place]
    rows = tuple(
        replace(operator.rows[source], group=row.group)
        for source, row in zip(order, operator.rows, strict=True)
    )
    return replace(operator, matrix=read_only(operator.matrix[order]), rows=rows)


def _to_the_right(match: re.Match[str]) -> str:
    number = int(match[2])
    return f"{match[1]}{number + number % 2}"
