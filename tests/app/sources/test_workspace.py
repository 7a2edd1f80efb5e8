import csv

import numpy as np
import pytest
from driving import LEFT, PLAIN, pixels
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from source_simulations import BASAL, POLAR, as_recording, averaged, averaged_spikes

from brainward.app.views.traces.grid import calibration
from brainward.core import Mark, simulate
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.review.stored_models import stored_models


def opened(reader, recording):
    reader.open(recording)
    reader.press("F9")
    reader.wait()
    return reader.window.workspace


def drag_window(reader, start_s, stop_s):
    reader.drag(reader.point(start_s), reader.point(stop_s))


def run(reader, *keys):
    reader.press(*keys)
    reader.wait()


def choose(reader, menu, label):
    """Pick from one of the panel's menu buttons."""
    items = reader.window.workspace.model_panel.menus[menu].menu()
    items.aboutToShow.emit()
    action = next(action for action in items.actions() if action.text().startswith(label))
    assert action.isEnabled(), action.toolTip()
    action.trigger()
    reader.wait()


def saved(reader):
    (stored,) = stored_models(reader.window.session.review).values()
    return stored


def shown(reader, pane):
    """A pane's traces by label, as the page draws them."""
    view_state = reader.view_state
    traces = view_state.operator(pane).apply(
        view_state.recording.read(filters=view_state.display.filters)
    )
    return dict(zip(traces.labels, traces.data, strict=True))


def cells(workspace, row=0):
    item = workspace.model_panel.table.topLevelItem(row)
    return [item.text(column) for column in range(item.columnCount())]


def test_the_longest_regions_name_is_whole_on_a_small_screen(reader):
    workspace = opened(reader, averaged([BASAL]))
    run(reader, "Return")
    table = workspace.model_panel.table
    assert table.fontMetrics().horizontalAdvance("right posterior temporal") < table.columnWidth(2)


def test_drag_a_window_press_fit_and_undo(reader):
    workspace = opened(reader, averaged([BASAL]))
    drag_window(reader, 0.03, -0.03)
    reader.click_at(
        workspace.model_panel.fit_button.rect().center(), widget=workspace.model_panel.fit_button
    )
    reader.wait()
    assert saved(reader).window_s == pytest.approx((-0.03, 0.03), abs=0.0021)
    assert cells(workspace)[2:4] == [
        "left lateral temporal\nor temporal base",
        "−52, −15, −21\n±25",
    ]
    assert cells(workspace)[4:] == ["−15.6", "0.2", "500 nAm"]
    assert shown(reader, 2)["RS1 1"] == pytest.approx(BASAL.wave(), abs=1e-9)
    assert np.abs(list(shown(reader, 1).values())).max() < 1e-8
    assert workspace.model_panel.summary.text() == "Residual variance 0.00 %"
    reader.press("Ctrl+Z")
    assert saved(reader).model.sources == ()
    assert shown(reader, 1)["T9"] == pytest.approx(shown(reader, 0)["T9"], abs=1e-12)
    reader.press("Ctrl+Z")
    assert stored_models(reader.window.session.review) == {}


def test_a_dragged_source_updates_the_waveforms_before_it_is_dropped(reader):
    workspace = opened(reader, averaged([BASAL]))
    run(reader, "Return")
    heads, view, fitted = workspace.heads, workspace.heads.views[0], saved(reader)
    start = view.project(BASAL.position_m).toPoint()
    assert start.x() < view.box.center().x(), "left is drawn on the left"
    end = view.project((0.03, 0.04, 0)).toPoint()
    assert end.y() < start.y(), "front is drawn at the top"
    before = pixels(reader.traces.viewport())
    QTest.mousePress(heads, LEFT, PLAIN, start)
    QTest.mouseMove(heads, end)
    assert np.hypot(shown(reader, 2)["RS1 2"], shown(reader, 2)["RS1 3"]).max() > 40e-9
    assert not np.array_equal(pixels(reader.traces.viewport()), before)
    assert saved(reader) == fitted
    QTest.mouseRelease(heads, LEFT, PLAIN, end)
    assert saved(reader).model["RS1"].position_m == pytest.approx((0.03, 0.04, -0.023), abs=0.002)
    reader.press("Ctrl+Z")
    assert saved(reader) == fitted


def test_each_view_puts_a_source_where_it_is_clicked(reader):
    heads = opened(reader, averaged([BASAL])).heads
    for view, expected_mm in zip(
        heads.views, [(-30, 40, 0), (-30, 0, 40), (0, 30, 40)], strict=True
    ):
        point = view.box.center().toPoint() + QPoint(-30, -40) * (view.px_per_m / 1000)
        QTest.mouseDClick(heads, LEFT, PLAIN, point)
        assert saved(reader).model.sources[-1].position_m == pytest.approx(
            np.divide(expected_mm, 1e3), abs=0.002
        )
        reader.press("Del")


def test_sources_are_fitted_one_after_another(reader):
    workspace = opened(reader, averaged([BASAL, POLAR]))
    reader.press("W")
    reader.type("-20 -6")
    run(reader, "D", "Return")
    reader.press("H", "F2")
    reader.type("<b>base</b>")
    drag_window(reader, -0.03, 0.05)
    run(reader, "D", "Return")
    base, pole = saved(reader).model.sources
    assert base.held
    assert base.position_m == pytest.approx(BASAL.position_m, abs=5e-4)
    assert pole.position_m == pytest.approx(POLAR.position_m, abs=5e-4)
    assert cells(workspace)[0] == "<b>base</b>"
    table = workspace.model_panel.table
    tick = table.visualItemRect(table.topLevelItem(1)).topLeft() + QPoint(10, 7)
    reader.click_at(tick, widget=table.viewport())
    assert list(shown(reader, 2)) == ["<b>base</b>"]


def test_mirror_orient_split_and_components(reader):
    workspace = opened(reader, averaged([BASAL, BASAL.mirrored(0.5)], noise_uv=0.5))
    reader.press("R", "Shift+L")
    reader.type("-40, 0, 900")
    assert "outside the brain" in reader.window.prompt.problem.text()
    reader.window.prompt.line.clear()
    reader.type("-40 0 0")
    run(reader, "M", "Return")
    assert saved(reader).model["RS1 R"].position_m == pytest.approx(
        BASAL.mirrored().position_m, abs=0.003
    )
    reader.click(0.04, "RS1 1", pane=2)
    reader.press("Ctrl+Up", "Ctrl+Down", "O", "Shift+X", "C")
    assert list(shown(reader, 2)) == [
        "RS1 1",
        "RS1 2",
        "RS1 3",
        "RS1 R 1",
        "RS1 R 2",
        "RS1 R 3",
        "PC1",
    ]
    assert shown(reader, 2)["RS1 1"].min() < -400e-9, "it points along the overshoot now"
    reader.press("R", "Shift+L")
    reader.type("52 2 -22")
    assert "RS1 R and RS2 are nearly dependent" in workspace.model_panel.notes.toPlainText()


def test_the_probe_is_optimised_dragged_and_scanned(reader):
    workspace = opened(reader, averaged([BASAL], noise_uv=0.5))
    run(reader, "Q")
    panel, heads = workspace.probe_panel, workspace.heads
    assert panel.verdict.text().endswith(": low.")
    assert "temporal base" in panel.figures.text().partition("explains this window")[0]
    assert list(shown(reader, 1))[3:] == list(STANDARD_25)
    reader.click_at(heads.views[0].project((0.05, 0, 0)).toPoint(), widget=heads)
    assert "T9 (left temporal base)" in panel.figures.text()
    panel.scan_button.click()
    reader.wait()
    picture = pixels(heads)
    for view in heads.views:
        box = view.box.toRect()
        part = picture[box.top() : box.bottom(), box.left() : box.right()]
        rows, columns = np.nonzero((part[..., 0] - part[..., 2] > 150) & (part[..., 1] > 120))
        middle = view.box.topLeft() + QPoint(round(columns.mean()), round(rows.mean()))
        assert (middle - view.project(BASAL.position_m)).manhattanLength() / view.px_per_m < 0.015
    panel.optimise_button.click()
    reader.wait()
    reader.press("Shift+W")
    reader.type("-20 20")
    assert panel.verdict.text().startswith("Nothing in this window rises")
    panel.adopt_button.click()
    assert saved(reader).model["RS1"].position_m == pytest.approx(BASAL.position_m, abs=0.003)
    run(reader, "Q")
    reader.pick(panel.subject, "Model")
    assert next(iter(shown(reader, 1))) == "RS1 1"


def test_confidence_shapes_a_moving_dipole_and_their_exports(reader, tmp_path):
    reader.open(simulate(5).recording)
    reader.window.session.set_average(averaged_spikes([BASAL], 8, noise_uv=2))
    run(reader, "F9")
    workspace, table = reader.window.workspace, tmp_path / "sources.csv"
    notes = workspace.model_panel.notes

    def exported():
        reader.will_choose(table)
        choose(reader, "More", "Export the sources")
        return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))

    drag_window(reader, -0.04, 0.08)
    run(reader, "Return")
    assert "±" in cells(workspace)[3]
    assert float(exported()[0]["confidence_mm"]) > 0
    choose(reader, "More", "Fit biphasic")
    assert "±" not in cells(workspace)[3], "the region belonged to the last fit"
    assert "RS1 starts first" in notes.toPlainText()
    assert exported()[0]["delay_ms"] == "0.0"
    run(reader, "Shift+M")
    assert "temporal base" in notes.toPlainText().partition("Moving dipole")[2]
    assert len(exported()) == pytest.approx(61, abs=2)
    pixels(workspace)
    reader.pick(workspace.bar.choices["high"], "HFF 70 Hz")
    assert notes.toPlainText().splitlines()[0].endswith("Fit again.")
    assert not {"Moving", "shaped"} & set(notes.toPlainText().split()), "nothing stale is left"
    assert saved(reader).filters.high_hz == 70


def test_a_model_becomes_a_montage_and_is_there_the_next_day(new_reader, edf, simulation):
    reader = new_reader()
    reader.open(edf)
    session = reader.window.session
    marks = [Mark(spike.peak_s) for spike in simulation.spikes if spike.focus == "left polar"]
    session.edit("Mark", session.review.with_marks(marks))
    run(reader, "F9")
    run(reader, "Return")
    reader.press("Ctrl+I")
    assert reader.window.workspace_name == "Review"
    traces = shown(reader, 1)
    assert list(traces)[2:5] == ["RS1 3", "Fp1", "Fp2"]
    assert traces["RS1 1"][round(2.5 * 256)] == pytest.approx(900e-9, rel=0.3)
    before = saved(reader)
    assert reader.window.close()

    later = new_reader()
    later.open(edf)
    assert "Model 1 + 25" in [montage.name for montage in later.window.montages()]
    later.view_state.set_cursor(None)
    run(later, "F9")
    state = later.window.workspace.state
    assert (state.stored, state.average.count) == (before, len(marks))


def test_the_model_follows_its_marks_and_its_types_name(reader, simulation):
    reader.open(simulation.recording)
    session = reader.window.session
    marks = [Mark(spike.peak_s) for spike in simulation.spikes if spike.focus == "left polar"]
    session.edit("Mark", session.review.with_marks(marks))
    run(reader, "F9")
    run(reader, "Return")
    state = reader.window.workspace.state
    key = state.key
    reader.window.show_review()
    session.edit("Edit", session.review.without_marks(marks[:1]).with_type(1, "Left polar"))
    run(reader, "Ctrl+Tab")
    assert (state.average.count, state.average.name) == (len(marks) - 1, "Left polar")
    assert (state.key, saved(reader).average) == (key, "Left polar")
    notes = reader.window.workspace.model_panel.notes
    assert "Fit again" in notes.toPlainText()
    run(reader, "Return")
    assert "Fit again" not in notes.toPlainText()
    session.edit("Delete", session.review.without_marks(marks))
    reader.wait()
    assert (reader.window.workspace_name, session.average) == ("Review", None)
    assert saved(reader).model.sources


def test_from_the_gallery_the_accepted_spikes_are_modelled(reader, simulation):
    reader.open(simulation.recording)
    reader.click(2.5, "F9", pane=1)
    for key in ("1", "Ctrl+F", "Ctrl+A", "F9"):
        run(reader, key)
    assert reader.window.workspace.state.average.count == len(reader.marks) > 1


def test_a_stretch_of_running_eeg_can_be_fitted(reader, simulation):
    reader.open(simulation.recording)
    reader.select(2.47, 2.53)
    run(reader, "F9")
    run(reader, "Return")
    assert "temporal pole" in cells(reader.window.workspace)[2]
    assert float(cells(reader.window.workspace)[5]) == pytest.approx(2.5, abs=0.006)


def test_the_skull_and_bad_electrodes_reach_the_model(reader):
    workspace = opened(reader, averaged([BASAL]))
    run(reader, "Return")
    workspace.skull_button.click()
    reader.type("0,02")
    assert workspace.state.reported.residual_variance > 1
    reader.press("Ctrl+Z")
    session = reader.window.session
    session.edit("Bad", session.review.with_bad("T9"))
    assert workspace.state.reported.residual_variance < 0.001
    assert not reader.view_state.operator(2).matrix[:, STANDARD_25.index("T9")].any()


def test_models_are_copied_named_and_deleted(reader):
    workspace = opened(reader, averaged([BASAL]))
    run(reader, "Return")
    reader.window.commands.run("sources.copy")
    reader.press("D")
    reader.window.commands.run("sources.name")
    reader.type("Two")
    reader.pick(workspace.model_choice, "Model 1")
    assert list(shown(reader, 2)) == ["RS1 1", "RS1 2", "RS1 3"]
    reader.window.commands.run("sources.delete")
    assert [source.name for source in saved(reader).model.sources] == ["RS1", "D1"]
    assert saved(reader).model.name == "Two"


def test_an_edit_during_a_fit_is_not_overwritten(reader):
    opened(reader, averaged([BASAL, POLAR]))
    reader.press("D", "D")
    for id in ("fit", "remove"):
        reader.window.commands.run(f"sources.{id}")
    reader.wait()
    assert [source.name for source in saved(reader).model.sources] == ["D1"]


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        (averaged([BASAL], STANDARD_25[:5]), "needs 8 scalp electrodes"),
        (as_recording(np.zeros((25, 401)), STANDARD_25), "flat"),
    ],
)
def test_data_that_hold_no_answer_get_a_message_and_no_position(reader, recording, cause):
    workspace = opened(reader, recording)
    for key in ("Return", "Shift+M", "C", "Q"):
        run(reader, key)
        assert cause in reader.window.banner.text
        pixels(workspace)
    assert cause in workspace.model_panel.notes.toPlainText()
    assert stored_models(reader.window.session.review) == {}


def test_a_drag_moves_an_end_of_the_window_until_it_crosses_the_other(reader):
    state = opened(reader, averaged([BASAL])).state
    assert not [notice for notice in reader.window.notices() if "Drag" in notice]
    drag_window(reader, 0.01, 0.03)
    drag_window(reader, 0.01, 0.02)
    assert state.window_s == pytest.approx((0.02, 0.03), abs=0.0021)
    drag_window(reader, 0.03, -0.03)
    assert state.window_s == pytest.approx((-0.03, 0.03), abs=0.0021)


def test_the_calibration_of_a_models_montage_measures_its_traces(reader):
    opened(reader, averaged([BASAL]))
    drag_window(reader, -0.03, 0.03)
    run(reader, "Return")
    run(reader, "Ctrl+R")
    page = reader.traces.page
    pane = next(pane for pane in page.panes if pane.rows[0].label == "RS1 1")
    text, tall_px, _ = calibration(page, pane)
    assert tall_px == pytest.approx(-page.px_per_unit(pane.rows[0]) * float(text[:-4]) * 1e-9)
