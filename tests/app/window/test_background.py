"""Slow operators and pictures are made while the window goes on answering."""

import threading

import numpy as np
import pytest
from driving import LEFT, PLAIN, pixels
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget
from spiking import with_channels

from brainward.app.plotting.async_renderer import AsyncRenderer
from brainward.app.state import session as session_module
from brainward.core import Mark, load_montage


@pytest.fixture
def gate(hold):
    return hold(session_module, "reviewed_operator")


def mark_bad(reader, name):
    reader.window.session.edit("Bad", reader.window.session.review.with_bad(name))


def test_pages_turn_while_a_cortical_montage_is_worked_out(reader, simulation, gate):
    reader.open(simulation.recording)
    reader.press("F12", "Right")
    assert reader.view_state.start_s > 0
    assert reader.traces.page.panes[0].operator.reason == "Computing Cortex…"
    gate.set()
    reader.wait()
    assert "precentral-L" in reader.traces.page.panes[0].operator.labels


def test_of_many_edits_during_a_build_only_the_last_gets_another(reader, simulation, gate):
    reader.open(simulation.recording)
    reader.press("F12")
    for name in ("T7", "P7", "C3"):
        mark_bad(reader, name)
    assert sum(thread.name.startswith("Computing") for thread in threading.enumerate()) == 1
    gate.set()
    reader.wait()
    expected = load_montage("cortex").operator(simulation.recording, bad=["T7", "P7", "C3"])
    np.testing.assert_allclose(reader.traces.page.panes[0].operator.matrix, expected.matrix)


def test_a_long_montage_keeps_its_scroll_through_an_edit(reader, simulation):
    reader.open(simulation.recording)
    reader.press("F12")
    reader.wait()
    reader.traces.verticalScrollBar().setValue(300)
    before = reader.traces.page.panes[0].baselines
    mark_bad(reader, "F7")
    reader.wait()
    assert reader.traces.page.panes[0].baselines == before
    assert before[0] < 0


def test_a_mark_is_dropped_where_the_mouse_is_although_its_pane_moved(reader, simulation, gate):
    reader.open(simulation.recording)
    reader.window.session.edit("Mark", reader.window.session.review.with_marks([Mark(1.0)]))
    reader.press("F12")
    view, start = reader.traces.viewport(), QPoint(reader.point(1.0, pane=1).x(), 30)
    QTest.mousePress(view, LEFT, PLAIN, start)
    QTest.mouseMove(view, start + QPoint(20, 0))
    gate.set()
    reader.wait()
    assert reader.point(1.0, pane=1).x() != start.x()
    QTest.mouseRelease(view, LEFT, PLAIN, QPoint(reader.point(2.5, pane=1).x(), 30))
    assert reader.marks[0].onset_s == pytest.approx(2.5, abs=0.02)


def test_a_page_is_not_saved_before_its_traces_are_there(reader, simulation, gate, tmp_path):
    reader.open(simulation.recording)
    reader.will_choose(path := tmp_path / "page.png")
    reader.press("F12", "Ctrl+S")
    assert not path.exists()
    gate.set()
    reader.wait()
    reader.press("Ctrl+S")
    assert path.exists()


def test_a_remembered_cortical_montage_gives_way_on_few_electrodes(reader, simulation):
    reader.open(simulation.recording)
    reader.press("D", "F12")
    kept = ("Fp1", "F7", "T7", "P7", "O1")
    reader.open(with_channels(simulation.recording, lambda label: any(n in label for n in kept)))
    assert reader.traces.page.panes[0].rows


def test_the_pane_says_that_a_build_has_failed(reader, simulation, monkeypatch, qtbot):
    def fail(*_):
        raise MemoryError

    reader.open(simulation.recording)
    monkeypatch.setattr(session_module, "reviewed_operator", fail)
    with qtbot.captureExceptions() as caught:
        reader.press("F12")
        reader.wait()
    assert [kind for kind, *_ in caught] == [MemoryError]
    assert "stopped the work (MemoryError)" in reader.traces.page.panes[0].operator.reason


class Swatch(QWidget):
    def __init__(self, window):
        super().__init__(window)
        self.renderer, self.colour, self.drawn = AsyncRenderer(window.jobs, self), "red", []
        self.gate = threading.Event()
        self.resize(200, 100)

    def paintEvent(self, event):
        colour = self.colour

        def draw(painter):
            assert self.gate.wait(60)
            self.drawn.append(colour)
            painter.fillRect(0, 0, 200, 100, QColor(colour))

        self.renderer.show(colour, draw)


def test_a_slow_picture_leaves_the_last_in_place_and_ends_on_the_latest_wish(reader):
    swatch = Swatch(reader.window)
    swatch.gate.set()
    assert pixels(swatch)[50, 100].tolist() == [255, 0, 0]
    swatch.gate.clear()
    for swatch.colour in ("yellow", "green", "blue"):
        waiting = swatch.grab().toImage()
        assert waiting.pixelColor(100, 50) == QColor("red")
        assert waiting.pixelColor(65, 2) != QColor("red"), "nothing says that it is out of date"
    swatch.gate.set()
    assert (pixels(swatch) == [0, 0, 255]).all()
    assert swatch.drawn == ["red", "yellow", "blue"]
