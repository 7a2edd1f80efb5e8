"""What each line of a draft gives on one recording, or why it gives nothing."""

from dataclasses import dataclass, replace

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..recording.traces import Row
from ..text import listing
from .derivation import Derivation
from .groups import Group
from .lines import SPACER, packed
from .montage import Montage
from .scalp import Scalp


@dataclass(frozen=True, eq=False)
class LineCheck:
    rows: tuple[Row, ...] = ()
    weights: tuple[Floats, ...] = ()
    """For each row, unless the line gives no trace."""
    mistake: str = ""
    note: str = ""
    """Why a sound line gives no trace here."""
    interpolable: tuple[str, ...] = ()
    """The missing electrodes, if a spline could stand in for all of them."""


def examined(draft: Montage, scalp: Scalp) -> list[LineCheck]:
    """A finding for each line. One line's mistake does not touch the others."""
    groups = packed(draft).groups
    derivation = Derivation(scalp, draft.spline, groups, draft.virtual)
    return [_finding(line, derivation, draft.optional) for line in draft.groups]


def without_mistakes(draft: Montage, findings: list[LineCheck]) -> Montage:
    """What can be shown of a draft."""
    sound = (line for line, f in zip(draft.groups, findings, strict=True) if not f.mistake)
    return packed(replace(draft, groups=tuple(sound)))


def _finding(line: Group, derivation: Derivation, optional: frozenset[str]) -> LineCheck:
    if line == SPACER:
        return LineCheck()
    try:
        traces = list(derivation.traces(line))
    except BrainwardError as error:
        return LineCheck(mistake=sentence(error))
    rows = tuple(trace.row for trace in traces)
    weights = tuple(trace.weights for trace in traces if trace.weights is not None)
    if len(weights) == len(rows):
        if not rows and line.kind == "referential":
            return LineCheck(mistake="An electrode against itself is no trace.")
        return LineCheck(rows, weights)
    missing = tuple(dict.fromkeys(name for trace in traces for name in trace.missing))
    if not missing:
        return LineCheck(rows, mistake="In this recording these electrodes share no reference.")
    interpolable = missing if all(standard_name(name) == name for name in missing) else ()
    if optional & set(missing):
        note = f"Shown only for recordings with {listing(missing)}."
        return LineCheck(rows, note=note, interpolable=interpolable)
    return LineCheck(
        rows, mistake=f"The recording lacks {listing(missing)}.", interpolable=interpolable
    )


def sentence(reason: BrainwardError | str) -> str:
    """A reason that was written to follow a colon, on its own."""
    text = str(reason).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."
