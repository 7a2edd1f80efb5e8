"""MNE's objects, which have clocks of their own and change in place."""

from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from recording_files import NAMES, microvolts, mne_raw, says

from brainward.core import (
    BrainwardError,
    Mark,
    load_montage,
    open_recording,
    read_marks,
    to_annotations,
    write_marks,
)


def onsets_s(marks):
    return [round(mark.onset_s, 3) for mark in marks]


def epochs_of(raw):
    return mne.make_fixed_length_epochs(raw, 1, preload=True, verbose="error")


@pytest.mark.parametrize("date", [None, datetime(2020, 3, 4, tzinfo=UTC)])
@pytest.mark.parametrize("name", ["own", "copy", "a-annot.fif", "a.txt"])
def test_annotations_of_a_cropped_raw_count_from_its_first_sample(tmp_path, date, name):
    raw = mne_raw().set_meas_date(date).set_annotations(mne.Annotations([3, 4.5], 0, "spike"))
    raw.crop(2)
    source = raw.annotations if name == "own" else raw.annotations.copy()
    if "." in name:
        source.save(source := tmp_path / name, verbose="error")
    assert onsets_s(read_marks(source, open_recording(raw))) == [1, 2.5]


def test_undated_annotations_that_could_count_either_way_get_a_notice(tmp_path):
    recording = open_recording(mne_raw().crop(2))
    write_marks(tmp_path / "m-annot.fif", [Mark(3)])
    read = read_marks(tmp_path / "m-annot.fif", recording)
    assert (onsets_s(read), "first_time of 2 s" in read.notices[0]) == ([3], True)
    read = read_marks(to_annotations([Mark(3), Mark(9)]), recording)
    assert (onsets_s(read), "is taken off" in read.notices[0]) == ([1, 7], True)


@pytest.mark.parametrize("wrap", [lambda raw: raw, epochs_of])
@pytest.mark.parametrize(
    "change", [lambda eeg: eeg.reorder_channels(eeg.ch_names[::-1]), lambda eeg: eeg.crop(0.5)]
)
def test_an_object_that_has_changed_is_not_read_under_its_old_labels(wrap, change):
    recording = open_recording(eeg := wrap(mne_raw()))
    change(eeg)
    with pytest.raises(BrainwardError, match="changed since it was opened"):
        recording.read(0, 0.25)


def test_a_raw_stands_for_a_recording_and_keeps_its_bad_channels():
    raw = mne_raw()
    raw.info["bads"] = ["F7"]
    operator, recording = load_montage("average").operator(raw), open_recording(raw)
    assert recording.read().to_mne().info["bads"] == ["F7"]
    assert operator.apply(recording.read()).to_mne().info["bads"] == []
    with pytest.raises(BrainwardError, match="open_recording"):
        operator.apply(raw.get_data())
    with pytest.raises(BrainwardError, match=r"Filters\(low_hz"):
        recording.read(1, 2, (2, 35))


def test_what_mne_would_allow_for_and_we_do_not_is_pointed_out():
    assert says(open_recording(epochs_of(mne_raw()).standard_error()), "standard error")
    raw = mne_raw().set_annotations(mne.Annotations([1], [2], "BAD_move"))
    assert says(open_recording(raw), "1 span as bad")
    raw.set_eeg_reference(projection=True, verbose="error").apply_proj(verbose="error")
    assert not says(open_recording(raw), "SSP")
    projectors = mne.compute_proj_raw(raw, n_eeg=1, verbose="error")
    assert not says(open_recording(raw.add_proj(projectors, verbose="error")), "SSP")
    assert says(open_recording(raw.apply_proj(verbose="error")), "1 projector (SSP)")


def test_electrodes_that_are_all_flat_or_all_alike_are_pointed_out():
    assert says(open_recording(mne_raw(microvolts() * 0)), "All electrodes are flat")
    assert says(open_recording(mne_raw(np.repeat(microvolts(1), len(NAMES), 0))), "same signal")


def test_an_average_that_is_cut_short_is_called_so(tmp_path):
    path, epochs = tmp_path / "a-ave.fif", epochs_of(mne_raw())
    epochs.set_montage(
        mne.channels.make_dig_montage({"Cz": [0, 0, 0.09]}, coord_frame="head"), on_missing="ignore"
    )
    epochs.average().save(path, verbose="error")
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(BrainwardError, match="cut short"):
        open_recording(path)
