"""Which marks a command means, from a review or a file, and how they are averaged."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anonymity import NameRemover, without_name
from ..errors import BrainwardError
from ..recording.recording import Recording
from ..review.marks import DEFAULT_TYPES, Mark
from ..review.review import Review
from ..spikes.average import AFTER_S, BEFORE_S, Average, average_spikes
from ..spikes.fields import Progress
from ..text import listing
from .imported import ImportedMarks

ALL = "all"


@dataclass(frozen=True)
class MarkSelection:
    review: Review
    """With the artifact spans of the file of marks."""
    groups: dict[str, list[Mark]]
    """By the name of their type or event, the most frequent first."""
    notices: list[str]


def select_marks(
    recording: Recording, review: Review, imported: ImportedMarks | None = None, type: str = ""
) -> MarkSelection:
    """The spikes of one `type`, by its number or name; of each type; or with "all", pooled."""
    marks, names, notices = review.marks, {n: kind.name for n, kind in review.types.items()}, []
    if imported is not None:
        marks = imported.marks
        names = {n: kind.name for n, kind in DEFAULT_TYPES.items()} | imported.type_names
        review = review.with_marks(mark for mark in marks if mark.kind == "artifact")
    named = [(names[mark.type], mark) for mark in marks if mark.kind == "spike"]
    wanted = type.casefold()
    if imported is not None and (not named or wanted not in ("", ALL)):
        # A file may call its spikes anything, or hold stimuli.
        others = [(m.text or "Event", m) for m in marks if m.kind == "comment"]
        if others and not named and not wanted:
            notices.append("No mark is named as a spike, so the file's other marks are used.")
        named += others
    present = [name for name, _ in Counter(name for name, _ in named).most_common()]
    if wanted == ALL:
        named, present = [("All spikes", mark) for _, mark in named], ["All spikes"]
    elif wanted and named:
        by_number = [(n, m) for n, m in named if m.kind == "spike" and str(m.type) == wanted]
        named = by_number or [(name, mark) for name, mark in named if name.casefold() == wanted]
        if not named:
            shown = type_names(present, recording)
            raise BrainwardError(f"No mark is of the type {type!r}, but {shown}.")
    groups = {name: [mark for own, mark in named if own == name] for name in present}
    return MarkSelection(review, {name: group for name, group in groups.items() if group}, notices)


def average_group(
    recording: Recording,
    review: Review,
    name: str,
    marks: Sequence[Mark],
    *,
    realign: bool | None = None,
    span_s: tuple[float, float] = (BEFORE_S, AFTER_S),
    progress: Progress | None = None,
) -> tuple[Average, list[str]]:
    """The average of one group of a selection, with all that there is to say of it."""
    notices, unnamed = [], NameRemover(recording.identity_words)
    # A response to a stimulus would lose its latency.
    if realign is None and not (realign := all(mark.kind == "spike" for mark in marks)):
        notices.append("Marks that are not named as spikes keep their times, unless --realign.")
    average = average_spikes(
        recording,
        as_spikes(marks),
        review,
        name=unnamed(name),
        before_s=span_s[0],
        after_s=span_s[1],
        realign=bool(realign),
        progress=progress,
    )
    notices += [*unnamed.notices, *average.recording.notices, f"{average}."]
    onsets_s = np.array([mark.onset_s for mark in marks])
    moved_s = np.median([t - onsets_s[np.abs(onsets_s - t).argmin()] for t in average.times_s])
    if realign and abs(moved_s) * recording.sfreq > 1.5:
        way = "after" if moved_s > 0 else "before"
        notices.append(f"Zero is the peak, about {abs(moved_s) * 1e3:.0f} ms {way} the marks.")
    return average, notices


def type_names(types: Iterable[str], recording: Recording) -> str:
    """A batch keeps these words in its summary, and people name a type after the patient."""
    return without_name(listing(types), recording.identity_words)


def as_spikes(marks: Iterable[Mark]) -> list[Mark]:
    return [replace(mark, kind="spike") for mark in marks]
