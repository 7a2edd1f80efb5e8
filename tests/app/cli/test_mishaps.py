"""Slips on the command line, and odd files, that must cost no data and mislead nobody."""

import io
import json
import re
import shutil
import sys
from datetime import UTC, datetime
from pathlib import Path

import mne
import numpy as np
import pytest
from recording_files import NAMES, microvolts, mne_raw, write_edf
from spiking import Paused

from brainward.app.cli import recordings
from brainward.app.cli.main import main
from brainward.core import BrainwardError, Mark, Review, SourceAnalysis, open_recording, save_review
from brainward.core.export.edf import fitted_labels

WINDOW = ("--window", -0.01, 0.01)


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def marks(*rows, name="m.tsv"):
    lines = [f"{onset_s}\t0\t{label}\n" for onset_s, label in rows]
    Path(name).write_text("onset\tduration\ttrial_type\n" + "".join(lines), encoding="utf-8")
    return name


def files():
    return {path: path.read_bytes() for path in Path().iterdir()}


def refused(cli, *words):
    """The error of a command that has left all files as they were."""
    before, result = files(), cli(*words)
    assert (result.status > 0, files() == before) == (True, True)
    return result.err


@pytest.mark.parametrize(
    "words",
    [
        ("fit", *WINDOW, "--marks", "m.tsv", "-o", "./m.tsv"),
        ("fit", *WINDOW, "--marks", "m.tsv", "--waveforms", "o.tsv", "--scan", "o.tsv"),
        ("search", "--at", 2.5, "--positions", "m.tsv", "-o", "m.tsv"),
        ("export-montage", "--montage", "m.tsv", "-o", "m.tsv"),
    ],
)
def test_a_result_replaces_no_input_and_no_other_result(cli, edf, words):
    marks((2.5, "spike"))
    assert "also given as" in refused(cli, words[0], edf, *words[1:])


def test_no_part_of_a_recording_is_written_over(cli, edf):
    edf, events = edf.rename("sub-1_eeg.edf"), marks((2.5, "spike"), name="sub-1_events.tsv")
    assert "a part of the recording" in refused(cli, "search", edf, "--at", 2.5, "-o", events)
    mne_raw(microvolts(seconds=200)).save("a_raw.fif", split_size="2MB", verbose="error")
    words = ("export", "a_raw.fif", "--montage", "average", "-o", "a_raw-1.fif")
    assert "a part of the recording" in refused(cli, *words)


def test_ants_events_are_not_replaced_by_besas(cli, shared):
    pytest.importorskip("antio")
    shutil.copytree(
        shared / "formats" / "ant_cnt", ".", dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    Path().chmod(0o700)
    words = ("search", "test_CA_208.cnt", "--at", 3, "-o", "test_CA_208.evt")
    assert "a part of the recording" in refused(cli, *words)


def test_slips_in_the_arguments_are_named(cli, edf):
    assert "--like: the value is empty" in refused(cli, "search", edf, "--like", "", "-o", "o.tsv")
    assert "--marks: the value is empty" in refused(cli, "fit", edf, *WINDOW, "--marks", "")
    assert "no command 'infoo', but 'info'" in refused(cli, "infoo", edf)
    export = ("export", edf, "--montage", "average", "-o", "o.csv", "--start")
    assert "from 70 s on" in refused(cli, *export, 70)
    assert "0 to 60 s, so only 0 to 5 s" in cli(*export, "-5e0", "--duration", 10).err


def test_a_window_over_a_gap_or_on_offsets_is_called_so(simulation):
    with pytest.raises(BrainwardError, match="crosses the gap from 4 to 20 s"):
        SourceAnalysis(Paused(simulation.recording, 4, 16), (3.9, 20.1))
    raw = mne_raw(microvolts() + 100 * np.arange(len(NAMES))[:, None])
    assert "offsets" in SourceAnalysis(raw, (5, 5.1)).fit().warnings[0]


def test_a_minus_sign_survives_a_western_code_page(edf, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    assert main(["image", str(edf), "--at", "2.5"]) == 0
    assert b"MNI (-" in printed.getvalue()


@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyError("No space left")])
def test_any_failure_is_one_line(cli, edf, monkeypatch, error):
    def fail(_):
        raise error

    monkeypatch.setattr(recordings, "_described", fail)
    assert re.fullmatch(
        "brainward: .*No space left.*", refused(cli, "info", edf, "--json").splitlines()[-1]
    )


def test_the_patient_is_in_no_result(cli):
    edf = write_edf(Path("a.edf"), notes=[(1, 0, "Quixote awake MRN4711")])
    edf.write_bytes(
        (raw := edf.read_bytes())[:8] + b"MRN4711 M X Zebulon_Quixote".ljust(80) + raw[88:]
    )
    save_review(open_recording(edf), Review().with_marks([Mark(5)]).with_type(1, "Quixote's"))
    for words in (
        ("export", "--montage", "average", "-o", "o.edf"),
        ("average", "-o", "o-ave.fif"),
        ("search", "--at", 5, "-o", "o.tsv"),
    ):
        said = cli(words[0], edf, *words[1:]).err.encode()
        assert not re.search(b"Quixote|MRN4711", said + Path(words[-1]).read_bytes())


def test_long_edf_labels_keep_their_side_and_differ(cli, edf):
    cli("export", edf, "--montage", "cortex", "--duration", 1, "-o", "o.edf")
    labels = [channel.label for channel in open_recording("o.edf").channels]
    assert [sum(label.endswith(side) for label in labels) for side in ("-L", "-R")] == [34, 34]
    fitted = fitted_labels(
        [f"rostral middle {n} frontal-L" for n in range(12)] + ["rostral m~ntal-L"]
    )
    assert len({label for label in fitted if len(label) <= 16 and label.endswith("-L")}) == 13


def test_a_late_date_and_a_huge_channel_are_exported(cli):
    data = microvolts()
    data[0] -= 1.2e7
    raw = mne_raw(data).set_meas_date(datetime(2020, 1, 1, tzinfo=UTC))
    raw.save("a_raw.fif", fmt="double", verbose="error")
    assert "in mV" in cli("export", "a_raw.fif", "--montage", "recorded", "-o", "o.edf").err
    np.testing.assert_allclose(open_recording("o.edf").read().data, data * 1e-6, atol=1e-7)
    late = (
        Path("o.edf")
        .read_bytes()
        .replace(b"JAN-2020", b"JAN-2076")
        .replace(b"01.01.20", b"01.01.76")
    )
    Path("o.edf").write_bytes(late)
    assert "2076 is left out" in cli("export", "o.edf", "--montage", "recorded", "-o", "o.fif").err
    assert open_recording("o.fif").duration_s == 10


def test_a_few_bipolar_channels_do_not_make_the_file_bipolar(cli):
    edf = write_edf(Path("a.edf"), labels=[*NAMES, "F7-T7", "T7-P7"])
    facts = json.loads(cli("info", edf, "--json").out)
    assert [c["electrode"] is None for c in facts["channels"]] == [False] * 19 + [True] * 2
    assert "bipolar" not in str(facts["notices"])


def test_each_type_that_can_be_averaged_is_written_and_can_be_chosen(cli, edf):
    name = marks((0.1, "spike a"), (0.2, "spike a"), (2.5, "spike 棘波"), (20, "spike 鋭波"))
    assert "spike a: No spike" in cli("average", edf, "--marks", name, "-o", "o-ave.fif").err
    first, second = mne.read_evokeds("o-ave.fif", verbose="error")
    assert first.comment != second.comment
    chosen = cli("fit", "o-ave.fif", *WINDOW, "--type", "spike 鋭波", "--json").out
    direct = cli("fit", edf, *WINDOW, "--marks", name, "--type", "spike 鋭波", "--json").out
    found, expected = (json.loads(text)["residual_variance"] for text in (chosen, direct))
    assert found == pytest.approx(expected, rel=1e-3)
    assert "no average '7'" in refused(cli, "fit", "o-ave.fif", *WINDOW, "--type", 7)


def test_an_average_says_what_its_file_cannot_hold(cli, edf):
    average = ("average", edf, "--marks", marks((2.5, "spike")), "-o")
    assert "Left out: F7" in cli(*average, "o.avr", "--kind", "F7=ecg").err
    assert "F7" not in [channel.electrode for channel in open_recording("o.avr").channels]
    assert "without the artifact correction" in cli(*average, "o.avr", "--correct", "blink").err
    assert "zero is at 0.5 s" in cli("export", "o.avr", "--montage", "average", "-o", "o.edf").err
    assert [e.onset_s for e in open_recording("o.edf").events if e.label == "Time zero"] == [0.5]


def test_a_response_keeps_its_latency(cli):
    data = microvolts() / 10
    onsets_s, sfreq = range(1, 9), mne_raw().info["sfreq"]
    for onset_s in onsets_s:
        data[0] += 50 * np.exp(-(((np.arange(data.shape[1]) / sfreq - onset_s - 0.03) / 0.01) ** 2))
    mne_raw(data).save("a_raw.fif", verbose="error")
    words = ("average", "a_raw.fif", "--marks", marks(*((t, "click") for t in onsets_s)))
    for more, latency_s, said in (((), 0.03, "keep their times"), (["--realign"], 0, "ms after")):
        assert said in cli(*words, *more, "-o", "o-ave.fif").err
        traces = open_recording("o-ave.fif").read()
        assert traces.times_s[traces.data[0].argmax()] == pytest.approx(latency_s, abs=0.005)


def test_a_report_of_other_marks_keeps_the_reviews_artifacts(cli, edf, monkeypatch):
    from brainward.app.workspaces.report import document

    requests = []
    monkeypatch.setattr(document, "write_report", lambda _, r, __: requests.append(r) or [])
    save_review(open_recording(edf), Review().with_marks([Mark(9), Mark(20, 5, "artifact")]))
    cli("report", edf, "--marks", marks((2.5, "spike")), "-o", "o.pdf")
    assert [mark.onset_s for mark in requests[0].review.marks] == [2.5, 20]
