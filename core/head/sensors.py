"""What fits and maps need to know of the sensors, whether they are electrodes or not."""

from collections.abc import Mapping
from typing import Protocol

from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from .splines import Spline


class SensorArray(Protocol):
    """The sensors of one recording. `Scalp` has the EEG's electrodes, and `Helmet` the MEG's."""

    names: tuple[str, ...]
    sites: Floats
    """A unit vector for each of `names`, which says where it is drawn."""
    good: Flags
    is_meg: bool
    """In MEG, a current along the head's radius leaves no field."""
    notices: list[str]
    corrected_for: list[str]
    """The names of the artifacts that `weights` take out."""

    @property
    def good_names(self) -> list[str]: ...

    @property
    def weights(self) -> Floats:
        """From the recording's channels to what the good sensors measure."""

    @property
    def rank(self) -> int:
        """How many independent signals the good sensors hold."""

    def require_field(self) -> None:
        """Raise a BrainwardError if the good sensors are too few to show a field."""

    def lead_field(self, positions_m: ArrayLike) -> Floats:
        """For unit dipoles along x, y and z: shape (good sensors, positions, 3)."""

    def as_measured(self, fields: Floats) -> Floats:
        """Modelled fields (good sensors, n) after the reference and corrections of `weights`."""

    def component(self, name: str, values: Mapping[str, float]) -> Floats:
        """A spatial component at the good sensors, from its values by sensor."""

    def map_weights(self, sites: Floats, csd: Spline | None) -> tuple[str, str, Floats]:
        """The title, the SI unit, and the weights on the channels of the field at any sites."""
