"""A group of traces: what one [[group]] of a montage file says."""

from dataclasses import dataclass

from ..head.source import Source
from ..recording.traces import PLAIN, Style
from .group_kinds import Recipe
from .source_space import DIPOLES

COMPUTED_REFERENCES = ("recorded", "average", "neighbours")
WIDEST_GAP = 6
COLOURS = {
    "black": "#22252a",
    "grey": "#74777d",
    "blue": "#12449c",
    "red": "#b3212b",
    "green": "#2e7d32",
    "teal": "#00797f",
    "purple": "#7b2fa8",
    "orange": "#c25e00",
    "brown": "#7a4a21",
}


@dataclass(frozen=True)
class Group:
    kind: str
    electrodes: tuple[str, ...] | None = None
    """None stands for all that the recording has."""
    reference: str | tuple[str, ...] = "recorded"
    """Several electrodes stand for their average."""
    dipoles: tuple[str, ...] = DIPOLES[:1]
    sources: tuple[Source, ...] = ()
    regularisation: float = 0.0
    first_only: bool = False
    """Whether regional `sources` show their first dipole alone. All three are in the inverse."""
    recipe: Recipe | None = None
    """The settings of a kind that another subject supplies."""
    sum: str = ""
    unit: str = ""
    """What the weights of a `sum` give for each µV, if that is not µV: nAm or µV/cm²."""
    label: str = ""
    """What a group of one trace calls it."""
    gap: int = 1
    """The number of spacers above the group."""
    style: Style = PLAIN

    @property
    def is_single(self) -> bool:
        """Whether it is one trace on every recording."""
        if self.electrodes is None:
            return self.kind == "sum"
        return (len(self.electrodes) - (self.kind == "chain")) * len(self.dipoles) == 1
