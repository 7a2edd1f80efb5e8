"""The tables of BIDS, which a spreadsheet may have saved in its own way."""

import csv
from collections.abc import Iterator

from ..errors import BrainwardError
from ..text import listing

_MOST_TITLE_LINES = 50


def table_rows(
    lines: list[tuple[int, str]], needed: tuple[str, ...]
) -> Iterator[tuple[int, dict[str, str]]]:
    """(line, cells by column in lower case) below the first line that has the `needed` columns."""
    for index, (count, line) in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in "\t;, ":
            _, cells = next(_cells([(count, line)], separator))
            columns = [cell.lower().replace(" ", "_") for cell in cells]
            if set(needed) <= set(columns):
                return _rows(columns, _cells(lines[index + 1 :], separator))
    raise BrainwardError(f"it has no header with the columns {listing(needed)}")


def _rows(
    columns: list[str], rows: Iterator[tuple[int, list[str]]]
) -> Iterator[tuple[int, dict[str, str]]]:
    for count, cells in rows:
        if any(cells[len(columns) :]):
            raise BrainwardError(f"line {count} has more cells than the header")
        if any(cells):
            yield count, dict(zip(columns, cells + [""] * len(columns), strict=False))


def _cells(lines: list[tuple[int, str]], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        (line + "\n" for _, line in lines),
        delimiter=separator,
        skipinitialspace=True,
        # Otherwise a quotation that is never closed would swallow the rows after it.
        strict=len(lines) > 1,
    )
    try:
        for cells in reader:
            yield lines[reader.line_num - 1][0], [cell.strip() for cell in cells]
    except csv.Error as error:
        raise BrainwardError(
            f"line {lines[reader.line_num - 1][0]} is damaged ({error})"
        ) from error
