"""A whole batch: from a folder to tasks, and from their outcomes to the summary."""

import hashlib
import os
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ..errors import BrainwardError
from .discovery import RECORDS, Found
from .executors import cores, on_cluster, on_this_machine
from .summary import Row, write_summary
from .task import Outcome, Task, Work

_SUMMARY_EVERY_S = 1.0


@dataclass(frozen=True)
class Batch:
    name: str
    results: Path
    jobs: int | None = None
    scheduler: str | None = None
    again: bool = False

    @property
    def summary(self) -> Path:
        return self.results / f"{self.name}-summary.tsv"

    def output(self, found: Found, ending: str) -> Path:
        return self.results.resolve() / f"{found.stem}_{ending}"

    def task(self, work: Work, outputs: Sequence[Path]) -> Task:
        results = self.results.resolve()
        key = hashlib.sha256(os.fsencode(outputs[0].relative_to(results))).hexdigest()[:24]
        return Task(work, tuple(outputs), results / RECORDS / f"{key}.json", Path.cwd(), self.again)

    def run(
        self,
        found: Sequence[Found],
        tasks: Sequence[Task],
        ended: Callable[[int, Found, Outcome], object],
        tell: Callable[[str], object],
    ) -> list[Row]:
        """Carry out a task for each recording. `ended` hears of each, and how many have ended."""
        results = self.results.resolve()
        try:
            (results / RECORDS).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BrainwardError(f"Cannot write into {self.results}: {error.strerror}.") from error
        coming = (
            on_cluster(tasks, self.scheduler, tell)
            if self.scheduler
            else on_this_machine(tasks, self.jobs or cores())
        )
        rows: list[Row] = [
            (each.relative, task.outputs[0].relative_to(results).as_posix(), None)
            for each, task in zip(found, tasks, strict=True)
        ]
        count, due_s = 0, time.monotonic()
        try:
            with closing(coming):
                for count, (place, outcome) in enumerate(coming, start=1):
                    rows[place] = (*rows[place][:2], outcome)
                    # A batch that is killed must not leave the summary of an earlier one.
                    if time.monotonic() >= due_s:
                        write_summary(self.summary, rows)
                        due_s = time.monotonic() + _SUMMARY_EVERY_S
                    ended(count, found[place], outcome)
        finally:
            if count:
                write_summary(self.summary, rows)
        return rows
