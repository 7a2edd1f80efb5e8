"""A saved model has one set of results, in the window, on the command line and in the PDF."""

import json
from dataclasses import fields, replace

import pytest
from pdfs import pdf_text

from brainward.core import Filters, Mark, Model, Review, Source, open_recording, save_review
from brainward.core.anatomy.anatomy import TEMPLATE
from brainward.core.review.stored_anatomy import with_anatomy
from brainward.core.review.stored_models import StoredModel, with_model, with_skull
from brainward.core.signal.filters import ONSET_FILTERS

SAVED = StoredModel(
    Model([Source("RS1", (-0.04, 0.03, -0.02))], "Mine"),
    (-0.03, 0.01),
    average="Spike 1",
    filters=ONSET_FILTERS,
)
OPTIONS = {
    "window_s": None,
    "baseline_s": (-0.12, -0.06),
    "filters": Filters(2, 35, notch_hz=50),
    "weighted": True,
    "probe_m": (0.02, 0.0, 0.03),
}
HEADS = {
    "skull": lambda review: with_skull(review, 0.01),
    "anatomy": lambda review: with_anatomy(review, TEMPLATE),
    "bad": lambda review: review.with_bad("T9"),
}


def test_every_saved_option_is_tried():
    in_every_case = {"model", "average", "fitted_residual"}
    # The sensors need a recording with MEG: see test_meg_window.py.
    assert {field.name for field in fields(StoredModel)} - {"montages", "sensors"} == {
        *OPTIONS,
        *in_every_case,
    }


@pytest.mark.parametrize("option", [*OPTIONS, *HEADS, "running"])
def test_window_command_line_and_pdf_agree(option, reader, cli, edf, simulation, tmp_path):
    stored = replace(SAVED, **{key: value for key, value in OPTIONS.items() if key == option})
    marks = [Mark(spike.peak_s) for spike in simulation.spikes if spike.focus == "left polar"]
    if option == "running":
        stored, marks = replace(SAVED, average="", window_s=(2.47, 2.51), baseline_s=(1, 2)), []
    review = HEADS.get(option, lambda review: review)(Review().with_marks(marks))
    save_review(open_recording(edf), with_model(review, "k", stored))

    reader.open(edf)
    for key in ("F9", "Return"):
        reader.press(key)
        reader.wait()
    workspace = reader.window.workspace
    assert workspace.state.key == "k"
    row, results = workspace.model_panel.table.topLevelItem(0), workspace.state.results
    region, (mni, reach) = row.text(2).replace("\n", " "), row.text(3).split("\n±")
    residual, verdicts = workspace.model_panel.summary.text(), (results.probe, results.among_25)

    printed = json.loads(cli("fit", edf, "--model", "Mine", "--probe", "--json").out)
    (source,) = printed["sources"]
    assert (source["region"], f"{source['confidence_mm']:.0f}") == (region, reach)
    assert residual == f"Residual variance {printed['residual_variance']:.2f} %"
    assert [printed[key]["verdict"] for key in ("probe", "model_among_25")] == [
        probe.verdict for probe in verdicts
    ]

    assert cli("report", edf, "--no-trends", "-o", tmp_path / "r.pdf").status == 0
    text = pdf_text(tmp_path / "r.pdf", "-raw")
    for phrase in (region, mni + reach, residual, *(probe.verdict for probe in verdicts)):
        assert "".join(phrase.split()) in "".join(text.split())
