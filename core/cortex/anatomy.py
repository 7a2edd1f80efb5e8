"""A realistic head: the template, or a person's own from MNE's files."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..files import PathLike
from .conductor import Conductor
from .surface import Cortex, template_cortex
from .template import template_conductor

if TYPE_CHECKING:
    from ..montage.scalp import Scalp


class Model(Protocol):
    """An anatomy once it is in memory."""

    @property
    def cortex(self) -> Cortex: ...

    @property
    def notices(self) -> tuple[str, ...]: ...

    @property
    def centre_m(self) -> tuple[float, ...]:
        """Where the centre of a person's own head lies in MNE's head frame."""

    def conductor(self, scalp: Scalp) -> Conductor: ...

    def gain(self, scalp: Scalp) -> Floats:
        """Volts per A·m of the cortex's dipoles, in any reference: (good electrodes, dipoles)."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A head that is solved for the whole scalp, and so fits any electrodes."""

    head: Conductor
    cortex: Cortex
    notices: tuple[str, ...] = ()
    centre_m: tuple[float, ...] = (0.0, 0.0, 0.0)

    def conductor(self, scalp: Scalp) -> Conductor:
        return self.head

    def gain(self, scalp: Scalp) -> Floats:
        return _gain(self, scalp.sites[scalp.good].tobytes())


@lru_cache(maxsize=3)
def _gain(model: Solved, sites: bytes) -> Floats:
    cortex = model.cortex
    gain = model.head.fields(np.frombuffer(sites).reshape(-1, 3), cortex.positions_m, cortex.inward)
    gain.flags.writeable = False
    return gain


@dataclass(frozen=True)
class Anatomy:
    """Names a realistic head; its files are read when it is first used. See `load_anatomy`."""

    path: Path | None = None
    trans: Path | None = None
    given: Model | None = field(default=None, repr=False)

    def __str__(self) -> str:
        # A file's name may be the patient's.
        if self == TEMPLATE:
            return "template head"
        return "own BEM" if self.trans else "own forward solution"

    @property
    def model(self) -> Model:
        if self.given or not self.path:
            return self.given or template_model()
        stamps = tuple(_stamp(path) for path in (self.path, self.trans) if path)
        return _read(self.path, self.trans, stamps)

    def conductor(self, scalp: Scalp) -> Conductor:
        """The head that individual sources are fitted in. The template takes the scalp's skull."""
        if self == TEMPLATE:
            return template_conductor(scalp.head.skull_s_per_m)
        return self.model.conductor(scalp)


TEMPLATE = Anatomy()


def load_anatomy(source: PathLike | Any = "template", trans: PathLike | None = None) -> Anatomy:
    """The "template", an MNE forward solution or its file, or a BEM's file with its `trans`.

    A BEM is solved once, which can take minutes, and then kept in the user's folder.
    """
    if isinstance(source, dict):
        from .forward_file import from_forward

        return Anatomy(given=from_forward(source))
    if source == "template":
        if trans:
            raise BrainwardError("A transform goes with a BEM file, not with the template.")
        return TEMPLATE
    anatomy = Anatomy(Path(source).absolute(), Path(trans).absolute() if trans else None)
    _ = anatomy.model
    return anatomy


@cache
def template_model() -> Solved:
    return Solved(template_conductor(), template_cortex())


def _stamp(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except OSError as error:
        raise BrainwardError(f"Cannot read the anatomy {path}: {error.strerror}.") from error
    return status.st_mtime_ns, status.st_size


@lru_cache(maxsize=2)
def _read(path: Path, trans: Path | None, stamps: object) -> Model:
    from .bem_file import read_bem
    from .forward_file import read_forward

    try:
        return read_bem(path, trans) if trans else read_forward(path)
    except BrainwardError as error:
        raise BrainwardError(f"Cannot use the anatomy {path}: {str(error).rstrip('.')}.") from error
