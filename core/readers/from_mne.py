"""MNE's Raw, Epochs and Evoked behind our interface."""

import math
import re
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.channels import Channel, StatedChannel, resolve_channels
from ..recording.limits import check_channel_count, check_rate
from ..recording.meg_device import MegDevice
from ..recording.recording import GAP_LABEL, ArrayRecording, Event, Recording, Segment
from ..recording.traces import MEG_KINDS, Kind
from ..recording.triggers import trigger_channels, trigger_events
from ..text import counted, one_line
from ..units import AMPERE_METRE, TESLA, TESLA_PER_M, VOLT, VOLT_PER_M2
from .binary import unreadable
from .pauses import is_join

_BETWEEN_EPOCHS_S = 0.1

Told = Mapping[str, Mapping[str, Any]]
"""By label, the fields of a `StatedChannel` that the file gives and MNE drops."""

_FIFF = mne.io.constants.FIFF
_UNITS = {
    _FIFF.FIFF_UNIT_V: VOLT,
    _FIFF.FIFF_UNIT_V_M2: VOLT_PER_M2,
    _FIFF.FIFF_UNIT_AM: AMPERE_METRE,
    _FIFF.FIFF_UNIT_T: TESLA,
    _FIFF.FIFF_UNIT_T_M: TESLA_PER_M,
}
# MNE's readers call every unknown signal EEG, so that type is a question for the label.
_KINDS: dict[str, Kind | None] = {
    "eeg": None,
    "ecg": "ecg",
    "eog": "eog",
    "emg": "emg",
    "mag": "mag",
    "grad": "grad",
}


class RawRecording(Recording):
    """An MNE Raw, which stays on the disk unless it was loaded."""

    def __init__(
        self,
        raw: mne.io.BaseRaw,
        file_unit: str = VOLT,
        *,
        joins: Iterable[int] = (),
        told: Told | None = None,
    ) -> None:
        """`joins` are samples that follow a break which no annotation names."""
        self._raw = self.mne_raw = raw
        self._layout = _layout(raw)
        self._lock = threading.Lock()
        channels, notices = _channels(raw.info, file_unit, told)
        sfreq = float(raw.info["sfreq"])
        notes = [
            Event(
                round(float(note["onset"] - raw.first_time), 9),
                float(note["duration"]),
                str(note["description"]),
            )
            for note in raw.annotations
        ]
        skips = [note for note in notes if note.label == GAP_LABEL]
        # EEGLAB puts a boundary between two samples, and gives it the length of what was cut out.
        cuts = [*joins, *(math.ceil(n.onset_s * sfreq - 0.25) for n in notes if is_join(n.label))]
        skips += [Event(sample / sfreq, 0.0, "") for sample in cuts]
        runs = _runs_between(skips, int(raw.n_times), sfreq)
        if not runs:
            raise BrainwardError("The recording holds no samples.")
        self._first_samples = [first for first, _ in runs]
        segments = [Segment(first / sfreq, (stop - first) / sfreq) for first, stop in runs]
        spans = [n for n in notes if n.label.lower().startswith("bad_") and n.duration_s > 0]
        if count := len(spans) - sum(skip.duration_s > 0 for skip in skips):
            notices.append(
                f"The file annotates {counted(count, 'span')} as bad. Searches, averages and "
                "spectra leave such spans out."
            )
        super().__init__(channels, segments, notices)
        self._notes = [n for n in notes if n.label != GAP_LABEL and not is_join(n.label)]
        stimuli = [i for i, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
        # One channel often holds the sum of the others.
        self._triggers = trigger_channels(channels) or stimuli
        if not self._triggers:
            self._events = tuple(sorted(self._notes))
        self.bad_channels = _bad_labels(raw.info)
        subject = raw.info["subject_info"] or {}
        self.patient = f"{subject.get('first_name', '')} {subject.get('last_name', '')}".strip()
        self.patient_code = str(subject.get("his_id") or "")
        device = raw.info["device_info"] or {}
        facts = {
            "Sex": {1: "M", 2: "F"}.get(subject.get("sex", 0)),
            "Born": subject.get("birthday"),
            "Technologist": raw.info["experimenter"],
            "Notes": raw.info["description"],
            "Equipment": " ".join(filter(None, map(device.get, ("type", "model")))),
        }
        self.header_facts = {name: str(value) for name, value in facts.items() if value}
        if measured := raw.info["meas_date"]:
            # MNE labels the file's local clock as UTC. Converting it would move the night.
            self.start = measured.replace(tzinfo=None) + timedelta(seconds=raw.first_time)
            self.date_known = True
            # Where MNE has converted the clock to UTC, it says from which zone.
            if zone := re.fullmatch(r"([+-])(\d\d):?(\d\d)", raw.info.get("utc_offset") or ""):
                self.start += int(zone[1] + "1") * timedelta(
                    minutes=60 * int(zone[2]) + int(zone[3])
                )

    def _scan_events(self) -> list[Event]:
        # Some of MNE's readers give the same events in both ways.
        taken = {round(note.onset_s * self.sfreq) for note in self._notes}
        triggers = trigger_events(self, self._triggers)
        if all(round(event.onset_s * self.sfreq) in taken for event in triggers):
            return self._notes
        return self._notes + triggers

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        _require_unchanged(self._raw, self._layout)
        offset = self._first_samples[segment]
        with self._lock, _reading(self.path):
            data = self._raw.get_data(channels, offset + first, offset + stop, verbose="error")
        return np.asarray(data, dtype=float)


class EpochsRecording(Recording):
    """Epochs one after another, each a segment with an event at its time zero.

    Their true times cannot be kept, because epochs may overlap.
    """

    def __init__(
        self, epochs: mne.BaseEpochs, file_unit: str = VOLT, told: Told | None = None
    ) -> None:
        # Rejection decides how many there are, and must not change the caller's object.
        self._epochs = epochs if epochs.preload else epochs.copy().drop_bad(verbose="error")
        self._layout = _layout(self._epochs)
        self._lock = threading.Lock()
        if not (count := len(self._epochs)):
            raise BrainwardError("There are no epochs, or all were rejected.")
        channels, notices = _channels(epochs.info, file_unit, told)
        sfreq, length = float(epochs.info["sfreq"]), len(epochs.times)
        step = length + max(2, round(_BETWEEN_EPOCHS_S * sfreq))
        segments = [Segment(number * step / sfreq, length / sfreq) for number in range(count)]
        laid_out = (
            f"It holds {counted(count, 'epoch')}, shown one after another with an event at each "
            "time zero. Times are not those of the original recording."
        )
        super().__init__(channels, segments, [laid_out, *notices])
        names = {code: name for name, code in epochs.event_id.items()}
        self._events = tuple(
            Event(round(segment.start_s - float(epochs.times[0]), 9), 0.0, str(names[code]))
            for segment, code in zip(segments, self._epochs.events[:, 2], strict=True)
        )
        self.bad_channels = _bad_labels(epochs.info)

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        _require_unchanged(self._epochs, self._layout)
        with self._lock, _reading(self.path):
            data = self._epochs.get_data(item=segment, verbose="error")
        return np.asarray(data[0, channels, first:stop], dtype=float)


def _layout(source: mne.io.BaseRaw | mne.BaseEpochs) -> tuple[object, ...]:
    """What says which channel and time an index stands for."""
    if isinstance(source, mne.io.BaseRaw):
        times: tuple[object, ...] = source.first_samp, source.n_times
    else:
        times = source.times[0], len(source.times), source.selection.tobytes()
    return tuple(source.ch_names), source.info["sfreq"], times


def _require_unchanged(source: mne.io.BaseRaw | mne.BaseEpochs, layout: tuple[object, ...]) -> None:
    """MNE works in place, and a copy of loaded samples would double the memory."""
    if _layout(source) != layout:
        raise BrainwardError(
            "The MNE object's channels or times have changed since it was opened. "
            "Call open_recording on it again."
        )


@contextmanager
def _reading(path: Path | None) -> Iterator[None]:
    try:
        # A vendor's library may not survive a file that has gone.
        if path:
            path.stat()
        yield
    except OSError as error:
        raise unreadable(error) from error
    except Exception as error:  # A damaged file can raise anything from inside a reader.
        reason = one_line(error).partition(", please report")[0].rstrip(".")[:200]
        raise BrainwardError(
            f"Cannot read the recording: it is cut short or damaged ({reason})."
        ) from error


def from_mne(source: object, file_unit: str = VOLT) -> Recording:
    """Wrap a Raw, Epochs or an Evoked. `file_unit` is the unit that MNE has converted from."""
    if isinstance(source, mne.io.BaseRaw):
        return RawRecording(source, file_unit)
    if isinstance(source, mne.BaseEpochs):
        return EpochsRecording(source, file_unit)
    if not isinstance(source, mne.Evoked):
        raise BrainwardError(
            f"Expected a path or an mne Raw, Epochs or Evoked, not {type(source).__name__}."
        )
    channels, notices = _channels(source.info, file_unit)
    if source.kind != "average":
        notices.append("It is the standard error of an average, not the average itself.")
    # Counted in samples, because FIF keeps the first time in single precision.
    start_s = source.first / source.info["sfreq"]
    if abs(start_s - source.times[0]) * source.info["sfreq"] > 0.01:
        start_s = source.times[0]
    average = ArrayRecording(source.data.copy(), channels, start_s=float(start_s), notices=notices)
    average.averaged = int(source.nave)
    average.bad_channels = _bad_labels(source.info)
    return average


def _channels(
    info: mne.Info, file_unit: str, told: Told | None = None
) -> tuple[tuple[Channel, ...], list[str]]:
    check_channel_count(len(info["chs"]))
    check_rate(info["sfreq"])
    stated, types = [], info.get_channel_types()
    device = None if set(types).isdisjoint(MEG_KINDS) else MegDevice(info)
    for channel, mne_type in zip(info["chs"], types, strict=True):
        x, y, z = (float(value) for value in channel["loc"][:3])
        located = mne_type == "eeg" and np.isfinite([x, y, z]).all() and any((x, y, z))
        unit = "" if mne_type == "stim" else _UNITS.get(channel["unit"], "")
        stated.append(
            StatedChannel(
                channel["ch_name"],
                float(info["sfreq"]),
                unit,
                _KINDS.get(mne_type, "other"),
                (x, y, z) if located else None,
                file_unit if unit == VOLT else unit,
                device=device if mne_type in (*MEG_KINDS, "ref_meg") else None,
            )
        )
    channels, notices = resolve_channels(
        [replace(channel, **(told or {}).get(channel.label, {})) for channel in stated]
    )
    eeg = {channel.label for channel in channels if channel.electrode}
    if projectors := [
        projector
        for projector in info["projs"]
        if projector["active"] and not eeg.isdisjoint(projector["data"]["col_names"])
        # The average reference is a projector too, with the same weight for all.
        if np.ptp(projector["data"]["data"]) > 0
    ]:
        notices.append(
            f"MNE has applied {counted(len(projectors), 'projector')} (SSP) to the EEG. "
            "Maps and sources do not allow for that, and may be displaced."
        )
    return channels, notices


def _bad_labels(info: mne.Info) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip() for name in info["bads"] if name.strip()))


def _runs_between(skips: list[Event], length: int, sfreq: float) -> list[tuple[int, int]]:
    runs, first = [], 0
    for skip in sorted(skips):
        runs.append((first, min(round(skip.onset_s * sfreq), length)))
        first = max(first, round((skip.onset_s + skip.duration_s) * sfreq))
    return [(first, stop) for first, stop in [*runs, (first, length)] if stop > first]
