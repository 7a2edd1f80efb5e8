"""The files of a BIDS data set that describe one recording."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from .limits import limited_text

_DESCRIBED = ("eeg", "ieeg", "electrodes")


def bids_file(path: Path, ending: str) -> Path | None:
    """The nearest `*_<ending>` that says nothing of itself but what `path` does."""
    *entities, last = path.name.partition(".")[0].lower().split("_")
    if last not in _DESCRIBED or (not entities and last != "electrodes"):
        return None
    # A table further up holds for all recordings below it, as far as the data set's root.
    folders = [path.parent]
    while folders[-1].name.lower().startswith(("eeg", "ieeg", "ses-", "sub-")) and len(folders) < 4:
        folders.append(folders[-1].parent)
    for folder in folders:
        fitting = []
        with suppress(OSError):
            for other in sorted(folder.iterdir()):
                *own, own_ending = other.name.lower().split("_")
                # A recording is in no space, but a frame belongs to the positions in its own.
                if last != "electrodes":
                    own = [entity for entity in own if not entity.startswith("space-")]
                if own_ending == ending and set(own) <= set(entities):
                    fitting.append((len(own), other))
        if fitting:
            return max(fitting, key=lambda pair: pair[0])[1]
    return None


def bids_json(path: Path | None) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        return dict(json.loads(limited_text(path))) if path else {}
    except (ValueError, TypeError, RecursionError) as error:
        raise BrainwardError(f"{path and path.name} is damaged") from error
