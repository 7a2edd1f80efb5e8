"""Triggers, annotations that are written badly, and text in other code pages."""

import edfio
import mne
import numpy as np
import pytest
from recording_files import (
    NAMES,
    RATE,
    START,
    microvolts,
    mne_raw,
    patch_edf,
    says,
    stamp_edf,
    write_edf,
)

from brainward.core import (
    BrainwardError,
    average_spikes,
    correct_channels,
    open_recording,
    read_marks,
    search_spikes,
)
from brainward.core.recording.recording import Event


def test_a_stimulus_channel_gives_events():
    codes = np.zeros(1000)
    codes[200:205], codes[205:210], codes[700] = 3, 4, 3
    raw = mne_raw(
        np.vstack([microvolts(), codes * 1e6]), [*NAMES, "STI 014"], ["eeg"] * 19 + ["stim"]
    )
    found = [(round(e.onset_s * RATE), e.label) for e in open_recording(raw).events]
    assert found == [(200, "Trigger 3"), (205, "Trigger 4"), (700, "Trigger 3")]


def test_a_signal_that_is_called_trigger_gives_none(tmp_path):
    path = write_edf(tmp_path / "a.edf", microvolts(20), [*NAMES, "Trigger"])
    assert open_recording(path).events == ()


@pytest.mark.parametrize(
    ("note", "event", "said"),
    [
        (b"+5\x15-1\x14seizure\x14", Event(5, 0, "seizure"), "not written as EDF+ asks"),
        (b"5.5 \x15 2\x14seizure\x14", Event(5.5, 2, "seizure"), "not written as EDF+ asks"),
        (b"+5e\x14seizure\x14", Event(5, 0, "seizure (time unknown)"), "cannot be read"),
        (b"seizure", Event(5, 0, "seizure (time unknown)"), "cannot be read"),
    ],
)
def test_a_malformed_annotation_is_kept_with_a_notice(note, event, said, tmp_path):
    stamps = [*range(5), b"+5\x14\x14\0" + note, *range(6, 10)]
    recording = open_recording(stamp_edf(write_edf(tmp_path / "a.edf"), stamps, "EDF+C"))
    assert says(recording, said)
    assert recording.events == (event,)


def test_a_long_file_tells_of_a_bad_annotation_once_its_events_are_read(tmp_path, cli):
    path = write_edf(tmp_path / "a.edf", microvolts(1, 3000, rate=10), ["Cz"], rates=[10])
    stamp_edf(path, [*range(2999), b"+2999\x14\x14\0?\x14seizure\x14"], "EDF+C")
    assert "cannot be read" in cli("info", path, "--invert", "Cz").err


@pytest.mark.parametrize(("code_page", "text"), [("cp1251", "Приступ"), ("cp932", "発作、開始")])
def test_another_code_page_is_noticed_and_can_be_chosen(code_page, text, tmp_path, cli):
    stamps = [b"+0\x14\x14\0+1\x14%b\x14" % text.encode(code_page), *range(1, 10)]
    path = stamp_edf(write_edf(tmp_path / "a.edf"), stamps, "EDF+C")
    recording = open_recording(patch_edf(path, patient=b"X X X " + text.encode(code_page)))
    assert says(recording, "choose another code page")
    chosen = correct_channels(recording, code_page=code_page)
    assert (chosen.events[0].label, chosen.patient) == (text, text)
    assert not says(chosen, "choose another")
    assert text in cli("info", path, "--code-page", code_page).out
    (table := tmp_path / "m.tsv").write_bytes(f"onset\ttrial_type\n1\t{text}".encode(code_page))
    assert read_marks(table, chosen).marks[0].text == text


def test_bids_names_events_in_any_column(tmp_path):
    (tmp_path / "sub-1_events.tsv").write_text(
        "onset\tduration\tchannels\tannotation_type\n6\t2\tF7\tseizure"
    )
    assert open_recording(write_edf(tmp_path / "sub-1_eeg.edf")).events == (Event(6, 2, "seizure"),)
    assert read_marks(tmp_path / "sub-1_events.tsv").marks[0].kind == "seizure"


def test_an_edf_of_annotations_alone_is_a_file_of_marks(tmp_path):
    notes = [edfio.EdfAnnotation(1, 2, "Seizure"), edfio.EdfAnnotation(4, None, "spike")]
    header = {"recording": edfio.Recording(startdate=START.date()), "annotations": notes}
    edfio.Edf([], starttime=START.time().replace(second=14), **header).write(
        path := tmp_path / "m.edf"
    )
    marks = read_marks(path, open_recording(write_edf(tmp_path / "a.edf")))
    assert [(m.onset_s, m.duration_s, m.kind) for m in marks] == [
        (3, 2, "seizure"),
        (6, 0, "spike"),
    ]
    assert "2 s after" in marks.notices[0]
    with pytest.raises(BrainwardError, match="import it as marks"):
        open_recording(path)


@pytest.mark.parametrize(
    "text",
    [
        "Tmu\t\tCode\tTriNo\tComnt\n1000000\t\t12\t0\tleft, sharp\n"
        "2000000 \t31\t\t0\n3500000\t32\t0\n",
        "Tms Code, TriNo Comnt\n1000, 12  0\tleft, sharp\n2000,,31 0\n3500 ,32\n",
    ],
)
def test_besa_events_in_mixed_separators_with_an_epoch(text, tmp_path):
    (path := tmp_path / "m.evt").write_text(text)
    found = [(m.onset_s, m.duration_s, m.type, m.text) for m in read_marks(path)]
    assert found == [(1, 0, 2, "left, sharp"), (2, 1.5, 1, "Epoch")]


def test_a_files_own_bad_spans_stay_out_of_averages_and_searches(simulation):
    peaks_s = [spike.peak_s for spike in simulation.spikes if spike.focus == "left polar"]
    raw = simulation.recording.read().to_mne()
    raw.set_annotations(mne.Annotations(peaks_s[1] - 1, 2, "BAD_movement"))
    assert average_spikes(raw, peaks_s).left_out == {"in an artifact": 1}
    found_s = np.array([find.onset_s for find in search_spikes(raw, peaks_s[0])])
    assert np.abs(found_s - peaks_s[1]).min() > 0.9 > np.abs(found_s - peaks_s[2]).min()
