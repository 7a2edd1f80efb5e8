import json
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from driving import pixels
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QTextBrowser

from brainward.app.framework.commands import Command
from brainward.app.framework.widgets import OneLine
from brainward.app.state.settings import Settings
from brainward.app.window.excepthook import report_faults
from brainward.core import BrainwardError, Filters, load_montage
from brainward.core.montage.library import save_montage

SETTINGS_1 = Path(__file__).with_name("format-1.settings.json")


def test_a_recording_opens_by_dialog_drop_and_recent_list(reader, edf):
    window = reader.window
    reader.will_choose(edf)
    reader.press("Ctrl+O")
    reader.wait()
    assert window.windowTitle() == "patient.edf – Brainward"
    reader.press("Ctrl+W")
    assert window.session is None
    window.commands.run("recent.0")
    reader.wait()
    assert window.session.recording.path == edf
    reader.press("Ctrl+W")
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(edf)])
    plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, dropped, *plain))
    reader.wait()
    assert [event.label for event in window.session.events][:2] == ["Eyes closed", "Eyes open"]


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "does not exist"), (b"", "empty"), (b"<html>" * 99, "not an EEG")]
)
def test_a_bad_file_gets_a_message_and_the_open_one_stays(reader, edf, content, cause):
    reader.open(edf)
    reader.press("Right")
    session, start_s, bad = (
        reader.window.session,
        reader.view_state.start_s,
        edf.with_name("bad.edf"),
    )
    if content is not None:
        bad.write_bytes(content)
    reader.open(bad)
    assert cause in reader.window.banner.text
    assert "bad.edf" in reader.window.banner.text
    assert (reader.window.session, reader.view_state.start_s) == (session, start_s)
    reader.press("Esc", "Right")
    assert (reader.window.banner.isHidden(), reader.view_state.start_s > start_s) == (True, True)


def test_a_file_that_vanishes_leaves_the_window_and_the_review_whole(reader, edf):
    reader.open(edf)
    reader.click(2.5, "F9", pane=1)
    reader.press("1")
    kept = edf.rename(edf.with_name("elsewhere"))
    reader.press("End")
    reader.click(58)
    assert "Cannot read" in reader.window.banner.text
    kept.rename(edf)
    reader.press("Left", "Right")
    picture = pixels(reader.traces.viewport())[50:, 100:]
    assert (picture[..., 2] - picture[..., 0] > 60).mean() > 0.01
    reader.open(edf)
    assert len(reader.marks) == 1


def test_the_demo_is_called_simulated_and_the_name_can_be_hidden(reader, edf, simulation):
    reader.open(simulation.recording)
    assert "Simulated" in reader.window.windowTitle()
    raw = edf.read_bytes()
    edf.write_bytes(raw[:8] + b"X X X Test_Patient".ljust(80) + raw[88:])
    reader.open(edf)
    assert "Test Patient" in reader.window.windowTitle()
    reader.press("Ctrl+Shift+H")
    assert reader.window.windowTitle() == "Brainward"


def test_a_recordings_settings_come_back_in_the_next_window(new_reader, edf):
    first = new_reader()
    first.open(edf)
    first.press("A", "Shift+C", "F", "Up", "-", "Ctrl+D")
    display = first.view_state.display
    first.window.close()
    second = new_reader()
    second.open(edf)
    assert second.view_state.display == display
    assert pixels(second.traces)[-1].mean() < 80


def test_format_1_settings_open_whole_and_unknown_keys_are_kept(home, qapp):
    stored = json.loads(SETTINGS_1.read_text())
    (home / "settings.json").write_text(json.dumps(stored | {"later": 1}))
    settings = Settings()
    assert settings.notices == []
    assert {"format": 1, **vars(settings.values)}.items() >= stored.items()
    assert settings.values.filters == Filters(80, 250, 60, "forward")
    settings.update(dark=False)
    settings.save()
    assert json.loads((home / "settings.json").read_text()) == stored | {"later": 1, "dark": False}


@pytest.mark.parametrize("text", ['{"format": 1, "dark', '{"format": 2}', "[]"])
def test_damaged_or_newer_settings_are_reported_and_kept(home, qapp, text):
    (home / "settings.json").write_text(text)
    settings = Settings()
    settings.update(dark=True)
    settings.save()
    assert "settings.json" in settings.notices[0]
    assert (home / "settings.json").read_text() == text


def test_one_unusable_setting_spares_the_others(home, qapp):
    table = {"format": 1, "mm_per_s": 0, "csd_m": "x", "gains": {"eeg": None}, "dark": True}
    (home / "settings.json").write_text(json.dumps(table))
    settings = Settings()
    assert "csd_m, gains and mm_per_s" in settings.notices[0]
    assert (settings.values.dark, settings.values.mm_per_s) == (True, 30)


def test_a_repeated_id_or_key_is_an_error(reader):
    for id, key in (("open", "Ctrl+F7"), ("new", "ctrl+o")):
        with pytest.raises(ValueError, match="open"):
            reader.window.commands.add(Command(id, "File", "Twice", print, (key,)))


def test_menus_and_help_hold_every_command_and_a_disabled_one_says_why(reader):
    window = reader.window
    reader.press("Right")
    assert window.status.currentMessage() == "Next page: open a recording first."
    items = []
    for menu in window.commands.menus.values():
        menu.aboutToShow.emit()
        # Not by QAction.menu(), after which PySide6 6.8 drops the submenu with the action.
        submenus = {each.menuAction(): each for each in menu.findChildren(QMenu)}
        for action in menu.actions():
            items += submenus[action].actions() if action in submenus else [action]
    items = [item for item in items if not item.isSeparator()]
    assert len(items) == len(list(window.commands))
    assert all(item.isEnabled() or item.statusTip() for item in items)
    reader.press("F1")
    listed = window.findChild(QTextBrowser).toPlainText()
    on_the_left = [c for c in window.commands if c.menu != "Montage/On the right"]
    assert all(key in listed for command in on_the_left for key in command.shown_keys)


def test_the_window_fits_a_small_screen(reader, edf):
    reader.open(edf)
    reader.click(2.5, "F9", pane=1)
    reader.press("1", "C", "O")
    needed = reader.window.minimumSizeHint()
    assert (needed.width() <= 1366, needed.height() <= 700) == (True, True)


def test_the_menus_fit_a_small_screen_and_show_the_users_own_montages(reader, edf):
    for title in ("Ward", "Theatre"):
        save_montage(replace(load_montage("bipolar"), title=title, key=""))
    reader.open(edf)
    menus = reader.window.commands.menus
    for menu in menus.values():
        menu.aboutToShow.emit()
        assert menu.sizeHint().height() <= 700
    items = {action.text(): action for action in menus["Montage"].actions()}
    assert {"Ward", "Theatre"} <= set(items)
    more = {action.text(): action for action in items["More montages"].menu().actions()}
    more["Somatosensory"].trigger()
    assert reader.window.view_state.display.montages[0].title == "Somatosensory"


def test_a_job_reports_fails_and_is_cancelled(reader):
    jobs, results, started = reader.window.jobs, [], threading.Event()

    def fail(progress):
        raise BrainwardError("No luck.")

    def endless(progress):
        while True:
            started.set()
            progress(0.5)

    jobs.start("Adding", lambda progress: 1 + 1, results.append)
    jobs.start("Failing", fail, results.append)
    reader.wait()
    jobs.start("Endless", endless, results.append)
    started.wait()
    jobs.cancel_button.click()
    reader.wait()
    assert (results, reader.window.banner.text) == ([2], "No luck.")


def test_a_file_being_written_outlives_escape_the_recording_and_the_window(reader, edf):
    reader.open(edf)
    window, go_on, written = reader.window, threading.Event(), []

    def write(progress):
        go_on.wait()
        progress(0.5)
        return "whole"

    window.jobs.start("Writing", write, written.append, writes=True)
    reader.press("Esc", "Ctrl+W")
    QTimer.singleShot(0, go_on.set)
    assert window.close()
    assert written == ["whole"]


def test_an_unexpected_error_is_shown_and_logged_without_its_data(reader, edf, home, monkeypatch):
    reader.open(edf)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_faults(reader.window)
    reader.window.jobs.start("Breaking", lambda progress: {}[str(edf)], print)
    reader.wait()
    log = (home / "errors.log").read_text()
    assert "The review is saved" in reader.window.banner.text
    assert ("KeyError" in log, "test_window.py" in log, "patient" in log) == (True, True, False)


def test_the_list_of_notices_closes_by_escape_or_a_click_beside_it(reader, edf):
    reader.open(edf)
    status = reader.window.status
    for close in (
        lambda _: QTest.keyClick(status.notices_list, Qt.Key.Key_Escape),
        lambda popup: QTest.mouseClick(popup, Qt.MouseButton.LeftButton, pos=QPoint(-50, -50)),
    ):
        reader.window.commands.run("notices")
        assert status.notices_list.isVisible()
        close(QApplication.activePopupWidget())
        assert QApplication.activePopupWidget() is None


def test_settings_of_format_1_with_presets_and_templates(new_reader, home, edf):
    stored = SETTINGS_1.with_name("format-1-presets.settings.json").read_text(encoding="utf-8")
    (home / "settings.json").write_text(stored, encoding="utf-8")
    (reader := new_reader()).open(edf)
    settings = reader.window.settings
    assert {"format": 1, **vars(settings.values)}.items() >= json.loads(stored).items()
    assert not settings.notices
    reader.window.commands.run("preset.show.Mine")
    assert reader.view_state.display.filters == Filters(2, 35)


def test_a_line_that_is_cut_short_ends_in_dots(qtbot):
    def picture(text):
        qtbot.addWidget(line := OneLine())
        line.setText(text)
        line.resize(line.fontMetrics().horizontalAdvance("mmm…") + 2, 20)
        return line.grab().toImage()

    assert picture("mmmmmmmm") == picture("mmm…") != picture("mmm")
