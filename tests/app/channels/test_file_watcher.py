import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from recording_files import microvolts, patch_edf, write_edf

from brainward.app.workspaces.channels import file_watcher as following
from brainward.core import load_review, open_recording


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(following, "LOOK_EVERY_MS", 30)


def test_a_growing_file_is_followed_until_the_reader_pages_back(reader, qtbot, tmp_path):
    path = write_edf(tmp_path / "a.edf", microvolts(seconds=100), notes=[(35, 0, "seizure")])
    whole = patch_edf(path, records=-1).read_bytes()
    header = 256 * 21

    def grow_to(seconds):
        with path.open("ab") as file:
            file.write(whole[file.tell() : header + (len(whole) - header) * seconds // 100])
        qtbot.waitUntil(lambda: reader.view_state.recording.stop_s == seconds)

    path.write_bytes(whole[: header + (len(whole) - header) // 5])
    reader.open(path)
    reader.click(2.5)
    reader.press("1")
    grow_to(40)
    assert (reader.view_state.start_s, len(reader.marks)) == (0, 1)
    qtbot.waitUntil(lambda: [event.label for event in reader.window.session.events] == ["seizure"])

    assert "still being recorded" in reader.window.banner.text
    QTest.mouseClick(reader.window.banner.buttons[0], Qt.MouseButton.LeftButton)
    grow_to(70)
    assert reader.view_state.on_page(69.9)
    reader.press("Home")
    grow_to(100)
    assert reader.view_state.start_s == 0
    assert len(load_review(open_recording(path)).marks) == 1


def test_a_file_that_vanishes_gets_a_message_and_the_review_is_safe(reader, qtbot, tmp_path):
    path = write_edf(tmp_path / "a.edf", microvolts(seconds=60))
    reader.open(path)
    reader.click(2.5)
    reader.press("1")
    away = path.rename(tmp_path / "away")
    qtbot.waitUntil(lambda: "moved, deleted or disconnected" in reader.window.banner.text)
    reader.press("End", "Ctrl+T")
    reader.window.grab()
    reader.window.show_review()
    reader.window.grab()

    away.rename(path)
    qtbot.waitUntil(lambda: not any("review is kept" in t for t in reader.window.banner.texts))
    assert len(load_review(open_recording(path)).marks) == 1
