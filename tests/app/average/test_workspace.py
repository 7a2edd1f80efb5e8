import numpy as np
import pytest
from driving import pixels
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication
from spiking import open_marked, peaks_s, simulated, with_channels

from brainward.core import Filters, Mark, Review, measure_focality


def run(reader, *keys):
    reader.press(*keys)
    reader.wait()
    return reader.window.workspace


def orange(widget):
    red, green, blue = np.moveaxis(pixels(widget), 2, 0)
    return ((red > 190) & (green > 110) & (green < 180) & (blue < 90)).sum()


def test_the_views_of_an_average(reader):
    open_marked(reader, left=8, right=3)
    workspace = run(reader, "Ctrl+G")
    assert reader.window.session.average.count == 8
    assert workspace.strip.summary.text().startswith("8 spikes averaged  ·  noise ")
    assert [montage.name for montage in reader.view_state.display.montages] == ["av25", "source25"]
    assert reader.view_state.display.filters == Filters(5, 40, phase="forward-low")
    reader.press("F5", "B")
    assert reader.view_state.display.filters == Filters()
    assert reader.view_state.display.montages[0].name == "bipolar"
    assert not workspace.strip.buttons["average.preset"].isChecked()

    plain = pixels(reader.traces)
    reader.press("J")
    assert pixels(reader.traces).mean() < plain.mean() - 2
    reader.press("J")
    assert (pixels(reader.traces) == plain).all()
    assert orange(reader.traces) == orange(workspace.butterfly) == 0
    reader.click_at(QPoint(8, 10), widget=workspace.strip.buttons["average.noise"])
    assert min(orange(reader.traces), orange(workspace.butterfly)) > 200
    reader.press("W")
    assert workspace.butterfly.isHidden()


def test_a_spike_points_up_in_both_butterflies_on_the_pages_time_axis(reader):
    open_marked(reader, left=8)
    workspace = run(reader, "Ctrl+G")
    page, picture = reader.traces.page, pixels(workspace.butterfly)
    for pane in page.panes:
        plot = picture[:, round(pane.plot_left) : round(pane.right)]
        rows, columns = np.nonzero(plot[..., 2] > plot[..., 0] + 30)
        top_s = page.time_s(pane, pane.plot_left + columns[rows == rows.min()].mean())
        assert top_s == pytest.approx(0, abs=0.01)
    reader.click_at(QPoint(round(page.x(page.panes[1], 0.2)), 30), widget=workspace.butterfly)
    assert reader.view_state.cursor_s == pytest.approx(0.2, abs=0.004)


def test_maps_at_onset_half_rise_and_peak(reader):
    open_marked(reader, left=12)
    phases = run(reader, "Ctrl+G", "Ctrl+G").phases
    reader.press("F5")
    # The simulated rise is a Gaussian of 11 ms: at 15 % 21 ms early, at 58 % 12 ms early.
    times_s = phases.times_s
    assert times_s == pytest.approx((-0.021, -0.012, 0), abs=0.005)
    for expected_s in times_s:
        reader.press("Return")
        assert reader.view_state.cursor_s == expected_s
    reader.click_at(phases.box(0).center().toPoint(), widget=phases)
    assert (reader.view_state.cursor_s, phases.times_s) == (times_s[0], times_s)
    picture = pixels(phases)
    for index in range(3):
        box = phases.box(index).toRect()
        head = picture[box.top() : box.bottom(), box.left() : box.right()]
        assert (head[..., 2] > head[..., 0] + 60).sum() > 50
    reader.view_state.set_cursor(0.04)
    assert phases.times_s[-1] == pytest.approx(0.056, abs=0.008)


def test_the_average_follows_the_type_and_its_marks(reader):
    marks = open_marked(reader, left=4, right=6)
    reader.click(2.5, "F9", pane=1)
    workspace, session = run(reader, "Ctrl+G"), reader.window.session
    assert (session.average.name, session.average.count) == ("Spike 1", 4)
    run(reader, "2")
    assert (workspace.types.currentText(), session.average.count) == ("Spike 2 (6)", 6)
    reader.press("Esc")
    session.edit("Artifact", session.review.with_marks([Mark(marks[-1].onset_s, 1, "artifact")]))
    run(reader, "Ctrl+Tab")
    assert "5 spikes averaged; 1 left out: 1 in an artifact" in workspace.strip.summary.text()
    run(reader, "Ctrl+Z")
    assert reader.view_state.recording.averaged == 6
    run(reader, "Ctrl+Z")
    assert "no spike marks" in reader.window.banner.text


def test_chosen_marks_are_averaged_and_the_average_finds_more(reader):
    marks = open_marked(reader, left=6)
    reader.window.review.marking.choose(marks[:3])
    run(reader, "Ctrl+G")
    assert reader.window.session.average.count == 3
    assert run(reader, "Ctrl+F").model.count == len(peaks_s(simulated(), "left polar"))


def test_few_electrodes_are_averaged_without_maps_or_focality(reader):
    reader.open(with_channels(simulated().recording, lambda label: label in ("F9", "Cz", "O2")))
    reader.window.session.edit("Mark", Review().with_marks([Mark(2.5)]))
    workspace = run(reader, "Ctrl+G")
    reader.press("J", "Y")
    assert (workspace.shown.singles, workspace.shown.noise) == (True, False)
    assert pixels(workspace).size
    assert "electrodes" in run(reader, "Ctrl+L").reading.text()


def test_an_evoked_potential_opens_here_unfiltered_at_its_peak(reader, copied):
    copied("recordings/auditory.elp")
    reader.open(copied("recordings/auditory.avr"))
    assert reader.window.workspace_name == "Average"
    assert reader.window.session.average.epochs is None
    assert reader.view_state.display.filters == Filters()
    assert reader.view_state.cursor_s == pytest.approx(0.096, abs=0.005)
    reader.press("J")
    assert "no single epochs" in reader.window.status.currentMessage()
    assert run(reader, "Ctrl+L").plots.result.times_s == pytest.approx([0.096], abs=0.005)


def test_focality_of_a_type_and_of_each_spike(reader):
    marks = open_marked(reader, left=6, right=2)
    reader.click(marks[2].onset_s, "F9", pane=1)
    workspace = run(reader, "Ctrl+L")
    expected = measure_focality(simulated().recording, marks[:6], reader.window.session.review)
    assert workspace.strip.summary.text() == str(expected)
    assert workspace.reading.text() == expected.reading
    assert workspace.current_s == marks[2].onset_s

    box, picture = workspace.plots.placed[0][0], pixels(workspace.plots)
    column = picture[:, round(box.left() + box.width() * 2 / 24)]
    for space, colour in (("source", (18, 150, 122)), ("scalp", (199, 124, 0))):
        rows = np.flatnonzero((column == colour).all(axis=1))
        dots = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        drawn = [100 * (box.bottom() - dot.mean()) / box.height() for dot in dots]
        figures = [getattr(result, space) for result in (expected, expected.background)]
        assert drawn == pytest.approx(figures, abs=1)

    box, (scalp, source) = (
        workspace.plots.placed[1][0],
        (expected.scalp_curves, expected.source_curves),
    )
    dot = (
        box.left() + box.width() * scalp[4, 2] / 100,
        box.bottom() - box.height() * source[4, 2] / 100,
    )
    reader.click_at(QPoint(*map(round, dot)), widget=workspace.plots.canvas.viewport())
    reader.press("Left", "Ctrl+C")
    assert QGuiApplication.clipboard().text() == f"{expected}. {expected.reading}"
    reader.press("Return")
    assert (reader.window.workspace_name, reader.view_state.cursor_s) == (
        "Review",
        marks[3].onset_s,
    )

    reader.press("Del")
    assert "of 5 spikes" in run(reader, "Ctrl+Tab").strip.summary.text()
    reader.pick(workspace.types, "Spike 2 (2)")
    reader.wait()
    assert len(workspace.plots.result.times_s) == 2


def test_focality_of_a_wave_without_a_mark(reader):
    open_marked(reader, left=0)
    reader.click(2.5, "F9", pane=1)
    plots = run(reader, "Ctrl+L").plots
    assert (len(plots.placed), plots.result.p_value) == (1, None)
    assert plots.result.times_s == pytest.approx([2.5], abs=0.005)
