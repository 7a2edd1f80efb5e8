"""Trends kept on the disk, under a digest of all that they are made from.

An entry holds arrays of numbers: no name, path, label or date.
"""

import hashlib
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from brainward import __version__

from ..arrays import Floats
from ..errors import BrainwardError
from ..files import replacing, user_folder
from ..recording.recording import Recording, nearest_sample_s

MOST_BYTES = 100_000_000

# Raise it with any change to how trends are computed.
_METHOD = 4
_LOOKS = 16


def file_states(recording: Recording) -> list[tuple[int, ...]]:
    """What changes when a file of the recording is written to or replaced."""
    paths = [path for path in (recording.path, recording.data_path) if path]
    inner = [each for path in paths if path.is_dir() for each in sorted(path.iterdir())]
    states = [path.stat() for path in paths + inner]
    return [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states]


def _key(recording: Recording, basis: object) -> str | None:
    """None for a recording that has no file to be known by."""
    try:
        states = file_states(recording)
    except OSError:
        return None
    if not states:
        return None
    facts = _METHOD, __version__, states, recording.segments, basis
    digest = hashlib.sha256(repr(facts).encode())
    # The samples as read: a header may have been mended after the file was opened, and on Windows
    # a file that is written over can keep all its times.
    for look in range(_LOOKS):
        time_s = nearest_sample_s(
            recording, recording.start_s + recording.duration_s * look / _LOOKS
        )
        digest.update(recording.read(time_s, time_s + 0.25).data.tobytes())
    return digest.hexdigest()[:32]


def kept(
    recording: Recording, basis: object, compute: Callable[[], Sequence[Floats]], *, cached: bool
) -> list[Floats]:
    """The arrays that `compute` gives. `basis` is all that they depend on beside the samples."""
    key = _key(recording, basis) if cached else None
    if key and (found := _load(key)):
        return found
    # As the cache keeps them, so that the second answer equals the first.
    found = [np.asarray(each, np.float32).astype(float) for each in compute()]
    if key and key == _key(recording, basis):
        _store(key, found)
    return found


def _load(key: str) -> list[Floats] | None:
    """None if the entry is absent or damaged."""
    path = _folder() / f"{key}.npz"
    try:
        with path.open("rb") as file, np.load(file) as stored:
            found = [stored[f"arr_{n}"].astype(float) for n in range(len(stored.files))]
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        return None
    with suppress(OSError):
        path.touch()
    return found


def _store(key: str, arrays: list[Floats]) -> None:
    """Keep an entry if the disk allows, and drop those that were used longest ago."""
    with suppress(OSError, BrainwardError):
        _folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        with replacing(_folder() / f"{key}.npz") as draft:
            np.savez(draft, *(each.astype(np.float32) for each in arrays))
        states = {path: path.stat() for path in _folder().glob("*.npz")}
        total = 0
        for path in sorted(states, key=lambda path: -states[path].st_mtime_ns):
            total += states[path].st_size
            if total > MOST_BYTES:
                path.unlink(missing_ok=True)


def _folder() -> Path:
    return user_folder() / "cache" / "trends"
