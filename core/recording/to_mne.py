"""Traces as MNE objects."""

import copy
import warnings
from collections.abc import Sequence
from datetime import UTC
from typing import Any

import mne
import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.leadfield import HEAD_RADIUS_M
from ..signal.mixing import mix
from ..text import listing
from ..units import AMPERE_METRE, VOLT
from .channels import Channel, meg_device
from .recording import GAP_LABEL, JOIN_LABEL
from .traces import Row, Traces

_MNE_TYPES = {"source": "dipole", "other": "misc"}


def to_mne(traces: Traces) -> mne.io.BaseRaw | mne.Evoked:
    """See `Traces.to_mne`. A Raw's `first_time` is the time of its first sample."""
    if not len(traces.times_s):
        raise BrainwardError("Nothing was recorded in this stretch of time.")
    recording, times_s, sfreq = traces.recording, traces.times_s, traces.sfreq
    info, (raw_kind, _, evoked_kind) = _info(traces.rows, sfreq), _kinds(traces.rows)
    # In a montage, a trace of the same name has been interpolated.
    recorded, bad = set(map(id, recording._rows)), recording.bad_channels
    info["bads"] = [row.label for row in traces.rows if row.label in bad and id(row) in recorded]
    if all(id(row) in recorded for row in traces.rows):
        _keep_helmet(info, recording.channels)
    if recording.averaged is not None:
        return evoked_kind(
            traces.data.copy(), info, tmin=times_s[0], nave=recording.averaged, verbose="error"
        )

    columns = np.rint((times_s - times_s[0]) * sfreq).astype(int)
    data = np.zeros((len(traces.rows), columns[-1] + 1))
    data[:, columns] = traces.data
    if recording.start:
        info.set_meas_date(recording.start.replace(tzinfo=UTC))
    raw = raw_kind(data, info, first_samp=round(times_s[0] * sfreq), verbose="error")
    notes = [
        (event.onset_s - times_s[0], event.duration_s, event.label)
        for event in recording.events
        if event.onset_s <= times_s[-1] and event.onset_s + event.duration_s >= times_s[0]
    ]
    for run in traces.runs[1:]:
        first_missing = columns[run.start - 1] + 1
        missing = columns[run.start] - first_missing
        notes.append((first_missing / sfreq, missing / sfreq, GAP_LABEL if missing else JOIN_LABEL))
    if notes:
        raw.set_annotations(mne.Annotations(*zip(*notes, strict=True)), verbose="error")
    return raw


def _keep_helmet(info: mne.Info, channels: Sequence[Channel]) -> None:
    """Without its coils and the head's place among them, MEG could be neither mapped nor fitted."""
    device, stated = meg_device(channels), {c.label: c.stated for c in channels if c.stated}
    if device is None or len(info["chs"]) < len(channels):
        return
    coils = {channel["ch_name"]: channel for channel in device.info["chs"]}
    for channel in info["chs"]:
        if (said := stated.get(channel["ch_name"])) and said.device:
            kept = ("kind", "coil_type", "loc", "unit", "coord_frame")
            channel.update({key: copy.deepcopy(coils[said.label][key]) for key in kept})
        elif said and said.position:
            channel["loc"][:3] = said.position
    with info._unlock():
        for key in ("dev_head_t", "ctf_head_t", "dig", "comps"):
            info[key] = copy.deepcopy(device.info[key])
        own = [p for p in device.info["projs"] if coils.keys() & set(p["data"]["col_names"])]
        info["projs"] = copy.deepcopy(own)


def mixed_mne(given: Any, matrix: Floats, channels: Sequence[str], rows: Sequence[Row]) -> Any:
    """A matrix applied to a Raw, Epochs or Evoked. Its times, events and annotations stay."""
    if not isinstance(given, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise BrainwardError(
            "An operator applies to what open_recording(…).read() gives, or to an MNE Raw, Epochs "
            f"or Evoked, not to a {type(given).__name__}."
        )
    used = np.asarray(matrix.any(axis=0))
    names = [name for name, needed in zip(channels, used, strict=True) if needed]
    if missing := [name for name in names if name not in given.ch_names]:
        raise BrainwardError(f"The operator needs channels that are not there: {listing(missing)}.")
    if bad := [name for name in names if name in given.info["bads"]]:
        text = f"The operator uses {listing(bad)}, marked as bad. Make it from this object."
        warnings.warn(text, stacklevel=3)
    info = _info(rows, given.info["sfreq"])
    with info._unlock():
        info.update({key: given.info[key] for key in ("highpass", "lowpass", "line_freq")})
    info.set_meas_date(given.info["meas_date"])
    raw, epochs, evoked = _kinds(rows)
    with mne.use_log_level("error"):
        if isinstance(given, mne.BaseEpochs):
            given = given if given.preload else given.copy().drop_bad()
            data = np.array([mix(matrix[:, used], epoch) for epoch in given.get_data(names)])
            keep = {
                key: getattr(given, key)
                for key in ("event_id", "metadata", "selection", "drop_log")
            }
            return epochs(data, info, given.events, given.tmin, on_missing="ignore", **keep)
        data = mix(matrix[:, used], given.get_data(names))
        if isinstance(given, mne.Evoked):
            return evoked(data, info, given.times[0], given.comment, given.nave)
        own = given.annotations
        # Without their channels, which the montage no longer has.
        notes = mne.Annotations(own.onset - given.first_time, own.duration, own.description)
        return raw(data, info, given.first_samp).set_annotations(notes)


class _WithSources:
    """MNE takes no channel in A·m for data, so its methods would pass them over or refuse."""

    def _picks(self: Any, picks: Any) -> Any:
        kinds = zip(self.ch_names, self.get_channel_types(), strict=True)
        own = [name for name, kind in kinds if kind in ("dipole", "eeg", "csd")]
        return own if picks is None else picks

    def filter(
        self, l_freq: Any, h_freq: Any, picks: Any = None, *more: Any, **options: Any
    ) -> Any:
        return super().filter(l_freq, h_freq, self._picks(picks), *more, **options)  # type: ignore[misc]

    def compute_psd(self, *given: Any, picks: Any = None, **options: Any) -> Any:
        # A spectrum refuses to be made of any class but MNE's own.
        plain: Any = copy.copy(self)
        plain.__class__ = type(self).__bases__[1]
        return plain.compute_psd(*given, picks=self._picks(picks), **options)

    def plot(self, *given: Any, **options: Any) -> Any:
        if not given:
            options["picks"] = self._picks(options.get("picks"))
        return super().plot(*given, **options)  # type: ignore[misc]


class SourceRaw(_WithSources, mne.io.RawArray):  # type: ignore[misc]
    pass


class SourceEpochs(_WithSources, mne.EpochsArray):  # type: ignore[misc]
    def average(self, picks: Any = None, *more: Any, **options: Any) -> Any:
        mean = super().average(self._picks(picks), *more, **options)
        for evoked in mean if isinstance(mean, list) else [mean]:
            evoked.__class__ = SourceEvoked
        return mean


class SourceEvoked(_WithSources, mne.EvokedArray):  # type: ignore[misc]
    pass


def _kinds(rows: Sequence[Row]) -> tuple[Any, Any, Any]:
    if any(row.kind == "source" for row in rows):
        return SourceRaw, SourceEpochs, SourceEvoked
    return mne.io.RawArray, mne.EpochsArray, mne.EvokedArray


def _info(rows: Sequence[Row], sfreq: float) -> mne.Info:
    types = [_MNE_TYPES.get(row.kind, row.kind) for row in rows]
    info = mne.create_info([row.label for row in rows], sfreq, types, verbose="error")
    fiff = mne.io.constants.FIFF
    for channel, row in zip(info["chs"], rows, strict=True):
        if row.unit in (VOLT, AMPERE_METRE):
            channel["unit"] = fiff.FIFF_UNIT_V if row.unit == VOLT else fiff.FIFF_UNIT_AM
    positions = {
        row.label: np.array(row.site) * HEAD_RADIUS_M
        for row in rows
        if row.site and row.kind in ("eeg", "csd")
    }
    if positions:
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    return info
