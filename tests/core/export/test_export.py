import csv
import os
import sys
import tracemalloc
from datetime import datetime

import edfio
import mne
import numpy as np
import pytest
from made import recording_of

from brainward.core import (
    BrainwardError,
    Filters,
    Mark,
    Review,
    export_traces,
    load_montage,
    open_recording,
)
from brainward.core.exchange.imported import marks_from_events
from brainward.core.recording.recording import Event, Recording, Segment


def export(recording, path, montage="bipolar", **options):
    operator = load_montage(montage).operator(recording)
    notices = export_traces(recording, operator, path, **options)
    span = options.get("start_s"), options.get("stop_s"), options.get("filters")
    return operator.apply(recording.read(*span)), notices


class Ramp(Recording):
    """Each sample holds its own time, in µV a second."""

    def __init__(self, *segments):
        channels = recording_of(["C3", "C4"], np.zeros((2, 1))).channels
        super().__init__(channels, [Segment(*each) for each in segments], [])

    def _samples(self, channels, segment, first, stop):
        times_s = self.segments[segment].start_s + np.arange(first, stop) / 256
        return np.tile(times_s * 1e-6, (len(channels), 1))


@pytest.mark.parametrize(("montage", "factor"), [("bipolar", 1e6), ("csd", 1e2), ("source25", 1e9)])
def test_csv_has_times_labels_units_and_the_true_sign(simulation, tmp_path, montage, factor):
    path = tmp_path / "out.csv"
    traces, _ = export(simulation.recording, path, montage, start_s=2, stop_s=3)
    header, *rows = csv.reader(path.read_text().splitlines())
    table = np.array(rows, dtype=float)
    assert header == ["time_s", *traces.labels]
    np.testing.assert_array_equal(table[:, 0], 2 + np.arange(256) / 256)
    np.testing.assert_allclose(table[:, 1:-1].T, traces.data[:-1] * factor, rtol=1e-7)
    np.testing.assert_allclose(table[:, -1], traces.data[-1] * 1e6, rtol=1e-7)


def test_a_label_is_no_formula_in_csv(tmp_path):
    export(recording_of(["=1+1", "Cz"], np.zeros((2, 9))), tmp_path / "out.csv", "recorded")
    assert (tmp_path / "out.csv").read_text().startswith("time_s,'=1+1,Cz\n")


def test_edf_is_read_alike_by_edfio_and_mne(simulation, tmp_path):
    path, span = tmp_path / "out.edf", {"start_s": 20.5, "stop_s": 30.75}
    traces, notices = export(simulation.recording, path, filters=Filters(1, 70), **span)
    edf = edfio.read_edf(path)
    assert (notices, edf.labels, edf.reserved) == ([], traces.labels, "EDF+C")
    assert edf.starttime.isoformat() == "09:30:20.500000"
    assert [(note.onset, note.text) for note in edf.annotations] == [(4.5, "Eyes open")]
    assert edf.signals[0].prefiltering == "HP:1Hz LP:70Hz"
    np.testing.assert_allclose([s.data for s in edf.signals], traces.data * 1e6, atol=0.02)
    raw = mne.io.read_raw_edf(path, verbose="error")
    assert raw.info["sfreq"] == 256
    np.testing.assert_allclose(raw.get_data(), traces.data, atol=2e-8)


@pytest.mark.parametrize("ending", [".csv", ".edf", ".fif"])
def test_gaps_keep_their_time(tmp_path, ending):
    path = tmp_path / f"out{ending}"
    export(Ramp((0, 4), (20.5, 3), (100, 2)), path, "scalp", start_s=1, stop_s=101)
    if ending == ".csv":
        times_s, values = np.loadtxt(path, delimiter=",", skiprows=1).T[:2]
    else:
        again = open_recording(path)
        assert again.gaps == ((3, 19.5), (22.5, 99))
        times_s, values = again.read().times_s + 1, again.read().data[0] * 1e6
    assert len(times_s) == 7 * 256
    np.testing.assert_allclose(values, times_s, atol=0.002)


def test_edf_names_the_padding_that_it_needs(tmp_path):
    _, notices = export(Ramp((0, 4)), tmp_path / "out.edf", "scalp", stop_s=257 / 256)
    assert "3 samples" in notices[0]
    assert [note.text for note in edfio.read_edf(tmp_path / "out.edf").annotations] == [
        "BAD_padding"
    ]


def test_a_clip_carries_its_marks_and_the_name_only_when_asked(tmp_path):
    recording = Ramp((0, 30))
    recording.patient, recording.date_known = "Test Patient", True
    recording.start = datetime(2024, 2, 28, 23, 59, 55)
    recording._events = (Event(11, 0, "PATIENT moves"),)
    marks = [Mark(2.0), Mark(12.5, type=3, criteria=(1, 4)), Mark(8, 5, "seizure", text="tonic")]
    options = {"start_s": 10, "stop_s": 20, "review": Review().with_marks(marks)}
    export(recording, tmp_path / "clip.edf", "recorded", **options)
    assert b"patient" not in (tmp_path / "clip.edf").read_bytes().lower()
    clip = open_recording(tmp_path / "clip.edf")
    assert clip.start == datetime(2024, 2, 29, 0, 0, 5)
    seizure, comment, spike = marks_from_events(clip.events).marks
    assert (seizure.kind, seizure.onset_s, seizure.duration_s) == ("seizure", 0, 3)
    assert (spike.onset_s, spike.type, spike.criteria) == (2.5, 3, (1, 4))
    assert comment.text == "X moves"
    export(recording, tmp_path / "named.edf", "recorded", with_patient=True, **options)
    assert edfio.read_edf(tmp_path / "named.edf").patient.name == "Test_Patient"


def test_fif_keeps_types_times_and_marks(simulation, tmp_path):
    options = {"start_s": 2, "stop_s": 5, "review": Review().with_marks([Mark(2.5)])}
    traces, _ = export(simulation.recording, tmp_path / "out.fif", "source25", **options)
    raw = mne.io.read_raw_fif(tmp_path / "out.fif", verbose="error")
    assert raw.get_channel_types()[-2:] == ["dipole", "ecg"]
    assert (raw.first_time, raw.annotations.onset.tolist()) == (2, [2.5])
    np.testing.assert_allclose(raw.get_data(), traces.data, rtol=1e-6)


def test_a_long_export_needs_no_more_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("brainward.core.recording.recording._VALUES_PER_PIECE", 150_000)
    peaks = []
    for duration_s in (700, 2100):
        recording = Ramp((0, duration_s))
        operator = load_montage("scalp").operator(recording)
        tracemalloc.start()
        export_traces(recording, operator, tmp_path / "out.edf")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_refusals_leave_every_file_as_it_was(edf, tmp_path):
    recording, before = open_recording(edf), edf.read_bytes()
    # Windows lets few users make a symbolic link.
    (os.link if sys.platform == "win32" else os.symlink)(edf, tmp_path / "link.edf")
    (tmp_path / "old.csv").write_text("kept")

    def interrupt(share):
        raise BrainwardError("interrupted")

    for name, options, cause in [
        ("patient.edf", {}, "the recording itself"),
        ("link.edf", {}, "the recording itself"),
        ("out.xlsx", {}, "must end in"),
        ("absent/out.csv", {}, "No such file"),
        ("old.csv", {"start_s": 70, "stop_s": 80}, "Nothing was recorded"),
        ("old.csv", {"progress": interrupt}, "interrupted"),
    ]:
        with pytest.raises(BrainwardError, match=cause):
            export(recording, tmp_path / name, **options)
    assert (edf.read_bytes(), (tmp_path / "old.csv").read_text()) == (before, "kept")
    assert {path.name for path in tmp_path.iterdir()} == {"patient.edf", "link.edf", "old.csv"}
