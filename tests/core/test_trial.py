"""A small version of benchmarks/trial.py, on the people and patches that nothing was tuned on.

It has too few cases to measure the rates. The limits are the targets less two standard errors.
"""

import foreign_head_scores as scores
import numpy as np
import pytest
from anatomies import CAP_19
from foreign_head import Trial

from brainward.core.head.electrodes import STANDARD_25

CASES = 36


def least(target, count=CASES):
    return target - 2 * np.sqrt(target * (1 - target) / count)


def test_what_is_said_of_foci_in_a_foreign_head(shared):
    """One test, because solving the heads takes most of its time."""
    trial, caps = Trial(shared), (CAP_19, STANDARD_25)
    singles, pairs = (
        [(case := trial.case(n, caps[n % 2], second=second), case.average()) for n in range(CASES)]
        for second in (0, 0.7)
    )
    one, two = (scores.summary([scores.probed(*each) for each in c]) for c in (singles, pairs))
    assert one["focal"] >= least(0.85)
    assert 1 - one["names a side without a focus"] >= least(0.95)
    assert 1 - two["focal"] >= least(0.8)

    fits = scores.summary([scores.fitted(*each) for each in singles])
    assert fits["held"] >= least(0.9)
    assert fits["semi-axis mm"] <= 30
    assert fits["name"] >= least(0.8)

    rows = [scores.imaged(*each) for each in singles]
    images = {method: scores.summary([row[method] for row in rows]) for method in rows[0]}
    assert images["eLORETA"]["lobe"] >= least(0.75)
    assert images["eLORETA"]["mm"] <= min(15, images["MNE's eLORETA"]["mm"] + 2)
    assert images["CLARA"]["lobe"] >= least(0.68)

    frontal = [
        trial.case(n, spikes=30, size_uv=35, lobes=["frontal-L", "frontal-R"]) for n in range(6)
    ]
    found = scores.summary(list(map(scores.searched, frontal)))
    assert min(found["recall of clear"], found["precision of clear"]) >= 0.75


@pytest.mark.parametrize("score", ["search", "focality", "probe"])
def test_background_yields_next_to_nothing(shared, score):
    trial = Trial(shared)
    people = [(trial.background(n), trial.rng(9, n)) for n in range(20)]
    if score == "search":
        found = scores.summary([scores.searched_in_background(*each) for each in people])
        assert found["clear a minute"] <= 3 < found["all a minute"]
        assert found["said not to stand out"] >= 0.5
    elif score == "focality":
        rows = [scores.focality(r, scores.random_times_s(r, rng, 30)) for r, rng in people]
        assert 1 - scores.summary(rows)["p_background < 0.05"] >= least(0.95, len(rows))
        assert scores.summary(rows)["Wilcoxon p < 0.05"] > 0.9
    else:
        rows = [scores.probed_in_background(*each, 30) for each in people]
        assert 1 - scores.summary(rows)["focal"] >= least(0.95, len(rows))
