"""A whole batch: from a folder to tasks, and from their outcomes to the summary."""

import argparse
import hashlib
import os
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import BrainwardError
from ...core.montage.library import MONTAGE_ENDINGS
from ...core.review.review import Review
from ...core.text import counted, listing, one_line
from ..cli.console import tell
from ..cli.display_arguments import chosen_montage
from .basis import montage_digest
from .finding import RECORDS, Found, find_recordings
from .spreading import cores, on_cluster, on_this_machine
from .summary import Row, printed_summary, write_summary
from .task import Outcome, Task

_FURTHER_OUTPUTS = ("waveforms", "scan")
_SUMMARY_EVERY_S = 1.0


@dataclass(frozen=True)
class Batch:
    command: str
    options: argparse.Namespace
    """The command's own arguments, less the recording and the output."""
    folder: Path
    results: Path
    ending: str
    jobs: int | None = None
    scheduler: str | None = None
    again: bool = False


def run_batch(batch: Batch) -> None:
    """If any recording fails this raises, once all have been tried and the summary is written."""
    found, notices = find_recordings(batch.folder, batch.results)
    results, montage = batch.results.resolve(), _montage(batch.options)
    tasks = [_task(batch, each, results, montage) for each in found]
    tell([*notices, *_shared_marks(found, tasks)])
    try:
        (results / RECORDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BrainwardError(f"Cannot write into {batch.results}: {error.strerror}.") from error
    coming = (
        on_cluster(tasks, batch.scheduler)
        if batch.scheduler
        else on_this_machine(tasks, batch.jobs or cores())
    )
    rows: list[Row] = [
        (each.relative, task.outputs[0].relative_to(results).as_posix(), None)
        for each, task in zip(found, tasks, strict=True)
    ]
    outcomes: list[Outcome] = []
    summary, due_s = batch.results / f"{batch.command}-summary.tsv", time.monotonic()
    try:
        with _terminated_as_interrupted(), closing(coming):
            for place, outcome in coming:
                outcomes.append(outcome)
                rows[place] = (*rows[place][:2], outcome)
                # A batch that is killed must not leave the summary of an earlier one.
                if time.monotonic() >= due_s:
                    write_summary(summary, rows)
                    due_s = time.monotonic() + _SUMMARY_EVERY_S
                _report(f"[{len(outcomes)}/{len(tasks)}]", found[place], outcome)
    finally:
        if outcomes:
            write_summary(summary, rows)
    print(printed_summary(rows))
    counts = Counter(outcome.status for outcome in outcomes)
    tally = f"{counts['done']} done, {counts['kept']} kept from an earlier run. See {summary}."
    if counts["failed"]:
        raise BrainwardError(f"{counts['failed']} of {counted(len(tasks), 'file')} failed; {tally}")
    print(tally, file=sys.stderr)


def _report(count: str, found: Found, outcome: Outcome) -> None:
    words = [one_line(found.relative), outcome.status, outcome.error]
    print(count, ": ".join(filter(None, words)), file=sys.stderr, flush=True)
    if outcome.status != "kept":
        tell(f"{found.relative}: {notice}" for notice in outcome.notices)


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


def _montage(options: argparse.Namespace) -> str:
    """The digest of --montage, or nothing for a name that each recording's review may hold."""
    if not (name := getattr(options, "montage", None)):
        return ""
    try:
        return montage_digest(chosen_montage(name, Review()))
    except BrainwardError:
        if options.no_review or name.lower().endswith(tuple(MONTAGE_ENDINGS)):
            raise
        return ""


def _shared_marks(found: list[Found], tasks: list[Task]) -> list[str]:
    sharing: dict[str, list[str]] = {}
    for each, task in zip(found, tasks, strict=True):
        if marks := getattr(task.arguments, "marks", None):
            sharing.setdefault(os.path.realpath(marks), []).append(each.relative)
    return [
        f"The same marks are used for {listing(names)}. With {{name}} in --marks, each has its own."
        for names in sharing.values()
        if len(names) > 1
    ]


def _task(batch: Batch, found: Found, results: Path, montage: str) -> Task:
    options: dict[str, Any] = vars(batch.options) | {"file": str(found.path)}
    outputs = [results / f"{found.stem}_{batch.command}{batch.ending}"]
    options["output"] = None if options.get("json") else outputs[0]
    for name in filter(options.get, _FURTHER_OUTPUTS):
        outputs.append(results / f"{found.stem}_{Path(options[name]).name}")
        options[name] = outputs[-1]
    if options.get("marks"):
        options["marks"] = str(found.path.parent / options["marks"].replace("{name}", found.name))
    key = hashlib.sha256(os.fsencode(outputs[0].relative_to(results))).hexdigest()[:24]
    record = results / RECORDS / f"{key}.json"
    arguments = argparse.Namespace(**options)
    return Task(arguments, tuple(outputs), record, Path.cwd(), batch.again, montage)
