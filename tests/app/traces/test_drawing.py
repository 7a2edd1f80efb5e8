"""What is on the screen, measured in its pixels."""

import numpy as np
import pytest
from driving import pixels
from made import dense_recording, dense_sites, field_under, one_spike, recording_of
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from brainward.app.window.ruler import RulerDialog
from brainward.core import Mark, measure_spike
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.maps.field import field_map
from brainward.core.montage.scalp import Scalp


def ink(reader, time_s, colour, pane=0):
    """The heights at which blue or red ink lies, within a few pixels of a time."""
    picture, page = pixels(reader.traces.viewport()), reader.traces.page
    x = round(page.x(page.panes[pane], time_s))
    strip = picture[:, x - 3 : x + 4]
    blueness = (strip[..., 2] - strip[..., 0]) * (1 if colour == "blue" else -1)
    return np.flatnonzero((blueness > 25).any(axis=1))


def unfiltered(reader):
    reader.pick(reader.window.review.bar.choices["low"], "LFF off")
    reader.pick(reader.window.review.bar.choices["high"], "HFF off")


def wheel(reader, notches, modifier=Qt.KeyboardModifier.NoModifier):
    at, none = QPointF(300, 200), Qt.MouseButton.NoButton
    turn = QPoint(0, round(120 * notches))
    event = QWheelEvent(at, at, QPoint(), turn, none, modifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(reader.traces.viewport(), event)


@pytest.mark.parametrize("measured_mm", [100, 80])
def test_254_microvolts_at_10_are_an_inch_tall_and_a_second_is_30_mm(reader, measured_mm):
    data = np.zeros((2, 2560))
    data[0, 512:768] = -254e-6
    reader.open(recording_of(["F7", "F8"], data))
    reader.press("U")
    unfiltered(reader)
    reader.pick(reader.window.review.bar.choices["eeg"], "10 µV/mm")
    reader.pick(reader.window.review.bar.choices["speed"], "30 mm/s")
    ruler = RulerDialog(reader.window)
    assert ruler.bar.width() == round(100 / 25.4 * reader.window.screen().physicalDotsPerInch())
    px_per_mm = ruler.bar.width() / measured_mm
    ruler.measured.setValue(measured_mm)
    ruler.accept()

    top, foot = ink(reader, 2.5, "blue").mean(), ink(reader, 1.0, "blue").mean()
    assert (foot - top) / px_per_mm == pytest.approx(25.4, abs=0.3)
    halfway = pixels(reader.traces.viewport())[round((top + foot) / 2), 100:]
    edges = np.flatnonzero(halfway[:, 2] - halfway[:, 0] > 25)
    assert np.ptp(edges) / px_per_mm == pytest.approx(30, abs=0.5)


@pytest.mark.parametrize("key", ["U", "A", "V", "C", "H", "S"])
@pytest.mark.parametrize(("under", "colour"), [("T7", "blue"), ("T8", "red")])
def test_a_spike_points_up_in_its_own_sides_trace(reader, key, under, colour):
    reader.open(one_spike(under))
    reader.press("D", key)
    pane = reader.traces.page.panes[0]
    baseline = pane.baselines[[row.label for row in pane.rows].index(under)]
    # With all other traces' ink out of the way, this trace alone crosses the paper above it.
    calm, peak = (set(ink(reader, time_s, colour).tolist()) for time_s in (1.0, 2.0))
    above = set(range(round(baseline) - 12, round(baseline) - 2))
    assert above <= peak
    assert not above & calm
    assert pane.rows[pane.row_at(baseline)].side == ("left" if colour == "blue" else "right")


@pytest.mark.parametrize(("key", "up"), [("U", -1), ("S", 1)])
def test_the_largest_deflection_is_upward_and_not_downward(reader, key, up):
    # The top trace has only paper above it.
    reader.open(one_spike("Fp1"))
    reader.press("D", key, "Down", "Down")
    baseline = reader.traces.page.panes[0].baselines[0]
    assert reader.traces.page.panes[0].rows[0].up == up
    assert ink(reader, 2.0, "blue").min() < baseline - 8


def test_an_unrecognised_voltage_is_drawn_as_eeg(reader):
    data = np.zeros((2, 2560))
    data[0, 512] = -70e-6
    reader.open(recording_of(["EEG 001", "EEG 002"], data))
    unfiltered(reader)
    page, picture = reader.traces.page, pixels(reader.traces.viewport())
    x = round(page.x(page.panes[0], 2.0))
    strip = picture[40:, x - 3 : x + 4]
    top = 40 + np.flatnonzero((strip[..., 1] - strip[..., 0] > 15).any(axis=1)).min()
    assert page.panes[0].baselines[0] - top == pytest.approx(10 * page.px_per_mm, abs=2)


def test_a_spike_of_one_sample_is_drawn_in_full_at_any_speed(reader):
    data = np.zeros((2, 200_000))
    data[0, 10_001] = -70e-6
    reader.open(recording_of(["F7", "F8"], data, sfreq=5000.0))
    reader.press("U")
    unfiltered(reader)
    for _ in range(3):
        page = reader.traces.page
        tall_px = page.panes[0].baselines[0] - ink(reader, 2.0, "blue").min()
        assert tall_px == pytest.approx(10 * page.px_per_mm, abs=2)
        reader.press("-", "-")


@pytest.mark.parametrize("keys", [["F"], ["Up"], ["A"], ["Ctrl+D"], ["+"], ["P"], []])
def test_a_page_drawn_ahead_is_never_stale(reader, simulation, qtbot, keys):
    reader.open(simulation.recording)
    qtbot.waitUntil(lambda: any(page.start_s > 0 for page, *_ in reader.traces._drawn))
    if not keys:
        reader.window.session.edit("Bad", reader.window.session.review.with_bad("T7"))
    elif keys == ["P"]:
        reader.window.session.edit("Mark", reader.window.session.review.with_marks([Mark(6.0)]))
    reader.press(*keys, "Right")
    shown = pixels(reader.traces.viewport())
    reader.traces._drawn.clear()
    reader.view_state.forget_samples()
    np.testing.assert_array_equal(pixels(reader.traces.viewport()), shown)


@pytest.mark.parametrize(("keys", "direction"), [(["End", "Left"], -1), (["End", "Home"], 1)])
def test_the_page_drawn_ahead_is_the_one_that_will_be_read(
    reader, simulation, qtbot, keys, direction
):
    reader.open(simulation.recording)
    reader.press("Right", "Right", "Right", *keys)
    reader.traces._drawn.clear()
    next_s = reader.view_state.start_s + direction * reader.view_state.page_s
    qtbot.waitUntil(lambda: any(page.start_s == next_s for page, *_ in reader.traces._drawn))


@pytest.mark.parametrize("montage", ["B", "F12"])
def test_a_page_drawn_over_an_earlier_one_keeps_nothing_of_it(reader, simulation, montage):
    reader.open(simulation.recording)
    reader.press(montage)
    reader.wait()
    reader.press("Up", "Up", *["Right"] * 7, "Shift+Right")
    shown = pixels(reader.traces.viewport())
    reader.traces._drawn.clear()
    np.testing.assert_array_equal(pixels(reader.traces.viewport()), shown)


def test_a_gap_is_empty_and_the_spike_after_it_keeps_its_time(reader, copied):
    reader.open(copied("odd/gaps.edf"))
    reader.view_state.scroll_to(19)
    assert not len(ink(reader, 19.5, "blue"))
    assert len(ink(reader, 20.5, "blue"))
    reader.click(21.01, "F7-T7")
    assert reader.view_state.cursor_s == 21.0
    reader.press("Right", "Right")
    assert reader.view_state.on_page(100)


def test_256_channels_stay_readable_and_scroll(reader):
    reader.open(dense_recording(np.random.default_rng(0).normal(0, 1e-5, (256, 2560))))
    reader.press("A")
    pane = reader.traces.page.panes[0]
    assert (len(pane.rows), pane.pitch >= 14) == (256, True)
    wheel(reader, -100, Qt.KeyboardModifier.ShiftModifier)
    assert reader.view_state.start_s == 0
    assert 0 < reader.traces.page.panes[0].baselines[-1] < reader.traces.height()


def test_the_wheel_scrolls_by_seconds_and_sums_a_touchpads_fractions(reader):
    reader.open(recording_of(STANDARD_25, np.zeros((25, 256 * 30))))
    wheel(reader, -3)
    assert reader.view_state.start_s == 3
    for _ in range(4):
        wheel(reader, 0.25)
    assert reader.view_state.start_s == 2


def test_on_a_dense_cap_a_mark_is_measured_and_the_csd_mapped_in_the_background(reader):
    times_s = np.arange(2560) / 256
    wave = np.exp(-0.5 * ((times_s - 2) / 0.015) ** 2)
    reader.open(recording := dense_recording(np.outer(field_under("T7", dense_sites(128)), wave)))
    session, inspector = reader.window.session, reader.window.review.marks.inspector
    reader.view_state.set_cursor(2.0)
    reader.window.commands.run("spike.1")
    assert inspector.measured.text() == "Measuring…"
    reader.wait()
    assert inspector.measured.text() == measure_spike(recording, 2.0).figures
    spline = reader.view_state.display.spline
    np.testing.assert_array_equal(
        session.field(csd=spline).matrix, field_map(Scalp(recording), spline).matrix
    )
    exact = recording.read(filters=reader.view_state.display.filters).data
    for time_s in (0, 1.996, 2, 9.996):
        expected = exact[:, round(time_s * 256)]
        np.testing.assert_allclose(reader.view_state.sample(time_s), expected, atol=1e-11)
