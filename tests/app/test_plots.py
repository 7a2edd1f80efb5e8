"""The plots that people explore, and the background results behind them."""

import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from driving import LEFT, PLAIN, pixels
from pdfs import pdf_text
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from brainward.app.framework.commands import Command
from brainward.app.framework.jobs import BackgroundResult
from brainward.app.framework.theme import LIGHT
from brainward.app.plotting.export import save_drawing
from brainward.app.plotting.plots import PlotsView, draw_plots
from brainward.core.plots import Axis, Plot, Series

BOX = QRectF(80, 60, 400, 200)
HZ = np.arange(41.0)
PEAK = Plot(
    "<b>T7</b>",
    Axis(0, 40, "Hz"),
    Axis(0, 10, "µV"),
    [Series(HZ, 8.0 * (HZ == 10), "right", "T7", size=3)],
)


def apex(picture):
    red, _, blue = picture.transpose(2, 0, 1)
    rows, columns = np.nonzero(red > blue + 80)
    return columns[rows.argmin()], rows.min()


def test_a_plot_is_read_out_zoomed_panned_and_shown_whole_again(qtbot):
    qtbot.addWidget(view := PlotsView(lambda _: [(BOX, PEAK)]))
    view.resize(520, 320)
    view.show()
    port, at = view.canvas.viewport(), QPoint(180, 200)
    assert apex(pixels(view)) == pytest.approx((180, 100), abs=3)
    QTest.mouseMove(port, at)
    assert view.canvas.readout == "10 Hz\nT7 8 µV"

    def range_hz():
        return view.canvas.axes[0].view.viewRange()[0]

    turn = QPoint(0, 240), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(
        port, QWheelEvent(QPointF(at), QPointF(port.mapToGlobal(at)), QPoint(), *turn)
    )
    low, high = range_hz()
    assert 0 < low < 10 < high < 35
    view.refresh()
    assert range_hz() == [low, high], "new values keep the zoom"
    QTest.mousePress(port, LEFT, PLAIN, at)
    for step in (10, 30, 60):
        qtbot.wait(30)
        QTest.mouseMove(port, at - QPoint(step, 0))
    QTest.mouseRelease(port, LEFT, PLAIN, at - QPoint(60, 0))
    assert range_hz()[0] > low + 1
    QTest.mouseDClick(port, LEFT, PLAIN, at)
    assert range_hz() == [0, 40]


@pytest.mark.parametrize("ending", ["png", "pdf"])
def test_the_same_items_go_into_a_file_from_any_thread(qtbot, tmp_path, ending):

    def draw(painter):
        painter.fillRect(0, 0, 520, 320, Qt.GlobalColor.white)
        draw_plots(painter, LIGHT, [(BOX, PEAK)])

    path = tmp_path / f"plot.{ending}"
    (thread := threading.Thread(target=save_drawing, args=[path, (520, 320), draw])).start()
    qtbot.waitUntil(lambda: not thread.is_alive(), timeout=60_000)
    if ending == "pdf":
        text = pdf_text(path)
        assert ("<b>T7</b>" in text, "10 Hz" in text) == (True, True)
        subprocess.run(
            ["pdftoppm", "-r", "96", "-png", "-singlefile", path, tmp_path / "plot"], check=True
        )
    assert apex(pixels(str(tmp_path / "plot.png"))) == pytest.approx((180, 100), abs=3)


def test_the_window_opens_without_pyqtgraph_and_does_not_wait_for_it(edf):
    code = f"""
import sys
from brainward.app.framework.launch import start_qt
application = start_qt(for_window=False)
from brainward.app.main import create_window
window = create_window()
window.show()
window.open({str(edf)!r})
window.grab()
print("pyqtgraph" in sys.modules, "matplotlib" in sys.modules, bool(window.session))
from PySide6.QtCore import QRectF
from brainward.app.plotting.plots import PlotsView
from brainward.core.plots import Axis, Plot
view = PlotsView(lambda _: [(QRectF(60, 60, 90, 90), Plot("", Axis(0, 1), Axis(0, 1), []))])
view.show()
print(view.canvas)
while not view.canvas:
    application.processEvents()
print(len(view.canvas.axes))
window.close()
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120)
    assert printed.split() == ["False", "False", "True", "None", "1"]


@pytest.mark.parametrize(("serial", "expected"), [(False, ["third"]), (True, ["first", "third"])])
def test_only_the_latest_start_counts(reader, serial, expected):
    gate, done, ran_to_the_end = threading.Event(), [], []
    result = BackgroundResult(reader.window.jobs, serial=serial)

    def work(name, progress):
        assert gate.wait(60)
        progress(1)
        ran_to_the_end.append(name)
        return name

    for name in ("first", "second", "third"):
        result.start(lambda progress, name=name: work(name, progress), done.append, key=name)
    assert (result.busy, result.key) == (True, "third")
    gate.set()
    reader.wait()
    assert (done, ran_to_the_end, result.busy) == (expected, expected, False)


def test_after_a_long_command_keys_are_heard_before_the_paint_and_the_paint_comes(reader, qtbot):
    window, order = reader.window, []

    class Paints(QObject):
        def eventFilter(self, _, event):
            order.extend(["paint"] * (event.type() == QEvent.Type.Paint))
            return False

    def long():
        time.sleep(0.05)
        window.status.update()

    qtbot.wait(50)
    window.status.installEventFilter(paints := Paints())
    window.commands.add(Command("long", "Tools", "Long", long))
    window.commands.run("long")
    QApplication.sendPostedEvents()
    order.append("keys")
    qtbot.waitUntil(lambda: "paint" in order)
    window.status.removeEventFilter(paints)
    assert order[0] == "keys"
