import re
from dataclasses import replace

import numpy as np
import pytest
from driving import pixels
from made import recording_of
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from sines import sine, sines_edf, with_sines
from spiking import open_marked

from brainward.app.framework.theme import LIGHT
from brainward.app.workspaces.measure.band_table import table_rows
from brainward.app.workspaces.measure.calipers import CalipersLayer
from brainward.app.workspaces.measure.spectrum_card import SpectrumCard
from brainward.app.workspaces.trends import strip as strip_module
from brainward.app.workspaces.trends.strip import TrendStrip
from brainward.core import Filters, Mark, open_recording
from brainward.core.recording.traces import Style


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(strip_module, "_AFTER_OPENING_S", 0)
    monkeypatch.setattr(strip_module, "_AFTER_A_MOVE_S", 0)


def calipers(reader):
    reader.traces.grab()
    return next(layer for layer in reader.traces.layers if isinstance(layer, CalipersLayer)).shown


def numbers(text):
    return [float(number) for number in re.findall(r"[\d.]+", text)]


def spectrum(reader, qtbot, label):
    card = reader.traces.findChild(SpectrumCard)
    qtbot.waitUntil(lambda: [name for name, _ in card.spectra[:1]] == [label])
    return card


def test_calipers_on_a_known_sine(reader):
    reader.open(with_sines(T7=sine(8, 40, 20)))
    reader.pick(reader.window.review.bar.choices["phase"], "Zero phase")
    reader.pick(reader.window.review.bar.choices["speed"], "30 mm/s")
    reader.select(1, 1.125, "F7-T7")
    label, size, length, how = calipers(reader)
    assert how == "Bipolar, 1–70 Hz"
    assert (label, size) == ("F7-T7", "80.0 µV peak to peak")
    assert numbers(length) == pytest.approx([125, 8], rel=0.07)
    reader.select(3, 1, "T7-P7")
    assert numbers(calipers(reader)[2]) == pytest.approx([2, 16, 8], rel=0.01)
    reader.select(1, 2, "F8-T8")
    assert calipers(reader)[1] == "0.00 µV peak to peak"
    reader.select(1, 2, "T7", pane=1)
    assert "nAm" in calipers(reader)[1]
    reader.press("Esc")
    assert calipers(reader) == []


@pytest.mark.parametrize("filters", [Filters(1, 70), Filters()])
def test_the_jaws_touch_the_wave_as_it_is_drawn(reader, filters):
    reader.open(with_sines(T7=sine(8, 40, 20) + 300))
    reader.view_state.change(replace(reader.view_state.display, filters=filters))
    reader.select(1, 2, "F7-T7")
    point, page = reader.point(1.5, "F7-T7"), reader.traces.page
    column = pixels(reader.traces.viewport())[:, point.x()]
    jaws = np.flatnonzero((column == list(bytes.fromhex(LIGHT.cursor[1:]))).all(axis=1))
    reach_px = 40 / page.display.gain("eeg") * page.px_per_mm
    assert jaws == pytest.approx([point.y() - reach_px, point.y() + reach_px], abs=1.5)


def test_a_traces_own_filters_count(reader):
    reader.open(with_sines(T7=sine(8, 40, 20)))
    reader.pick(reader.window.review.bar.choices["phase"], "Zero phase")
    montage = reader.view_state.display.montages[0]
    groups = tuple(replace(group, style=Style(high_hz=8)) for group in montage.groups)
    reader.view_state.show_montage(replace(montage, name="own", groups=groups))
    reader.select(1, 2, "F7-T7")
    assert numbers(calipers(reader)[1]) == pytest.approx([80 / np.sqrt(2)], rel=0.01)


def test_the_spectrum_follows_the_selection_and_is_saved(reader, qtbot, tmp_path):
    reader.open(with_sines(T7=sine(10, 40, 20), T8=sine(6, 40, 20)))
    reader.press("L")
    card = reader.traces.findChild(SpectrumCard)
    qtbot.waitUntil(lambda: "Shift+drag" in card.message)
    reader.select(0.5, 2.5, "F7-T7")
    assert table_rows(spectrum(reader, qtbot, "F7-T7").spectra)[1:] == [
        ["F7-T7", "10.0 Hz", "0 %", "0 %", "100 %", "0 %"],
        ["F8-T8", "6.0 Hz", "0 %", "100 %", "0 %", "0 %"],
    ]
    assert not card.geometry().contains(reader.point(1.5, "F7-T7"))
    reader.will_choose(tmp_path / "s.csv")
    reader.click_at(QPoint(9, 9), widget=card.save_button)
    assert "hz,F7-T7 (µV²/Hz),F8-T8 (µV²/Hz)" in (tmp_path / "s.csv").read_text(encoding="utf-8")
    reader.click(1, "T8-P8")
    assert spectrum(reader, qtbot, "T8-P8").spectra[0][1].peak_hz == pytest.approx(6)
    reader.press("L")
    assert card.isHidden()


def test_a_rhythm_is_drawn_over_its_own_frequency(reader, qtbot):
    reader.open(with_sines(T7=sine(12, 40, 20)))
    reader.select(0.5, 4, "F7-T7")
    reader.press("L")
    card = spectrum(reader, qtbot, "F7-T7")
    ((box, _),), (red, _, blue) = card.plot.placed, pixels(card).transpose(2, 0, 1)
    inside = (blue > red + 60)[round(box.top()) : round(box.bottom())]
    apex_x = np.flatnonzero(inside[inside.any(axis=1).argmax()]).mean()
    assert 30 * (apex_x - box.left()) / box.width() == pytest.approx(12, abs=0.4)
    QTest.mouseMove(card.plot.canvas.viewport(), QPoint(round(apex_x), round(box.center().y())))
    assert numbers(card.plot.canvas.readout)[0] == pytest.approx(12, abs=0.4)


def test_both_work_in_other_workspaces(reader, qtbot):
    open_marked(reader, left=8, right=3)
    for key in ("Ctrl+G", "F9"):
        reader.press(key)
        reader.wait()
        assert reader.window.workspace is not reader.window.review
        reader.select(-0.05, 0.1, "F9")
        label, size, *_ = calipers(reader)
        assert (label, numbers(size)[0] > 50) == ("F9", True)
        reader.window.commands.run("spectrum")
        assert spectrum(reader, qtbot, "F9").isVisible()
    # A tab that closes under a spectrum in the making must not get its result.
    reader.select(-0.05, 0.05, "T9")
    reader.window.close_recording()
    reader.wait()


def strip_of(reader):
    return reader.window.review.findChild(TrendStrip)


def red_lanes(overview, time_s):
    """Whether the upper and the lower spectrogram are at their hottest at a time."""
    red, green, _ = pixels(overview)[:, round(overview.x_of(time_s))].T
    hot = (red > 180) & (green < 140)
    return hot[3:35].any(), hot[37:69].any()


def test_the_spectrogram_shows_the_right_side_and_time_and_a_click_goes_there(reader):
    reader.open(with_sines(C4=sine(10, 300, 120, from_s=80, to_s=90)))
    overview = reader.window.review.overview
    plain_px = overview.height()
    reader.press("Ctrl+Shift+T")
    reader.wait()
    assert [red_lanes(overview, t) for t in (75, 85, 95)] == [(0, 0), (0, 1), (0, 0)]
    assert "Right: strongest at 10.0 Hz; aEEG" in strip_of(reader).described(85)
    reader.click_at(QPoint(round(overview.x_of(85)), 50), widget=overview)
    assert reader.view_state.start_s + reader.view_state.span_s / 2 == pytest.approx(85, abs=0.6)
    reader.window.settings.update(right_over_left=True)
    assert red_lanes(overview, 81) == (1, 0)

    reader.window.session.edit("Bad", reader.window.session.review.with_bad("C4"))
    assert strip_of(reader).trends is None
    reader.wait()
    assert red_lanes(overview, 81) == (0, 0)
    shown = []
    for _ in range(4):
        reader.press("Ctrl+Shift+T")
        shown.append(strip_of(reader).lanes)
        overview.grab()
    assert shown == [["aeeg"], ["spikes"], ["spikes", "aeeg", "spectrogram"], []]
    assert overview.height() == plain_px


def test_spike_bars_follow_the_marks(reader):
    reader.window.settings.update(trend="spikes")
    reader.open(with_sines(C4=sine(10, 30, 180)))
    session, overview = reader.window.session, reader.window.review.overview
    session.edit("Mark", session.review.with_marks(map(Mark, (70, 71, 72, 73, 130))))
    picture = pixels(overview)[3:35]
    tall = [(picture[:, round(overview.x_of(t)), 2] < 200).sum() for t in (30, 90, 150)]
    assert tall == pytest.approx([0, 31, 31 / 4], abs=1)
    assert "Spike 1: 4 in this minute" in strip_of(reader).described(100)


def test_a_long_recording_shows_trends_unasked_and_they_grow_with_it(reader, qtbot, tmp_path):
    path = sines_edf(tmp_path / "a.edf", C3=sine(10, 300, 620))
    whole = path.read_bytes()
    path.write_bytes(whole[: round(0.98 * len(whole))])
    reader.open(path)
    strip = strip_of(reader)
    assert (strip.lanes, len(strip.trends.times_s)) == (["spectrogram"], 607)
    path.write_bytes(whole)
    strip._took_s = 0
    reader.window.session.set_recording(open_recording(path))
    assert red_lanes(reader.window.review.overview, 300) == (1, 0)
    qtbot.waitUntil(lambda: len(strip.trends.times_s) == 620, timeout=30_000)


def test_a_recording_without_sides_says_why(reader):
    reader.window.settings.update(trend="all")
    reader.open(recording_of(["Cz", "ECG"], np.zeros((2, 2560))))
    assert "both sides" in strip_of(reader).message


def test_a_mark_or_a_gain_does_not_draw_the_trends_anew(reader, monkeypatch):
    reader.window.settings.update(trend="all")
    reader.open(with_sines(C4=sine(10, 30, 20)))
    overview = reader.window.review.overview
    before = pixels(overview)[40:160]
    for name in ("draw_spectrograms", "draw_aeeg"):
        monkeypatch.delattr(strip_module.trend_plots, name)
    reader.click(1)
    reader.press("1", "Up")
    assert len(reader.marks) == 1
    assert (pixels(overview)[40:160] == before).all()


def test_a_run_of_spikes_and_waves_is_given_its_rate(reader, copied):
    reader.open(copied("recordings/seizure.edf"))
    reader.press("Right", "Right", "Ctrl+Shift+L")
    reader.drag(reader.point(22, "Fp1-F3"), reader.point(25, "Fp1-F3"))
    assert numbers(calipers(reader)[2])[-1] == pytest.approx(3.1, abs=0.2)


def test_a_right_click_measures_the_wave_under_it(reader):
    reader.open(with_sines(T7=sine(4, 40, 20)))
    reader.right_click(reader.point(3, "F7-T7"))
    reader.choose("Measure this wave")
    assert numbers(calipers(reader)[2]) == pytest.approx([250, 4], rel=0.04)
