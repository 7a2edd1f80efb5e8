"""Thousands of random commands. No exception, hang, leaked thread or lost mark.

BRAINWARD_ENDURANCE=20000 makes the run longer, and BRAINWARD_SEED makes it another.
"""

import os
import random
import shutil

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox

from brainward.core import export_traces, load_montage, load_review, open_recording, simulate

STEPS = int(os.environ.get("BRAINWARD_ENDURANCE", 2000))
# These would end the test, or leave it for a printer.
LEFT_OUT = ("quit", "print", "demo")
# As in a reader's day, paging and marking far outnumber fits and reports.
MENU_WEIGHTS = {"Go": 9, "Marks": 6, "Edit": 4, "View": 3, "Montage": 1.5, "Sources": 2}
MENU_WEIGHTS |= {"Spikes": 1, "Tools": 0.5, "File": 0.5}
MODIFIERS = [Qt.KeyboardModifier.NoModifier] * 3 + [Qt.KeyboardModifier.ShiftModifier]


def test_random_commands(reader, edf, tmp_path, monkeypatch):
    window, chance = reader.window, random.Random(int(os.environ.get("BRAINWARD_SEED", 1)))
    short = simulate(12, seed=3).recording
    files = [edf, tmp_path / "short.edf", shutil.copy(edf, tmp_path / "twin.edf")]
    export_traces(short, load_montage("recorded").operator(short), files[1])
    saves = (str(tmp_path / f"out{number}") for number in range(STEPS))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (next(saves), ""))
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *_, **__: (str(chance.choice(files)), "")
    )
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_, **__: ([str(edf)], ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    monkeypatch.setattr(QDialog, "exec", lambda _: 0)
    monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Discard)
    last_seen, open_cases, ran = {}, [], set()

    def compare_on_opening():
        while open_cases:
            left = open_cases.pop()
            last_seen[left.recording.path] = left.review.marks
        if session := window.session:
            open_cases.append(session)
            assert session.review.marks == last_seen.get(session.recording.path, ())

    window.session_changed.connect(compare_on_opening)

    def point(widget):
        return QPoint(chance.randrange(widget.width()), chance.randrange(widget.height()))

    for step in range(STEPS):
        dice = chance.random()
        traces = window.workspace.traces if window.workspace else None
        if window.session is None or dice < 0.008:
            window.open(chance.choice(files))
        elif dice < 0.2 and traces:
            view = traces.viewport()
            QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=point(view))
            if chance.random() < 0.5:
                window.commands.run(f"spike.{chance.choice('112')}")
        elif dice < 0.23 and traces:
            view = traces.viewport()
            reader.drag(point(view), point(view), chance.choice(MODIFIERS), view)
        elif dice > 0.985:
            reader.wait()
        else:
            (menu,) = chance.choices(list(MENU_WEIGHTS), list(MENU_WEIGHTS.values()))
            able = [
                command.id
                for command in window.commands
                if command.menu.startswith(menu)
                and command.id not in LEFT_OUT
                and not command.disabled_reason()
            ]
            if able:
                ran.add(id := chance.choice(able))
                window.commands.run(id)
        if window.prompt.isVisible():
            window.prompt.line.setText(chance.choice(["3.5", "", "Left <b>", "1e9"]))
            window.prompt.line.returnPressed.emit()
            window.prompt.cancel()
        for dialog in window.findChildren(QDialog):
            if dialog.isVisible():
                chance.choice([dialog.accept, dialog.reject])()
        # Painting is the slow part, so most steps come faster than any reader could.
        if step % 12 == 0:
            QApplication.processEvents()

    assert window.close()
    for path, marks in last_seen.items():
        assert load_review(open_recording(path)).marks == marks
    assert any(last_seen.values())
    assert len(ran) > 100
