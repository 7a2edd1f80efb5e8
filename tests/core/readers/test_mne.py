"""MNE's objects in and out, and the formats read through it."""

from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    START,
    microvolts,
    mne_raw,
    says,
    stamp_edf,
    write_edf,
    write_neuroscan,
    write_nicolet,
)

from brainward.core import BrainwardError, load_montage, open_recording
from brainward.core.readers import libraries
from brainward.core.recording.recording import Event


def epochs_of(raw, **options):
    events = np.array([[200, 0, 1], [250, 0, 2], [700, 0, 1]])
    names = {"left": 1, "right": 2}
    return mne.Epochs(raw, events, names, -0.2, 0.79, None, verbose="error", **options)


def test_a_cropped_raw_keeps_its_clock_events_and_bad_channels():
    raw = mne_raw().set_meas_date(START.replace(tzinfo=UTC))
    raw.set_annotations(mne.Annotations([5], [1], ["spike"]))
    raw.info["bads"] = ["F7"]
    recording = open_recording(raw.crop(2))
    assert recording.start == START.replace(second=14)
    assert recording.events == (Event(3, 1, "spike"),)
    assert recording.bad_channels == ("F7",)
    assert_allclose(recording.read(3, 4).data * 1e6, microvolts()[:, 500:600])


def test_traces_go_to_mne_and_back_with_their_gaps(tmp_path):
    stamps = [0, 1, 2, 3, b"+20\x14\x14\0+20.5\x14spike\x14", *range(21, 26)]
    recording = open_recording(stamp_edf(write_edf(tmp_path / "a.edf"), stamps))
    raw = recording.read(1, 22).to_mne()
    assert (raw.first_time, raw.n_times, raw.ch_names) == (1, 2100, NAMES)
    assert raw.info["meas_date"] == START.replace(tzinfo=UTC)
    assert_allclose(raw.get_data(start=1900) * 1e6, microvolts()[:, 400:600], atol=1e-6)
    assert raw.info["chs"][NAMES.index("T7")]["loc"][0] < -0.08

    back = open_recording(raw)
    assert back.gaps == ((3, 19),)
    assert back.events == (Event(19.5, 0, "spike"),)
    with pytest.raises(BrainwardError, match="Nothing was recorded"):
        recording.read(5, 6).to_mne()


def test_montages_go_to_mne_with_their_types():
    recording = open_recording(mne_raw())
    for name, kind in (("source25", "dipole"), ("csd", "csd"), ("bipolar", "eeg")):
        traces = load_montage(name).operator(recording).apply(recording.read(0, 1))
        raw = traces.to_mne()
        assert set(raw.get_channel_types()) == {kind}
        assert_allclose(raw.get_data(), traces.data)


def test_averages_in_a_file(tmp_path):
    first = epochs_of(mne_raw()).average()
    mne.write_evokeds(tmp_path / "a-ave.fif", [first, first], verbose="error")
    recording = open_recording(tmp_path / "a-ave.fif")
    assert (recording.averaged, recording.start_s) == (3, -0.2)
    assert says(recording, "holds 2 averages")
    back = recording.read().to_mne()
    assert back.nave == 3
    assert_allclose(back.times, first.times)
    assert_allclose(back.data, first.data, atol=1e-11)


@pytest.mark.parametrize("form", ["lazy", "loaded", "file"])
def test_epochs_follow_one_another(form, tmp_path, capfd):
    source = epochs_of(mne_raw(), preload=form == "loaded")
    if form == "file":
        source.save(tmp_path / "a-epo.fif", verbose="error")
        source = tmp_path / "a-epo.fif"
    recording = open_recording(source)
    assert says(recording, "3 epochs")
    assert [event.label for event in recording.events] == ["left", "right", "left"]
    assert len(recording.gaps) == 2
    for event, sample in zip(recording.events, (200, 250, 700), strict=True):
        traces = recording.read(event.onset_s - 0.2, event.onset_s + 0.8)
        assert_allclose(traces.data * 1e6, microvolts()[:, sample - 20 : sample + 80], atol=1e-4)
    assert capfd.readouterr().out == ""


def test_rejected_epochs_are_left_out_without_changing_the_callers():
    data = microvolts()
    data[0, 710] = 5000
    epochs = epochs_of(mne_raw(data), reject={"eeg": 1e-3})
    assert len(open_recording(epochs).segments) == 2
    assert len(epochs.events) == 3


def test_eeglab_epochs(tmp_path):
    from scipy.io import savemat

    data = microvolts(seconds=3)
    events = [("go", 21.0 + 100 * n, n + 1) for n in range(3)]
    fields = {
        "nbchan": 19,
        "pnts": 100,
        "trials": 3,
        "srate": 100.0,
        "xmin": -0.2,
        "xmax": 0.79,
        "data": data.reshape(19, 3, 100).transpose(0, 2, 1),
        "chanlocs": np.array([(name,) for name in NAMES], [("labels", "O")]),
        "event": np.array(events, [("type", "O"), ("latency", "O"), ("epoch", "O")]),
        "epoch": np.array([(n + 1, "go") for n in range(3)], [("event", "O"), ("eventtype", "O")]),
    }
    savemat(tmp_path / "a.set", {"EEG": fields}, appendmat=False)
    recording = open_recording(tmp_path / "a.set")
    assert len(recording.segments) == 3
    assert_allclose(recording.read().data * 1e6, data, atol=1e-4)


@pytest.mark.parametrize("bits", [16, 32])
def test_the_sample_size_of_neuroscan_is_found_from_the_samples(bits, tmp_path):
    data = np.cumsum(microvolts(), axis=1)
    recording = open_recording(write_neuroscan(tmp_path / "a.cnt", data, bits))
    assert says(recording, f"look like {bits} bits")
    assert_allclose(recording.read().data * 1e6, data, atol=1e-3)


def test_egi_keeps_the_local_clock(shared):
    pytest.importorskip("mffpy")
    path = shared / "formats/egi/test_egi_pns.mff"
    assert "2017-09-20T09:55:44.072" in (path / "info.xml").read_text()
    assert open_recording(path).start == datetime(2017, 9, 20, 9, 55, 44, 72000)


@pytest.mark.parametrize("name", ["a.cdt", "a.cnt", "a.set"])
def test_a_missing_extra_names_the_install_command(name, tmp_path, monkeypatch):
    monkeypatch.setattr(libraries, "find_spec", lambda package: None)
    (tmp_path / name).write_bytes(b"MATLAB 7.3" if name == "a.set" else b"RIFF")
    with pytest.raises(BrainwardError, match=r'pip install "brainward\[formats\]"'):
        open_recording(tmp_path / name)


def test_a_file_that_is_cut_short_is_called_so(tmp_path):
    path = write_nicolet(tmp_path / "a.data")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(BrainwardError, match="cut short or damaged"):
        open_recording(path)


def test_another_object_is_refused():
    with pytest.raises(BrainwardError, match="not ndarray"):
        open_recording(np.zeros((2, 2)))
