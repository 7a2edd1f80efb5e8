import csv
import json
import shutil

import numpy as np
import pytest
from made import STANDARD_19, recording_of
from pdfs import pdf_words
from PySide6.QtCore import QPoint
from spiking import peaks_s, recall_and_precision, saved, simulated

from brainward.app.workspaces.detection import workspace as module
from brainward.core import (
    Mark,
    Review,
    load_review,
    open_recording,
    read_marks,
    save_review,
    simulate,
)
from brainward.core.detection.clusters import kept_run
from brainward.core.review.origins import was_detected
from brainward.core.review.review import changed


@pytest.fixture
def path(tmp_path):
    return saved(simulated().recording, tmp_path / "two.edf")


def found(reader, source):
    reader.open(source)
    reader.press("Ctrl+Shift+F")
    reader.wait()
    return reader.window.workspace


def sizes(workspace):
    return [len(cluster) for cluster in workspace.model.clusters]


def test_an_hour_with_three_foci_goes_to_a_report_in_ten_keys(reader, tmp_path):
    simulation = simulate(3600, foci=["left polar", "right basal", "frontal"])
    reader.open(simulation.recording)
    reader.will_choose(out := tmp_path / "r.pdf")
    for key in ("Ctrl+Shift+F", "Return", "Return", "Return", "Ctrl+Shift+R", "Ctrl+S"):
        reader.press(key)
        reader.wait()
    review, text = reader.window.session.review, pdf_words(out)
    by_electrode = {review.types[n].name.split()[-1]: review.spikes(n) for n in (1, 2, 3)}
    for electrode, focus, least in (
        ("F9", "left polar", 0.97),
        ("T10", "right basal", 0.97),
        ("Fz", "frontal", 0.7),
    ):
        marks = by_electrode[electrode]
        recall, precision = recall_and_precision(
            [m.onset_s for m in marks], peaks_s(simulation, focus)
        )
        assert (recall >= least, precision >= 0.95) == (True, True)
        assert (
            f"{electrode}: {len(marks)} of {len(marks)} marks began as automatic detections" in text
        )
        assert f"{electrode}: automatic source model" in text


def test_nothing_is_a_mark_until_it_is_accepted_and_all_can_be_undone(reader, path):
    workspace = found(reader, path)
    first, second = sizes(workspace)
    regions = {words[0][-3:].strip(): words[1] for words in map(workspace.rows.words, (0, 1))}
    assert regions["F9"].startswith("Roughly left temporal")
    assert regions["T10"].startswith("Roughly right")
    assert not reader.marks
    reader.press("Right", "X", "Return", "Backspace")
    assert len(reader.marks) == first - 1
    assert workspace.rows.words(1)[3] == "✕ Rejected"
    reader.press("Return")
    assert [len(reader.window.session.review.spikes(n)) for n in (1, 2)] == [first - 1, second]
    reader.press(*["Ctrl+Z"] * 5)
    assert not reader.marks
    assert [each.open.sum() for each in workspace.model.standings] == [first, second]


def test_a_click_shows_a_find_in_the_eeg_with_its_reasons(reader, path):
    workspace = found(reader, path)
    box = workspace.rows.box(1)
    reader.click_at(box.topRight() + QPoint(-20, 80), widget=workspace.rows.viewport())
    time_s = workspace.model.cluster.times_s[workspace.model.find]
    assert (workspace.model.current, workspace.model.find > 0) == (1, True)
    assert workspace.view_state.cursor_s == pytest.approx(time_s, abs=0.002)
    assert "spiky shape" in workspace.reasons.text()
    reader.press("Space")
    assert reader.view_state.cursor_s == pytest.approx(time_s, abs=0.002)


def test_two_foci_are_merged_only_on_purpose_and_split_again(reader, path):
    workspace = found(reader, path)
    before = {frozenset(c.times_s) for c in workspace.model.clusters}
    reader.press("J")
    assert "No other cluster is like this" in reader.window.banner.text
    reader.right_click(workspace.rows.box(0).center(), workspace.rows.viewport())
    reader.choose("Merge with", workspace.rows.words(1)[0])
    reader.press("Return")
    assert (len(sizes(workspace)), {mark.type for mark in reader.marks}) == (1, {1})
    reader.press("Shift+J")
    reader.wait()
    assert {frozenset(c.times_s) for c in workspace.model.clusters} == before
    review = reader.window.session.review
    assert {frozenset(m.onset_s for m in review.spikes(n)) for n in (1, 2)} == before
    reader.press("Shift+J")
    reader.wait()
    reader.press("J")
    assert {frozenset(c.times_s) for c in workspace.model.clusters} == before


def test_a_cluster_is_opened_decided_one_by_one_and_completed(reader, path):
    workspace = found(reader, path)
    count = sizes(workspace)[0]
    reader.press("O", "Return", "Backspace", "Ctrl+Shift+F", "Return")
    review = reader.window.session.review
    assert len(review.spikes(1)) == count - 1
    assert all(was_detected(review, mark) for mark in review.marks)
    reader.press("Up", "Ctrl+F")
    reader.wait()
    gallery = reader.window.workspace.model
    assert (gallery.type, gallery.detected, gallery.decisions.marked.sum()) == (1, False, count - 1)


def test_the_readers_own_marks_are_neither_doubled_nor_rejected(reader, path):
    own = Mark(2.5, type=4)
    save_review(open_recording(path), Review().with_marks([own]))
    workspace = found(reader, path)
    number = next(n for n, each in enumerate(workspace.model.standings) if each.marks)
    workspace.model.go_to(number)
    reader.press("Return")
    assert [mark.type for mark in reader.marks] == [4] * sizes(workspace)[number]
    workspace.model.go_to(number)
    reader.press("Backspace")
    assert reader.marks == (own,)


def test_finds_and_decisions_survive_reopening_and_another_search(new_reader, path, monkeypatch):
    reader = new_reader()
    counts = sizes(found(reader, path))
    reader.press("Backspace")
    assert reader.window.close()
    reader = new_reader()
    with monkeypatch.context() as patch:
        patch.delattr(module, "run_detector")
        reader.open(path)
        assert "1 cluster" in reader.window.banner.text
        reader.window.banner.buttons[0].click()
    workspace = reader.window.workspace
    assert (sizes(workspace), workspace.model.current) == (counts, 1)
    reader.wait()
    reader.pick(workspace.threshold, "Sensitive")
    reader.wait()
    assert workspace.model.run.threshold == 0.3
    assert sum(each.rejected.sum() for each in workspace.model.standings) == counts[0]


def test_esc_cancels_and_leaves_nothing(reader, path, hold):
    gate = hold(module, "run_detector")
    reader.open(path)
    reader.press("Ctrl+Shift+F")
    assert "0%" in reader.window.workspace.rows.message
    reader.press("Return", "Esc")
    gate.set()
    reader.wait()
    assert "cancelled" in reader.window.workspace.rows.message
    assert list(path.parent.iterdir()) == [path]


def test_nothing_found_is_not_called_normal(reader, cli, tmp_path):
    noise = np.random.default_rng(0).normal(0, 2e-5, (19, 30 * 256))
    path = saved(recording_of(STANDARD_19, noise), tmp_path / "quiet.edf")
    said = "proposed nothing. That does not say that the EEG is normal"
    assert said in found(reader, path).rows.message
    assert said in cli("detect", path, "-o", tmp_path / "d.tsv").err
    assert (tmp_path / "d.tsv").read_text().split()[7:9] == ["score", "cluster"]
    assert cli("report", path, "--no-trends", "-o", tmp_path / "r.pdf").status == 0
    assert said in pdf_words(tmp_path / "r.pdf")


@pytest.mark.parametrize(
    "entry",
    [
        None,
        [],
        {"threshold": "x"},
        {
            "threshold": 0.5,
            "searched_s": 9,
            "stop_s": 9,
            "notices": [],
            "clusters": [{"finds": "1 2", "type": 0}],
        },
    ],
)
def test_a_run_that_cannot_be_read_is_passed_over(entry):
    assert kept_run(changed(Review(), {("detections", "run"): entry})) is None


def test_the_command_writes_bids_events_that_are_known_as_unjudged(cli, path, tmp_path):
    out = tmp_path / "finds.tsv"
    assert cli("detect", path, "-o", out).status == 0
    rows = list(csv.DictReader(out.read_text().splitlines(), delimiter="\t"))
    assert next(iter(rows[0])) == "onset"
    true_s = [spike.peak_s for spike in simulated().spikes]
    assert recall_and_precision([float(row["onset"]) for row in rows], true_s) == (1, 1)
    assert {row["cluster"] for row in rows} == {"1", "2"}
    assert not load_review(open_recording(path)).marks
    review = read_marks(out).added_to(Review())
    assert all(was_detected(review, mark) for mark in review.marks)
    assert (
        "no one has judged"
        in cli("average", path, "--marks", out, "-o", tmp_path / "a-ave.fif").err
    )
    cli("detect", path, "--threshold", 0.99, "-o", out)
    assert len(out.read_text().splitlines()) - 1 == sum(float(row["score"]) >= 0.99 for row in rows)
    assert "threshold" in cli("detect", path, "--threshold", 2, "-o", out).err


@pytest.mark.parametrize("on_dask", [False, True])
def test_a_batch_detects(cli, path, tmp_path, on_dask):
    (cohort := tmp_path / "cohort").mkdir()
    shutil.copy(path, cohort)
    words = "batch", "detect", cohort, "-o", tmp_path / "out"
    if on_dask:
        distributed = pytest.importorskip("distributed")
        local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
        with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
            assert cli(*words, "--scheduler", cluster.scheduler_address).status == 0
    else:
        assert cli(*words).status == 0
    cli("detect", path, "-o", tmp_path / "alone.tsv")
    assert (tmp_path / "out" / "two_detect.tsv").read_text() == (tmp_path / "alone.tsv").read_text()
    lines = (tmp_path / "out" / "detect-summary.tsv").read_text().splitlines()
    (row,) = csv.DictReader(lines, delimiter="\t")
    assert (json.loads(row["finds"]), row["clusters"]) == (len(simulated().spikes), "2")


def test_the_demo_starts_from_the_detector(reader):
    reader.window.commands.run("demo")
    reader.wait()
    reader.window.banner.buttons[0].click()
    reader.wait()
    assert len(sizes(reader.window.workspace)) == 5
