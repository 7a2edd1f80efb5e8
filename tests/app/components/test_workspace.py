import numpy as np
import pytest

from brainward.core import Filters
from brainward.core.errors import Failure
from brainward.core.review.stored_models import stored_artifacts
from brainward.core.sources.components import find_components


def press(reader, *keys):
    for key in keys:
        reader.press(key)
        reader.wait()
    return reader.window.workspace


def titles(reader):
    return [pane.operator.title for pane in reader.traces.page.panes]


@pytest.fixture
def at_blinks(reader, edf):
    reader.open(edf)
    reader.view_state.scroll_to(27)
    return press(reader, "Ctrl+Shift+B")


def test_the_components_follow_the_selection_the_count_and_the_filters(reader, at_blinks):
    view_state = reader.view_state
    assert titles(reader) == ["Source space 25", "SVD", "ICA"]
    reader.select(28, 30)
    press(reader, "Return")
    assert view_state.interval_s == pytest.approx((28, 30), abs=0.03)
    reader.pick(at_blinks.count_choice, "4 components")
    reader.pick(at_blinks.bar.choices["high"], "HFF 35 Hz")
    reader.wait()
    assert view_state.display.filters == Filters(1, 35, phase=view_state.display.filters.phase)
    expected = find_components(
        view_state.recording,
        view_state.interval_s,
        "ica",
        count=4,
        filters=view_state.display.filters,
    )
    np.testing.assert_allclose(view_state.operator(2).matrix, expected.operator.matrix, atol=1e-9)


def test_a_component_is_chosen_removed_and_brought_back(reader, at_blinks, simulation, tmp_path):
    def blink_uv():
        operator = reader.window.session.operator(
            reader.window.review.view_state.display.montages[0]
        )
        return 1e6 * operator.matrix[0] @ view_state.sample(simulation.blinks_s[0])

    view_state, maps = reader.view_state, at_blinks.component_maps
    before, ica = blink_uv(), view_state.found[1]
    reader.click(28, "ICA 3", pane=2)
    press(reader, "J")
    assert view_state.chosen == (ica, 3)
    reader.will_choose(table := tmp_path / "ica.csv")
    at_blinks.strip.buttons["components.save"].click()
    assert table.read_text(encoding="utf-8-sig").startswith("time_s,ICA 1,")

    blink = next(n for n, row in enumerate(ica.table()) if row["largest_at"].startswith("Fp"))
    reader.click_at(maps.boxes()[ica, blink].center().toPoint(), widget=maps)
    press(reader, "X")
    assert titles(reader)[0].endswith("corrected for component")
    assert abs(blink_uv()) < 0.3 * abs(before)
    assert view_state.found[1] is not ica
    press(reader, "Ctrl+Z")
    assert blink_uv() == pytest.approx(before)


def test_they_stand_beside_the_model_of_an_average(reader, edf):
    reader.open(edf)
    reader.view_state.set_cursor(2.5)
    press(reader, "1", "F9", "R", "Return", "Ctrl+Shift+B")
    assert titles(reader) == ["Model 1", "SVD", "ICA"]
    assert reader.view_state.recording.averaged == 1
    press(reader, "X")
    assert titles(reader)[0] == "Model 1, corrected for component"


def test_too_many_components_are_refused_on_the_page(reader, at_blinks):
    press(reader, "X")
    reader.pick(at_blinks.count_choice, "24 components")
    reader.wait()
    assert isinstance(failure := reader.traces.page.panes[1].operator, Failure)
    assert "from 1 to 23" in failure.reason
    press(reader, "X")
    assert list(stored_artifacts(reader.window.session.review)) == ["component"]
