"""The two formats without a header: AnyWave's `.mrk` and Brainstorm's event CSV."""

import re
from collections.abc import Iterator, Sequence

from ..errors import BrainwardError
from ..review.labels import mark_label, meaning
from ..review.marks import Mark
from ..review.review import Review
from ..tables import Line, Times, from_cell, is_number, require_width, seconds_text, split_table
from .imported import Note

ANYWAVE_TITLE = "// AnyWave Marker File"

_NO_VALUE = -1


def anywave_text(marks: Sequence[Mark], review: Review) -> str:
    lines = [ANYWAVE_TITLE]
    for mark in marks:
        value = mark.type if mark.kind == "spike" else _NO_VALUE
        times = map(seconds_text, (mark.onset_s, mark.duration_s))
        lines.append("\t".join([mark_label(mark, review), str(value), *times]))
    return "\n".join(lines) + "\n"


def brainstorm_text(marks: Sequence[Mark], review: Review, notices: list[str]) -> str:
    labels = [mark_label(mark, review) for mark in marks]
    # The format has no quoting, and many spreadsheets would cut at a semicolon.
    safe = [re.sub(r"\s*[,;]\s*", " ", label).strip() or "Comment" for label in labels]
    if safe != labels:
        notices.append("Commas and semicolons in texts are written as spaces.")
    return "".join(
        f"{label}, {seconds_text(mark.onset_s)}, {seconds_text(mark.duration_s)}\n"
        for label, mark in zip(safe, marks, strict=True)
    )


def anywave_notes(text: str, notices: list[str]) -> Iterator[Note]:
    text = re.sub(r"(?im)(?:^|(?<=\r))[ \"]*//[^\r\n]*", "", text)
    return _notes(text, notices, "label, value, onset and duration", onset=2, width=None)


def brainstorm_notes(text: str, notices: list[str]) -> Iterator[Note]:
    return _notes(text, notices, "label, onset and duration", onset=1, width=3)


def _notes(
    text: str, notices: list[str], layout: str, *, onset: int, width: int | None
) -> Iterator[Note]:
    if not text.strip(" \t\r\n,;"):
        return

    def starts(line: Line) -> bool:
        times = line.cells[onset : onset + 2]
        # A title such as "Patient 12" is no mark: only tabs and their like may omit the duration.
        return len(times) == 2 and all(map(is_number, times))

    table = split_table(text, starts)
    if table is None or table.separator == " ":
        table = split_table(text, lambda line: is_number(line.cell(onset)))
    if table is None or (table.separator == " " and len(table.lines[0].cells) < onset + 2):
        raise BrainwardError(f"it has no header that names an onset, and no line of {layout}")
    # A line above the first whole one is a damaged mark, not a title, if it has a figure as well.
    lines = [line for line in table.title if re.search(r"\d", "".join(line.cells[onset:]))]
    for line in table.title:
        if re.search(r"\b(ms|msec|samples?|min)\b", " ".join(line.cells[onset:]), re.IGNORECASE):
            raise BrainwardError(f"line {line.number} gives a unit other than seconds")
    if skipped := [line.number for line in table.title if line not in lines]:
        notices.append(f"The text down to line {skipped[-1]} is taken as a title.")
    if all(len(line.cells) == onset + 1 and is_number(line.cells[0]) for line in table.lines):
        raise BrainwardError(
            f"line {table.lines[0].number} has numbers alone and may lack any of {layout}: "
            "add a header that names them"
        )
    times = Times(table, (onset, onset + 1))
    for line in lines + table.lines:
        if width:
            require_width(line, width)
        if onset == 2 and len(line.cells) > 4 and line.cells[4].isdigit():
            require_width(line, 4)
        label = meaning(from_cell(line.cells[0]))
        yield Note(times.onset_s(line, onset), times.duration_s(line, onset + 1), label)
