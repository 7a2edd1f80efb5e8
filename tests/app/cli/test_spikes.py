import csv
import json
import shutil

import mne
import numpy as np
import pytest
from spiking import peaks_s, saved, simulated

from brainward.core import (
    Mark,
    Review,
    measure_spike,
    open_recording,
    read_marks,
    save_review,
    write_marks,
)

LEFT, RIGHT = "left polar", "right basal"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return saved(simulated().recording, tmp_path_factory.mktemp("spikes") / "patient.edf")


@pytest.fixture
def edf(original, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copyfile(original, tmp_path / "patient.edf")


def map_fit(evoked, focus):
    return np.corrcoef(evoked.data[:25, evoked.time_as_index(0)[0]], simulated().maps[focus])[0, 1]


def test_search_then_average_then_focality(cli, edf, tmp_path):
    truth = peaks_s(simulated(), LEFT)
    result = cli("search", edf, "--at", 2.5, "-o", "marks.tsv")
    assert (result.status, result.out) == (0, "")
    assert f"Found {len(truth)} candidates" in result.err
    rows = list(csv.DictReader((tmp_path / "marks.tsv").read_text().splitlines(), delimiter="\t"))
    np.testing.assert_allclose([float(row["onset"]) for row in rows], truth, atol=0.005)
    assert all(0.6 <= float(row["score"]) <= 1 for row in rows)

    assert cli("average", edf, "--marks", "marks.tsv", "-o", "left-ave.fif").status == 0
    (evoked,) = mne.read_evokeds("left-ave.fif", verbose="error")
    assert evoked.nave == len(truth)
    assert map_fit(evoked, LEFT) > 0.98

    figures = json.loads(cli("focality", edf, "--marks", "marks.tsv", "--json").out)
    assert figures["source"] > figures["scalp"] == pytest.approx(figures["scalp_curve"][2])
    assert (figures["spikes"], figures["p_value"] < 0.001) == (len(truth), True)
    assert "F(3) of 1 spike" in cli("focality", "left-ave.fif").out

    assert cli("search", edf, "--like", "left-ave.fif", "--type", 3, "-o", "like.evt").status == 0
    assert (tmp_path / "like.evt").read_text().count("\t13\t") == len(truth)
    assert not list(tmp_path.glob("*.json"))


def test_the_saved_review_is_averaged_by_type(cli, edf):
    left, right = peaks_s(simulated(), LEFT)[:12], peaks_s(simulated(), RIGHT)
    marks = [*map(Mark, left), *(Mark(t, type=2) for t in right), Mark(2, 1, "artifact")]
    save_review(open_recording(edf), Review().with_marks(marks).with_type(2, "Right"))
    result = cli("average", edf, "-o", "a-ave.fif")
    assert "Spike 1: 11 spikes averaged; 1 left out: 1 in an artifact" in result.err
    first, second = mne.read_evokeds("a-ave.fif", verbose="error")
    assert (first.comment, second.comment) == ("Right", "Spike 1")
    assert min(map_fit(first, RIGHT), map_fit(second, LEFT)) > 0.97

    assert "Choose one with --type" in cli("average", edf, "-o", "a.avr").err
    assert cli("average", edf, "--type", "right", "-o", "a.avr").status == 0
    assert map_fit(mne.read_evoked_besa("a.avr", verbose="error"), RIGHT) > 0.98
    assert json.loads(cli("focality", edf, "--type", 1, "--json").out)["spikes"] == 11
    assert f"{11 + len(right)} spikes" in cli("average", edf, "--type", "all", "-o", "a.avr").err


def test_marks_of_any_name_can_be_averaged(cli, edf, tmp_path):
    (tmp_path / "m.tsv").write_text("onset\tduration\ttrial_type\n5\t0\ttone\n9\t0\ttone\n")
    options = ["--no-realign", "--before", 0.1, "--after", 0.3]
    result = cli("average", edf, "--marks", "m.tsv", *options, "-o", "a-ave.fif")
    assert "other marks are used" in result.err
    (evoked,) = mne.read_evokeds("a-ave.fif", verbose="error")
    assert (evoked.nave, evoked.comment, len(evoked.times)) == (2, "tone", 104)
    assert "but tone" in cli("focality", edf, "--marks", "m.tsv", "--type", "click").err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["search", "--at", 900, "-o", "m.tsv"], "outside the recording"),
        (["search", "--at", 2.5, "-o", "m.doc"], "must end in"),
        (["search", "--at", 2.5, "-o", "absent/m.tsv"], "folder does not exist"),
        (["search", "-o", "m.tsv"], "--at"),
        (["average", "-o", "a-ave.fif"], "no spike marks"),
        (["average", "--marks", "absent.tsv", "-o", "a.avr"], "absent.tsv"),
        (["focality"], "no spike marks"),
    ],
)
def test_an_error_is_one_line_and_leaves_no_file(cli, edf, tmp_path, words, cause):
    result = cli(words[0], edf, *words[1:])
    assert result.status
    assert cause in result.err
    assert (result.out, result.err.count("\n")) == ("", 1)
    assert list(tmp_path.iterdir()) == [edf]


def test_marks_are_sorted_and_measured_without_a_screen(cli, edf, tmp_path):
    simulation = simulated()
    spikes = [spike for spike in simulation.spikes if spike.focus in ("left polar", "right basal")]
    write_marks(mixed := tmp_path / "mixed.tsv", [Mark(spike.peak_s) for spike in spikes])
    result = cli("sort", edf, "--marks", mixed, "-o", typed := tmp_path / "typed.tsv")
    assert len(result.out.splitlines()) == 2
    assert len({(m.type, s.focus) for m, s in zip(read_marks(typed), spikes, strict=True)}) == 2

    table = tmp_path / "sizes.tsv"
    rows = json.loads(cli("measure", edf, "--marks", typed, "--json", "-o", table).out)["spikes"]
    assert [row["source"] for row in rows] == ["F9" if "left" in s.focus else "T10" for s in spikes]
    size = measure_spike(simulation.recording, spikes[0].peak_s)
    assert rows[0]["amplitude_uv"] == pytest.approx(size.amplitude_v * 1e6, abs=0.5)
    assert len(table.read_text().splitlines()) == len(spikes) + 1
    assert "µV at F9" in cli("measure", edf, "--at", 2.5).out
