"""BESA's `.evt`. It has five spike patterns and no durations, so the comment holds the rest."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..errors import BrainwardError
from ..review.labels import Meaning, mark_label, meaning, own_meaning
from ..review.marks import Mark
from ..review.review import Review
from ..tables import Line, Table, Times, from_cell, is_number, seconds_text
from ..text import counted
from .imported import Note

_TRIGGER, _COMMENT, _MARKER, _ARTIFACT_ON, _ARTIFACT_OFF, _NEW_SEGMENT = 1, 2, 3, 21, 22, 41
_EPOCH_ON, _EPOCH_OFF = 31, 32
_PATTERNS = range(11, 16)
_UNITS_S = {"tmu": 1e-6, "tms": 1e-3, "tsec": 1.0}
_LONGEST_COMMENT = 39
_LASTING = re.compile(r"(.*) \[(\d{1,8}(?:\.\d+)?) s\]")


def evt_text(marks: Sequence[Mark], review: Review, notices: list[str]) -> str:
    rows = []
    for mark in marks:
        label = mark_label(mark, review)
        if mark.kind == "artifact":
            rows += [(mark.onset_s, _ARTIFACT_ON, 0, label), (mark.stop_s, _ARTIFACT_OFF, 0, label)]
            continue
        if mark.duration_s or _LASTING.fullmatch(label):
            label += f" [{seconds_text(mark.duration_s)} s]"
        if mark.kind != "spike":
            rows.append((mark.onset_s, _COMMENT, 0, label))
        elif mark.type <= len(_PATTERNS):
            rows.append((mark.onset_s, _PATTERNS[mark.type - 1], 0, label))
        else:
            rows.append((mark.onset_s, _TRIGGER, mark.type, label))
    if any(code == _TRIGGER for _, code, _, _ in rows):
        notices.append("BESA has five patterns, so the types 6 to 9 are written as triggers.")
    if long := sum(len(label) > _LONGEST_COMMENT for *_, label in rows):
        notices.append(f"BESA will cut {counted(long, 'comment')} to {_LONGEST_COMMENT} letters.")
    rows.sort(key=lambda row: row[0])
    lines = [f"{round(t * 1e6)}\t{code}\t{trigger}\t{label}" for t, code, trigger, label in rows]
    return "\n".join(["Tmu\tCode\tTriNo\tComnt", *lines]) + "\n"


def evt_notes(text: str, notices: list[str]) -> Iterator[Note]:
    table = _table(text)
    header, *lines = table.lines
    columns = {name.casefold(): index for index, name in enumerate(header.cells)}
    unit = next(name for name in _UNITS_S if name in columns)
    times = Times(table, [columns[unit]], _UNITS_S[unit])
    opened: list[Note] = []
    epochs: list[Note] = []
    unopened = 0
    for line in sorted(lines, key=lambda line: times.onset_s(line, columns[unit])):
        time_s, cell = times.onset_s(line, columns[unit]), line.cell(columns["code"])
        if not (whole := re.fullmatch(r"([0-9]{1,4})([.,]0+)?", cell)):
            raise BrainwardError(f"line {line.number} has {cell[:30]!r} as its code")
        code, label = int(whole[1]), from_cell(line.cell(columns.get("comnt")))
        if code == _ARTIFACT_ON:
            opened.append(Note(time_s, 0, _as_kind(label, Meaning("artifact"))))
        elif code == _ARTIFACT_OFF and opened:
            said = _as_kind(label, Meaning("artifact"))
            note = next((note for note in opened if note.meaning == said), opened[0])
            opened.remove(note)
            yield replace(note, duration_s=round(time_s - note.onset_s, 9))
        elif code == _ARTIFACT_OFF:
            unopened += 1
        elif code == _EPOCH_ON:
            epochs.append(Note(time_s, 0, meaning(label or "Epoch")))
        elif code == _EPOCH_OFF and epochs:
            note = epochs.pop(0)
            yield replace(note, duration_s=round(time_s - note.onset_s, 9))
        elif code != _NEW_SEGMENT:
            lasting = _LASTING.fullmatch(label)
            label, duration_s = (lasting[1], float(lasting[2])) if lasting else (label, 0.0)
            yield Note(time_s, duration_s, _meaning(code, line.cell(columns.get("trino")), label))
    yield from opened + epochs
    if opened:
        notices.append(f"No end is given for {counted(len(opened), 'artifact')}: set it by hand.")
    if unopened:
        notices.append(f"Left out: the end of {counted(unopened, 'artifact')} with no beginning.")


def _meaning(code: int, trigger: str, label: str) -> Meaning:
    if code in _PATTERNS:
        number = _PATTERNS.index(code) + 1
        said = _as_kind(label, Meaning("spike", number))
        # The pattern may have been changed in BESA, under the old comment.
        return said if said.type == number else replace(said, type=number, name="")
    unnamed = {_TRIGGER: f"Trigger {trigger}", _COMMENT: "", _MARKER: "Marker"}
    return meaning(label or unnamed.get(code, f"Code {code}"))


def _as_kind(label: str, coded: Meaning) -> Meaning:
    own = own_meaning(label)
    return own if own and own.kind == coded.kind else replace(coded, text=label)


def _table(text: str) -> Table:
    """Cells are parted by tabs, spaces or commas, and a comment in the last column may hold all."""
    rows = [(n, row) for n, row in enumerate(re.split(r"\r*\n|\r", text), 1) if row.strip(" \t,;")]
    for index, (number, row) in enumerate(rows):  # noqa: B007
        names = re.findall(r'[^\s,;"]+', row.casefold())
        if "code" in names and not _UNITS_S.keys().isdisjoint(names):
            break
    else:
        raise BrainwardError("it has no header that names Code and one of Tmu, Tms and Tsec")
    separator = next((sign for sign in "\t;," if sign in row.strip()), " ")
    lines, numbers = [Line(number, names)], len(names) - (names[-1] == "comnt")
    for number, row in rows[index + 1 :]:
        # A row need not be spaced as the header is.
        pattern = separator if separator != " " and separator in row else r"\s+"
        row = row.strip(" ").rstrip("\t") if pattern == separator else row.strip()
        cells = [
            _unquoted(cell.strip()) for cell in re.split(pattern, row, maxsplit=len(names) - 1)
        ]
        if not all(is_number(cell) for cell in [*cells, ""][:numbers]):
            cells = _loose_cells(row, names) or cells
        lines.append(Line(number, cells))
    return Table([], lines, separator)


def _loose_cells(row: str, names: list[str]) -> list[str] | None:
    """BESA takes any run of tabs, spaces and commas for one separator."""
    cells = [
        _unquoted(cell)
        for cell in re.split(r"[\s,;]+", row.strip(" \t,;"), maxsplit=len(names) - 1)
    ]
    needed = [
        cell for name, cell in zip(names, cells, strict=False) if name == "code" or name in _UNITS_S
    ]
    return cells if len(needed) == 2 and all(map(is_number, needed)) else None


def _unquoted(cell: str) -> str:
    quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if quoted else cell
