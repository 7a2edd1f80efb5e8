"""A whole mark in one label, for formats that have nothing else, and the labels of others.

Spike 2 (left temporal) [IFCN 1 4]: text      Seizure: text      Artifact      any comment
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..recording.recording import Event
from ..text import as_cell, one_line
from .marks import DEFAULT_TYPES, Mark, MarkKind
from .review import Review

_OWN = re.compile(
    r"(?:BAD_)?(?P<kind>spike(?= [1-9])|seizure|artifact|comment)"
    r"(?:(?<=spike) (?P<type>[1-9])(?: \((?P<name>.+?)\))?)?"
    r"(?: \[IFCN(?P<criteria>(?: [1-6])+)\])?"
    r"(?:: (?P<text>.*))?",
    re.IGNORECASE,
)
_WORDS: dict[MarkKind, set[str]] = {
    "artifact": {"artifact", "artifacts", "artefact", "artefacts", "artefakt", "bad"},
    "seizure": {"seizure", "seizures", "sz", "ictal"},
    "spike": {"spike", "spikes", "spk", "sharp", "sharpwave", "ied", "ieds", "polyspike"},
}
# "No spikes" and "seizure?" are remarks about a finding, not the finding.
_DOUBT = re.compile(r"\?|\b(no|not|non|without|kein\w*|inter|post|pre|free)\b", re.IGNORECASE)
_MOST_WORDS = 4
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Meaning:
    """What a label says. A spike that another program has named has no `type` yet."""

    kind: MarkKind = "comment"
    type: int | None = None
    name: str = ""
    text: str = ""
    criteria: tuple[int, ...] = ()


def mark_label(mark: Mark, review: Review) -> str:
    """One line from which `meaning` gets the mark back, and that no spreadsheet runs."""
    text, head = one_line(mark.text), mark.kind.title()
    if mark.kind == "spike":
        name = one_line(review.types[mark.type].name)
        head += f" {mark.type}" + f" ({name})" * (name != DEFAULT_TYPES[mark.type].name)
    if mark.criteria:
        head += f" [IFCN {' '.join(map(str, mark.criteria))}]"
    plain = text and as_cell(text) == text and not text.startswith(('"', "//", "#"))
    if head == "Comment" and plain and meaning(text) == Meaning(text=text):
        return text
    return f"{head}: {text}" if text else head


def mark_events(marks: Iterable[Mark], review: Review) -> list[Event]:
    """The marks as a file's events."""
    return [Event(mark.onset_s, mark.duration_s, mark_label(mark, review)) for mark in marks]


def own_meaning(label: str) -> Meaning | None:
    """The meaning of a label that `mark_label` could have written, else None."""
    if not (own := _OWN.fullmatch(label)):
        return None
    kind: MarkKind = next((k for k in _WORDS if k == own["kind"].casefold()), "comment")
    criteria = tuple(map(int, (own["criteria"] or "").split()))
    number = int(own["type"]) if own["type"] else None
    return Meaning(kind, number, (own["name"] or "").strip(), own["text"] or "", criteria)


def meaning(label: str) -> Meaning:
    """The meaning of any label. What does not plainly name a finding is a comment."""
    label = one_line(label)
    if own := own_meaning(label):
        return own
    words = re.findall(r"[^\W\d_]+", label.casefold())
    if re.match("bad(_|$)", label, re.IGNORECASE):
        return Meaning("artifact", text=label)
    brief = len(words) <= _MOST_WORDS and len(label) <= _LONGEST_NAME
    if brief and not _DOUBT.search(label.replace("_", " ")):
        for kind, known in _WORDS.items():
            if not (known - {"bad"}).isdisjoint(words):
                named = kind == "spike"
                return Meaning(kind, name=label * named, text=label * (not named))
    return Meaning(text=label)
