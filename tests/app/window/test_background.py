"""Slow operators and pictures are made while the window goes on answering."""

import threading

import numpy as np
import pytest
from driving import pixels
from made import one_spike
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from brainward.app import case as case_module
from brainward.app.easel import Easel
from brainward.core import load_montage


@pytest.fixture
def gate(monkeypatch):
    """Operators that are made in the background wait until it is set."""
    opened, build = threading.Event(), case_module.reviewed_operator

    def held(*arguments):
        if threading.current_thread() is not threading.main_thread():
            assert opened.wait(60)
        return build(*arguments)

    monkeypatch.setattr(case_module, "reviewed_operator", held)
    yield opened
    opened.set()


def test_pages_turn_while_a_cortical_montage_is_worked_out(reader, simulation, gate):
    reader.open(simulation.recording)
    reader.press("F12", "Right")
    assert reader.viewing.start_s > 0
    assert reader.traces.page.panes[0].operator == "Cortex is being worked out…"
    gate.set()
    reader.wait()
    assert "precentral-L" in reader.traces.page.panes[0].operator.labels


def test_an_operator_that_an_edit_has_overtaken_is_not_shown(reader, simulation, gate):
    reader.open(simulation.recording)
    reader.press("F12")
    reader.window.case.edit("Bad", reader.window.case.review.with_bad("T7"))
    gate.set()
    reader.wait()
    expected = load_montage("cortex").operator(simulation.recording, bad=["T7"])
    np.testing.assert_allclose(reader.traces.page.panes[0].operator.matrix, expected.matrix)


def test_the_pane_says_why_a_cortical_montage_cannot_be_had(reader):
    recording = one_spike("T7")
    reader.open(recording)
    review = reader.window.case.review
    for channel in recording.channels[5:]:
        review = review.with_bad(channel.label)
    reader.window.case.edit("Bad", review)
    reader.press("F12")
    reader.wait()
    assert "needs 8 scalp electrodes" in reader.traces.page.panes[0].operator
    assert not reader.window.jobs.busy


class Swatch(QWidget):
    def __init__(self, window):
        super().__init__(window)
        self.easel, self.colour, self.drawn = Easel(window.jobs, self), "red", []
        self.gate = threading.Event()
        self.resize(200, 100)

    def paintEvent(self, event):
        colour = self.colour

        def draw(painter):
            assert self.gate.wait(60)
            self.drawn.append(colour)
            painter.fillRect(0, 0, 200, 100, QColor(colour))

        self.easel.show(colour, draw)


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
