"""A result that an edit has overtaken never passes for the present one."""

from dataclasses import replace

import pytest
from driving import pixels
from rhythms import two_rhythms
from spiking import open_marked

from brainward.app.workspaces.average import current_average as averaging
from brainward.core import open_recording
from brainward.core.cortex.imaging import Imager
from brainward.core.spectra.study import Study


def run(reader, *keys):
    for key in keys:
        reader.press(key)
        reader.wait()
    return reader.window.workspace


@pytest.fixture
def outdated_average(reader):
    """An average of eight spikes, of which five have since been deleted in the review."""
    marks, window = open_marked(reader, left=8), reader.window
    run(reader, "Ctrl+G")
    window.show_review()
    window.session.edit("Delete", window.session.review.without_marks(marks[:5]))


@pytest.mark.usefixtures("outdated_average")
def test_cancelling_the_new_average_closes_the_old(reader, hold):
    gate = hold(averaging, "average_spikes")
    reader.press("Ctrl+Tab", "Esc")
    gate.set()
    reader.wait()
    assert (reader.window.workspace_name, reader.window.session.average) == ("Review", None)
    assert run(reader, "Ctrl+G").shown.average.count == 3


def test_cancelling_keeps_an_average_that_still_holds(reader, hold):
    open_marked(reader, left=8)
    workspace = run(reader, "Ctrl+G")
    gate = hold(averaging, "average_spikes")
    reader.press("Ctrl+G", "Esc")
    gate.set()
    reader.wait()
    assert reader.window.workspace is workspace


@pytest.mark.usefixtures("outdated_average")
def test_the_exported_average_is_of_the_present_marks(reader, tmp_path):
    reader.will_choose(path := tmp_path / "mean-ave.fif")
    run(reader, "Ctrl+Shift+E")
    assert open_recording(path).averaged == 3


def test_spectra_that_are_replaced_are_not_saved_nor_shown_after_a_cancel(reader, hold, tmp_path):
    reader.open(two_rhythms(30))
    workspace = run(reader, "Ctrl+U")
    gate = hold(Study, "run")
    reader.will_choose(path := tmp_path / "spectra.csv")
    reader.press("4", "Ctrl+S")
    reader.window.jobs.cancel_button.click()
    gate.set()
    reader.wait()
    assert (path.exists(), workspace.view.shown) == (False, None)
    assert workspace.view.message.startswith("Cancelled")
    run(reader, "Ctrl+Tab", "Ctrl+Tab", "Ctrl+S")
    assert path.exists()


@pytest.fixture
def cortex(reader, edf, qtbot):
    reader.open(edf)
    reader.view_state.set_cursor(2.5)
    workspace = run(reader, "Ctrl+K")
    qtbot.waitUntil(lambda: not workspace.busy, timeout=60_000)
    reader.wait()
    return workspace


def test_old_images_say_so_and_are_not_saved(reader, cortex, hold, qtbot, tmp_path):
    before = pixels(cortex.images)
    gate = hold(Imager, "image")
    cortex.view_state.set_cursor(4.0)
    qtbot.waitUntil(lambda: bool((pixels(cortex.images.grab().toImage()) != before).any()))
    for command, name in (("cortex.picture", "sources.png"), ("cortex.table", "places.csv")):
        reader.will_choose(tmp_path / name)
        reader.window.commands.run(command)
        assert not (tmp_path / name).exists()
    gate.set()


def test_imaging_goes_on_after_a_fault(reader, cortex, qtbot, monkeypatch):
    with monkeypatch.context() as patch, qtbot.captureExceptions() as caught:
        patch.setattr(Imager, "image", None)
        cortex.view_state.set_cursor(4.0)
        qtbot.waitUntil(lambda: bool(caught))
    assert cortex.images.scene.cortex is None
    cortex.view_state.set_cursor(6.0)
    qtbot.waitUntil(lambda: not cortex.busy, timeout=60_000)
    assert cortex.images.scene.cortex.time_s == 6.0


def test_a_models_montage_follows_the_model_while_hidden_and_in_spectra(reader):
    open_marked(reader, left=8)
    state = run(reader, "F9", "Return").state
    view_state = run(reader, "Ctrl+I").view_state
    reader.select(1, 3.6, pane=1)
    spectra = run(reader, "Ctrl+U")
    reader.window.show_review()
    run(reader, "D")
    (source,) = state.model.sources
    mirrored = replace(source, position_m=(-source.position_m[0], *source.position_m[1:]))
    state.edit("Move", model=replace(state.model, sources=(mirrored,)))
    run(reader, "D")
    for montage in (view_state.display.montages[1], spectra.montage):
        assert montage.groups[0].sources[0].position_m == mirrored.position_m
