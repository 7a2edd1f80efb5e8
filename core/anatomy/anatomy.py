"""A realistic head: the template, or a person's own from MNE's files."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..files import PathLike
from .conductor import Conductor
from .solved import Electrodes, Model, Solved
from .surface import template_cortex
from .template import template_conductor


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

    def conductor(self, scalp: Electrodes) -> Conductor:
        """The head that individual sources are fitted in. The template takes the scalp's skull."""
        if self == TEMPLATE:
            return template_conductor(scalp.head.skull_s_per_m)
        return self.model.conductor(scalp)


TEMPLATE = Anatomy()


def load_anatomy(source: PathLike | Any = "template", trans: PathLike | None = None) -> Anatomy:
    """A realistic head. A BEM is solved once, which can take minutes, and then kept.

    Args:
        source: "template", an MNE forward solution or its file, or the file of a BEM.
        trans: For a BEM, the file of MNE's transform from head to MRI.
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
