"""A command as the work of a batch, and what the terminal hears of it."""

import argparse
import os
import signal
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.batch.discovery import Found, find_recordings
from ...core.batch.fingerprint import fingerprint_of, montage_digest
from ...core.batch.running import Batch
from ...core.batch.scripted import as_reviewed, write_json
from ...core.batch.summary import printed_summary
from ...core.batch.task import Outcome
from ...core.errors import BrainwardError
from ...core.montage.library import MONTAGE_ENDINGS
from ...core.review.review import Review
from ...core.text import counted, listing, one_line
from .console import Json, collecting, tell
from .display_arguments import chosen_montage

_FURTHER_OUTPUTS = ("waveforms", "scan")
_OPTIONS_THAT_MAY_BE_FILES = ("marks", "positions", "text_file", "head", "trans")


@dataclass(frozen=True)
class CommandWork:
    arguments: argparse.Namespace
    """As the command's own parser would give them, with the function to `run`."""
    outputs: list[Path]
    montage: str = ""
    """The digest of the montage where the batch started. Elsewhere its name may mean another."""

    def fingerprint(self) -> str:
        options = {name: v for name, v in sorted(vars(self.arguments).items()) if name != "run"}
        name = options.get("montage")
        if name and self.montage and self.montage != montage_digest(chosen_montage(name, Review())):
            raise BrainwardError(
                f"The worker's montage '{name}' is not the one that the batch began with."
            )
        recording, review = as_reviewed(options["file"], with_review=not options["no_review"])
        files = list(filter(None, map(options.get, _OPTIONS_THAT_MAY_BE_FILES)))
        if name:
            chosen = chosen_montage(name, review)
            options["digest"] = montage_digest(chosen)
            recipes = (group.recipe.entry() for group in chosen.groups if group.recipe)
            files += [entry["file"] for entry in recipes if "file" in entry]
        return fingerprint_of(Path(options["file"]), recording, review, options, map(Path, files))

    def run(self, notices: list[str]) -> Json:
        recording, _ = as_reviewed(self.arguments.file, with_review=False)
        figures = {
            "duration_s": round(recording.duration_s, 6),
            "channels": len(recording.channels),
        }
        with collecting(notices):
            result = self.arguments.run(self.arguments)
        if result is None:
            return figures
        if self.arguments.json:
            write_json(self.outputs[0], result)
        return figures | _flattened(result)


def run_over_folder(arguments: argparse.Namespace, options: dict[str, Any], ending: str) -> None:
    """If any recording fails this raises, once all have been tried and the summary is written."""
    batch = Batch(
        arguments.command, arguments.results, arguments.jobs, arguments.scheduler, arguments.again
    )
    found, notices = find_recordings(arguments.folder, batch.results)
    montage = _montage(options)
    works = [_work(batch, each, options, ending, montage) for each in found]
    tell([*notices, *_shared_marks(found, works)])

    def ended(count: int, each: Found, outcome: Outcome) -> None:
        words = filter(None, [one_line(each.relative), outcome.status, outcome.error])
        print(f"[{count}/{len(found)}]", ": ".join(words), file=sys.stderr, flush=True)
        if outcome.status != "kept":
            tell(f"{each.relative}: {notice}" for notice in outcome.notices)

    with _terminated_as_interrupted():
        tasks = [batch.task(work, work.outputs) for work in works]
        rows = batch.run(found, tasks, ended, lambda notice: tell([notice]))
    print(printed_summary(rows))
    counts = Counter(outcome.status for _, _, outcome in rows if outcome)
    tally = (
        f"{counts['done']} done, {counts['kept']} kept from an earlier run. See {batch.summary}."
    )
    if counts["failed"]:
        raise BrainwardError(f"{counts['failed']} of {counted(len(tasks), 'file')} failed; {tally}")
    print(tally, file=sys.stderr)


def _work(batch: Batch, found: Found, shared: Json, ending: str, montage: str) -> CommandWork:
    options, outputs = (
        shared | {"file": str(found.path)},
        [batch.output(found, batch.name + ending)],
    )
    options["output"] = None if options.get("json") else outputs[0]
    for name in filter(options.get, _FURTHER_OUTPUTS):
        outputs.append(batch.output(found, Path(options[name]).name))
        options[name] = outputs[-1]
    if options.get("marks"):
        options["marks"] = str(found.path.parent / options["marks"].replace("{name}", found.name))
    return CommandWork(argparse.Namespace(**options), outputs, montage)


@contextmanager
def _terminated_as_interrupted() -> Iterator[None]:
    """A job scheduler stops a program with SIGTERM, where a person presses Ctrl+C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _montage(options: Json) -> str:
    """The digest of --montage, or nothing for a name that each recording's review may hold."""
    if not (name := options.get("montage")):
        return ""
    try:
        return montage_digest(chosen_montage(name, Review()))
    except BrainwardError:
        if options["no_review"] or name.lower().endswith(tuple(MONTAGE_ENDINGS)):
            raise
        return ""


def _shared_marks(found: list[Found], works: list[CommandWork]) -> list[str]:
    sharing: dict[str, list[str]] = {}
    for each, work in zip(found, works, strict=True):
        if marks := getattr(work.arguments, "marks", None):
            sharing.setdefault(os.path.realpath(marks), []).append(each.relative)
    return [
        f"The same marks are used for {listing(names)}. With {{name}} in --marks, each has its own."
        for names in sharing.values()
        if len(names) > 1
    ]


def _flattened(result: Json) -> Json:
    """The figures of a command's JSON that fit into one row."""
    figures = {key: value for key, value in result.items() if not isinstance(value, list | dict)}
    for number, source in enumerate(result.get("sources", []), start=1):
        # A moving dipole has a source for each sample; its own file holds those.
        if "time_ms" not in source:
            own = dict(zip(("x_mm", "y_mm", "z_mm"), source["position_mm"], strict=True))
            own |= {key: source.get(key) for key in ("region", "peak_ms", "peak_nam")}
            own |= zip(("mni_x_mm", "mni_y_mm", "mni_z_mm"), source["mni_mm"] or (), strict=False)
            figures |= {f"source{number}_{key}": value for key, value in own.items()}
    if probe := result.get("probe"):
        figures |= {"focal": probe["focal"], "probe": probe["verdict"]}
    return figures
