import numpy as np
import pytest
from driving import pixels
from editing import Technologist
from made import recording_of

from brainward.app.views.traces.grid import own_settings


@pytest.fixture
def tech(reader, monkeypatch):
    """Three traces that carry the same 40 Hz sine of 20 µV."""
    sine = 20e-6 * np.sin(2 * np.pi * 40 * np.arange(15_000) / 1000)
    reader.open(recording_of(["F3", "C3", "P3", "Cz"], [sine, sine, sine, 0 * sine], 1000.0))
    tech = Technologist(reader, monkeypatch)
    tech.push("Pair")
    tech.click("F3 Cz C3 Cz P3 Cz")
    return tech


def drawn(tech, place):
    """The height and the mean colour of a trace's ink."""
    tech.editor.draft.select([])
    page = tech.editor.traces.page
    pane = page.panes[0]
    y, x, half = round(pane.baselines[place]), round(page.x(pane, 2.2)), round(pane.pitch / 2)
    patch = pixels(tech.editor.traces.viewport())[y - half : y + half, x : x + 50]
    ink = patch.min(axis=2) < 190
    return ink.any(axis=1).sum(), patch[ink].mean(axis=0)


def test_a_traces_own_gain_filter_and_colour_are_drawn_and_stated(tech):
    before = pixels(tech.editor.traces.viewport())
    tech.select("C3-Cz")
    tech.pick(tech.inspector.choices["gain"], "Gain ×2")
    tech.pick(tech.inspector.choices["colour"], "Green")
    tech.select("P3-Cz")
    tech.pick(tech.inspector.choices["high_hz"], "HFF 15")
    (plain, blue), (doubled, green), (filtered, _) = (drawn(tech, place) for place in range(3))
    page = tech.editor.traces.page
    assert plain == pytest.approx(40 / 7 * page.px_per_mm, abs=2.5)
    assert doubled == pytest.approx(80 / 7 * page.px_per_mm, abs=2.5)
    assert filtered <= 2
    assert (blue.argmax(), green.argmax()) == (2, 1)
    pane = page.panes[0]
    stated = [own_settings(page, row) for row in pane.rows]
    assert stated == ["", "3.5 µV/mm", "LFF 1 Hz forward, HFF 15 Hz"]
    after, x = pixels(tech.editor.traces.viewport()), round(pane.plot_left) + 1
    tags = [
        [picture[round(y) - 13, x, 2] < 215 for y in pane.baselines] for picture in (before, after)
    ]
    assert tags == [[False] * 3, [False, True, True]]


def test_filters_that_leave_no_band_are_refused_in_place(tech):
    tech.pick(tech.inspector.choices["high_hz"], "HFF 5")
    tech.pick(tech.inspector.choices["low_hz"], "LFF 10")
    assert "must be below" in tech.inspector.remark.text()
    assert tech.inspector.choices["low_hz"].currentText() == "LFF: page"


def test_each_spacer_widens_the_gap(tech):
    tech.select("C3-Cz")
    tech.press("Ins", "Ins")
    pane = tech.editor.traces.page.panes[0]
    assert np.diff(pane.baselines) / pane.pitch == pytest.approx([1, 1.9])
