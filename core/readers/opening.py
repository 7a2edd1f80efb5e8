"""Opening a file or an MNE object, and opening it again when the file has grown."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import BrainwardError
from ..files import PathLike
from ..recording.quality import channel_notices, code_page_notice
from ..recording.recording import AnyRecording, Recording
from .binary import unreadable
from .formats import FILE_PATTERNS, main_file, reader_for
from .pauses import join_notice
from .side_files import with_side_files

if TYPE_CHECKING:
    import mne

__all__ = ["FILE_PATTERNS", "grown", "open_average", "open_recording"]


def open_recording(source: PathLike | mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked) -> Recording:
    """Open a recording. Each repair or assumption is listed in the result's `notices`.

    Samples stay on the disk until they are read, and the file is never written to.

    Args:
        source: Any file of a recording, or an MNE Raw, Epochs or Evoked.
    """
    if not isinstance(source, str | os.PathLike):
        from .from_mne import from_mne

        return _checked(from_mne(source))
    return _open_path(Path(source))


def open_average(path: PathLike, name: str) -> Recording:
    """One of the averages in a FIF file, by its name."""
    from .mne_files import average_reader

    if not Path(path).name.lower().endswith((".fif", ".fif.gz")):
        raise BrainwardError(f"{path} holds one average, so there is no type to choose.")
    return _open_path(Path(path), average_reader(name))


def _open_path(path: Path, reader: Callable[[Path], Recording] | None = None) -> Recording:
    try:
        return _open_file(path.absolute(), reader)
    except FileNotFoundError as error:
        raise BrainwardError(f"Cannot open {path}: the file does not exist.") from error
    except OSError as error:
        raise BrainwardError(f"Cannot open {path}: {error.strerror or error}.") from error
    except BrainwardError as error:
        reason = str(error).rstrip(".").removeprefix("Cannot read the recording: ")
        raise BrainwardError(f"Cannot open {path}: {reason}.") from error


def grown(recording: Recording) -> Recording | None:
    """The recording as opened anew if its file now holds more samples, else None.

    A file that has gone, or has become another recording, is an error.
    """
    earlier = recording.uncorrected
    if earlier.path is None or earlier.data_path is None:
        return None
    try:
        if earlier.data_path.stat().st_size == earlier.data_bytes:
            return None
    except OSError as error:
        raise unreadable(error) from error
    later = open_recording(earlier.path)
    same = later.channels == earlier.channels and later.start == earlier.start
    if not same or later.stop_s < earlier.stop_s:
        raise BrainwardError("The recording's file has been replaced or cut. Open it again.")
    if later.stop_s == earlier.stop_s:
        earlier.data_bytes = later.data_bytes
        return None
    later._continue_from(earlier)
    return later


def _open_file(chosen: Path, reader: Callable[[Path], Recording] | None) -> Recording:
    path = main_file(chosen)
    # Measured before reading, so that what is written meanwhile counts as growth.
    size = path.stat().st_size
    recording = (reader or reader_for(path))(path)
    recording.path = path
    if recording.data_path is None:
        recording.data_path, recording.data_bytes = path, size
    return _checked(with_side_files(recording, path))


def _checked(recording: Recording) -> Recording:
    recording.notices += join_notice(len(recording.joins_s)) + channel_notices(recording)
    if recording.code_page:
        recording._tell(*code_page_notice(recording, recording.events))
    return recording


def as_recording(source: AnyRecording) -> Recording:
    """Lets a public function take MNE's objects in the place of a recording."""

    return source if isinstance(source, Recording) else open_recording(source)
