"""One viewer on one file, for benchmarks/speed.py.

Each line on its input names a method of the viewer's hands, and gets a line of JSON in answer.
Qt is imported late, so that the viewer's own start loads it.
"""

import json
import sys
import time
from itertools import count, cycle, pairwise
from pathlib import Path

READING_PACE_MS = 250
FIRST_SPIKE_S = 2.5
CASE = (
    "1 M O O M C V H F12 Ctrl+F12 B L Ctrl+Shift+T Ctrl+D Ctrl+D Ctrl+F PgDown Ctrl+A Ctrl+G "
    "J W Y F5 F5 Ctrl+L F9 Return Q Shift+Q Ctrl+K L I Esc F9 Ctrl+R Ctrl+U 2 4 Shift+C Esc Ctrl+J "
    "Esc Ctrl+T Esc Ctrl+Shift+M Esc Ctrl+B Ctrl+Shift+R Esc "
    "Ctrl+Shift+F Down Right Up O Right Esc Ctrl+Shift+K Esc Ctrl+Shift+B J Esc Alt+T Esc "
    "Ctrl+Shift+P Ctrl+Shift+P F11 F11 Ctrl+I Ctrl+I Ctrl+Right Q Ctrl+Right Q Alt+Q Right ] J Esc"
)


def memory_mb(name):
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[name].split()[0]) / 1024


def idle(milliseconds):
    from PySide6.QtCore import QEventLoop, QTimer

    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


class Stopwatch:
    """Times an action until a widget has been painted and sent to the display."""

    def __init__(self, widget):
        from PySide6.QtCore import QEvent, QObject

        class Watcher(QObject):
            def eventFilter(watcher, _, event):
                self.painted |= event.type() == QEvent.Type.Paint
                return False

        self.painted, self._watcher = False, Watcher()
        widget.installEventFilter(self._watcher)

    def until_painted(self):
        from PySide6.QtWidgets import QApplication

        QApplication.sendPostedEvents()
        latest = time.monotonic() + 30
        while not self.painted:
            assert time.monotonic() < latest, "nothing was painted"
            QApplication.processEvents()

    def taken_ms(self, action, *, pause_ms=READING_PACE_MS, times=2, clock=time.perf_counter):
        taken = []
        for _ in range(times):
            idle(pause_ms)
            self.painted, started = False, clock()
            action()
            self.until_painted()
            taken.append(1000 * (clock() - started))
        return taken


class Hands:
    def __init__(self, window, page, started):
        self._window, self._watch = window, Stopwatch(page)
        window.setGeometry(0, 0, 1920, 1080)
        window.showNormal()
        self._watch.until_painted()
        self._launch_s = time.time() - started
        window.activateWindow()
        idle(1000)

    def serve(self):
        for line in sys.stdin:
            work, *words = line.split()
            answer = getattr(self, work)(*words)
            # What it does after a page, such as drawing ahead, must not fall in another's time.
            idle(80)
            print(json.dumps(answer), flush=True)

    def launch(self):
        return self._launch_s

    def peak(self):
        return memory_mb("VmHWM")


class MneHands(Hands):
    def page(self):
        from PySide6.QtCore import Qt
        from PySide6.QtTest import QTest

        figure, shift = self._window, Qt.KeyboardModifier.ShiftModifier
        start_s = figure.mne.t_start
        taken = self._watch.taken_ms(lambda: QTest.keyClick(figure, Qt.Key.Key_Right, shift))
        assert figure.mne.t_start == start_s + 10 * len(taken)
        return taken


class BrainwardHands(Hands):
    def __init__(self, window, started):
        self._review, self._view_state = window.review, window.view_state
        self._shares, self._montages = (0.618 * n % 0.9 + 0.05 for n in count()), cycle("AVCSB")
        super().__init__(window, window.review.traces.viewport(), started)
        window.banner.withdraw()

    def _press(self, *keys):
        from PySide6.QtGui import QKeySequence
        from PySide6.QtTest import QTest

        for key in keys:
            QTest.keySequence(self._window.focusWidget() or self._window, QKeySequence(key))

    def _show(self, *keys):
        """Only the montages that the keys name."""
        self._press(*["D"] * (len(self._view_state.display.montages) > 1), *keys)

    def _jump(self):
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        overview, view_state = self._review.overview, self._view_state
        xs = (int(overview.width() * share) for share in self._shares)
        x = next(
            x for x in xs if abs(overview.time_at(x) - view_state.start_s) > 4 * view_state.span_s
        )
        QTest.mouseClick(overview, Qt.MouseButton.LeftButton, pos=QPoint(x, 10))

    def page(self, *keys, **options):
        self._show(*keys, "Home", "Right")
        start_s = self._view_state.start_s
        taken = self._watch.taken_ms(lambda: self._press("Right"), **options)
        assert self._view_state.start_s == start_s + self._view_state.page_s * len(taken)
        return taken

    def jump(self, key, **options):
        self._show(key)
        return self._watch.taken_ms(self._jump, **options)

    def _changing(self, keys):
        taken = []
        for key in keys:
            # On a fresh page, so that no picture of it is kept.
            self._jump()
            taken += self._watch.taken_ms(lambda key=key: self._press(key), times=1)
        return taken

    def montage(self):
        self._show("T")
        return self._changing([next(self._montages), next(self._montages)])

    def filter(self):
        self._show("B")
        return self._changing("FF")

    def unfiltered(self):
        from dataclasses import replace

        from brainward.core import Filters

        display = self._view_state.display
        # Ten seconds, as on EDFbrowser's page.
        self._view_state.change(replace(display, filters=Filters(), zoom_s=10))
        taken = self.jump("R", clock=time.process_time)
        self._view_state.change(display)
        return taken

    def held(self):
        return self.page("B", pause_ms=0, times=100)

    def memory(self, pages):
        self.page("B", pause_ms=0, times=int(pages))
        return memory_mb("VmRSS")

    def mark(self):
        """A new mark each time, which is saved, measured and drawn."""
        self._show("B", "Home")
        taken, count_before = [], len(self._window.session.review.marks)
        for time_s in (2.34, 6.3):
            self._view_state.set_cursor(time_s)
            taken += self._watch.taken_ms(lambda: self._press("4"), times=1)
        assert len(self._window.session.review.marks) == count_before + 2
        self._press("Ctrl+Z", "Ctrl+Z")
        self._view_state.set_cursor(None)
        return taken

    def cursor(self):
        return self._dragging(self._review.traces.viewport(), 200, 300)

    def head(self):
        return self._dragging(self._review.maps, 60, 150)

    def _dragging(self, widget, x, y):
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        steps, left = (QPoint(x + 3 * n, y) for n in count(2)), Qt.MouseButton.LeftButton
        QTest.mousePress(widget, left, pos=QPoint(x, y))
        taken = Stopwatch(self._review.maps).taken_ms(
            lambda: QTest.mouseMove(widget, next(steps)), pause_ms=1, times=60
        )
        QTest.mouseRelease(widget, left, pos=next(steps))
        return taken

    def case(self):
        """(step, the longest time that a timer had to wait) from a key until its work is done."""
        from PySide6.QtCore import QTimer

        window, beats, result = self._window, [], []
        pulse = QTimer(interval=1, timeout=lambda: beats.append(time.perf_counter()))
        pulse.start()
        self._view_state.set_cursor(FIRST_SPIKE_S)
        for number, key in enumerate(CASE.split(), 1):
            idle(READING_PACE_MS)
            owners = [c for c in window.commands if key in c.keys]
            owners = [c for c in owners if c.workspace in ("", window.workspace_name)]
            command = max(owners, key=lambda each: each.workspace)
            assert not command.disabled_reason(), f"{key}: {command.disabled_reason()}"
            beats[:] = [time.perf_counter()]
            self._press(key)
            idle(200)
            while window.jobs.busy:
                idle(200)
            idle(200)
            longest_s = max(b - a for a, b in pairwise(beats))
            result.append((f"{number}. {command.label} ({key})", 1000 * longest_s))
        return result


def with_mne(path, started):
    import mne

    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    # Without precomputing it pages from the file, as Brainward does.
    figure = mne.io.read_raw_edf(path).plot(
        duration=10,
        n_channels=25,
        highpass=1,
        lowpass=70,
        precompute=False,
        show=False,
        splash=False,
    )
    MneHands(figure, figure.mne.view.viewport(), started).serve()


def with_brainward(path, started):
    from PySide6.QtWidgets import QApplication

    from brainward.app.cli.main import main

    def serve():
        """Stands in for the event loop, so that all before it is the real start."""
        (window,) = (each for each in QApplication.topLevelWidgets() if hasattr(each, "session"))
        BrainwardHands(window, started).serve()

    QApplication.exec = staticmethod(serve)
    main([path])


if __name__ == "__main__":
    name, path, started = sys.argv[1:]
    (with_mne if name == "mne" else with_brainward)(path, float(started))
