"""The recordings in a folder or a BIDS tree, and a name for the results of each."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import BrainwardError
from ..readers.formats import FILE_PATTERNS, main_file
from ..text import listing

RECORDS = ".brainward-batch"
"""The folder, among the results, that says what is done."""

_ENDINGS = sorted((pattern[1:] for pattern in FILE_PATTERNS), key=len, reverse=True)
_BESIDE = (".json", ".tsv", ".vmrk", ".fdt", ".elp", ".lock", ".head", ".21e", ".pnt", ".log", "")
_NO_RECORDINGS = ("-annot.fif", "_annot.fif", "-eve.fif", "-trans.fif", "-cov.fif", "-fwd.fif")
_RESULT = re.compile(r"_(export|average)[._-]")


@dataclass(frozen=True)
class Found:
    path: Path
    relative: str
    stem: str
    """What the names of its results start with, from the folder of results."""

    @property
    def name(self) -> str:
        """The file's name without its ending, nor the `_eeg` of BIDS."""
        return _bare(self.path.name)


def find_recordings(
    folder: Path, results: Path | None = None, *, progress: Callable[[float], None] = lambda _: None
) -> tuple[list[Found], list[str]]:
    """Each set of files once, in the order of their paths, and notices on what is passed over."""
    if not folder.is_dir():
        raise BrainwardError(f"{folder} is not a folder.")
    root, results = folder.resolve(), results and results.resolve()
    if results and root.is_relative_to(results):
        raise BrainwardError(
            f"The results need a folder of their own, not one that holds {folder}."
        )
    bids = (root / "dataset_description.json").is_file()
    notices: list[str] = []
    paths, others = set(), set()
    among_results, unnamed = [], []
    for path, with_results in _files(root, results, bids, notices):
        progress(0.0)
        lower, shown = path.name.lower(), path.relative_to(root).as_posix()
        if not lower.endswith(tuple(_ENDINGS)) or lower.endswith(_NO_RECORDINGS):
            others |= set() if with_results else {Path(lower).suffix}
        elif with_results:
            among_results += [shown] * (not _RESULT.search(lower))
        elif bids and "_eeg." not in lower:
            unnamed.append(shown)
        else:
            paths.add(_main(path))
    for words, passed in (
        ("Not taken for recordings: files that end in", others - set(_BESIDE)),
        ("Not taken, since they lie in a folder of results:", among_results),
        ("Not taken, since BIDS names an EEG *_eeg.*:", unnamed),
    ):
        notices += [f"{words} {listing(sorted(passed))}."] * bool(passed)
    if not paths:
        where = "as sub-*/…/*_eeg.* in the BIDS tree" if bids else "in"
        raise BrainwardError(" ".join([f"There is no recording {where} {folder}.", *notices]))
    return _named(sorted(paths), root), notices


def _files(
    root: Path, results: Path | None, bids: bool, notices: list[str]
) -> Iterator[tuple[Path, bool]]:
    """Each file under `root`, and whether it lies in the folder of this or another batch."""
    seen, of_results = {root}, set()

    def unreadable(error: OSError) -> None:
        notices.append(f"Cannot look into {error.filename}: {error.strerror}.")

    for place, folders, files in os.walk(root, onerror=unreadable, followlinks=True):
        here = Path(place)
        holds_results = RECORDS in folders or here.resolve() == results
        if here != root and (holds_results or here.parent in of_results):
            of_results.add(here)
        # An EGI recording is a folder.
        files += [name for name in folders if name.lower().endswith(".mff")]
        inner = [here / name for name in sorted(folders) if name not in files and name[0] != "."]
        folders.clear()
        for each in inner:
            raw = not bids or here != root or each.name.startswith("sub-")
            if raw and each.resolve() not in seen:
                seen.add(each.resolve())
                folders.append(each.name)
        yield from ((here / name, here in of_results) for name in files if name[0] != ".")


def _main(path: Path) -> Path:
    try:
        main = main_file(path)
    except (BrainwardError, OSError):
        # Opening it will say what is wrong, in its row of the summary.
        return path
    return main if main.parent == path.parent else path


def _bare(name: str) -> str:
    ending = next((each for each in _ENDINGS if name.lower().endswith(each)), "")
    return name[: len(name) - len(ending)].removesuffix("_eeg")


def _named(paths: list[Path], root: Path) -> list[Found]:
    relatives = [path.relative_to(root) for path in paths]
    stems = [(each.parent / _bare(each.name)).as_posix() for each in relatives]
    # With a.edf beside a.bdf, or A.edf, each keeps its ending, and if need be gets a number.
    shared, taken, found = Counter(map(str.casefold, stems)), Counter[str](), []
    for path, relative, stem in zip(paths, relatives, stems, strict=True):
        own = relative.as_posix() if shared[stem.casefold()] > 1 else stem
        taken[own.casefold()] += 1
        number = f"-{taken[own.casefold()]}" * (taken[own.casefold()] > 1)
        found.append(Found(path, relative.as_posix(), own + number))
    return found
