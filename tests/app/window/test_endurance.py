"""Thousands of random commands. No exception, hang, leaked thread or lost mark.

BRAINWARD_ENDURANCE=20000 makes the run longer, and BRAINWARD_SEED makes it another.
"""

import os
import random
import shutil
from dataclasses import replace
from itertools import count

import meg_cases
import numpy as np
import pylsl
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox
from seizures import with_rhythms
from videos import write_video
from volumes import saved_subject, saved_trans

from brainward.core import (
    Mark,
    Review,
    export_traces,
    load_montage,
    load_review,
    open_recording,
    simulate,
)
from brainward.core.recording.recording import ArrayRecording, Event

STEPS = int(os.environ.get("BRAINWARD_ENDURANCE", 2000))
# These would end the test, or leave it for a printer.
LEFT_OUT = ("quit", "print", "demo")
# As in a reader's day, paging and marking far outnumber fits and reports.
MENU_WEIGHTS = {"Go": 9, "Marks": 6, "Edit": 4, "View": 3, "Montage": 1.5, "Sources": 2}
MENU_WEIGHTS |= {"Spikes": 1, "Tools": 0.5, "File": 0.5}
MODIFIERS = [Qt.KeyboardModifier.NoModifier] * 3 + [Qt.KeyboardModifier.ShiftModifier]


class Fidget:
    """Gives commands, and answers whatever they ask, often with nonsense."""

    def __init__(self, reader, files, folder, monkeypatch):
        self.reader, self.window, self.files, self.ran = reader, reader.window, files, set()
        self.chance = chance = random.Random(int(os.environ.get("BRAINWARD_SEED", 1)))
        self._last_seen, self._open = {}, []
        saves = (str(folder / f"out{number}") for number in count())
        fitting = {
            "The MRI": saved_subject(folder) / "mri" / "T1.mgz",
            "MNE's transform": saved_trans(folder),
            "Attach a video": write_video(folder / "patient.mp4", np.arange(60) / 2),
        }
        for name, answer in {
            "getSaveFileName": lambda *_: (next(saves), ""),
            "getOpenFileName": lambda _, title, *__: (
                str(fitting.get(title) or chance.choice(files)),
                "",
            ),
            "getOpenFileNames": lambda *_: ([str(files[0])], ""),
            "getExistingDirectory": lambda *_: str(folder),
        }.items():
            monkeypatch.setattr(QFileDialog, name, answer)
        monkeypatch.setattr(QDialog, "exec", lambda _: 0)
        monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Discard)
        pylsl.forget(monkeypatch)
        self.window.session_changed.connect(self._compare_on_opening)

    def _compare_on_opening(self):
        while self._open:
            if (left := self._open.pop()).recording.path:
                self._last_seen[left.recording.path] = left.review.marks
        if session := self.window.session:
            self._open.append(session)
            assert session.review.marks == self._last_seen.get(session.recording.path, ())

    def able(self, menu=""):
        offered = (c for c in self.window.commands if c.menu.startswith(menu))
        return [c.id for c in offered if c.id not in LEFT_OUT and not c.disabled_reason()]

    def run(self, id, answer=None):
        window = self.window
        self.ran.add(id)
        window.commands.run(id)
        if window.prompt.isVisible():
            window.prompt.line.setText(answer or self.chance.choice(["3.5", "", "Left <b>", "1e9"]))
            window.prompt.line.returnPressed.emit()
            window.prompt.cancel()
        for dialog in window.findChildren(QDialog):
            if dialog.isVisible():
                self.chance.choice([dialog.accept, dialog.reject])()

    def _point(self, widget):
        return QPoint(*map(self.chance.randrange, (widget.width(), widget.height())))

    def at_random(self, steps):
        window, chance = self.window, self.chance
        for step in range(steps):
            dice = chance.random()
            view = (
                window.workspace and window.workspace.traces and window.workspace.traces.viewport()
            )
            if window.session is None or dice < 0.008:
                window.open(chance.choice(self.files))
            elif dice < 0.2 and view:
                QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=self._point(view))
                if chance.random() < 0.5:
                    self.run(f"spike.{chance.choice('112')}")
            elif dice < 0.23 and view:
                ends = self._point(view), self._point(view)
                self.reader.drag(*ends, chance.choice(MODIFIERS), view)
            elif dice > 0.985:
                self.reader.wait()
            elif able := self.able(
                *chance.choices(list(MENU_WEIGHTS), list(MENU_WEIGHTS.values()))
            ):
                self.run(chance.choice(able))
            # Painting is the slow part, so most steps come faster than any reader could.
            if step % 12 == 0:
                QApplication.processEvents()

    def leave(self):
        """Gives how many marks were saved."""
        assert self.window.close()
        # Off the screen, Qt would free what was copied only after Python has gone.
        QApplication.clipboard().clear()
        for path, marks in self._last_seen.items():
            assert load_review(open_recording(path)).marks == marks
        return sum(map(len, self._last_seen.values()))


def as_edf(recording, path):
    export_traces(recording, load_montage("recorded").operator(recording), path)
    return path


def test_random_commands(reader, edf, tmp_path, monkeypatch):
    short = as_edf(simulate(12, seed=3).recording, tmp_path / "short.edf")
    files = [edf, short, shutil.copy(edf, tmp_path / "twin.edf")]
    fidget = Fidget(reader, files, tmp_path, monkeypatch)
    fidget.at_random(STEPS)
    assert fidget.leave()
    assert len(fidget.ran) > 100


def test_random_commands_on_meg(reader, shared, tmp_path, monkeypatch):
    path = tmp_path / "meg_raw.fif"
    meg_cases.running(shared, eeg=True)[0].mne_raw.crop(0, 12).save(path, verbose="error")
    fidget = Fidget(reader, [path], tmp_path, monkeypatch)
    reader.open(path)
    reader.view_state.set_cursor(2.0)
    reader.view_state.show_montage(load_montage("meg29"), 1)
    for id in ("spike.1", "turn-meg", "sources", "sources.meg"):
        assert id in fidget.able()
        fidget.run(id)
        reader.wait()
    fidget.at_random(STEPS // 20)
    assert fidget.leave()


# From a chosen spike in the review, the commands that lead to where others can be given.
WAYS = """
escape
detect
find
average
focality
average sources sources.fit
average sources sources.fit sources.probe
average sources sources.fit sources.read-alone sources
average sources sources.fit cortex
average sources sources.fit mri mri.volume mri.trans
components
onset
onset onset.keep
spectra
average templates
trends
report
channels
editor
editor editor.all editor.spacer
editor editor.all editor.spacer editor.up
editor editor.all editor.spacer editor.undo
pin
spike.2 undo
next-trace
components components.remove
editor editor.all editor.spacer editor.save
video.on
"""
# The first two need MEG, and the last a growing file.
OUT_OF_REACH = ("turn-meg", "sources.meg", "follow-file")


def test_every_command_is_given_at_least_once(reader, qtbot, tmp_path, monkeypatch):
    """Chance alone reaches few of the commands that need a result to act on."""
    rhythms = with_rhythms(("T7", 6, 24, 30), ("T8", 5, 34, 40), duration_s=40).read().data
    spiking = simulate(40, foci=["left polar", "right basal"])
    data = np.hstack([spiking.recording.read(0, 22).data, rhythms[:, 22 * 256 :]])
    path = as_edf(
        ArrayRecording(data, spiking.recording.channels, events=[Event(9, 0, "Cough")]),
        tmp_path / "patient.edf",
    )
    marks = [Mark(spike.peak_s) for spike in spiking.spikes[:6:2]]
    marks += [Mark(spiking.spikes[1].peak_s, type=number) for number in range(2, 10)]
    marks += [Mark(24, 6, "seizure"), Mark(34, 6, "seizure")]
    fidget, window = Fidget(reader, [path], tmp_path, monkeypatch), reader.window

    labels = [channel.label for channel in spiking.recording.channels]
    pylsl.Sender("ward", labels, 256).send(1e6 * data[:, :1024], 0)

    # Not those that come with each montage that is saved on the way.
    wanted = {command.id for command in window.commands} - {*LEFT_OUT, *OUT_OF_REACH}

    def follow(way):
        window.settings.update(hide_patient=False, trend="spikes")
        reader.open(path)
        window.session.edit("Start again", Review().with_marks(marks))
        reader.view_state.change(display := window.review.standard)
        last = reader.view_state.whole_operator(0).rows[-1]
        reader.view_state.change(replace(display, traces=display.traces.hiding(last)))
        reader.view_state.set_cursor(marks[0].onset_s)
        for id in way:
            fidget.run(id, answer="ward")
            reader.wait()

    def untried():
        return sorted(wanted.intersection(fidget.able()) - fidget.ran)

    fidget.run("live.open", answer="ward")
    qtbot.waitUntil(lambda: window.session is not None, timeout=60_000)
    reached = set(fidget.able())
    fidget.run("live.stop")
    qtbot.waitUntil(lambda: "live.open" in fidget.able(), timeout=60_000)
    for way in map(str.split, WAYS.strip().splitlines()):
        follow(way)
        reached.update(fidget.able())
        while untried():
            while left := untried():
                fidget.run(fidget.chance.choice(left))
            follow(way)
    assert fidget.leave()
    assert wanted <= reached, f"add a way to {', '.join(wanted - reached)}"
    assert wanted <= fidget.ran
