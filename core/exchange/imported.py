"""Marks on their way from a file into a review."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

from ..errors import BrainwardError
from ..recording.recording import Event, Recording
from ..review.labels import Meaning, meaning
from ..review.marks import DEFAULT_TYPES, TYPE_NUMBERS, Mark
from ..review.origins import as_detected
from ..review.review import Review
from ..text import counted, listing

MOST_MARKS = 500_000
DETECTED = "detected"
"""The tier of the detector's finds."""

# The formats that keep six digits, and EDF's own rounding, move a time by about this much.
_SAME_TIME_S = 0.01
_PLAIN_SPIKE = ("", "spike", "spikes")


@dataclass(frozen=True)
class Note:
    """One entry of a file of marks."""

    onset_s: float
    duration_s: float
    meaning: Meaning
    tier: str = ""
    sample: float | None = None
    """The number of its sample, where a table gives that too."""
    author: str = ""
    made: str = ""


@dataclass(frozen=True)
class ImportedMarks:
    """The marks of a file in the order of time, and the names that it gives to spike types."""

    marks: tuple[Mark, ...] = field(repr=False)
    type_names: dict[int, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    tiers: dict[str, str] = field(default_factory=dict, repr=False)
    """For the finds of a search, "clear" or "doubtful" by a mark's id; else "detected"."""

    @property
    def doubtful(self) -> int:
        return sum(tier == "doubtful" for tier in self.tiers.values())

    def without_doubtful(self) -> Self:
        clear = {id: tier for id, tier in self.tiers.items() if tier != "doubtful"}
        marks = tuple(mark for mark in self.marks if self.tiers.get(mark.id) != "doubtful")
        return replace(self, marks=marks, tiers=clear)

    def __iter__(self) -> Iterator[Mark]:
        return iter(self.marks)

    def __len__(self) -> int:
        return len(self.marks)

    def added_to(self, review: Review) -> Review:
        """The review with those marks that it does not have yet.

        A named type joins the review's type of that name, or else takes one that is not in use.

        Args:
            review: It is not changed.
        """
        used = {mark.type for mark in review.spikes()}
        by_name = {kind.name.casefold(): number for number, kind in review.types.items()}
        present = {key for mark in review.marks for key in _keys(mark, (-1, 0, 1))}
        new = [mark for mark in self.marks if present.isdisjoint(_keys(mark, (0,)))]
        arriving = {mark.type for mark in new if mark.kind == "spike"}
        numbers = {}
        for number in sorted(arriving & self.type_names.keys()):
            name = self.type_names[number]
            if name.casefold() in by_name:
                numbers[number] = by_name[name.casefold()]
                continue
            taken = used | (arriving - {number}) | set(numbers.values())
            vacant = (n for n in (number, *TYPE_NUMBERS) if n not in taken)
            chosen = next(
                (n for n in vacant if review.types[n].name == DEFAULT_TYPES[n].name), None
            )
            if chosen is None:
                raise BrainwardError(f"All nine spike types are in use, so {name!r} gets none.")
            numbers[number], review = chosen, review.with_type(chosen, name)
        review = as_detected(review, (m for m in new if self.tiers.get(m.id) == DETECTED))
        return review.with_marks(
            replace(mark, type=numbers.get(mark.type, mark.type)) if mark.kind == "spike" else mark
            for mark in new
        )


def _keys(mark: Mark, steps: tuple[int, ...]) -> list[tuple[object, ...]]:
    """What makes two marks the same. A spike is known by its time, whatever its type."""
    rest = () if mark.kind == "spike" else (round(mark.duration_s, 2), mark.text.strip())
    return [(mark.kind, round(mark.onset_s / _SAME_TIME_S) + step, *rest) for step in steps]


def marks_from_events(events: Iterable[Event]) -> ImportedMarks:
    """A recording's own events as marks. Those named for a finding become that kind of mark."""
    return imported(Note(e.onset_s, max(e.duration_s, 0), meaning(e.label)) for e in events)


def imported(
    entries: Iterable[Note], notices: Iterable[str] = (), recording: Recording | None = None
) -> ImportedMarks:
    """Number the spike types that have only a name, and leave out what `recording` lacks."""
    notes = []
    for note in entries:
        notes.append(note)
        if len(notes) > MOST_MARKS:
            raise BrainwardError(f"it holds more than the {MOST_MARKS:,} marks that are read")
    said = list(notices)
    if not notes:
        said.append("The file holds no marks.")
    if recording:
        first_s, last_s = recording.start_s, recording.stop_s
        inside = [n for n in notes if n.onset_s < last_s and n.onset_s + n.duration_s >= first_s]
        if outside := len(notes) - len(inside):
            said.append(
                f"Left out: {counted(outside, 'mark')} outside the recording, which runs from "
                f"{first_s:g} to {last_s:g} s."
            )
        notes = inside

    spikes = [note.meaning for note in notes if note.meaning.kind == "spike"]
    names = {spike.type: spike.name for spike in spikes if spike.type and spike.name}
    free = [number for number in TYPE_NUMBERS if number not in {spike.type for spike in spikes}]
    spelled = {spike.name.casefold(): spike.name for spike in reversed(spikes) if not spike.type}
    numbers, crowded = {}, []
    for key, _ in Counter(s.name.casefold() for s in spikes if not s.type).most_common():
        if not free:
            crowded.append(spelled[key])
            continue
        numbers[key] = free.pop(0)
        if key not in _PLAIN_SPIKE:
            names[numbers[key]] = spelled[key]
    if crowded:
        said.append(f"There are nine spike types, so these became comments: {listing(crowded)}.")

    marks, tiers = [], {}
    for note in sorted(notes, key=lambda note: note.onset_s):
        kind, text = note.meaning.kind, note.meaning.text
        number = note.meaning.type or numbers.get(note.meaning.name.casefold())
        if kind == "spike" and not number:
            kind, text = "comment", note.meaning.name
        number = number if number and kind == "spike" else 1
        span_s, criteria = (note.onset_s, note.duration_s), note.meaning.criteria
        marks.append(
            Mark(*span_s, kind, number, text, criteria, author=note.author, made=note.made)
        )
        if kind == "spike" and note.tier in ("clear", "doubtful", DETECTED):
            tiers[marks[-1].id] = note.tier
    if detected := sum(tier == DETECTED for tier in tiers.values()):
        said.append(
            f"Among the marks: {counted(detected, 'automatic detection')} that no one has judged."
        )
    names = {n: name for n, name in names.items() if name != DEFAULT_TYPES[n].name}
    return ImportedMarks(tuple(marks), names, tuple(said), tiers)
