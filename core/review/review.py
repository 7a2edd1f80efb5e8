"""Everything that a reader adds to a recording, as one value that never changes in place."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import attrgetter, is_not
from typing import Any

from .marks import DEFAULT_TYPES, Mark, SpikeType
from .timeline import Timeline

_IN_ORDER = attrgetter("onset_s", "id")
_FEW_CHANGES = 50

Changes = Mapping[tuple[str, str], Any]
"""New values by (section, key). None removes the entry."""

NOTE_SECTIONS = frozenset(
    {
        "marks",
        "types",
        "origins",
        "onsets",
        "videos",
        "mri",
        "candidates",
        "detections",
        "rejected",
        "report",
        "pages",
        "status",
    }
)
"""What a reader notes of the EEG. No operator is made from these."""


@dataclass(frozen=True)
class Review:
    """Marks, spike types, bad channels and source models. Each `with_…` gives a new review.

    All of it is entries in named sections, so that one rule undoes any edit and merges any two
    reviews. Beside marks and types, an entry is plain JSON that its own module interprets.
    """

    _sections: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)

    @cached_property
    def marks(self) -> tuple[Mark, ...]:
        """All marks, in the order of time."""
        return tuple(sorted(entries(self, "marks").values(), key=_IN_ORDER))

    @cached_property
    def _timeline(self) -> Timeline[Mark]:
        return Timeline(self.marks)

    @property
    def types(self) -> dict[int, SpikeType]:
        """The nine spike types by number."""
        return DEFAULT_TYPES | {int(n): kind for n, kind in entries(self, "types").items()}

    def spikes(self, type: int | None = None) -> tuple[Mark, ...]:
        """The spike marks, in the order of time.

        Args:
            type: A spike type from 1 to 9; by default all.
        """
        return tuple(m for m in self.marks if m.kind == "spike" and type in (None, m.type))

    def bad(self, in_file: Iterable[str] = ()) -> frozenset[str]:
        """The electrodes that are bad under this review.

        Args:
            in_file: Those that the file marks. They count unless the reader has restored them.
        """
        stated = dict.fromkeys(in_file, True) | dict(entries(self, "bad"))
        return frozenset(name for name, bad in stated.items() if bad)

    def with_marks(self, marks: Iterable[Mark]) -> Review:
        """Add marks. One that has the `id` of a present mark takes its place.

        Args:
            marks: Marks, whose times are in seconds.
        """
        return changed(self, {("marks", mark.id): mark for mark in marks})

    def without_marks(self, marks: Iterable[Mark]) -> Review:
        """Remove marks.

        Args:
            marks: They are known by their ids.
        """
        return changed(self, {("marks", mark.id): None for mark in marks})

    def with_type(self, number: int, name: str, colour: str | None = None) -> Review:
        """Name a spike type.

        Args:
            number: From 1 to 9.
            name: Its new name.
            colour: As #rrggbb; by default it stays.
        """
        Mark(0, type=number)  # Refuses a number that no mark could have.
        kind = SpikeType(name, colour or self.types[number].colour)
        # A source model knows its average by the type's name, and must not be orphaned.
        models = {
            ("models", key): model | {"average": name}
            for key, model in entries(self, "models").items()
            if isinstance(model, dict) and model.get("average") == self.types[number].name
        }
        return changed(self, {("types", str(number)): kind, **models})

    def with_bad(self, electrode: str, bad: bool = True) -> Review:
        """Mark an electrode as bad.

        Args:
            electrode: Its name, or a channel's label.
            bad: False restores it.
        """
        return changed(self, {("bad", electrode): bool(bad)})

    def __repr__(self) -> str:
        return f"<Review of {len(self.marks)} marks>"


def sections(review: Review) -> Mapping[str, Mapping[str, Any]]:
    return review._sections


def mark_timeline(review: Review) -> Timeline[Mark]:
    return review._timeline


def signal_settings(review: Review) -> dict[str, Mapping[str, Any]]:
    """The sections that change the EEG itself as it is analysed, to tell when a result is stale."""
    beside = NOTE_SECTIONS | {"models"}
    return {name: section for name, section in review._sections.items() if name not in beside}


def entries(review: Review, section: str) -> Mapping[str, Any]:
    """One section's entries by key. They must not be changed in place."""
    return review._sections.get(section, {})


def changed(review: Review, changes: Changes) -> Review:
    """The review with entries set or, for None, removed."""
    if not changes:
        return review
    touched = {name: dict(entries(review, name)) for name in {name for name, _ in changes}}
    for (section, key), value in changes.items():
        if value is None:
            touched[section].pop(key, None)
        else:
            touched[section][key] = value
    merged = {**review._sections, **touched}
    result = Review({name: section for name, section in merged.items() if section})
    if "marks" not in touched and "marks" in vars(review):
        vars(result).update({n: v for n, v in vars(review).items() if n != "_sections"})
    elif "marks" in vars(review) and len(changes) <= _FEW_CHANGES:
        vars(result)["marks"] = _marks_after(review, changes)
    return result


def _marks_after(review: Review, changes: Changes) -> tuple[Mark, ...]:
    """Marking among thousands must not sort them all again."""
    marks, before = list(review.marks), entries(review, "marks")
    for (section, key), mark in changes.items():
        if section == "marks" and key in before:
            del marks[bisect_left(marks, _IN_ORDER(before[key]), key=_IN_ORDER)]
        if section == "marks" and mark:
            insort(marks, mark, key=_IN_ORDER)
    return tuple(marks)


def changes_between(before: Review, after: Review) -> dict[tuple[str, str], Any]:
    """What `changed` needs to make `after` of `before`."""
    changes: dict[tuple[str, str], Any] = {}
    for section in before._sections.keys() | after._sections.keys():
        old, new = entries(before, section), entries(after, section)
        if old is not new:
            for key in _keys_to_compare(old, new):
                if key not in new or (old.get(key) is not new[key] and old.get(key) != new[key]):
                    changes[section, key] = new.get(key)
    return changes


def _keys_to_compare(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterable[str]:
    """Most edits keep the order and the very objects of the other entries."""
    fewer, more = sorted((list(old), list(new)), key=len)
    if fewer != more[: len(fewer)]:
        return {**old, **new}
    return [*compress(fewer, map(is_not, old.values(), new.values())), *more[len(fewer) :]]
