"""One command on one recording: what is asked, what came of it, and whether that still holds."""

import argparse
import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ...core.errors import BrainwardError
from ...core.files import remove_drafts, replacing
from ...core.readers.opening import open_recording
from ...core.review.corrections import corrected
from ...core.review.review import Review
from ...core.review.store import ReviewStore
from ...core.text import one_line
from ..cli.display_arguments import chosen_montage
from .basis import basis_of, montage_digest, states

_NOTICE = "Notice: "


@dataclass(frozen=True)
class Task:
    arguments: argparse.Namespace
    """As the command's own parser would give them, with the function to `run`."""
    outputs: tuple[Path, ...]
    """If the command prints its result, that is saved as the first."""
    record: Path
    folder: Path
    """What relative paths among the arguments start from."""
    again: bool = False
    montage: str = ""
    """The digest of the montage where the batch started. Elsewhere its name may mean another."""

    @property
    def written(self) -> list[Path]:
        """An .avr may get an .elp beside it."""
        beside = [path.with_suffix(".elp") for path in self.outputs if path.suffix == ".avr"]
        return [*self.outputs, *beside]


@dataclass(frozen=True)
class Outcome:
    status: Literal["done", "kept", "failed"]
    figures: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    error: str = ""


def carry_out(task: Task) -> Outcome:
    """It takes over the process's output and folder, so it runs in a process of its own."""
    said = io.StringIO()
    try:
        with suppress(OSError):
            os.chdir(task.folder)
        with redirect_stderr(said):
            return _carried_out(task, said)
    except (BrainwardError, OSError) as error:
        reason = one_line(error)
    except Exception as error:
        reason = f"An unexpected error: {type(error).__name__}: {one_line(error)}"
    return Outcome("failed", notices=_notices(said), error=reason)


def _carried_out(task: Task, said: io.StringIO) -> Outcome:
    arguments = task.arguments
    if task.montage and task.montage != montage_digest(chosen_montage(arguments.montage, Review())):
        raise BrainwardError(
            f"The worker's montage '{arguments.montage}' is not the one that the batch began with."
        )
    recording = open_recording(arguments.file)
    review = Review() if arguments.no_review else ReviewStore(recording).review
    recording = recording if arguments.no_review else corrected(recording, review)
    basis = basis_of(arguments, recording, review)
    if not task.again and (earlier := _earlier(task, basis)):
        return replace(earlier, status="kept")
    for folder in (task.outputs[0].parent, task.record.parent):
        folder.mkdir(parents=True, exist_ok=True)
    task.record.unlink(missing_ok=True)
    for path in task.written:
        remove_drafts(path)
    with redirect_stdout(io.StringIO()) as printed:
        arguments.run(arguments)
    figures = {"duration_s": round(recording.duration_s, 6), "channels": len(recording.channels)}
    if getattr(arguments, "json", False):
        figures |= _flattened(json.loads(printed.getvalue()))
        with replacing(task.outputs[0]) as draft:
            draft.write_text(printed.getvalue(), encoding="utf-8")
    outcome = Outcome("done", figures, _notices(said))
    # Written last: without it the work counts as not done.
    with replacing(task.record) as draft:
        record = {"basis": basis, "outputs": states(*task.written), "outcome": asdict(outcome)}
        draft.write_text(json.dumps(record), encoding="utf-8")
    return outcome


def _notices(said: io.StringIO) -> list[str]:
    lines = said.getvalue().splitlines()
    return list(dict.fromkeys(line[len(_NOTICE) :] for line in lines if line.startswith(_NOTICE)))


def _earlier(task: Task, basis: str) -> Outcome | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        record = json.loads(task.record.read_text(encoding="utf-8"))
        if record["basis"] == basis and record["outputs"] == states(*task.written):
            return Outcome(**record["outcome"])
    return None


def _flattened(result: dict[str, Any]) -> dict[str, Any]:
    """The figures of a command's JSON that fit into one row."""
    figures = {key: value for key, value in result.items() if not isinstance(value, list | dict)}
    for number, source in enumerate(result.get("sources", []), start=1):
        # A moving dipole has a source for each sample; its own file holds those.
        if "time_ms" not in source:
            place = dict(zip(("x_mm", "y_mm", "z_mm"), source["position_mm"], strict=True))
            rest = {key: source.get(key) for key in ("region", "peak_ms", "peak_nam")}
            figures |= {f"source{number}_{key}": value for key, value in (place | rest).items()}
    if probe := result.get("probe"):
        figures |= {"focal": probe["focal"], "probe": probe["verdict"]}
    return figures
