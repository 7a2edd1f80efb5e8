"""The work on one recording: what is asked, what came of it, and whether that still holds."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Protocol

from ..errors import BrainwardError
from ..files import remove_drafts, replacing
from ..text import one_line
from .fingerprint import states


class Work(Protocol):
    """It goes to another process, so it must survive pickling."""

    def fingerprint(self) -> str:
        """A digest of all that the result is made from; empty if that cannot be known."""

    def run(self, notices: list[str]) -> dict[str, Any]:
        """Write the results, add to the `notices`, and return the figures for the summary."""


@dataclass(frozen=True)
class Task:
    work: Work
    outputs: tuple[Path, ...]
    record: Path
    folder: Path
    """What relative paths start from."""
    again: bool = False

    @property
    def written(self) -> list[Path]:
        """An .avr may get an .elp beside it."""
        beside = [path.with_suffix(".elp") for path in self.outputs if path.suffix == ".avr"]
        return [*self.outputs, *beside]


@dataclass(frozen=True)
class Outcome:
    """What came of one recording of a batch."""

    status: Literal["done", "kept", "failed"]
    """A result is "kept" if it is that of an earlier run."""
    figures: dict[str, Any] = field(default_factory=dict)
    """Its row of the summary."""
    notices: list[str] = field(default_factory=list, repr=False)
    error: str = ""


def carry_out(task: Task) -> Outcome:
    """It changes the process's folder, so it runs in a process of its own."""
    notices: list[str] = []
    try:
        with suppress(OSError):
            os.chdir(task.folder)
        return _carried_out(task, notices)
    except (BrainwardError, OSError) as error:
        reason = one_line(error)
    except Exception as error:
        reason = f"An unexpected error: {type(error).__name__}: {one_line(error)}"
    return Outcome("failed", notices=list(dict.fromkeys(notices)), error=reason)


def _carried_out(task: Task, notices: list[str]) -> Outcome:
    basis = task.work.fingerprint()
    if basis and not task.again and (earlier := _earlier(task, basis)):
        return replace(earlier, status="kept")
    for folder in (task.outputs[0].parent, task.record.parent):
        folder.mkdir(parents=True, exist_ok=True)
    task.record.unlink(missing_ok=True)
    for path in task.written:
        remove_drafts(path)
    figures = task.work.run(notices)
    outcome = Outcome("done", figures, list(dict.fromkeys(notices)))
    # Written last: without it the work counts as not done.
    with replacing(task.record) as draft:
        record = {"basis": basis, "outputs": states(*task.written), "outcome": asdict(outcome)}
        draft.write_text(json.dumps(record), encoding="utf-8")
    return outcome


def _earlier(task: Task, basis: str) -> Outcome | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        record = json.loads(task.record.read_text(encoding="utf-8"))
        if record["basis"] == basis and record["outputs"] == states(*task.written):
            return Outcome(**record["outcome"])
    return None
