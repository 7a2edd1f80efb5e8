"""A case of MEG in the window."""

import json

import meg_cases as cases
import numpy as np
import pytest
from pdfs import pdf_words

from brainward.app.views.maps.figure import figure_boxes
from brainward.core import Mark, Model, Review, Source, load_montage, open_recording, save_review
from brainward.core.review.stored_models import StoredModel, stored_models, with_model


def titles(reader):
    return [pane.operator.title for pane in reader.traces.page.panes]


@pytest.mark.parametrize("eeg", [False, True])
def test_from_a_mark_to_a_model_of_the_meg(reader, shared, eeg):
    recording, peaks_s, _, _ = cases.running(shared, eeg=eeg)
    reader.open(recording)
    assert titles(reader)[-1] == "MEG temporal"
    assert not any("No channel is known" in notice for notice in reader.window.notices())
    maps = reader.window.workspace.maps
    assert len(figure_boxes(reader.view_state, maps.rect().toRectF())) == 1 + eeg
    for peak_s in peaks_s[[0, 2, 3]]:
        reader.view_state.set_cursor(peak_s + 0.01)
        reader.press("1")
    np.testing.assert_allclose([m.onset_s for m in reader.marks], peaks_s[[0, 2, 3]], atol=0.007)

    reader.press("Ctrl+F")
    reader.wait()
    assert len(reader.traces.page.panes[0].rows) > 58
    reader.press("Ctrl+G")
    reader.wait()
    assert titles(reader)[-1].startswith("MEG source space 29")
    reader.press("F9")
    reader.wait()
    if eeg:
        reader.window.commands.run("sources.meg")
    reader.press("D", "Return")
    reader.wait()
    state = reader.window.workspace.state
    row = state.results.fit.table()[0]
    assert [row[f"head_{axis}_mm"] / 1e3 for axis in "xyz"] == pytest.approx(
        cases.LEFT_M, abs=0.004
    )
    assert titles(reader)[2:] == (["Sources in MEG", "Sources in EEG"] if eeg else ["Sources"])
    (stored,) = stored_models(reader.window.session.review).values()
    assert stored.sensors == ("meg" if eeg else None)
    if eeg:
        reader.view_state.show_montage(load_montage("average"))
        assert "Choose a montage of the MEG" in reader.view_state.operators()[0].reason


def test_command_line_and_pdf_keep_to_a_saved_models_sensors(cli, shared, tmp_path):
    recording, peaks_s, _, _ = cases.running(shared, eeg=True)
    recording.mne_raw.save(path := tmp_path / "both_raw.fif", verbose="error")
    model = Model([Source("D1", (-0.052, 0.003, 0.003), (cases.UPWARD,))], "Left")
    stored = StoredModel(model, (-0.01, 0.01), average="Spike 1", sensors="meg")
    review = with_model(Review().with_marks(map(Mark, peaks_s)), "k", stored)
    save_review(open_recording(path), review)
    told = json.loads(cli("fit", path, "--model", "Left", "--json").out)
    assert told["sensors"] == "meg"
    pdf = tmp_path / "both.pdf"
    assert cli("report", path, "-o", pdf).status == 0
    text = pdf_words(pdf)
    assert "applied to the MEG" in text
    assert f"Residual variance {told['residual_variance']:.2f} %" in text


def test_the_sources_turn_to_the_cursor(reader, shared):
    reader.open(cases.running(shared, eeg=False)[0])
    reader.view_state.show_montage(load_montage("meg29"))
    reader.view_state.set_cursor(2.0)
    reader.window.commands.run("turn-meg")
    reader.wait()
    assert titles(reader)[0] == "MEG source space 29 (directions from 1.97 to 2.03 s)"


def test_an_eeg_is_offered_no_montage_of_the_meg(reader, simulation):
    reader.open(simulation.recording)
    assert not [montage for montage in reader.window.montages() if "MEG" in montage.title]
