import threading

import mne
import numpy as np
import pytest
from driving import pixels
from PySide6.QtCore import QPoint
from spiking import open_marked, peaks_s, saved, simulated

from brainward.app.workspaces.search import workspace as workspace_module
from brainward.core import Mark, Review, load_review, open_recording, write_marks

LEFT, RIGHT = "left polar", "right basal"


def find(reader, time_s=2.5, label="F9"):
    reader.click(time_s, label, pane=1)
    reader.press("Ctrl+F")
    reader.wait()
    return reader.window.workspace


@pytest.fixture
def found(reader):
    open_marked(reader, left=1)
    return find(reader)


def test_from_opening_a_file_to_an_exported_average(reader, tmp_path):
    simulation = simulated()
    truth = peaks_s(simulation, LEFT)
    path = saved(simulation.recording, tmp_path / "patient.edf")
    reader.will_choose(path)
    reader.press("Ctrl+O")
    reader.wait()
    reader.click(2.5, "F9", pane=1)
    reader.press("1", "Ctrl+F")
    reader.wait()
    gallery = reader.window.workspace
    assert gallery.strip.summary.text().startswith(
        f"{len(truth)} candidates, {len(truth)} clear and 0 doubtful: 1 marked"
    )
    assert len(reader.marks) == 1

    reader.press("Return")
    rejected_s = gallery.current.onset_s
    reader.press("Backspace", "Ctrl+A")
    kept_s = truth[np.abs(truth - rejected_s) > 0.1]
    np.testing.assert_allclose([mark.onset_s for mark in reader.marks], kept_s, atol=0.005)

    reader.click_at(QPoint(5, 5), widget=gallery.strip.buttons["average"])
    reader.wait()
    assert reader.window.workspace_name == "Average"
    reader.will_choose(tmp_path / "left-ave.fif")
    reader.click_at(QPoint(5, 5), widget=reader.window.workspace.strip.buttons["export-average"])
    (evoked,) = mne.read_evokeds(tmp_path / "left-ave.fif", verbose="error")
    assert evoked.nave == len(kept_s)
    at_zero = evoked.data[:25, evoked.time_as_index(0)[0]]
    assert np.corrcoef(at_zero, simulation.maps[LEFT])[0, 1] >= 0.98

    reader.press("Ctrl+L")
    reader.wait()
    assert f"F(3) of {len(kept_s)} spikes" in reader.window.workspace.strip.summary.text()
    assert load_review(open_recording(path)).marks == reader.marks

    reader.open(path)
    assert "1 rejected, 0 to decide" in find(reader, kept_s[0]).strip.summary.text()


def test_doubtful_candidates_wait_for_the_reader_even_on_another_day(new_reader, copied):
    reader, path = new_reader(), copied("recordings/periodic-right-b.edf")
    reader.open(path)
    reader.view_state.set_cursor(27.38)
    reader.press("Ctrl+F")
    reader.wait()
    model = reader.window.workspace.model
    tiers = [find.tier for find in model.candidates]
    assert tiers == sorted(tiers)
    assert (tiers.count("clear") >= 30, "doubtful" in tiers) == (True, True)
    assert reader.window.workspace.doubt.isHidden()
    reader.press("Return", "X")
    waiting_s = [model.candidates[index].onset_s for index in model.open]
    assert reader.window.close()

    later = new_reader()
    later.open(path)
    assert f"{tiers.count('clear') - 2} clear candidates" in later.window.banner.text
    later.window.banner.buttons[0].click()
    model = later.window.workspace.model
    kept_s = [model.candidates[index].onset_s for index in model.open]
    assert sorted(kept_s) == pytest.approx(sorted(waiting_s), abs=1e-5)
    later.press("Ctrl+A")
    assert len(later.marks) == tiers.count("clear") - 1
    assert {model.candidates[index].tier for index in model.open} == {"doubtful"}


def test_an_example_from_the_background_is_called_so(reader):
    open_marked(reader, left=0)
    gallery = find(reader, 1.0, "Cz")
    assert gallery.doubt.isVisible()
    assert gallery.doubt.text().startswith("This wave does not stand out")


def test_imported_doubtful_finds_are_left_out_until_asked_for(reader, tmp_path):
    open_marked(reader, left=0)
    marks = [Mark(1.0), Mark(2.0)]
    tiers = {marks[0].id: "doubtful", marks[1].id: "clear"}
    write_marks(path := tmp_path / "finds.tsv", marks, tiers=tiers)
    assert "Only .tsv keeps the tiers" in write_marks(tmp_path / "a.evt", marks, tiers=tiers)[0]
    reader.will_choose(path)
    reader.window.commands.run("import-marks")
    assert [mark.onset_s for mark in reader.marks] == [2]
    reader.window.banner.buttons[0].click()
    assert [mark.onset_s for mark in reader.marks] == [1, 2]


def test_decisions_move_on_show_and_can_be_undone(reader, found):
    model, own = found.model, reader.marks[0]
    first, second, third = model.open[:3]
    before = pixels(found.gallery.viewport())
    reader.press("X", "3")
    assert model.current == third
    assert reader.view_state.cursor_s == found.current.onset_s
    assert (model.decisions.rejected[first], model.decisions.mark(second).type) == (True, 3)
    after = pixels(found.gallery.viewport())
    for index in (first, second):
        box = found.gallery.box(index)
        title = slice(box.top() + 4, box.top() + 16), slice(box.center().x(), box.right() - 4)
        assert (before[title] != after[title]).any()

    reader.click_at(found.gallery.box(second).center(), widget=found.gallery.viewport())
    reader.press("Del")
    assert reader.marks == (own,)
    reader.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert len(model.open) == model.count - 1

    model.go_to(int(model.decisions.marked.argmax()))
    reader.press("Del")
    assert reader.marks == (own,)
    assert "of your own" in reader.window.status.currentMessage()


def test_the_threshold_changes_the_set_at_once_and_bounds_what_is_accepted(reader, found):
    model, scores = found.model, [c.score for c in found.model.candidates]
    assert scores == sorted(scores, reverse=True)
    reader.press("+", "+", "-")
    assert (model.threshold, found.slider.value()) == (0.62, 62)
    reader.press("End")
    found.slider.setValue(98)
    above = sum(score >= 0.98 for score in scores)
    assert 0 < model.count == above == model.current + 1 < len(scores)
    assert not reader.window.jobs.busy
    reader.press("Ctrl+A")
    assert model.decisions.marked[:above].all()
    assert len(reader.marks) <= above + 1


def test_arrows_walk_the_grid_and_space_shows_the_eeg(reader, found):
    reader.press("Home", "Down", "Right", "Shift+Return")
    reached = found.gallery.columns + 1
    assert found.model.open[0] > reached
    reader.press("End")
    assert found.gallery.viewport().rect().contains(found.gallery.box(found.model.current))
    reader.press("S")
    assert "F9" in found.gallery.tile_style().labels
    assert "nAm" in found.gallery.tile_style().legend
    reader.press("Space")
    assert reader.window.workspace_name == "Review"
    assert reader.view_state.cursor_s == found.current.onset_s


def test_the_relatives_of_an_unmarked_wave_get_a_type_of_their_own(reader):
    open_marked(reader, left=1)
    truth = peaks_s(simulated(), RIGHT)
    find(reader, truth[0], "T10")
    reader.press("Ctrl+A")
    np.testing.assert_allclose(
        [mark.onset_s for mark in reader.window.session.review.spikes(2)], truth, atol=0.005
    )


def test_a_search_shows_progress_and_esc_cancels_it(reader, qtbot, monkeypatch):
    def endless(*_, progress, **__):
        while True:
            progress(0.4)
            threading.Event().wait(0.005)

    monkeypatch.setattr(workspace_module, "search_spikes", endless)
    open_marked(reader, left=1)
    reader.click(2.5, "F9", pane=1)
    reader.press("Ctrl+F")
    gallery = reader.window.workspace.gallery
    qtbot.waitUntil(lambda: "40%" in gallery.message and reader.window.jobs.isVisible())
    reader.press("Return", "Esc")
    qtbot.waitUntil(lambda: "cancelled" in gallery.message)
    reader.wait()
    assert len(reader.marks) == 1


def test_commands_say_what_they_need(reader):
    open_marked(reader, left=0)
    for key, need in (("Ctrl+F", "click a spike"), ("Ctrl+G", "mark a"), ("Ctrl+L", "mark a")):
        reader.press(key)
        assert need in reader.window.status.currentMessage()
    reader.window.session.edit("Mark", Review().with_marks([Mark(2, 1, "artifact")]))
    assert "artifact" in find(reader).gallery.message


def test_sorting_splits_a_mixed_type_in_one_step_of_undo(reader):
    marks = open_marked(reader, left=5, right=4)
    mixed = [Mark(mark.onset_s, id=mark.id) for mark in marks]
    reader.window.session.edit("Mix", Review().with_marks(mixed))
    reader.press("Ctrl+Shift+G")
    reader.wait()
    assert set(reader.marks) == set(marks)
    assert "5 at F9 and 4 at T10" in reader.window.status.currentMessage()
    reader.press("Ctrl+Z")
    assert set(reader.marks) == set(mixed)


def test_the_relatives_of_a_commented_spike_get_its_type(reader, simulation):
    reader.open(simulation.recording)
    reader.click(2.5, "F9", pane=1)
    reader.press("3", "K")
    reader.type("Look here")
    reader.press("Ctrl+F")
    assert reader.window.workspace.model.type == 3
