"""Pauses, restarts and joins in each format, drifting clocks, and marks that pass over pauses."""

import json
from datetime import timedelta

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    RATE,
    START,
    microvolts,
    mne_raw,
    says,
    stamp_edf,
    write_brainvision,
    write_edf,
    write_eeglab,
    write_micromed,
    write_nihon_kohden,
    write_persyst,
)

from brainward.core import (
    BrainwardError,
    Filters,
    Mark,
    Review,
    SourceAnalysis,
    average_spikes,
    export_traces,
    load_montage,
    load_review,
    open_recording,
    read_marks,
    save_review,
    to_annotations,
    write_marks,
)
from brainward.core.recording.recording import Event


def stepped():
    """A jump of 5 mV in F7 at 3 s, as when electrodes settle during a pause."""
    data = microvolts() / 10
    data[NAMES.index("F7"), 3 * RATE :] += 3000
    return data


def restarted_bdf(path):
    status = np.full(10 * RATE, 0x100000)
    status[:RATE] = status[3 * RATE : 4 * RATE] = 0x110000
    status[500:510] += 7
    return write_edf(path / "a.bdf", np.vstack([stepped(), status]), [*NAMES, "Status"], bdf=True)


def cut_eeglab(path):
    fields = [("type", "O"), ("latency", "O"), ("duration", "O")]
    return write_eeglab(
        path / "a.set", stepped(), event=np.array([("boundary", 300.5, 200.0)], fields)
    )


def joined_fif(path):
    parts = [mne_raw(stepped()[:, :300]), mne_raw(stepped()[:, 300:])]
    mne.concatenate_raws(parts).save(path / "a_raw.fif", verbose="error")
    return path / "a_raw.fif"


JOINED = {
    "BioSemi": restarted_bdf,
    "EEGLAB": cut_eeglab,
    "FIF": joined_fif,
    "EDF from MNE": lambda path: write_edf(
        path / "a.edf", stepped(), notes=[(3, 0, "EDGE boundary")]
    ),
    "BrainVision": lambda path: write_brainvision(
        path / "a.vhdr", stepped(), markers=["New Segment,,301,1,0"]
    ),
    "Nihon Kohden": lambda path: write_nihon_kohden(
        path / "a.EEG", stepped(), extended=True, pauses=[(300, START + timedelta(seconds=3))]
    ),
    "Micromed": lambda path: write_micromed(path / "a.trc", stepped(), parts=[(1, 0), (301, 300)]),
}


@pytest.mark.parametrize("kind", JOINED)
def test_nothing_crosses_a_join(kind, tmp_path):
    recording = open_recording(JOINED[kind](tmp_path))
    assert (recording.joins_s, recording.gaps, recording.duration_s) == ((3,), (), 10)
    assert says(recording, "1 break")
    traces = recording.read(2, 4, Filters(1, 30))
    assert np.abs(traces.data[:19]).max() < 20e-6
    assert [run.start for run in traces.runs] == [0, RATE]
    assert list(average_spikes(recording, [2.9, 6], realign=False).left_out) == ["at a gap"]
    with pytest.raises(BrainwardError, match="run from 3 to"):
        SourceAnalysis(recording, (2.9, 3.1))


@pytest.mark.parametrize("name", ["out.edf", "out_raw.fif"])
def test_an_export_keeps_a_join(name, tmp_path):
    recording = open_recording(joined_fif(tmp_path))
    export_traces(
        recording, load_montage("scalp").operator(recording), tmp_path / name, start_s=0.5
    )
    again = open_recording(tmp_path / name)
    assert (again.joins_s, again.gaps, again.events) == ((2.5,), (), ())


def test_a_biosemi_trigger_is_an_event_and_its_restart_is_none(tmp_path):
    assert open_recording(restarted_bdf(tmp_path)).events == (Event(5, 0, "Trigger 7"),)


@pytest.mark.parametrize("device", [b"EEG-1200A", b"EEG-1200C"])
def test_a_pause_in_nihon_kohdens_extended_layout(device, tmp_path):
    pauses = [(400, START + timedelta(seconds=64))]
    path = write_nihon_kohden(tmp_path / "a.EEG", extended=True, pauses=pauses)
    path.write_bytes(path.read_bytes().replace(b"EEG-1200A", device))
    recording = open_recording(path)
    assert recording.gaps == ((4, 64),)
    assert_allclose(recording.read().data * 1e6, microvolts(), atol=0.05)
    assert recording.events[0].onset_s == 67


def drifting_persyst(path, ppm, pause_s=0):
    """Four hours, with the clock noted each hour. The samples are all zero."""
    times = [
        f"{h * 3600 * RATE}={36672 + h * 3600 * (1 + ppm / 1e6) + pause_s * (h > 1)}"
        for h in range(4)
    ]
    write_persyst(path, more="[SampleTimes]\n" + "\n".join(times) + "\n")
    with path.with_suffix(".dat").open("r+b") as file:
        file.truncate(4 * 3600 * RATE * 2 * len(NAMES))
    return path


@pytest.mark.parametrize("ppm", [50, -50])
def test_a_drifting_clock_is_no_gap_but_a_pause_still_is(ppm, tmp_path):
    recording = open_recording(drifting_persyst(tmp_path / "a.lay", ppm))
    assert (recording.gaps, recording.joins_s, recording.duration_s) == ((), (), 4 * 3600)
    ((from_s, to_s),) = open_recording(drifting_persyst(tmp_path / "b.lay", ppm, 2)).gaps
    assert (from_s, to_s) == (7200, pytest.approx(7202, abs=0.4))


@pytest.mark.parametrize("ppm", [50, -50])
def test_rounded_stamps_of_a_drifting_edf_are_no_gaps_and_events_keep_their_samples(ppm, tmp_path):
    path = write_edf(tmp_path / "a.edf", microvolts(1, 1000), ["Cz"])
    stamps = [b"+%.2f\x14\x14" % (n * (1 + ppm / 1e6)) for n in range(1000)]
    stamps[900] += b"\0+%.3f\x14late\x14" % (900.5 * (1 + ppm / 1e6))
    recording = open_recording(stamp_edf(path, stamps))
    assert (recording.gaps, recording.joins_s) == ((), ())
    assert recording.events[0].onset_s == pytest.approx(900.5, abs=0.6 / RATE)


def test_a_review_of_the_first_release_keeps_its_samples_where_drift_was_a_gap(tmp_path):
    path = drifting_persyst(tmp_path / "a.lay", 50)
    side = save_review(open_recording(path), Review().with_bad("T7"))
    table = json.loads(side.read_text())
    # That release had gaps of 0.18 s after each hour.
    table["review"] = {
        "marks": {"a": {"onset_s": 100.0}, "b": {"onset_s": 7300.36}},
        "rejected": {"1 at 3700.180": True},
    }
    side.write_text(json.dumps(table))
    for _ in range(2):
        review = load_review(recording := open_recording(path))
        assert [mark.onset_s for mark in review.marks] == pytest.approx([100, 7300])
        save_review(recording, review.with_bad("T8"))
    assert "1 at 3700.000" in side.read_text()


@pytest.fixture
def paused(tmp_path):
    """Paused from 3 to 8 s, so that the marker at sample 500 lies at 10 s."""
    markers = ["New Segment,,301,1,0,20200201101120000000", "Comment,spike,501,1,0"]
    return write_brainvision(tmp_path / "sub-1_eeg.vhdr", markers=markers)


@pytest.mark.parametrize("name", ["m.tsv", "m.evt", "m.mrk", "m.csv", "m-annot.fif"])
def test_marks_come_back_over_a_pause(name, paused, tmp_path):
    recording, marks = open_recording(paused), [Mark(2, 7, "seizure"), Mark(10), Mark(14)]
    write_marks(tmp_path / name, marks, recording=recording)
    assert [mark.onset_s for mark in read_marks(tmp_path / name)] == [2, 5, 9]
    back = read_marks(tmp_path / name, recording)
    assert [(mark.onset_s, mark.duration_s) for mark in back] == [(2, 7), (10, 0), (14, 0)]


def test_marks_keep_their_samples_in_mne(paused):
    recording, raw = open_recording(paused), mne.io.read_raw_brainvision(paused, verbose="error")
    assert [m.onset_s for m in read_marks(raw.annotations, recording) if m.kind == "spike"] == [10]
    raw.set_annotations(to_annotations([Mark(10), Mark(14.5)], recording=recording))
    theirs = raw.get_data()[:, raw.time_as_index(raw.annotations.onset, use_rounding=True)]
    assert_allclose(theirs, np.hstack([recording.read(t, t + 0.005).data for t in (10, 14.5)]))
    assert [mark.onset_s for mark in read_marks(raw.annotations, recording)] == [10, 14.5]
    ours = recording.read().to_mne().set_annotations(to_annotations([Mark(9)]))
    assert [mark.onset_s for mark in read_marks(ours.annotations, recording)] == [9]


@pytest.mark.parametrize(
    ("table", "onset_s", "said"),
    [
        ("onset\tduration\tsample\n5\t0\t500", 10, ""),
        ("onset\tduration\tsample\n9\t0\t400", 9, ""),
        ("onset\tduration\n5\t0", 10, "leave them out"),
        ("onset\tduration\n14\t0", 14, "include them"),
    ],
)
def test_bids_events_beside_a_paused_recording(table, onset_s, said, paused):
    paused.with_name("sub-1_events.tsv").write_text(table)
    recording = open_recording(paused)
    assert Event(onset_s, 0, "event") in recording.events
    assert says(recording, said) if said else not recording.notices


def test_a_table_of_the_first_release_is_in_true_time(paused, tmp_path):
    (path := tmp_path / "m.tsv").write_text(
        "onset\tduration\ttrial_type\tmark_kind\n9\t0\ta\tspike\n"
    )
    assert read_marks(path, open_recording(paused)).marks[0].onset_s == 9


def test_a_table_for_edf_keeps_true_time_and_gives_the_sample(tmp_path):
    recording = open_recording(stamp_edf(write_edf(tmp_path / "a.edf"), [0, 1, 2, *range(8, 15)]))
    write_marks(path := tmp_path / "m.tsv", [Mark(9)], recording=recording)
    row = path.read_text().splitlines()[1].split("\t")
    assert (float(row[0]), row[-1], read_marks(path, recording).marks[0].onset_s) == (9, "400", 9)
