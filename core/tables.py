"""Tables of text. They are read as people and spreadsheets save them, and written plainly."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .errors import BrainwardError
from .files import replacing
from .text import as_cell

TABLE_ENDINGS = {".csv": ",", ".tsv": "\t"}
TABLE_FORMATS = {"CSV table": (".csv",), "TSV table": (".tsv",)}

_SEPARATORS = ("\t", ";", ",", "|", " ")
_MOST_TITLE_LINES = 30
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_NOTHING = ("", "n/a", "na", "nan", "#n/a", "null", "none")
# Nearly three years: beyond it a time is a date or in other units.
_LONGEST_S = 1e8


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """`lines` start with the first that the reader recognised; `title` holds those above it."""

    title: list[Line]
    lines: list[Line]
    separator: str


def split_table(text: str, starts: Callable[[Line], bool]) -> Table | None:
    """The filled lines, cut at the separator under which the earliest line `starts` the table."""
    text = re.sub(r"\r*\n|\r", "\n", text)
    found = []
    for separator in _SEPARATORS:
        head = list(islice(_lines(text[:100_000], separator, strict=False), _MOST_TITLE_LINES))
        if first := next((line for line in head if starts(line)), None):
            found.append((first.number, _SEPARATORS.index(separator)))
    if not found:
        return None
    number, separator = min(found)[0], _SEPARATORS[min(found)[1]]
    try:
        lines = list(_lines(text, separator, strict=True))
    except csv.Error:
        # Many programs write quotation marks as plain characters.
        lines = list(_lines(text, separator, strict=False, quoted=False))
    body = [line for line in lines if line.number >= number]
    if not body or not starts(body[0]):
        raise BrainwardError(f"a quotation mark near line {number} is not closed")
    return Table([line for line in lines if line.number < number], body, separator)


def _lines(text: str, separator: str, *, strict: bool, quoted: bool = True) -> Iterable[Line]:
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator,
        skipinitialspace=True,
        strict=strict,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    number = 1
    try:
        for row in reader:
            cells = [cell.strip().strip("\ufeff\u200b") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise
        raise BrainwardError(f"line {number} is too long to be a mark") from error


def is_nothing(cell: str) -> bool:
    return cell.casefold() in _NOTHING


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_plain(cell)) is not None


def _plain(cell: str) -> str:
    return cell.replace("−", "-").removeprefix("'")


class Times:
    """Reads the times in some `columns`. One decimal sign holds for all of them."""

    def __init__(self, table: Table, columns: Iterable[int | None], unit_s: float = 1.0) -> None:
        self._unit_s = unit_s
        cells = [(line, line.cell(column)) for column in columns for line in table.lines]
        commas, points = (
            [(line, cell) for line, cell in cells if sign in cell and is_number(cell)]
            for sign in ",."
        )
        if not commas:
            return
        line, cell = commas[0]
        if points:
            raise BrainwardError(
                f"line {line.number} has {cell!r} and line {points[0][0].number} has "
                f"{points[0][1]!r}: use one decimal sign, and no separator of thousands"
            )
        # Where semicolons separate the cells, the comma is the decimal sign.
        if table.separator != ";" and all(_GROUPED.fullmatch(cell) for _, cell in commas):
            raise BrainwardError(
                f"{cell!r} in line {line.number} may hold a decimal comma or a separator of "
                f"thousands: write it as {cell.replace(',', '.')} or {cell.replace(',', '')}"
            )

    def onset_s(self, line: Line, column: int) -> float:
        return self._seconds(line, column, "onset")

    def duration_s(self, line: Line, column: int | None) -> float:
        if is_nothing(line.cell(column)):
            return 0.0
        if (duration_s := self._seconds(line, column, "duration")) < 0:
            raise BrainwardError(f"line {line.number} has the negative duration {duration_s:g} s")
        return duration_s

    def _seconds(self, line: Line, column: int | None, what: str) -> float:
        cell = line.cell(column)
        if not is_number(cell):
            has = (
                f"{cell[:30]!r} as its {what}, which is not a plain number"
                if cell
                else f"no {what}"
            )
            raise BrainwardError(f"line {line.number} has {has}")
        seconds = float(_plain(cell).replace(",", ".")) * self._unit_s
        if not abs(seconds) <= _LONGEST_S:
            raise BrainwardError(f"line {line.number} has {cell[:30]}, which is too large a time")
        return round(seconds, 9)


def require_width(line: Line, most: int) -> None:
    if len(line.cells) > most:
        raise BrainwardError(
            f"line {line.number} has {len(line.cells)} cells where {most} are expected; "
            "a decimal comma or a text may hold the separator"
        )


def from_cell(cell: str) -> str:
    """Text without the guard that `as_cell` puts before a formula."""
    return cell[1:] if cell.startswith("'") and as_cell(cell[1:]) == cell else cell


def seconds_text(seconds: float) -> str:
    """To the nanosecond, without an exponent or needless zeros."""
    return f"{seconds:.9f}".rstrip("0").rstrip(".")


def write_table(path: Path, rows: Iterable[Iterable[object]], digits: int | None = None) -> None:
    """Write rows, the header first, as .csv or .tsv."""
    text = table_text(rows, TABLE_ENDINGS[path.suffix.lower()], digits)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def table_text(rows: Iterable[Iterable[object]], separator: str, digits: int | None = None) -> str:
    """Text stays text in a spreadsheet, and a missing number is an empty cell."""

    def cell(value: object) -> str:
        if isinstance(value, str):
            return as_cell(value)
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return ""
        return f"{value:.{digits}g}" if digits and isinstance(value, float) else str(value)

    return joined((list(map(cell, row)) for row in rows), separator)


def joined(rows: Iterable[Sequence[str]], separator: str) -> str:
    """Rows as text, with quotation marks around the cells that need them."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()
