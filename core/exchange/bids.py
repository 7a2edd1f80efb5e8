"""BIDS `events.tsv`, and any other table whose header names an onset."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from ..errors import BrainwardError
from ..recording.header_fields import number_or_none
from ..review.labels import Meaning, meaning
from ..review.marks import Mark, MarkKind
from ..review.review import Review
from ..tables import (
    Line,
    Table,
    Times,
    from_cell,
    is_nothing,
    joined,
    require_width,
    seconds_text,
    split_table,
)
from ..text import as_cell, counted
from .imported import Note

# BIDS defines the first three. The others hold what a label alone cannot.
_COLUMNS = ("onset", "duration", "trial_type", "mark_kind", "spike_type", "ifcn_criteria", "note")
_LABELS = ("trialtype", "eventtype", "description", "label", "annotation", "event", "type", "value")
_NAMING = re.compile("type|label|annot|descr|event|marker|name")
_NA = "n/a"


def bids_text(marks: Sequence[Mark], review: Review, more: Mapping[str, Mapping[str, str]]) -> str:
    """`more` gives further columns by their names, each with its cells by a mark's id."""
    types, rows = review.types, [[*_COLUMNS, *more]]
    for mark in marks:
        spike = mark.kind == "spike"
        rows.append(
            [
                seconds_text(mark.onset_s),
                seconds_text(mark.duration_s),
                _guarded(types[mark.type].name) if spike else mark.kind,
                mark.kind,
                str(mark.type) if spike else _NA,
                " ".join(map(str, mark.criteria)) or _NA,
                _guarded(mark.text),
            ]
        )
        rows[-1] += [_guarded(cells.get(mark.id, "")) for cells in more.values()]
    return joined(rows, "\t")


def _guarded(text: str) -> str:
    text = re.sub(r"\r*\n|\r", "\n", text).strip()
    return f"'{text}" if text.lstrip("'").casefold() == _NA else as_cell(text) or _NA


def _unguarded(cell: str) -> str:
    if cell.lstrip("'").casefold() == _NA:
        return cell[1:] if cell.startswith("'") else ""
    return from_cell(cell)


def _key(heading: str) -> str:
    """'Trial Type' is 'trialtype', and 'Onset (s)' is 'onset'."""
    heading = re.sub(r"[\s_(\[]+(s|sec|secs|seconds)[)\]]?$", "", heading.casefold())
    return re.sub(r"[\W_]", "", heading)


def bids_table(text: str) -> Table | None:
    """The table under a header that names an onset, or None if there is no such header."""

    def header(line: Line) -> bool:
        keys = set(map(_key, line.cells))
        # A title may have the word in it too.
        return "onset" in keys and (len(keys) == 1 or not keys.isdisjoint(("duration", *_LABELS)))

    return split_table(text, header)


def bids_notes(table: Table, notices: list[str]) -> Iterator[Note]:
    header, *lines = table.lines
    keys = list(map(_key, header.cells))
    columns = {key: keys.index(key) for key in keys}
    for key in map(_key, _COLUMNS):
        if keys.count(key) > 1:
            raise BrainwardError(f"line {header.number} names the column {key!r} twice")
    for heading, key in zip(header.cells, keys, strict=True):
        if key.startswith("duration") and "duration" not in columns:
            raise BrainwardError(f"its column {heading[:30]!r} must be 'duration', in seconds")
    onset, duration = columns["onset"], columns.get("duration")
    labels = [columns[key] for key in _LABELS if key in columns]
    labels += [columns[key] for key in keys if _NAMING.search(key) and key != "spiketype"]
    times, untimed, unnamed = Times(table, (onset, duration)), 0, 0
    for line in lines:
        if line.cells == header.cells or (line.cells[0].startswith("#") and onset == 0):
            continue
        require_width(line, len(keys))
        if line.cell(onset).casefold() == _NA:
            untimed += 1
            continue
        onset_s, duration_s = times.onset_s(line, onset), times.duration_s(line, duration)
        label = next(filter(None, (_unguarded(line.cell(column)) for column in labels)), "")
        cells = {key: line.cell(columns.get(_key(key))) for key in _COLUMNS}
        said = _stated(line, label, cells)
        if not label and is_nothing(cells["mark_kind"]) and not duration_s:
            said, unnamed = replace(said, kind="spike"), unnamed + 1
        tier, sample, author, made = (
            _unguarded(line.cell(columns.get(key)))
            for key in ("tier", "sample", "markedby", "markedat")
        )
        yield Note(onset_s, duration_s, said, tier.casefold(), number_or_none(sample), author, made)
    if untimed:
        notices.append(f"Left out: {counted(untimed, 'row')} whose onset is n/a.")
    if unnamed:
        notices.append(f"Taken as spikes: {counted(unnamed, 'row')} without a trial_type.")


def _stated(line: Line, label: str, cells: Mapping[str, str]) -> Meaning:
    """The meaning of the label, with what our own columns add."""
    said = meaning(label)
    if not is_nothing(cells["mark_kind"]):
        kinds: tuple[MarkKind, ...] = get_args(MarkKind)
        kind = next((kind for kind in kinds if kind == cells["mark_kind"].casefold()), None)
        if kind is None:
            raise BrainwardError(
                f"line {line.number} has {cells['mark_kind'][:30]!r} as its mark_kind, "
                f"which is none of {', '.join(kinds)}"
            )
        own = label.casefold() == kind
        said = (
            Meaning(kind, name=label) if kind == "spike" else Meaning(kind, text=label * (not own))
        )
    if said.kind == "spike" and not is_nothing(cells["spike_type"]):
        if number := re.fullmatch(r"([1-9])([.,]0*)?", cells["spike_type"]):
            said = replace(said, type=int(number[1]))
        elif not is_nothing(cells["mark_kind"]):
            raise BrainwardError(
                f"line {line.number} has {cells['spike_type'][:30]!r} as its spike_type, not 1 to 9"
            )
    if not is_nothing(cells["ifcn_criteria"]):
        ticks = re.sub(r"[.,]0+$", "", cells["ifcn_criteria"])
        if not re.fullmatch(r"[1-6]([\s,;]+[1-6])*", ticks):
            raise BrainwardError(
                f"line {line.number} has {ticks[:30]!r} as its ifcn_criteria, not numbers 1 to 6"
            )
        said = replace(said, criteria=tuple(map(int, re.findall("[1-6]", ticks))))
    return replace(said, text=": ".join(filter(None, [said.text, _unguarded(cells["note"])])))
