import numpy as np
import pytest
from driving import pixels
from made import one_spike
from PySide6.QtCore import QPoint

from brainward.app.views.maps.figure import series_times_s
from brainward.core.head.mesh import head_mesh
from brainward.core.maps.view import STANDARD_ANGLES


def bluest(maps, box):
    """Where the deepest blue lies in a head's box, from 0 at the left to 1."""
    left, top, side = round(box.left()), round(box.top()), round(box.width())
    # The letters L and R are coloured too, and stand in the margins.
    margin = side // 7
    head = pixels(maps)[top : top + side, left + margin : left + side - margin]
    blueness = (head[..., 2] - head[..., 0]).clip(0) ** 4
    return (margin + blueness.sum(axis=0) @ np.arange(head.shape[1]) / blueness.sum()) / side


@pytest.mark.parametrize("keys", [[], ["M"]])
@pytest.mark.parametrize(("under", "side"), [("T7", "Left"), ("T8", "Right")])
def test_a_clicked_spike_is_blue_on_its_own_side_of_the_head(reader, under, side, keys):
    reader.open(one_spike(under))
    reader.press(*keys)
    reader.click(2.0, under, pane=1)
    maps = reader.window.review.maps
    assert maps.angle == STANDARD_ANGLES[side]
    reader.click_at(maps.parts.views["Top"].center().toPoint(), widget=maps)
    assert maps.angle == STANDARD_ANGLES["Top"]
    where = bluest(maps, maps.parts.large)
    assert where < 0.35 if side == "Left" else where > 0.65


def test_the_field_turns_with_a_dragged_head(reader):
    reader.open(one_spike("P3"))
    reader.click(2.0, "P3", pane=1)
    maps = reader.window.review.maps
    maps.turn_to(STANDARD_ANGLES["Back"])
    before, middle = bluest(maps, maps.parts.large), maps.parts.large.center().toPoint()
    reader.drag(middle, middle + QPoint(100, 0), widget=maps)
    assert before < 0.45 < 0.55 < bluest(maps, maps.parts.large)


def test_the_series_runs_from_the_onset_to_the_peak(reader):
    reader.open(one_spike("C3"))
    reader.click(2.0, "C3", pane=1)
    reader.press("O")
    maps = reader.window.review.maps
    times_s = series_times_s(reader.view_state, 2.0)
    assert (times_s[0], times_s[-1]) == (pytest.approx(2 - 0.029, abs=0.005), 2.0)
    picture, blues = pixels(maps), []
    for box in (box.toRect() for box in maps.parts.series):
        head = picture[box.top() : box.bottom(), box.left() : box.right()]
        blues.append((head[..., 2] - head[..., 0]).clip(0).sum())
    assert blues == sorted(set(blues))


def test_the_right_parietal_discharge_of_a_real_recording(reader, copied):
    reader.open(copied("recordings/periodic-right-b.edf"))
    reader.click_tool("source-space")
    assert [m.name for m in reader.view_state.display.montages] == ["bipolar", "source25"]
    while not reader.view_state.on_page(27.38):
        reader.press("Right")
    reader.click(27.38, "P4", pane=1)
    assert reader.view_state.cursor_s == pytest.approx(27.38, abs=0.011)
    field = reader.window.session.field()
    values = field.values(reader.view_state.sample(reader.view_state.cursor_s))
    x, y, _ = head_mesh().sites[np.abs(values * field.coverage).argmax()]
    assert (x > 0.3, y < -0.3) == (True, True)
