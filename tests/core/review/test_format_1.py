"""What users have stored opens whole in every later release. These files never change."""

import json
from pathlib import Path

import numpy as np
import pytest
from made import recording_of

from brainward.core import load_montage, open_recording
from brainward.core.detection.clusters import kept_run
from brainward.core.mri.stored import stored_mri
from brainward.core.review import side_file
from brainward.core.review.corrections import corrections_in
from brainward.core.review.identity import identity
from brainward.core.review.origins import was_detected
from brainward.core.review.pinned_pages import pinned_pages
from brainward.core.review.report_text import reader_text
from brainward.core.review.review import entries
from brainward.core.review.status import is_read
from brainward.core.review.stored_anatomy import stored_anatomy
from brainward.core.review.stored_models import (
    stored_artifacts,
    stored_head,
    stored_models,
    unreadable,
)
from brainward.core.seizures.marked import OnsetWindow, kept_window
from brainward.core.spikes.stored_search import kept_searches
from brainward.core.video.attachments import Attachment, attachments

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


def test_a_review_of_a_whole_reading(edf):
    raw, recording = (HERE / "format-1-read.brainward.json").read_bytes(), open_recording(edf)
    review = side_file.parse(raw).review
    first, second, *_ = review.spikes(1)
    assert (first.author, first.made[:10], is_read(review)) == ("Reader A", "2026-12-24", True)
    assert [was_detected(review, mark) for mark in (first, second)] == [False, True]
    best, *others = kept_searches(review)[1].candidates
    assert (best.onset_s, best.score, best.tier, len(others)) == (2.5, 0.99, "clear", 6)
    (cluster,) = kept_run(review).clusters
    assert (cluster.electrode, cluster.type, len(cluster)) == ("F9", 1, 7)
    assert cluster.times_s[cluster.rejected].tolist() == [18.9297]
    assert kept_window(review, entries(review, "marks")["seizure"]) == OnsetWindow(11, 14, 5)
    (page,) = pinned_pages(review).values()
    assert (page.caption, page.cursor_s, page.display["high_hz"]) == ("A spike", 2.5, 35)
    assert attachments(recording, review) == [Attachment(edf.with_name("camera.mp4"), -1.5)]
    mri = stored_mri(recording, review)
    assert (mri.path, tuple(mri.landmarks_mm["lpa"])) == (edf.with_name("head.nii"), (18, 12, -68))
    assert reader_text(review, "findings") == "Left temporal spikes."
    assert json.loads(side_file.dump(side_file.parse(raw))) == json.loads(raw)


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
