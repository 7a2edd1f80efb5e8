import json
from pathlib import Path

import numpy as np
import pytest
from driving import pixels
from made import STANDARD_19, one_spike, recording_of

from brainward.app.window.toolbar import PRESETS_MENU
from brainward.core import Filters, export_traces, load_montage

ROUTINE = Filters(1, 70, phase="forward-low")


def montages(reader):
    return [montage.name for montage in reader.view_state.display.montages]


@pytest.mark.parametrize(("width", "count"), [(1366, 1), (1920, 1), (2560, 2)])
def test_ten_seconds_on_any_screen_and_two_montages_where_they_fit(new_reader, width, count):
    reader = new_reader(width)
    reader.open(one_spike("T7"))
    assert (reader.view_state.span_s, len(montages(reader))) == (10, count)
    reader.click_tool("source-space")
    assert (reader.view_state.span_s, len(montages(reader))) == (10, 3 - count)


def test_the_routine_filter_draws_nothing_before_it_happens(reader):
    reader.open(one_spike("T7", peak_s=5))
    before = []
    for filters in (reader.view_state.display.filters, Filters(1, 70)):
        traces = reader.view_state.recording.read(filters=filters)
        sizes = np.abs(traces.data).max(axis=0)
        before.append(sizes[traces.times_s < 4.9].max() / sizes.max())
    assert before[0] < 1e-4 < 0.01 < before[1]


def test_the_next_patient_starts_in_the_standard_and_the_last_keeps_their_own(
    reader, edf, other_edf
):
    reader.open(edf)
    standard = reader.view_state.display
    assert (standard.filters, reader.tool(PRESETS_MENU).text()) == (ROUTINE, "Standard")
    reader.press("Down", "Down", "F")
    own = reader.view_state.display
    assert reader.tool(PRESETS_MENU).text() == "Not standard"
    assert "filters and sensitivity" in reader.tool(PRESETS_MENU).toolTip()
    reader.open(other_edf)
    assert reader.view_state.display == standard
    reader.open(edf)
    assert (reader.view_state.display, reader.tool(PRESETS_MENU).text()) == (own, "Not standard")
    reader.press("Ctrl+0")
    assert (reader.view_state.display, reader.tool(PRESETS_MENU).text()) == (standard, "Standard")


@pytest.fixture
def other_edf(tmp_path):
    recording, path = one_spike("T8", duration_s=40), tmp_path / "other.edf"
    export_traces(recording, load_montage("recorded").operator(recording), path)
    return path


def test_own_presets_and_an_own_standard_last(new_reader, edf, other_edf):
    reader = new_reader()
    reader.open(edf)
    menu = reader.tool(PRESETS_MENU).menu()
    reader.choose("Sleep", menu=menu)
    assert reader.view_state.span_s == 30
    reader.press("A")
    reader.choose("Save these as a preset…", menu=menu)
    reader.type("Night")
    night = reader.view_state.display
    reader.press("Ctrl+0", "Up")
    reader.choose("Make these my standard", menu=menu)
    assert reader.tool(PRESETS_MENU).text() == "Standard"
    assert reader.window.close()
    reader = new_reader()
    reader.open(other_edf)
    assert (reader.view_state.display.gain("eeg"), montages(reader)) == (5, ["bipolar"])
    reader.choose("Night", menu=reader.tool(PRESETS_MENU).menu())
    assert reader.view_state.display == night


def test_the_choices_in_released_settings_stay(new_reader, home, edf):
    chosen = {"mm_per_s": 15.0, "two_montages": True, "second_montage": "csd", "phase": "zero"}
    (home / "settings.json").write_text(json.dumps({"format": 1, **chosen}))
    for _ in range(2):
        reader = new_reader()
        reader.open(edf)
        display = reader.view_state.display
        assert (display.time_base, display.filters) == ("15 mm/s", Filters(1, 70))
        assert montages(reader) == ["bipolar", "csd"]
        assert reader.window.close()


def test_a_montage_keeps_a_key_that_a_newer_command_has(new_reader, home, edf):
    (home / "montages").mkdir()
    text = (Path(__file__).parents[3] / "montages" / "cz.toml").read_text(encoding="utf-8")
    text = "\n".join(line for line in text.splitlines() if not line.startswith(("key", "title")))
    (home / "montages" / "mine.toml").write_text(f'title = "Mine"\nkey = "Ctrl+1"\n{text}')
    reader = new_reader()
    reader.open(edf)
    reader.press("Ctrl+1")
    assert (montages(reader), reader.marks) == (["mine"], ())


def test_clipping_black_traces_and_the_fine_grid(reader):
    data = np.zeros((19, 5120))
    data[0, 512:768], data[0, 2048:2304] = 300e-6, -300e-6
    reader.open(recording_of(STANDARD_19, data))
    reader.press("U")
    reader.pick(reader.window.review.bar.choices["low"], "LFF off")
    page = reader.traces.page

    def picture(name):
        reader.window.commands.run(f"prefer.{name}")
        return pixels(reader.traces.viewport())

    def blue(image):
        plot = image[:, round(page.panes[0].plot_left) + 5 :]
        return np.count_nonzero(plot[..., 2] - plot[..., 0] > 40)

    plain = pixels(reader.traces.viewport())
    pane = page.panes[0]
    baseline = pane.baselines[pane.labels.index(STANDARD_19[0])]

    def reach_px(image, from_s):
        """To where the trace's blue has gone, among the flat ones."""
        bluish = (image[..., 2] - image[..., 0]).clip(0)
        pulse = bluish[:, reader.point(from_s).x() : reader.point(2.5).x()]
        moved = pulse.max(axis=1) - bluish[:, reader.point(6.5).x()] > 40
        return np.flatnonzero(moved).max() - baseline

    assert reach_px(plain, 2.4) == pytest.approx(300 / 7 * page.px_per_mm, abs=2)
    # With its flank, for a clipped pulse lies on the next trace.
    assert reach_px(picture("clip_traces"), 1.9) == pytest.approx(pane.pitch, abs=2)
    assert blue(picture("black_traces")) == 0
    y = round(np.mean(page.panes[0].baselines[:2]))
    second = slice(reader.point(5).x() - 3, reader.point(6).x() - 3)
    lines = [
        np.count_nonzero((i[y, second] != np.median(i[y, second], axis=0)).any(axis=1))
        for i in (plain, picture("fine_grid"))
    ]
    assert lines == [1, 5]
