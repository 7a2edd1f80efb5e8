import csv
from dataclasses import replace
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from spiking import saved, simulated

from brainward.core import BrainwardError, Mark, Review, open_recording
from brainward.core.exchange.annotations import to_annotations
from brainward.core.exchange.imported import marks_from_events
from brainward.core.exchange.marks import read_marks, write_marks
from brainward.core.recording.recording import ArrayRecording, Event
from brainward.core.review.labels import mark_events, meaning

NAMES = ["m.tsv", "m.evt", "m.mrk", "m.csv", "m-annot.fif"]
REVIEW = (
    Review()
    .with_type(2, "=links (Schläfe)")
    .with_marks(
        [
            Mark(1.25),
            Mark(2.00390625, type=2, text="große Welle: sicher", criteria=(1, 4, 6)),
            Mark(3.5, type=8),
            Mark(4, kind="comment", text="=1+1 <b>x</b>"),
            Mark(5, kind="comment", text="spike"),
            Mark(5.5, kind="comment", text="bad headache"),
            Mark(6, 2.5, "comment", text='"Augen" geöffnet'),
            Mark(10, 20, "artifact", text="-chewing"),
            Mark(12, 1, "artifact"),
            Mark(40, 12.5, "seizure", text="@night"),
        ]
    )
)


def plain(marks, digits=5):
    return [replace(m, id="", onset_s=round(m.onset_s, digits)) for m in marks]


@pytest.mark.parametrize("name", NAMES)
def test_every_format_keeps_the_whole_mark(tmp_path, name):
    write_marks(tmp_path / name, REVIEW.marks, REVIEW)
    read = read_marks(tmp_path / name)
    assert plain(read) == plain(REVIEW.marks)
    assert (read.type_names, read.notices) == ({2: "=links (Schläfe)"}, ())
    assert read.added_to(Review()).types == REVIEW.types
    assert read.added_to(REVIEW) == REVIEW


@pytest.mark.parametrize("name", NAMES[:-1])
def test_no_cell_is_a_formula_and_no_marks_make_a_file_too(tmp_path, name):
    write_marks(tmp_path / name, REVIEW.marks, REVIEW)
    with (tmp_path / name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="," if name == "m.csv" else "\t"))
    cells = [cell.strip() for row in rows for cell in row if cell != "-1"]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    write_marks(tmp_path / name, [])
    assert not read_marks(tmp_path / name).marks


def test_the_layouts_are_those_that_other_programs_read(tmp_path):
    marks = [Mark(86399.00390625, type=2), Mark(1, 0.5, "artifact")]
    expected = {
        "m.tsv": "onset\tduration\ttrial_type\tmark_kind\tspike_type\tifcn_criteria\tnote\n"
        "1\t0.5\tartifact\tartifact\tn/a\tn/a\tn/a\n"
        "86399.00390625\t0\tSpike 2\tspike\t2\tn/a\tn/a\n",
        "m.evt": "Tmu\tCode\tTriNo\tComnt\n1000000\t21\t0\tArtifact\n1500000\t22\t0\tArtifact\n"
        "86399003906\t12\t0\tSpike 2\n",
        "m.mrk": "// AnyWave Marker File\nArtifact\t-1\t1\t0.5\nSpike 2\t2\t86399.00390625\t0\n",
        "m.csv": "Artifact, 1, 0.5\nSpike 2, 86399.00390625, 0\n",
    }
    for name, text in expected.items():
        write_marks(tmp_path / name, marks)
        assert (tmp_path / name).read_text() == text


def test_mne_leaves_out_artifacts_alone_and_a_cropped_raw_keeps_its_times():
    info = mne.create_info(["Cz"], 256, "eeg").set_meas_date(datetime(2020, 1, 1, tzinfo=UTC))
    raw = mne.io.RawArray(np.zeros((1, 60 * 256)), info, first_samp=2560, verbose="error")
    raw.set_annotations(to_annotations(REVIEW.marks, REVIEW))
    assert raw.get_data(reject_by_annotation="omit", verbose="error").shape[1] == 40 * 256
    assert plain(read_marks(raw.annotations, open_recording(raw))) == plain(REVIEW.marks)
    assert "clock time" in read_marks(raw.annotations).notices[0]


def test_events_become_marks():
    assert plain(marks_from_events(mark_events(REVIEW.marks, REVIEW))) == plain(REVIEW.marks)
    labels = ["IED right", "left spike", "Left Spike", "Eyes open"]
    read = marks_from_events(Event(n, 0, label) for n, label in enumerate(labels))
    assert [(m.kind, m.type) for m in read][:3] == [("spike", 2), ("spike", 1), ("spike", 1)]
    assert read.type_names == {1: "left spike", 2: "IED right"}
    assert (read.marks[3].kind, read.marks[3].text) == ("comment", "Eyes open")


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("spike", ["spike", "SPIKE", "spike_L", "spike3", "sharp wave F7", "Spike 4"]),
        ("seizure", ["sz_foc_ia", "Seizure onset"]),
        ("artifact", ["BAD_blink", "muscle artefact"]),
        ("comment", ["no spikes", "spike?", "post-ictal", "feels bad", "Spiker", "bckg", ""]),
    ],
)
def test_only_a_label_that_plainly_names_a_finding_becomes_one(kind, labels):
    assert {meaning(label).kind for label in labels} == {kind}


def test_an_imported_type_never_joins_another_of_the_readers():
    read = marks_from_events([Event(5, 0, "right spike"), Event(6, 0, "Left Spike")])
    review = read.added_to(Review().with_marks([Mark(1)]).with_type(5, "left spike"))
    assert [review.types[m.type].name for m in review.marks] == [
        "Spike 1",
        "right spike",
        "left spike",
    ]
    full = Review().with_marks(Mark(100 + n, type=n) for n in range(1, 10))
    with pytest.raises(BrainwardError, match="nine spike types"):
        read.added_to(full)
    many = marks_from_events(
        Event(n, 0, f"spike at {letter}") for n, letter in enumerate("abcdefghij")
    )
    assert (many.marks[-1].kind, many.marks[-1].text) == ("comment", "spike at j")
    assert "became comments" in many.notices[0]


def test_the_recording_bounds_the_marks_hides_its_patient_and_is_not_written_over(tmp_path):
    recording = ArrayRecording(np.zeros((26, 2560)), simulated().recording.channels)
    recording.patient = "Müller, Anna"
    marks = [Mark(1, kind="comment", text="ANNA coughs"), Mark(50)]
    assert "name" in write_marks(tmp_path / "m.tsv", marks, recording=recording)[0]
    read = read_marks(tmp_path / "m.tsv", recording)
    assert [mark.text for mark in read] == ["X coughs"]
    assert "1 mark outside the recording" in read.notices[0]

    path = saved(recording, tmp_path / "r_raw.fif")
    with pytest.raises(BrainwardError, match="the recording itself"):
        write_marks(path, marks, recording=open_recording(path))
    with pytest.raises(BrainwardError, match=r"must end in \.tsv"):
        write_marks(tmp_path / "m.xlsx", marks)
