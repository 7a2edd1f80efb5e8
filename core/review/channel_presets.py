"""Corrections of channels, kept in the user's folder for other files with the same labels."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..files import replacing, user_folder
from ..recording.channels import stated_channels
from ..recording.corrections import Corrections
from ..recording.limits import limited_text
from ..recording.recording import Recording
from .identity import identity, same_recording

FORMAT = 1

# Earlier entries are kept so that undoing the latest brings back the one before.
_KEPT = 5


def recall(recording: Recording) -> Corrections:
    """What was last corrected in another recording with these labels and units."""
    others = _others(recording) if recording.path else []
    return Corrections.from_entries(others[0]["corrections"]) if others else Corrections()


def remember(recording: Recording, corrections: Corrections | None) -> None:
    """Offer this recording's corrections to others like it; None takes them back."""
    if recording.path is None:
        return
    path, entries = _path(recording), _others(recording)
    if corrections is not None:
        entries.insert(0, {"recording": identity(recording), "corrections": corrections.entries()})
    elif not path.exists():
        return
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        table = {"format": FORMAT, "latest_first": entries[:_KEPT]}
        draft.write_text(json.dumps(table, indent=1), encoding="utf-8")


def _path(recording: Recording) -> Path:
    # With the units, because a file that states others does not share a mistake in them.
    stated = [(c.label, c.file_unit) for c in stated_channels(recording.uncorrected.channels)]
    digest = hashlib.sha256(json.dumps(stated).encode()).hexdigest()[:20]
    return user_folder() / "channels" / f"{digest}.json"


def _others(recording: Recording) -> list[dict[str, Any]]:
    path = _path(recording)
    if not path.is_file():
        return []
    own = identity(recording)
    try:
        table = json.loads(limited_text(path))
        if table["format"] != FORMAT:
            raise BrainwardError(f"{path} has format {table['format']}; this one reads {FORMAT}.")
        return [
            {"recording": entry["recording"], "corrections": dict(entry["corrections"])}
            for entry in table["latest_first"]
            if not same_recording(entry["recording"], own)
        ]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise BrainwardError(f"{path} is damaged.") from error
