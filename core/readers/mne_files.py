"""The formats that MNE reads for us."""

import io
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import mne
import numpy as np

from ..errors import BrainwardError
from ..recording.header_fields import sibling
from ..recording.limits import check_channel_count, check_rate
from ..recording.recording import Recording
from ..text import as_latin, listing, one_line
from .from_mne import RawRecording, from_mne

Reader = Callable[[Path], Recording]

_NEUROSCAN_HEADER_BYTES, _NEUROSCAN_CHANNEL_BYTES = 900, 75
# MNE names a file after these parts if it cannot read the samples that follow them.
_IN_ANY_HEADER = ("transform", "events", "fiducials", "proj")
_IDLE_WARNINGS = ("naming conventions", "head radius", "Could not parse meas date")


def _reads(format_name: str, *packages: str) -> Callable[[Reader], Reader]:
    """Turn a library's warnings into notices and its failures into our error."""

    def wrap(read: Reader) -> Reader:
        @wraps(read)
        def guarded(path: Path) -> Recording:
            _require(format_name, *packages)
            with _quiet() as caught:
                try:
                    recording = read(path)
                except BrainwardError:
                    raise
                except Exception as error:  # A damaged file can raise anything inside a reader.
                    reason = one_line(error).rstrip(".")[:200] or type(error).__name__
                    raise BrainwardError(
                        f"it cannot be read as {format_name} ({reason})"
                    ) from error
            said = (one_line(w.message) for w in caught if w.category is RuntimeWarning)
            recording.notices += dict.fromkeys(
                # Notices reach reports, and a file's name is often the patient's.
                text.replace(str(path), "the file").replace(path.name, "the file")
                for text in said
                if not any(idle in text for idle in _IDLE_WARNINGS)
            )
            return recording

        return guarded

    return wrap


def _require(format_name: str, *packages: str) -> None:
    if not all(find_spec(package) for package in packages):
        raise BrainwardError(
            f'{format_name} needs more software. Install it with: pip install "brainward[formats]"'
        )


@contextmanager
def _quiet() -> Iterator[list[warnings.WarningMessage]]:
    """Keep what libraries print off stdout, which holds a command's result alone."""
    with (
        warnings.catch_warnings(record=True) as caught,
        redirect_stdout(io.StringIO()),
        mne.utils.catch_logging(verbose="warning"),
    ):
        warnings.simplefilter("always")
        yield caught


@_reads("FIF")
def read_fif(path: Path) -> Recording:
    """Running EEG, epochs, or the first average in the file."""
    held = mne.what(path)
    if held == "epochs":
        return from_mne(mne.read_epochs(path, proj=False, preload=False))
    if held in _IN_ANY_HEADER and _has_header(path):
        raise BrainwardError("it is cut short or damaged: it has a header, but no whole samples")
    if held not in ("evoked", "raw", "unknown"):
        raise BrainwardError(f"it is a FIF file of the kind {held!r}, which holds no EEG")
    if held != "evoked":
        return RawRecording(mne.io.read_raw_fif(path))
    averages = mne.read_evokeds(path, proj=False)
    recording = from_mne(averages[0])
    if len(averages) > 1:
        recording.notices.append(
            f"The file holds {len(averages)} averages. "
            f"The first, {averages[0].comment!r}, is opened."
        )
    return recording


def average_reader(name: str) -> Reader:
    """Reads the average of this name, or of this spike type's number, from a FIF file."""

    @_reads("FIF")
    def read(path: Path) -> Recording:
        averages = mne.read_evokeds(path, proj=False)
        for wanted in (as_latin(name), f"Spike {name}"):
            for average in averages:
                if (average.comment or "").casefold() == wanted.casefold():
                    return from_mne(average)
        held = listing(repr(average.comment) for average in averages)
        raise BrainwardError(f"it holds no average {name!r}, but {held}")

    return read


def _has_header(path: Path) -> bool:
    try:
        return bool(mne.io.read_info(path)["nchan"])
    except Exception:  # A damaged file can raise anything inside a reader.
        return False


@_reads("BrainVision")
def read_brainvision_text(path: Path) -> Recording:
    """The rare set whose samples are text."""
    return RawRecording(mne.io.read_raw_brainvision(path), file_unit="µV")


@_reads("EEGLAB")
def read_eeglab(path: Path) -> Recording:
    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            _require("EEGLAB's format 7.3", "pymatreader")
    try:
        return RawRecording(mne.io.read_raw_eeglab(path), file_unit="µV")
    except TypeError as error:
        if "trials" not in str(error):
            raise
    return from_mne(mne.read_epochs_eeglab(path), file_unit="µV")


@_reads("Nicolet")
def read_nicolet(path: Path) -> Recording:
    if not sibling(path, ".head"):
        raise BrainwardError("its header, the .head file, is not beside it")
    return RawRecording(mne.io.read_raw_nicolet(path, ch_type="eeg"), file_unit="µV")


@_reads("GDF")
def read_gdf(path: Path) -> Recording:
    with path.open("rb") as file:
        check_channel_count(struct.unpack_from("<H", file.read(256), 252)[0])
    raw = mne.io.read_raw_gdf(path)
    # MNE misplaces samples when it reads a part of a file with mixed rates, but not the whole.
    if len(set(raw._raw_extras[0]["n_samps"])) > 1:
        raw.load_data()
    return RawRecording(raw, file_unit="µV")


@_reads("Neuroscan")
def read_neuroscan(path: Path) -> Recording:
    with path.open("rb") as file:
        header = file.read(_NEUROSCAN_HEADER_BYTES)
        count, sfreq = struct.unpack_from("<H4xH", header, 370)
        check_channel_count(count)
        check_rate(sfreq)
        file.seek(count * _NEUROSCAN_CHANNEL_BYTES, io.SEEK_CUR)
        first_samples = file.read(count * 4 * 1000)
    notices = []
    try:
        raw = mne.io.read_raw_cnt(path)
    except RuntimeError:
        bits = _neuroscan_bits(first_samples, count)
        raw = mne.io.read_raw_cnt(path, data_format=f"int{bits}")
        notices.append(f"The header leaves the size of a sample open. They look like {bits} bits.")
    # What MNE takes for positions is where each trace sat on the screen.
    recording = RawRecording(raw.set_montage(None), file_unit="µV")
    recording.notices += notices
    start = recording.start
    if start and start.month != start.day <= 12:
        recording.notices.append(f"The date is read with the month first, as {start.date()}.")
    return recording


def _neuroscan_bits(raw: bytes, count: int) -> int:
    """In 32-bit samples, the upper half changes far less than the lower."""
    frames = np.frombuffer(raw, "<i2", len(raw) // (4 * count) * 2 * count).reshape(-1, count, 2)
    lower, upper = np.abs(np.diff(frames.astype(float), axis=0)).mean(axis=(0, 1))
    return 32 if upper < 0.05 * lower else 16


@_reads("ANT Neuro", "antio")
def read_ant(path: Path) -> Recording:
    recording = RawRecording(mne.io.read_raw_ant(path), file_unit="µV")
    recording.notices.append("The file keeps its clock in UTC, not in local time.")
    return recording


@_reads("Curry", "curryreader")
def read_curry(path: Path) -> Recording:
    return from_mne(mne.io.read_raw_curry(path), file_unit="µV")


@_reads("EGI")
def read_egi(path: Path) -> Recording:
    return RawRecording(mne.io.read_raw_egi(path), file_unit="µV")


@_reads("EGI MFF", "mffpy", "defusedxml")
def read_mff(path: Path) -> Recording:
    # mffpy prints at each read, from any thread, where redirecting stdout would not be safe.
    vars(import_module("mffpy.reader"))["print"] = lambda *_: None
    return RawRecording(mne.io.read_raw_egi(path), file_unit="µV")
