import csv

import numpy as np
import pytest
from anatomies import CAP_19, saved_forward
from driving import pixels
from made import one_spike
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from brainward.app.workspaces.cortex.figure import VIEWS
from brainward.core import load_review, open_recording
from brainward.core.anatomy.anatomy import TEMPLATE
from brainward.core.anatomy.places import locate_source
from brainward.core.cortex.imaging import image_sources
from brainward.core.maps.colouring import COLOURS
from brainward.core.review.stored_anatomy import stored_anatomy


def settled(reader, qtbot):
    qtbot.waitUntil(lambda: not reader.window.workspace.busy, timeout=120_000)
    reader.wait()
    return reader.window.workspace.images.scene


@pytest.fixture
def at_spike(reader, edf, qtbot):
    """The workspace on the first spike, which is on the left."""
    reader.open(edf)
    reader.view_state.set_cursor(2.5)
    reader.press("Ctrl+K")
    settled(reader, qtbot)
    return reader.window.workspace


def test_keys_show_the_montages(reader, edf):
    reader.open(edf)
    for key, label in (("F12", "precentral-L"), ("Ctrl+F12", "temporal-R")):
        reader.press(key)
        reader.wait()
        assert label in [row.label for row in reader.traces.page.panes[0].rows]


def test_the_images_follow_the_cursor(reader, at_spike, qtbot):
    view_state, images = at_spike.view_state, at_spike.images
    expected = image_sources(view_state.recording, 2.5, filters=view_state.display.filters)
    np.testing.assert_allclose(images.scene.cortex.moments, expected.moments, atol=1e-15)
    assert images.through_mm[0] < -20
    box = images.parts.slices[2].toRect()
    axial = pixels(images)[box.top() + 20 : box.bottom(), box.left() : box.right()]
    hot = np.nonzero((axial[..., 0] > 200) & (axial[..., 1] > 200) & (axial[..., 2] < 140))[1]
    assert hot.mean() < 0.4 * box.width()

    assert images.scene.volume.method == "eloreta"
    reader.click(4.0, "frontal-L")
    reader.press("L", "L")
    scene = settled(reader, qtbot)
    assert (scene.volume.method, scene.volume.time_s) == ("clara", view_state.cursor_s)
    reader.pick(at_spike.lambda_choice, "λ = 0.03")
    reader.pick(at_spike.method_choice, "Model alone")
    scene = settled(reader, qtbot)
    assert (scene.cortex.settings, scene.volume) == ("template head, λ = 0.03", None)
    view_state.set_cursor(None)
    assert settled(reader, qtbot).absent == "Click a wave to see its sources."


def test_a_surface_negative_spike_is_blue_on_the_cortex_as_on_the_scalp(reader, qtbot):
    reader.open(one_spike("C3"))
    reader.view_state.set_cursor(2.0)
    reader.press("Ctrl+K")
    assert settled(reader, qtbot).places[0][1].name.startswith("left central")
    images = reader.window.workspace.images
    box = images.parts.large.toRect().adjusted(0, 40, 0, 0)
    red, _, blue = pixels(images)[box.top() : box.bottom(), box.left() : box.right()].T
    assert (blue > red + 60).sum() > 3 * (red > blue + 60).sum()
    assert COLOURS[0][2] > COLOURS[0][0], "negative is blue in the maps"


def test_mouse_and_keys_turn_the_cortex_and_move_the_slices(reader, at_spike):
    images, parts = at_spike.images, at_spike.images.parts
    first_view, first_mm = images.view, images.through_mm
    reader.click_at(parts.views["Left, mesial"].center().toPoint(), widget=images)
    assert images.view == VIEWS["Left, mesial"]
    reader.drag(start := parts.large.center().toPoint(), start + QPoint(50, 0), widget=images)
    assert images.view[0].azimuth_deg == pytest.approx(60)
    reader.press("I")
    assert images.view == VIEWS["Left"]
    reader.click_at(parts.slices[2].center().toPoint() + QPoint(30, 0), widget=images)
    assert images.through_mm[0] > 20
    assert images.through_mm[2] == round(first_mm[2])
    reader.press("J", "J")
    assert images.through_mm == images.scene.places[1 % len(images.scene.places)][1].mni_mm
    reader.press("Shift+J")
    assert (images.view, images.through_mm) == (first_view, first_mm)


def test_a_fitted_source_stands_beside_the_images_of_its_average(reader, edf, qtbot, tmp_path):
    reader.open(edf)
    reader.view_state.set_cursor(2.5)
    for key in ("1", "F9", "R", "Return"):
        reader.press(key)
        reader.wait()
    (source,) = reader.window.workspace.state.model.sources
    reader.press("Ctrl+K")
    scene, place = settled(reader, qtbot), locate_source(source.position_m)
    assert reader.view_state.recording.averaged == 1
    assert scene.places[0] == (source.name, place)
    assert scene.volume.method == "eloreta"
    assert place.region.endswith("-L")

    reader.will_choose(table := tmp_path / "places.csv")
    reader.window.workspace.strip.buttons["cortex.table"].click()
    row = next(csv.DictReader(table.read_text().splitlines()))
    assert (row["name"], row["nearest_region"]) == (source.name, place.region)
    reader.will_choose(picture := tmp_path / "sources.png")
    reader.window.workspace.strip.buttons["cortex.picture"].click()
    assert (pixels(str(picture)) == (0x29, 0xE0, 0xFF)).all(axis=2).sum() > 60

    # The model belongs to the average, not to the running EEG.
    reader.window.show_review()
    QApplication.processEvents()
    reader.press("Ctrl+K")
    assert settled(reader, qtbot).model is None


def test_the_head_is_saved_undone_and_refused_if_it_does_not_fit(reader, at_spike, qtbot, edf):
    reader.pick(at_spike.head_choice, "Template head")
    assert stored_anatomy(load_review(open_recording(edf))) == TEMPLATE
    reader.will_choose(saved_forward(edf.parent, CAP_19))
    reader.pick(at_spike.head_choice, "Own anatomy…")
    settled(reader, qtbot)
    assert "lacks the electrodes F9, T9, P9" in reader.window.banner.text
    assert at_spike.head_choice.currentText() == "Template head"

    (folder := edf.parent / "fitting").mkdir()
    reader.will_choose(saved_forward(folder))
    reader.pick(at_spike.head_choice, "Own anatomy…")
    reader.wait()
    assert settled(reader, qtbot).cortex.settings.startswith("own forward solution")
    assert at_spike.images.scene.on_cortex.any()
    reader.press("Ctrl+Z")
    assert settled(reader, qtbot).cortex.settings.startswith("template head")


def test_the_papers_other_methods_are_offered(reader, at_spike, qtbot):
    reader.press("Shift+L")
    reader.pick(at_spike.method_choice, "Symmetric beamformer")
    scene, view_state = settled(reader, qtbot), at_spike.view_state
    for image, method in ((scene.cortex, "cortical-clara"), (scene.volume, "symmetric-beamformer")):
        expected = image_sources(
            view_state.recording, 2.5, method, filters=view_state.display.filters
        )
        np.testing.assert_allclose(
            image.moments, expected.moments, atol=1e-6 * expected.moments.max()
        )
    assert scene.places[0][1].mni_mm[0] < -20
