"""What users have stored opens whole in every later release. These files never change."""

from pathlib import Path

import numpy as np
import pytest
from made import recording_of

from brainward.core import load_montage
from brainward.core.review import side_file
from brainward.core.review.corrections import corrections_in
from brainward.core.review.identity import identity
from brainward.core.review.report_text import reader_text
from brainward.core.review.review import entries
from brainward.core.review.stored_anatomy import stored_anatomy
from brainward.core.review.stored_models import (
    stored_artifacts,
    stored_head,
    stored_models,
    unreadable,
)

HERE = Path(__file__).parent


def test_an_analysed_review(simulation):
    review = side_file.parse((HERE / "format-1-analysed.brainward.json").read_bytes()).review
    assert unreadable(review, "models", "artifacts", "head") == []
    (stored,) = stored_models(review).values()
    assert stored.model["RS1"].position_m == pytest.approx((-0.0366, 0.0531, -0.0202), abs=1e-4)
    assert (stored.montages, stored.filters.high_hz) == (("mixed",), 35)
    assert stored.window_s == (44.71484375, 44.7421875)
    blink = stored_artifacts(review)["blink"]
    assert (blink.on, len(blink.artifact.topographies[0])) == (False, 25)
    assert (stored_head(review).skull_s_per_m, reader_text(review)) == (0.008, "Seen awake.")
    assert stored_anatomy(review) is not None
    ecg = corrections_in(simulation.recording, review).of("ECG")
    assert (ecg.unit, ecg.inverted) == ("mV", True)
    assert (len(review.marks), dict(entries(review, "rejected"))) == (3, {"1 at 18.184": True})


def test_a_recordings_identity():
    """If this changed, every saved review would be taken for another recording's."""
    data = np.arange(2 * 2560).reshape(2, -1) ** 2 % 97 * 1e-6
    assert identity(recording_of(["C3", "C4"], data)) == {
        "0": "ee0814657aa8a6be",
        "5": "9a44c036eb921781",
    }


def test_a_montage(simulation):
    montage = load_montage(HERE.parent / "montage" / "format-1.toml")
    operator = montage.operator(simulation.recording)
    assert (montage.title, montage.key) == ("Ward 7", "Ctrl+1")
    assert operator.labels == ("Fp1-F9", "F9-T7", "T7-O1", "C3 local", "Hand L", "ECG")
    weights = dict(zip(operator.channels, operator.matrix[3], strict=True))
    assert (weights["C3"], weights["T7"], sum(weights.values())) == (1, -0.25, 0)
    assert (operator.rows[3].style.gain, operator.rows[3].style.high_hz) == (2, 35)
