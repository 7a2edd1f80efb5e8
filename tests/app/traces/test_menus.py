import itertools
from dataclasses import replace

import pytest
from made import one_spike
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from brainward.app.views.traces.toolbar import DisplayToolbar
from brainward.core import load_montage, save_montage
from brainward.core.recording.recording import Event


def labels(reader):
    return list(reader.traces.page.panes[0].labels)


def test_a_trace_is_hidden_shown_alone_and_brought_back(reader):
    reader.open(one_spike("T7"))
    everything = labels(reader)
    reader.right_click(reader.point(1, "F7-T7"))
    reader.choose("Hide F7-T7")
    assert labels(reader) == [label for label in everything if label != "F7-T7"]
    reader.right_click(reader.point(1, "T7-P7"))
    reader.choose("Show T7-P7 alone")
    assert labels(reader) == ["T7-P7"]
    reader.right_click(reader.point(1))
    reader.choose("Show all traces")
    assert labels(reader) == everything


def test_a_trace_gets_its_own_sensitivity_and_filter_by_keys(reader):
    reader.open(one_spike("T7"))
    reader.press("Ctrl+Down", "Ctrl+Down", "Shift+F10")
    reader.choose("Its own sensitivity", "15 µV/mm")
    reader.press("Shift+F10")
    reader.choose("Its own high filter", "15 Hz")
    styles = [(row.style.gain, row.style.high_hz) for row in reader.traces.page.panes[0].rows]
    assert styles[:3] == [(1, None), (pytest.approx(7 / 15), 15), (1, None)]
    reader.press("Ctrl+0")
    assert reader.traces.page.panes[0].rows[1].style.gain == 1


def test_a_wave_is_marked_retyped_and_deleted_by_right_clicks(reader):
    reader.open(one_spike("T7"))
    reader.right_click(reader.point(2.01, "F7-T7"))
    reader.choose("Spike 1")
    assert [mark.onset_s for mark in reader.marks] == [pytest.approx(2, abs=0.005)]
    page, layer = reader.traces.page, reader.traces.layers[0]
    flag = layer._flags(page, page.panes[0])[0][1].center().toPoint()
    reader.right_click(flag)
    reader.choose("Type", "Spike 3")
    assert reader.marks[0].type == 3
    reader.right_click(flag)
    reader.choose(reader.window.commands["delete-mark"].label)
    assert not reader.marks


def test_a_maps_menu(reader):
    reader.open(one_spike("T7"))
    reader.click(2, "F7-T7")
    reader.right_click(QPoint(100, 100), reader.window.review.maps)
    reader.choose("CSD maps")
    assert reader.view_state.display.csd_maps


def test_crowded_events_share_flags_above_the_traces(reader):
    reader.open(one_spike("T7"))
    times_s = [1, 1.02, 1.1, 1.6, 2.01, 2.3, 9.9]
    reader.window.session.set_events(tuple(Event(t, 0, f"Photic at {t} s") for t in times_s))
    reader.click(2, "F7-T7")
    reader.press("1")
    page, layer = reader.traces.page, reader.traces.layers[0]
    events = layer.event_flags(page, pane := page.panes[0])
    assert all(f"at {time_s} s" in " ".join(text for text, _ in events) for time_s in times_s)
    boxes = [box for _, box in (*events, *layer._flags(page, pane))]
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert max(box.bottom() for box in boxes) < pane.baselines[0] - pane.pitch / 2


def test_a_banner_covers_nothing_of_another_workspace(reader, qtbot):
    reader.open(one_spike("T7"))
    window = reader.window
    reader.press("Ctrl+Shift+M")
    whole = window.workspace.height()
    window.warn("Something is wrong.")
    qtbot.waitUntil(lambda: window.workspace.height() == whole - window.banner.height())
    window.banner.dismiss()
    qtbot.waitUntil(lambda: window.workspace.height() == whole)


def test_banners_and_prompts_move_nothing(reader):
    reader.open(one_spike("T7"))

    def place():
        QApplication.processEvents()
        return reader.traces.mapToGlobal(reader.point(2, "F7-T7")), reader.traces.size()

    before = place()
    reader.window.warn("A long warning. " * 40)
    reader.press("G")
    assert place() == before
    for strip in (reader.window.banner, reader.window.prompt):
        assert strip.visibleRegion().boundingRect().height() >= 20


def test_a_tab_offers_a_montage_that_was_saved_while_it_was_hidden(reader):
    reader.open(one_spike("T7"))
    reader.press("Ctrl+T")
    choice = reader.window.workspace.findChild(DisplayToolbar).choices["montage"]
    reader.window.show_review()
    save_montage(replace(load_montage("bipolar"), title="Ward seven"))
    reader.press("Ctrl+T")
    assert choice.findText("Ward seven") >= 0
