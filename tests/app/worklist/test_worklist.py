import shutil

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from recording_files import patch_edf

from brainward.app.workspaces.worklist import dialog
from brainward.app.workspaces.worklist.dialog import Worklist
from brainward.core import Mark, Review, open_recording, save_review


@pytest.fixture
def folder(simulated_edf, tmp_path):
    (tmp_path / "ward").mkdir()
    for number, (name, patient) in enumerate((("a", "Roe"), ("b", "Doe"), ("ward/c", "Poe"))):
        path = shutil.copyfile(simulated_edf, tmp_path / f"{name}.edf")
        patch_edf(path, patient=f"{number} F X {patient}")
        with path.open("r+b") as file:
            file.seek(176)
            file.write(f"1{number}.00.00".encode())
    save_review(open_recording(tmp_path / "b.edf"), Review().with_marks([Mark(1), Mark(2)]))
    (tmp_path / "d.edf").write_bytes(b"0       broken")
    return tmp_path


def opened(reader, qtbot, folder):
    reader.will_choose(folder)
    reader.press("Ctrl+Shift+O")
    worklist = reader.window.findChild(Worklist)
    qtbot.waitUntil(lambda: not worklist.jobs.busy and all(column(worklist, 0)))
    qtbot.waitUntil(lambda: "…" not in column(worklist, 0))
    return worklist


def column(worklist, number):
    table = worklist.table
    return [table.data(table.index(row, number)) for row in range(table.rowCount())]


def test_the_list_is_filled_sorted_and_filtered(reader, qtbot, folder):
    before = sorted(folder.rglob("*"))
    worklist = opened(reader, qtbot, folder)
    assert column(worklist, 0) == ["Unread", "In progress", "Cannot be opened", "Unread"]
    assert column(worklist, 4) == ["", "2", "", ""]
    assert column(worklist, 2)[1].endswith("11:00:00")
    header = worklist.list.horizontalHeader()
    reader.click_at(QPoint(header.sectionPosition(1) + 30, 8), widget=header.viewport())
    assert column(worklist, 1) == ["", "Doe", "Poe", "Roe"]
    reader.pick(worklist.status, "Unread")
    assert column(worklist, 1) == ["Poe", "Roe"]
    QTest.keyClicks(worklist.words, "WARD")
    assert column(worklist, 1) == ["Poe"]
    assert sorted(folder.rglob("*")) == before


def test_one_key_finishes_a_study_and_opens_the_next(new_reader, qtbot, folder):
    reader = new_reader()
    worklist = opened(reader, qtbot, folder)
    reader.press("Down", "Return")
    seen = []
    for _ in range(3):
        reader.wait()
        seen.append(reader.window.session.recording.patient)
        reader.press("Ctrl+Shift+N")
    assert seen == ["Doe", "Poe", "Roe"]
    assert worklist.summary.text() == "4 recordings: 3 read, 1 cannot be opened"
    assert reader.window.close()
    assert column(opened(new_reader(), qtbot, folder), 0).count("Read") == 3


def test_names_come_before_the_headers_and_teaching_hides_them(reader, qtbot, folder, hold):
    gate = hold(dialog, "read_study")
    reader.will_choose(folder)
    reader.press("Ctrl+Shift+O")
    worklist = reader.window.findChild(Worklist)
    qtbot.waitUntil(lambda: column(worklist, 0) == ["…"] * 4)
    gate.set()
    qtbot.waitUntil(lambda: "Doe" in column(worklist, 1))
    reader.window.settings.update(hide_patient=True)
    assert not any(column(worklist, 1))
    assert not any("edf" in name for name in column(worklist, 5))
