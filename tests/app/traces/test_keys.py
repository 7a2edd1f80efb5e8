import numpy as np
import pytest
from made import STANDARD_19, one_spike, recording_of
from PySide6.QtCore import QPoint, Qt

from brainward.core import Filters, list_montages
from brainward.core.head.electrodes import STANDARD_25


def shown(reader):
    return [montage.name for montage in reader.view_state.display.montages]


def test_paging_shows_every_moment_and_stops_at_both_ends(reader, simulation):
    reader.open(simulation.recording)
    view_state = reader.view_state
    while view_state.stop_s < 60:
        seen_s = view_state.stop_s
        reader.press("Right")
        assert seen_s - view_state.span_s < view_state.start_s <= seen_s
    last_s = view_state.start_s
    reader.press("Right")
    assert (view_state.start_s, reader.window.status.currentMessage()) == (
        last_s,
        "This is the last page.",
    )
    reader.press("Home", "Left", "Shift+Right", "Shift+Right")
    assert view_state.start_s == 2
    assert "09:30:02" in reader.window.status.clock.text()
    reader.press("End")
    assert view_state.start_s == last_s


def test_the_overview_and_go_to_lead_anywhere(reader, simulation):
    reader.open(simulation.recording)
    overview = reader.window.review.overview
    reader.click_at(QPoint(round(overview.x_of(45)), 10), widget=overview)
    assert reader.view_state.on_page(45)
    reader.press("G")
    reader.type("soon")
    assert "not a time" in reader.window.prompt.problem.text()
    assert shown(reader) == ["bipolar"]
    reader.window.prompt.line.clear()
    reader.type("09:30:12.5")
    assert (reader.view_state.cursor_s, reader.view_state.on_page(12.5)) == (12.5, True)
    reader.press("Home")
    assert reader.view_state.start_s == 0


def test_pages_turn_by_themselves_until_the_end_or_space(reader, qtbot):
    reader.open(one_spike("T7", duration_s=15))
    reader.press(*"]]]]]", "Space")
    paging = reader.window.commands["auto-page"].checked
    qtbot.waitUntil(lambda: not paging())
    assert reader.view_state.stop_s >= 15
    reader.press("Home", "Space")
    assert paging()
    reader.press("Space")
    assert not paging()


def test_each_montage_has_a_key_for_either_side(reader):
    reader.open(one_spike("T7", [*STANDARD_25, "A1", "A2"]))
    for montage in list_montages():
        if montage.key:
            reader.press(montage.key)
            assert shown(reader)[0] == montage.name
    reader.press("B", "Shift+A")
    assert shown(reader) == ["bipolar", "average"]
    reader.press("D")
    assert len(reader.traces.page.panes) == 1
    reader.press("D")
    assert shown(reader) == ["bipolar", "average"]


def test_an_unsupported_montage_says_what_is_missing_and_the_page_stays(reader):
    reader.open(one_spike("T7", STANDARD_19))
    reader.press("E")
    assert "lacks A1 and A2" in reader.window.banner.text
    reader.pick(reader.window.review.bar.choices["montage"], "Cz reference")
    assert shown(reader) == ["cz"]


def test_a_file_without_electrodes_opens_as_recorded_and_changes_no_preference(reader):
    reader.open(recording_of(["X1", "X2"], np.zeros((2, 2560))))
    assert shown(reader) == ["recorded"]
    reader.press("Up")
    reader.open(one_spike("T7"))
    assert shown(reader) == ["bipolar"]


def test_gains_filters_and_speed(reader):
    hum = 1e-5 * np.sin(2 * np.pi * 60 * np.arange(2560) / 256)
    reader.open(recording_of([*STANDARD_25, "ECG"], np.outer(np.arange(26), hum)))

    def gains():
        return [reader.view_state.display.gain(kind) for kind in ("eeg", "source", "ecg")]

    reader.press("D", "Up")
    assert gains() == [5, 15, 150]
    reader.press("Shift+Down", "Alt+Up")
    assert gains() == [5, 20, 100]
    reader.press("F", "N")
    assert reader.view_state.display.filters == Filters(2, 35, 60)
    reader.press("F")
    assert reader.view_state.display.filters == Filters(1, 70, 60, "forward-low")
    span_s = reader.view_state.span_s
    reader.press("-", "-")
    assert (span_s, reader.view_state.span_s) == (10, 20)


def test_an_impossible_filter_is_refused_and_the_bar_shows_the_truth(reader):
    reader.open(one_spike("T7"))
    low = reader.window.review.bar.choices["low"]
    reader.pick(low, "LFF 80 Hz")
    assert "must be below" in reader.window.banner.text
    assert low.currentText() == "LFF 1 Hz"


def test_the_csd_spline_is_adjustable_and_shown(reader):
    reader.open(one_spike("T7"))
    reader.press("C")
    stiff = reader.view_state.operator(0).matrix
    reader.pick(reader.window.review.bar.choices["m"], "m = 3")
    reader.pick(reader.window.review.bar.choices["λ"], "λ = 1e-06")
    assert "m = 3, λ = 1e-06" in reader.traces.page.panes[0].operator.title
    assert not np.allclose(reader.view_state.operator(0).matrix, stiff)


def test_the_cursor_snaps_steps_and_follows_a_drag(reader):
    reader.open(one_spike("T7"))
    reader.pick(reader.window.review.bar.choices["speed"], "30 mm/s")
    reader.click(2.02, "T7", pane=1)
    assert reader.view_state.cursor_s == 2.0
    assert reader.window.status.value.text().startswith("T7  +")
    reader.press(".", ".", ".", ",")
    assert reader.view_state.cursor_s == 2 + 2 / 256
    reader.press("P")
    assert reader.view_state.cursor_s == 2.0
    reader.click(2.03, "T7", pane=1, modifier=Qt.KeyboardModifier.ControlModifier)
    assert reader.view_state.cursor_s == pytest.approx(2.03, abs=0.007)
    reader.drag(reader.point(1.0), reader.point(3.0))
    assert reader.view_state.cursor_s == pytest.approx(3.0, abs=0.007)


def test_a_click_on_a_label_selects_and_its_menu_marks_an_electrode_bad(reader, simulation):
    reader.open(simulation.recording)
    reader.press("D")
    pane, y = reader.traces.page.panes[0], reader.point(0, "F7-T7").y()
    reader.click_at(label := QPoint(round(pane.plot_left) - 10, y))
    assert (reader.traces.selected.label, reader.window.session.bad) == ("F7-T7", set())
    reader.right_click(label)
    reader.choose("Mark T7 as bad, and interpolate it")
    assert reader.window.session.bad == {"T7"}
    for side in (0, 1):
        assert not reader.view_state.operator(side).matrix[:, STANDARD_25.index("T7")].any()
    assert "≈F7-T7" in reader.traces.page.panes[0].labels
    reader.right_click(label)
    reader.choose("Restore T7")
    assert not reader.window.session.bad
    reader.press("Ctrl+Z")
    assert reader.window.session.bad == {"T7"}


def test_preferences_reach_the_page(reader):
    reader.open(one_spike("T7", STANDARD_19))
    for name in ("right_over_left", "old_names", "time_constant"):
        reader.window.commands.run(f"prefer.{name}")
    assert reader.traces.page.panes[0].labels[:3] == ("Fp2-F8", "F8-T4", "T4-T6")
    reader.pick(reader.window.review.bar.choices["low"], "TC 0.3 s")
    filters = reader.view_state.display.filters
    assert (filters.low_hz, filters.phase) == (pytest.approx(0.5305, abs=1e-4), "forward-low")
