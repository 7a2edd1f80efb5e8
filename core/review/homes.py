"""Where the review of a recording may lie: beside it, or else in the user's folder."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..files import user_folder
from .identity import is_telling, same_recording

SUFFIX = ".brainward.json"

_HEAD_BYTES = 1024


def homes(recording: Path, digests: dict[str, Any]) -> list[Path]:
    """The places to write to, the best first."""
    # A digest, because a file's name is often the patient's.
    named = f"{recording.resolve()}\n{digests['0']}".encode(errors="backslashreplace")
    stem = user_folder() / "reviews" / hashlib.sha256(named).hexdigest()[:20]
    spares = [stem.with_name(f"{stem.name}{spare}{SUFFIX}") for spare in ("", "-2", "-3")]
    return [recording.with_name(recording.name + SUFFIX), *spares]


def strays(digests: dict[str, Any], header: str) -> list[Path]:
    """The reviews in the user's folder that were made for these samples, under any path.

    Nothing but the samples ties them to this recording, so here those must be telling.
    """
    found = []
    for path in (
        sorted((user_folder() / "reviews").glob(f"*{SUFFIX}")) if is_telling(digests) else ()
    ):
        with suppress(OSError, ValueError, AttributeError), path.open("rb") as file:
            head = file.read(_HEAD_BYTES).decode(errors="replace")
            stated = re.search(r'(?m)^ "recording": (\{.*\}),$', head)
            theirs = json.loads(stated[1]) if stated else {}
            same_header = f'"header": "{header}"' in head
            # Two short recordings may hold nothing but the same calibration signal.
            enough = (
                same_header or ('"header"' not in head and theirs == digests) or len(theirs) > 2
            )
            if enough and theirs.keys() <= digests.keys() and same_recording(theirs, digests):
                found.append(path)
    return found
