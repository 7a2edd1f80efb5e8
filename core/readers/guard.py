"""Keeping an export from writing over any file of the recording."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from ..errors import BrainwardError
from ..files import PathLike
from ..recording.recording import Recording
from ..text import listing
from .formats import is_member
from .side_files import bids_files


def require_other_file(recording: Recording, path: Path) -> None:
    """Refuse to write over any file of the recording, under any name that it has."""

    def among(sources: Iterable[PathLike | None]) -> bool:
        found = [source for source in sources if source and os.path.exists(source)]  # noqa: PTH110
        return os.path.exists(path) and any(map(path.samefile, found))  # noqa: PTH110

    main, raw = recording.path, recording.mne_raw
    if among([main, recording.data_path]):
        raise BrainwardError(f"Cannot write {path}: it is the recording itself.")
    # A long FIF recording is split into several files.
    if (raw is not None and among(raw.filenames)) or (
        main and (among(bids_files(main)) or is_member(Path(os.path.realpath(path)), main))
    ):
        raise BrainwardError(f"Cannot write {path}: it is a part of the recording.")


def require_output(path: Path, endings: Collection[str], *recordings: Recording | None) -> str:
    """The ending of a file that may be written, in lower case."""
    if (ending := path.suffix.lower()) not in endings:
        raise BrainwardError(
            f"Cannot write {path}: its name must end in {listing(endings, last='or')}."
        )
    for recording in filter(None, recordings):
        require_other_file(recording, path)
    return ending
