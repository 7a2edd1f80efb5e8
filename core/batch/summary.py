"""The one table of a batch: a row for each recording."""

from collections.abc import Sequence
from pathlib import Path

from ..tables import write_table
from ..text import one_line
from .task import Outcome

Row = tuple[str, str, Outcome | None]
"""A recording's path, that of its result, and the outcome unless the batch was stopped before."""

_MOST_PRINTED = 9


def _table(rows: Sequence[Row]) -> list[list[object]]:
    keys = list(dict.fromkeys(key for _, _, each in rows if each for key in each.figures))
    table: list[list[object]] = [["file", "status", *keys, "output", "error", "notices"]]
    for file, output, each in rows:
        if each is None:
            table.append([file, "waiting", *[None] * (len(keys) + 3)])
        else:
            rest = ["" if each.error else output, each.error, " ".join(each.notices)]
            table.append([file, each.status, *map(each.figures.get, keys), *rest])
    return table


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    # A file's name need not be valid in any encoding.
    return "" if value is None else one_line(value).encode(errors="backslashreplace").decode()


def write_summary(path: Path, rows: Sequence[Row]) -> None:
    write_table(
        path, [[one_line(c) if isinstance(c, str) else c for c in r] for r in _table(rows)], 10
    )


def printed_summary(rows: Sequence[Row]) -> str:
    """The first columns, aligned for a terminal."""
    cells = [[_text(value) for value in row[:-3][:_MOST_PRINTED]] for row in _table(rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
