import numpy as np
import pytest
from made import STANDARD_19, field_under, recording_of

from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.mesh import head_mesh
from brainward.core.head.splines import Spline
from brainward.core.maps.colouring import coloured, round_limit
from brainward.core.maps.field import field_map
from brainward.core.maps.view import STANDARD_ANGLES, rasterise
from brainward.core.montage.scalp import Scalp


def spike_map(under, csd=None, labels=STANDARD_25):
    sample = field_under(under, standard_sites(labels))
    field = field_map(Scalp(recording_of(labels, sample[:, None])), csd)
    return field, field.values(sample), sample


@pytest.mark.parametrize("csd", [None, Spline()])
@pytest.mark.parametrize(
    ("view", "under", "column", "row"),
    [
        ("Top", "F3", "left", "upper"),
        ("Top", "P4", "right", "lower"),
        ("Back", "P3", "left", "upper"),
        ("Front", "F3", "right", "upper"),
        ("Left", "F3", "left", "upper"),
        ("Right", "F4", "right", "upper"),
    ],
)
def test_a_spike_is_blue_where_it_arises(view, under, column, row, csd):
    field, values, _ = spike_map(under, csd)
    raster = rasterise(head_mesh(), STANDARD_ANGLES[view], 100)
    picture = coloured(raster, values / field.largest(values), field.coverage).astype(int)
    y, x = np.unravel_index((picture[..., 2] - picture[..., 0]).argmax(), (100, 100))
    assert ("left" if x < 50 else "right", "upper" if y < 50 else "lower") == (column, row)
    assert picture[y, x, 2] > picture[y, x, 0] + 60


def test_the_far_side_of_the_head_is_hidden():
    field, values, _ = spike_map("T7")
    seen = rasterise(head_mesh(), STANDARD_ANGLES["Right"], 100).mixed(values)
    assert seen.min() > 0.15 * values.min()
    assert field.facing(values, STANDARD_ANGLES["Top"]) == STANDARD_ANGLES["Left"]


def test_the_map_at_an_electrode_is_its_voltage_against_the_average():
    _, values, sample = spike_map("C3")
    at_electrodes = values[(standard_sites(STANDARD_25) @ head_mesh().sites.T).argmax(axis=1)]
    expected_uv = (sample - sample.mean()) * 1e6
    np.testing.assert_allclose(at_electrodes, expected_uv, atol=0.05 * np.abs(expected_uv).max())


def test_the_map_covers_the_electrodes_and_not_the_face_or_what_none_reaches():
    mesh = head_mesh()
    t9, fc1 = (standard_sites(["T9", "FC1"]) @ mesh.sites.T).argmax(axis=1)
    nose = mesh.vertices_m[:, 1].argmax()
    assert spike_map("C3")[0].coverage[[t9, fc1, nose]].tolist() == [1, 1, 0]
    assert spike_map("C3", labels=STANDARD_19)[0].coverage[[t9, fc1]].tolist() == [0, 1]


def test_a_scale_ends_on_a_round_number_that_holds_the_peak():
    assert [round_limit(v) for v in (87, 101, 0.31, 0)] == pytest.approx([100, 125, 0.4, 1])
