"""Traces as MNE objects."""

from datetime import UTC

import mne
import numpy as np

from ..errors import BrainwardError
from ..head.leadfield import HEAD_RADIUS_M
from ..units import AMPERE_METRE, VOLT
from .traces import Traces, unbroken_runs

_MNE_TYPES = {"source": "dipole", "other": "misc"}


def to_mne(traces: Traces) -> mne.io.BaseRaw | mne.Evoked:
    """See `Traces.to_mne`. A Raw's `first_time` is the time of its first sample."""
    if not len(traces.times_s):
        raise BrainwardError("Nothing was recorded in this stretch of time.")
    recording, times_s, sfreq = traces.recording, traces.times_s, traces.sfreq
    info = _info(traces)
    if recording.averaged is not None:
        return mne.EvokedArray(
            traces.data.copy(), info, tmin=times_s[0], nave=recording.averaged, verbose="error"
        )

    columns = np.rint((times_s - times_s[0]) * sfreq).astype(int)
    data = np.zeros((len(traces.rows), columns[-1] + 1))
    data[:, columns] = traces.data
    if recording.start:
        info.set_meas_date(recording.start.replace(tzinfo=UTC))
    raw = mne.io.RawArray(data, info, first_samp=round(times_s[0] * sfreq), verbose="error")
    notes = [
        (event.onset_s - times_s[0], event.duration_s, event.label)
        for event in recording.events
        if event.onset_s <= times_s[-1] and event.onset_s + event.duration_s >= times_s[0]
    ]
    for run in unbroken_runs(times_s, sfreq)[1:]:
        first_missing = columns[run.start - 1] + 1
        notes.append(
            (first_missing / sfreq, (columns[run.start] - first_missing) / sfreq, GAP_LABEL)
        )
    if notes:
        raw.set_annotations(mne.Annotations(*zip(*notes, strict=True)), verbose="error")
    return raw


def _info(traces: Traces) -> mne.Info:
    types = [_MNE_TYPES.get(row.kind, row.kind) for row in traces.rows]
    info = mne.create_info(list(traces.labels), traces.sfreq, types, verbose="error")
    fiff = mne.io.constants.FIFF
    for channel, row in zip(info["chs"], traces.rows, strict=True):
        if row.unit in (VOLT, AMPERE_METRE):
            channel["unit"] = fiff.FIFF_UNIT_V if row.unit == VOLT else fiff.FIFF_UNIT_AM
    positions = {
        row.label: np.array(row.site) * HEAD_RADIUS_M
        for row in traces.rows
        if row.site and row.kind in ("eeg", "csd")
    }
    if positions:
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    # In a montage, a trace of the same name has been interpolated.
    recorded = set(map(id, traces.recording._rows))
    bad = traces.recording.bad_channels
    info["bads"] = [row.label for row in traces.rows if row.label in bad and id(row) in recorded]
    return info


GAP_LABEL = "BAD_ACQ_SKIP"
