import errno
import os
from pathlib import Path

import pytest
from driving import pixels
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from brainward.app.views.traces.grid import calibration
from brainward.app.views.traces.layout import HEADER_PX
from brainward.app.workspaces.review.export_dialog import ExportDialog
from brainward.app.workspaces.review.spike_types_dialog import TypesDialog
from brainward.core import Mark, Review, load_review, open_recording, save_review

SAMPLE_S = 1 / 256


def saved(path):
    return load_review(open_recording(path)).marks


def flag(reader, time_s, right_px=0):
    return QPoint(reader.point(time_s).x() + right_px, HEADER_PX + 8)


@pytest.fixture
def marked(reader, edf):
    """A reader who has marked the first spike."""
    reader.open(edf)
    reader.click(2.5, "F9", pane=1)
    reader.press("1")
    return reader


def test_a_digit_marks_the_peak_and_it_is_saved_at_once(reader, edf):
    reader.open(edf)
    reader.press("2")
    assert "click a wave" in reader.window.status.currentMessage()
    reader.click(2.475, "O2", pane=1, modifier=Qt.KeyboardModifier.ControlModifier)
    reader.press("2")
    (mark,) = saved(edf)
    assert (mark.type, mark.onset_s) == (2, pytest.approx(2.5, abs=SAMPLE_S))
    measured = reader.window.review.marks.inspector.measured.text()
    assert "µV at F9" in measured
    assert "source F9" in measured
    at = flag(reader, 2.5, 2)
    assert pixels(reader.traces.viewport())[at.y(), at.x()].tolist() == [0x1A, 0x9E, 0x5C]


def test_every_edit_is_undone_and_redone(marked, edf):
    reviews, session = [Review(), marked.window.session.review], marked.window.session
    for edit in (
        lambda: marked.press("3"),
        lambda: marked.press("Alt+4"),
        lambda: (marked.press(".", "."), marked.press("Ctrl+M")),
        lambda: marked.drag(flag(marked, 2.5, 12), flag(marked, 3.5, 12)),
        lambda: (marked.press("K"), marked.type("2 jerks, then <b>sleep")),
        lambda: (marked.select(1.0, 2.0), marked.press("X")),
        lambda: marked.drag(flag(marked, 2.0), flag(marked, 2.25)),
        lambda: marked.press("Del"),
    ):
        edit()
        assert session.review != reviews[-1]
        assert saved(edf) == session.review.marks
        reviews.append(session.review)
    artifact, *others = reviews[-2].marks
    spike, comment = sorted(others, key=lambda mark: mark.kind, reverse=True)
    assert (spike.type, spike.criteria, spike.onset_s) == (3, (4,), pytest.approx(3.51, abs=0.02))
    assert comment.text == "2 jerks, then <b>sleep"
    assert (artifact.onset_s, artifact.stop_s) == pytest.approx((1, 2.25), abs=0.015)
    for review in reviews[-2::-1]:
        marked.press("Ctrl+Z")
        assert (session.review, saved(edf)) == (review, review.marks)
    for review in reviews[1:]:
        marked.press("Ctrl+Y")
        assert session.review == review


def test_a_seizure_is_marked_across_pages_with_one_key(reader, edf):
    reader.open(edf)
    reader.click(3.0)
    reader.press("Q", "Right", "Right", "Right", "Q")
    assert [(mark.kind, mark.duration_s) for mark in saved(edf)] == [("seizure", 0)]
    reader.click(14.0)
    reader.press("Q")
    (mark,) = reader.marks
    assert mark.kind == "seizure"
    assert (mark.onset_s, mark.stop_s) == pytest.approx((3, 14), abs=0.05)


def test_a_comment_needs_no_cursor(reader, edf):
    reader.open(edf)
    display = reader.view_state.display
    reader.press("Right", "K")
    reader.type("jerks of left arm")
    (mark,) = reader.marks
    assert (mark.text, reader.view_state.on_page(mark.onset_s)) == ("jerks of left arm", True)
    assert reader.view_state.display == display


def test_a_saved_page_shows_a_note_without_the_patients_name(reader, edf, tmp_path):
    raw, pictures = edf.read_bytes(), []
    edf.write_bytes(raw[:8] + b"X X X Test_Patient".ljust(80) + raw[88:])
    reader.open(edf)
    for text in ("Patient wakes", "X wakes", "Nurse wakes"):
        reader.window.session.edit(
            "Note", Review().with_marks([Mark(1.0, kind="comment", text=text)])
        )
        reader.will_choose(tmp_path / "page.png")
        reader.press("Ctrl+S")
        pictures.append((tmp_path / "page.png").read_bytes())
    assert pictures[0] == pictures[1] != pictures[2]


def test_a_mark_on_another_page_is_not_deleted_or_retyped_by_a_stray_key(marked):
    before = marked.marks
    marked.press("End", "Del", "5")
    assert marked.marks == before


def test_a_note_is_kept_even_if_the_reader_never_presses_enter(marked, edf):
    inspector = marked.window.review.marks.inspector
    marked.click_at(QPoint(5, 5), widget=inspector.note)
    QTest.keyClicks(QApplication.focusWidget(), "1 sharp x")
    marked.click_at(QPoint(8, 8), widget=inspector.ticks[0])
    marked.window.close()
    (mark,) = saved(edf)
    assert (mark.text, mark.criteria) == ("1 sharp x", (1,))


def test_enter_ends_a_note_and_gives_the_keys_back(marked, edf):
    marked.click_at(QPoint(5, 5), widget=marked.window.review.marks.inspector.note)
    marked.type("Sharp")
    marked.press("2")
    assert [(mark.text, mark.type) for mark in saved(edf)] == [("Sharp", 2)]


def test_types_get_names(marked, edf):
    marked.window.commands.run("types")
    dialog = marked.window.findChild(TypesDialog)
    dialog.names[1].setText("Left polar")
    dialog.accept()
    table = marked.window.review.marks.table
    assert table.data(table.index(1, 1)) == "Left polar"
    assert load_review(open_recording(edf)).types[1].name == "Left polar"


def test_a_list_of_10000_filters_sorts_steps_and_edits(reader, edf):
    marks = [Mark(n * 0.0059, type=1 + (n % 1000 == 7), text=f"n{n}") for n in range(10_000)]
    save_review(open_recording(edf), Review().with_marks(marks))
    reader.open(edf)
    panel = reader.window.review.marks
    assert panel.table.rowCount() == 10_000 + len(reader.window.session.events)
    reader.pick(panel.shown, "Spike 2 (10)")
    reader.press("Ctrl+Right", "Ctrl+Right", "Ctrl+Right", "Ctrl+Left")
    assert reader.window.review.marking.chosen == [marks[1007]]
    assert reader.view_state.on_page(marks[1007].onset_s)
    panel.list.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    panel.list.scrollToTop()
    reader.click_at(QPoint(100, 8), widget=panel.list.viewport())
    assert reader.view_state.cursor_s == pytest.approx(marks[9007].onset_s, abs=SAMPLE_S)
    reader.press("Ctrl+A", "4")
    assert sum(mark.type == 4 for mark in saved(edf)) == 10
    reader.pick(panel.shown, "Marks (10000)")
    panel.words.setText("N999")
    assert panel.table.rowCount() == 11


def test_the_review_comes_back_with_the_readers_place(marked, new_reader, edf):
    marked.press("Right", "Right")
    start_s, marks = marked.view_state.start_s, marked.marks
    marked.window.close()
    again = new_reader()
    again.open(edf)
    assert (again.marks, again.view_state.start_s) == (marks, start_s)


def test_mere_reading_leaves_no_file_and_yet_keeps_the_place(new_reader, edf):
    first = new_reader()
    first.open(edf)
    first.press("Right")
    start_s = first.view_state.start_s
    first.window.close()
    assert list(edf.parent.iterdir()) == [edf]
    second = new_reader()
    second.open(edf)
    assert second.view_state.start_s == start_s > 0


@pytest.mark.parametrize("then", ["click", "close", "escape"])
def test_a_typed_comment_is_kept_unless_it_is_cancelled(reader, edf, then):
    reader.open(edf)
    reader.press("K")
    QTest.keyClicks(QApplication.focusWidget(), "Yawns")
    if then == "close":
        reader.window.close()
    elif then == "click":
        reader.click(1.0)
    else:
        reader.press("Esc")
    assert [mark.text for mark in saved(edf)] == ["Yawns"] * (then != "escape")


def test_two_windows_share_their_marks_and_undo_their_own(
    marked, new_reader, edf, simulation, qtbot
):
    other = new_reader()
    other.open(edf)
    other.click(simulation.spikes[1].peak_s, "T10", pane=1)
    other.press("2")
    marked.window.activateWindow()
    qtbot.waitUntil(lambda: len(marked.marks) == 2)
    marked.press("Ctrl+Z")
    assert [mark.type for mark in saved(edf)] == [2]


def test_a_full_disk_is_said_and_the_window_will_not_close_unasked(marked, edf, monkeypatch):
    def full(path, data):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        patch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Cancel)
        marked.press("7")
        assert "not saved" in marked.window.banner.text
        assert not marked.window.close()
    assert (marked.marks[0].type, saved(edf)[0].type) == (7, 1)
    assert marked.window.close()
    assert saved(edf)[0].type == 7


def test_a_damaged_review_is_said_on_opening(reader, edf):
    edf.with_name(edf.name + ".brainward.json").write_text("{")
    reader.open(edf)
    assert any("damaged" in text for text in reader.window.banner.texts)


def test_marks_go_out_and_come_in_and_events_become_marks(marked, tmp_path):
    marked.will_choose(tmp_path / "events")
    marked.window.commands.run("export-marks")
    onset_s = marked.marks[0].onset_s
    marked.press("Del")
    marked.will_choose(tmp_path / "events.tsv")
    for _ in range(2):
        marked.window.commands.run("import-marks")
    assert [mark.onset_s for mark in marked.marks] == [pytest.approx(onset_s, abs=1e-6)]
    marked.window.commands.run("adopt-events")
    assert [mark.text for mark in marked.marks][:3] == ["Eyes closed", "", "Eyes open"]


def test_a_selection_is_exported_as_a_clip_with_its_marks(marked, tmp_path):
    marked.select(1.5, 3.5)
    marked.will_choose(tmp_path / "clip.edf")
    marked.press("Ctrl+E")
    marked.window.findChild(ExportDialog).accept()
    marked.wait()
    clip = open_recording(tmp_path / "clip.edf")
    assert (len(clip.channels), clip.duration_s) == (26, pytest.approx(2, abs=0.03))
    assert clip.events[0].onset_s == pytest.approx(1, abs=0.015)


def test_marks_at_one_time_have_their_flags_side_by_side(reader, simulation):
    reader.open(simulation.recording)
    marks = [Mark(1, kind="comment", text="Eyes open"), Mark(1)]
    reader.window.session.edit("Mark", reader.window.session.review.with_marks(marks))
    for right_px, kind in ((20, "spike"), (80, "comment")):
        reader.click_at(flag(reader, 1, right_px))
        assert [mark.kind for mark in reader.window.review.marking.chosen] == [kind]
    assert reader.window.review.marks.inspector.note.placeholderText() == "Note on 09:30:01.0"


def test_no_flag_covers_the_calibration(reader, simulation):
    reader.open(simulation.recording)
    page = reader.traces.page
    words = calibration(page, pane := page.panes[0])[2].toRect()

    def dark():
        lane = pixels(reader.traces.viewport())[words.top() : words.bottom()]
        return lane[:, words.left() : words.right()].max(axis=2) < 120

    before = dark()
    marks = [Mark(page.time_s(pane, words.left() + right_px)) for right_px in (-20, 9)]
    reader.window.session.edit("Mark", reader.window.session.review.with_marks(marks))
    assert before.sum() > 20
    assert dark()[before].mean() > 0.8
    reader.click_at(QPoint(words.left() + 15, words.bottom() + 8))
    assert reader.window.review.marking.chosen == marks[1:]
