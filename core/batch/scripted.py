"""A script's own function over many recordings."""

import json
import pickle
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..files import PathLike, replacing
from ..readers.opening import open_recording
from ..recording.recording import Recording
from ..review.corrections import corrected
from ..review.review import Review
from ..review.store import ReviewStore
from .discovery import find_recordings
from .fingerprint import fingerprint_of
from .task import Outcome


def run_batch(
    folder: PathLike,
    work: Callable[[Recording, Review], Mapping[str, Any]],
    results: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    version: str = "",
    progress: Callable[[float], None] | None = None,
) -> dict[str, Outcome]:
    """Call a function on every recording of a folder, each in a process of its own.

    A recording that fails spoils no other. The outcomes come back by the files' relative paths.

    Args:
        folder: A folder of recordings, or a BIDS tree.
        work: It gets a recording with the corrections of its saved review, and that review. It
            returns figures by name, as JSON can hold them.
        results: The folder for each recording's figures and for `batch-summary.tsv`.
        jobs: How many recordings are worked on at once; by default one for each core.
        scheduler: The address of a Dask scheduler, in the place of this machine's cores.
        version: If given, results of an earlier run with the same version are kept while their
            recording and review stay the same. Change it when you change `work`.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    import cloudpickle

    from .running import Batch

    if jobs is not None and jobs < 1:
        raise BrainwardError(f"A batch needs 1 job or more, not {jobs}.")
    batch, function = Batch("batch", Path(results), jobs, scheduler), cloudpickle.dumps(work)
    found, notices = find_recordings(Path(folder), batch.results)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    tasks = []
    for each in found:
        output = batch.output(each, "batch.json")
        tasks.append(batch.task(_Call(each.path, output, function, sys.path, version), [output]))
    report = progress or (lambda _: None)
    rows = batch.run(found, tasks, lambda count, *_: report(count / len(found)), warnings.warn)
    return {file: outcome for file, _, outcome in rows if outcome}


def as_reviewed(path: PathLike, *, with_review: bool = True) -> tuple[Recording, Review]:
    recording = open_recording(path)
    review = ReviewStore(recording).review if with_review else Review()
    return corrected(recording, review) if with_review else recording, review


def write_json(path: Path, result: object) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")


@dataclass(frozen=True)
class _Call:
    path: Path
    output: Path
    function: bytes
    """Pickled by value, so that one from a notebook arrives too."""
    import_paths: list[str]
    version: str

    def fingerprint(self) -> str:
        return self.version and fingerprint_of(self.path, *as_reviewed(self.path), self.version)

    def run(self, notices: list[str]) -> dict[str, Any]:
        sys.path += [path for path in self.import_paths if path not in sys.path]
        recording, review = as_reviewed(self.path)
        notices += recording.notices
        given = pickle.loads(self.function)(recording, review)
        if not isinstance(given, Mapping):
            raise BrainwardError(
                f"The function gave a {type(given).__name__}, not figures by name."
            )
        # NumPy's numbers and arrays become Python's.
        figures: dict[str, Any] = json.loads(json.dumps(dict(given), default=lambda a: a.tolist()))
        write_json(self.output, figures)
        return figures
