"""An anatomy once it is in memory, and what it needs of the electrodes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from ..arrays import Flags, Floats
from ..head.leadfield import SphereHead
from ..recording.channels import Channel
from .conductor import Conductor
from .surface import Cortex


class Electrodes(Protocol):
    """What an anatomy needs of a recording's scalp."""

    names: tuple[str, ...]
    sites: Floats
    good: Flags
    head: SphereHead
    channels: tuple[Channel, ...]

    @property
    def good_names(self) -> list[str]: ...


class Model(Protocol):
    """An anatomy once it is in memory."""

    @property
    def cortex(self) -> Cortex: ...

    @property
    def notices(self) -> tuple[str, ...]: ...

    @property
    def centre_m(self) -> tuple[float, ...]:
        """Where the centre of a person's own head lies in MNE's head frame."""

    def conductor(self, scalp: Electrodes) -> Conductor: ...

    def gain(self, scalp: Electrodes) -> Floats:
        """Volts per A·m of the cortex's dipoles, in any reference: (good electrodes, dipoles)."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A head that is solved for the whole scalp, and so fits any electrodes."""

    head: Conductor
    cortex: Cortex
    notices: tuple[str, ...] = ()
    centre_m: tuple[float, ...] = (0.0, 0.0, 0.0)

    def conductor(self, scalp: Electrodes) -> Conductor:
        return self.head

    def gain(self, scalp: Electrodes) -> Floats:
        return _gain(self, scalp.sites[scalp.good].tobytes())


@lru_cache(maxsize=3)
def _gain(model: Solved, sites: bytes) -> Floats:
    cortex = model.cortex
    gain = model.head.fields(np.frombuffer(sites).reshape(-1, 3), cortex.positions_m, cortex.inward)
    gain.flags.writeable = False
    return gain
