import json

import numpy as np
import pytest
from anatomies import saved_bem
from driving import pixels
from PySide6.QtCore import QPointF
from seizures import with_rhythms
from volumes import (
    BEAD_MM,
    LANDMARKS_MM,
    MIDDLE_MM,
    NAME,
    centre_mm,
    phantom,
    saved,
    saved_subject,
    saved_trans,
)

from brainward.core import Mark, Review, load_anatomy, load_review, open_recording
from brainward.core.mri.stored import StoredMri, stored_mri, with_mri
from brainward.core.review.review import changed, entries
from brainward.core.review.stored_anatomy import with_anatomy


def press(reader, *keys):
    for key in keys:
        reader.press(key)
        reader.wait()
    return reader.window.workspace


def choose(reader, id, path):
    reader.will_choose(path)
    reader.window.commands.run(f"mri.{id}")
    reader.wait()


def click_through(reader, point_mm):
    """Two slices give the three coordinates."""
    slices = reader.window.workspace.slices
    for axis in (0, 1):
        box, cut = slices.parts.slices[axis], slices.scene.cuts(slices.through_mm)[axis]
        at = box.topLeft() + QPointF(*cut.project(point_mm)[:2]) * box.width()
        reader.click_at(at.toPoint(), widget=slices)


def stored(reader):
    return stored_mri(reader.window.session.recording, reader.window.session.review)


@pytest.fixture
def workspace(reader, edf):
    """On the first spike, which is on the left, with a volume that is not aligned."""
    reader.open(edf)
    reader.view_state.set_cursor(2.5)
    workspace = press(reader, "Ctrl+Shift+K")
    choose(reader, "volume", saved(phantom("SRP"), edf.parent / f"{NAME}.nii.gz"))
    return workspace


def align(reader):
    for key, point_mm in LANDMARKS_MM.items():
        click_through(reader, point_mm)
        press(reader, f"Shift+{key[0].upper()}")


def test_clicked_landmarks_align_are_saved_and_are_undone(reader, workspace, edf):
    assert "nasion, left ear and right ear" in workspace.slices.scene.message
    align(reader)
    entry = entries(load_review(open_recording(edf)), "mri")["volume"]
    assert entry["path"] == f"{NAME}.nii.gz"
    for key, point_mm in LANDMARKS_MM.items():
        np.testing.assert_allclose(entry["landmarks_mm"][key], point_mm, atol=1)
    assert workspace.slices.through_mm[0] < MIDDLE_MM[0] - 20
    assert any("only rough" in notice for notice in reader.window.notices())
    press(reader, "L", "L")
    assert workspace.slices.scene.overlay.image.source.method == "clara"
    press(reader, "Ctrl+Z")
    assert "mark the right ear:" in workspace.slices.scene.message
    assert not workspace.slices.scene.spots
    press(reader, "Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert (stored(reader), workspace.slices.scene.overlay) == (None, None)


def test_exchanged_ears_are_refused(reader, workspace):
    for key, button in (("rpa", "lpa"), ("lpa", "rpa")):
        click_through(reader, LANDMARKS_MM[key])
        workspace.strip.buttons[f"mri.{button}"].click()
        reader.wait()
    assert "exchanged" in reader.window.banner.text
    assert list(stored(reader).landmarks_mm) == ["lpa"]


@pytest.mark.parametrize("radiological", [False, True])
def test_the_screen_has_the_left_where_the_reader_wants_it(radiological, reader, workspace):
    reader.window.settings.update(radiological=radiological)
    reader.wait()
    click_through(reader, BEAD_MM)
    screen = pixels(workspace.slices)
    for box in (each.toRect() for each in workspace.slices.parts.slices[1:]):
        square = screen[box.top() : box.bottom(), box.left() : box.right()]
        bead = np.nonzero((square > 250).all(axis=2))[1].mean()
        red, _, blue = square[:22].transpose(2, 0, 1)
        blue_l = np.nonzero(blue > red + 60)[1]
        assert (bead > box.width() / 2) == (np.median(blue_l) > box.width() / 2) == radiological


def test_teaching_hides_the_files_name(reader, workspace):
    summary = workspace.strip.summary
    assert NAME in summary.text()
    press(reader, "Ctrl+Shift+H")
    assert NAME not in summary.text() + summary.toolTip()


@pytest.mark.parametrize("way", [(), ("Ctrl+K",)], ids=["Sources", "Cortex"])
def test_a_fitted_model_comes_along_and_is_exported(way, reader, workspace, edf, cli, tmp_path):
    align(reader)
    reader.window.show_review()
    state = press(reader, "1", "F9", "R", "Return").state
    # A newer model of the same average must not take its place.
    review = reader.window.session.review
    newer = entries(review, "models")[state.key] | {"name": "Newer", "sources": []}
    reader.window.session.edit("Add", changed(review, {("models", "newer"): newer}))
    slices = press(reader, *way, "Ctrl+Shift+K").slices
    (source,) = slices.scene.overlay.sources
    assert reader.view_state.recording.averaged == 1
    (printed,) = json.loads(cli("mri", edf, "--model", state.model.name, "--json").out)["sources"]
    np.testing.assert_allclose(source.at_mm, printed["scanner_mm"], atol=0.06)
    assert source.confidence_mm == pytest.approx(printed["confidence_mm"], abs=0.06)
    for part in ("sources", "confidence"):
        choose(reader, part, tmp_path / part)
        assert np.linalg.norm(centre_mm(tmp_path / f"{part}.nii.gz") - source.at_mm) < 3
    choose(reader, "table", table := tmp_path / "places.csv")
    assert table.read_text().splitlines()[1].startswith(f"{source.name},regional,1,")
    choose(reader, "picture", picture := tmp_path / "slices.png")
    assert (pixels(str(picture)) == (41, 224, 255)).all(axis=2).sum() > 300


def test_it_takes_up_an_average(reader, workspace):
    align(reader)
    reader.window.show_review()
    press(reader, "1")
    reader.click_tool("average")
    shown = press(reader, "Ctrl+Shift+K")
    shown.view_state.set_cursor(0.0)
    reader.wait()
    assert shown.view_state.recording is reader.window.session.average.recording
    assert shown.slices.scene.spots[0].region.startswith("left")


def test_it_takes_up_a_seizures_cycle_and_its_source(reader, tmp_path):
    recording = with_rhythms(("T8", 5, 40, 50))
    stored = StoredMri(saved(phantom(), tmp_path / "head.nii"), landmarks_mm=LANDMARKS_MM)
    reader.open(recording)
    review = with_mri(Review().with_marks([Mark(40, 10, "seizure")]), recording, stored)
    reader.window.session.edit("Prepare", review)
    overlay = press(reader, "Alt+Q", "Ctrl+Shift+K").slices.scene.overlay
    assert overlay.image.source.time_s == 0
    assert overlay.sources[0].at_mm[0] > MIDDLE_MM[0] + 30


def test_a_transform_waits_for_its_subject_and_goes_with_its_volume(reader, workspace, tmp_path):
    choose(reader, "trans", trans := saved_trans(tmp_path))
    assert "surface RAS" in reader.window.banner.text
    assert stored(reader).trans is None
    choose(reader, "subject", saved_subject(tmp_path))
    choose(reader, "trans", trans)
    assert workspace.slices.scene.spots[0].region == "ctx-lh-middletemporal"

    trans.unlink()
    again = press(reader, "Ctrl+K", "Ctrl+Shift+K")
    assert "Cannot use the transform" in again.slices.scene.message
    assert not again.slices.scene.spots
    choose(reader, "volume", other := saved(phantom(), tmp_path / "other.nii"))
    assert (stored(reader).path, stored(reader).trans) == (other, None)


def test_an_own_bem_brings_its_transform(reader, workspace, tmp_path):
    session, (bem, trans) = reader.window.session, saved_bem(tmp_path)
    session.edit("Head", with_anatomy(session.review, load_anatomy(bem, trans)))
    choose(reader, "volume", saved_subject(tmp_path) / "mri/T1.mgz")
    assert stored(reader).trans == trans
    assert workspace.slices.scene.spots[0].region == "ctx-lh-middletemporal"


def test_bad_files_and_entries_are_told_and_stop_no_command(reader, workspace, edf):
    before, window = stored(reader), reader.window
    for id in ("volume", "trans", "subject"):
        window.banner.withdraw()
        choose(reader, id, edf)
        assert window.banner.text.startswith(("Cannot use", "The folder is not"))
    assert stored(reader) == before
    for entry, cause in ((7, "cannot be read"), ({"path": "gone.nii"}, "Cannot use the MRI")):
        window.session.edit("Spoil", changed(window.session.review, {("mri", "volume"): entry}))
        reader.wait()
        assert cause in workspace.slices.scene.message
        for id in [command.id for command in window.commands if command.id.startswith("mri.")]:
            window.commands.run(id)
            reader.wait()
        assert stored(reader) is None
