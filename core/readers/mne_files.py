"""The formats that MNE reads for us."""

import io
import struct
from importlib import import_module
from pathlib import Path

import mne
import numpy as np

from ..errors import BrainwardError
from ..recording.channels import kind_of_type
from ..recording.header_fields import sibling
from ..recording.limits import check_channel_count, check_rate
from ..recording.recording import Recording
from ..text import as_latin, listing
from .from_mne import EpochsRecording, RawRecording, Told, from_mne
from .libraries import Reader, reads, require_packages

_NEUROSCAN_HEADER_BYTES, _NEUROSCAN_CHANNEL_BYTES = 900, 75
# The impedance check that ends a recording is followed by a few samples.
_ANT_LAST_CHECK_S = 0.1
# MNE names a file after these parts if it cannot read the samples that follow them.
_IN_ANY_HEADER = ("transform", "events", "fiducials", "proj")


@reads("FIF")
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

    @reads("FIF")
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


@reads("EEGLAB")
def read_eeglab(path: Path) -> Recording:
    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            require_packages("EEGLAB's format 7.3", "pymatreader")
    try:
        return RawRecording(mne.io.read_raw_eeglab(path), "µV", told=_eeglab_channels(path))
    except TypeError as error:
        if "trials" not in str(error):
            raise
    return EpochsRecording(mne.read_epochs_eeglab(path), "µV", _eeglab_channels(path))


def _eeglab_channels(path: Path) -> Told:
    """MNE takes a type that it does not know for EEG, and drops the references."""
    from scipy.io import loadmat

    names = ["EEG", "chanlocs", "ref"]
    try:
        held = loadmat(path, appendmat=False, variable_names=names, simplify_cells=True)
    except NotImplementedError:
        held = import_module("pymatreader").read_mat(str(path), variable_names=names)
    held = held.get("EEG", held)
    channels = held.get("chanlocs", ())
    if isinstance(channels, dict):
        # One channel, or in format 7.3 a list for each field.
        several = isinstance(channels.get("labels"), list)
        rows = zip(*channels.values(), strict=False) if several else [channels.values()]
        channels = [dict(zip(channels, row, strict=True)) for row in rows]
    told = {}
    for channel in channels:
        label, kind, own, common = (
            value.strip() if isinstance(value, str) else ""
            for value in (*map(channel.get, ("labels", "type", "ref")), held.get("ref"))
        )
        fields: dict[str, object] = {
            "reference": "" if common.lower().startswith("aver") else own or common
        }
        told[label] = fields | ({"kind": found} if (found := kind_of_type(kind)) else {})
    return told


@reads("Nicolet")
def read_nicolet(path: Path) -> Recording:
    if not sibling(path, ".head"):
        raise BrainwardError("its header, the .head file, is not beside it")
    return RawRecording(mne.io.read_raw_nicolet(path, ch_type="eeg"), file_unit="µV")


@reads("GDF")
def read_gdf(path: Path) -> Recording:
    with path.open("rb") as file:
        check_channel_count(struct.unpack_from("<H", file.read(256), 252)[0])
    raw = mne.io.read_raw_gdf(path)
    # MNE misplaces samples when it reads a part of a file with mixed rates, but not the whole.
    if len(set(raw._raw_extras[0]["n_samps"])) > 1:
        raw.load_data()
    return RawRecording(raw, file_unit="µV")


@reads("Neuroscan")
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


@reads("ANT Neuro", "antio")
def read_ant(path: Path) -> Recording:
    raw = mne.io.read_raw_ant(path)
    labels, _, references, *_ = import_module("antio.parser").read_info(
        import_module("antio").read_cnt(path)
    )
    # The amplifier records nothing while it is disconnected or measures impedances.
    joins = [
        round(time_s * raw.info["sfreq"])
        for note in raw.annotations
        if note["description"] in ("impedance", "BAD_disconnection")
        for time_s in (note["onset"], note["onset"] + note["duration"])
        if time_s < raw.times[-1] - _ANT_LAST_CHECK_S
    ]
    told = {label: {"reference": name} for label, name in zip(labels, references, strict=True)}
    recording = RawRecording(raw, "µV", joins=joins, told=told)
    recording.notices.append("The file keeps its clock in UTC, not in local time.")
    if sibling(path, ".seg"):
        recording.notices.append(
            "The recording was paused. Only the pauses with an impedance check or a disconnection "
            "are found, so a filter may reach across another."
        )
    return recording


@reads("Curry", "curryreader")
def read_curry(path: Path) -> Recording:
    return from_mne(mne.io.read_raw_curry(path), file_unit="µV")


@reads("EGI")
def read_egi(path: Path) -> Recording:
    return RawRecording(mne.io.read_raw_egi(path), file_unit="µV")


@reads("EGI MFF", "mffpy", "defusedxml")
def read_mff(path: Path) -> Recording:
    # mffpy prints at each read, from any thread, where redirecting stdout would not be safe.
    vars(import_module("mffpy.reader"))["print"] = lambda *_: None
    return RawRecording(mne.io.read_raw_egi(path), file_unit="µV")
