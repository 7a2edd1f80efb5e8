"""A mark: one spike, comment, seizure or artifact that the reader has noted."""

import math
import re
import secrets
from dataclasses import dataclass, field
from typing import Literal, get_args

from ..errors import BrainwardError

MarkKind = Literal["spike", "comment", "seizure", "artifact"]

TYPE_NUMBERS = range(1, 10)
IFCN_CRITERIA = (
    "Spiky shape",
    "Duration unlike the background's",
    "Asymmetric rise and fall",
    "Slow wave after it",
    "Disturbed background",
    "Field of a source in the brain",
)


@dataclass(frozen=True)
class Mark:
    """One spike, comment, seizure or artifact that the reader has noted.

    Args:
        onset_s: In seconds. A spike's is its peak.
        duration_s: In seconds.
        kind: "spike", "comment", "seizure" or "artifact".
        type: A spike type, from 1 to 9.
        text: The reader's note.
        criteria: The numbers, 1 to 6, of the IFCN criteria that are ticked.
        id: In a review, a mark takes the place of one with the same id.
        author: Who made it. The window and `save_review` fill this in.
        made: When, in ISO 8601 with the time zone.
    """

    onset_s: float
    duration_s: float = 0.0
    kind: MarkKind = "spike"
    type: int = 1
    text: str = ""
    criteria: tuple[int, ...] = ()
    id: str = field(default_factory=lambda: secrets.token_hex(6), repr=False)
    author: str = field(default="", repr=False, compare=False)
    made: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        if not math.isfinite(self.onset_s) or not 0 <= self.duration_s < math.inf:
            raise BrainwardError(
                f"A mark cannot start at {self.onset_s} s and last {self.duration_s} s."
            )
        if self.kind not in get_args(MarkKind):
            raise BrainwardError(
                f"A mark's kind is one of {', '.join(get_args(MarkKind))}, not {self.kind!r}."
            )
        if self.type not in TYPE_NUMBERS:
            raise BrainwardError(f"A spike's type runs from 1 to 9, not {self.type!r}.")
        if any(number not in range(1, 7) for number in self.criteria):
            raise BrainwardError(f"The IFCN criteria run from 1 to 6, not {self.criteria!r}.")
        for text in (self.text, self.author, self.made):
            if not isinstance(text, str):
                raise BrainwardError(f"A mark's text cannot be {text!r}.")
        # NumPy's numbers and lists come in from scripts, and neither would survive a save.
        object.__setattr__(self, "onset_s", float(self.onset_s))
        object.__setattr__(self, "duration_s", float(self.duration_s))
        object.__setattr__(self, "type", int(self.type))
        object.__setattr__(self, "criteria", tuple(sorted({int(n) for n in self.criteria})))

    @property
    def stop_s(self) -> float:
        return self.onset_s + self.duration_s


@dataclass(frozen=True)
class SpikeType:
    """The name and the colour (#rrggbb) that the reader gives to one kind of spike."""

    name: str
    colour: str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise BrainwardError("A spike type needs a name.")
        if not re.fullmatch("#[0-9a-fA-F]{6}", str(self.colour)):
            raise BrainwardError(f"A colour is written as #rrggbb, not {self.colour!r}.")


# None is the blue or the red that stand for the two sides.
_COLOURS = "#e08a00 #1a9e5c #9a55d6 #00a3ad #d6479e #8a9400 #9c6b3c #5f7c8a #b39b00"
DEFAULT_TYPES = {
    number: SpikeType(f"Spike {number}", colour)
    for number, colour in zip(TYPE_NUMBERS, _COLOURS.split(), strict=True)
}
