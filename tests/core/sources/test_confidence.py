from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi
from source_simulations import BASAL, averaged, averaged_spikes

from brainward.core import Filters, Model, Source
from brainward.core.anatomy.places import HEAD_ERROR_M
from brainward.core.sources.analysis import SourceAnalysis

WINDOW = (-0.02, 0.03)
TRUE = Model([Source("D1", tuple(BASAL.position_m), BASAL.direction)])


def regions(average, filters=None, **counts):
    analysis = SourceAnalysis(average, WINDOW, filters=filters)
    return analysis.with_confidence(analysis.fit(**counts), resamples=40).confidence


@pytest.mark.parametrize("filters", [None, Filters(15, 40)])
def test_the_resampled_spread_is_that_of_independent_averages(filters):
    repeats = [averaged_spikes([BASAL], 20, seed=seed) for seed in range(30)]
    fits = [SourceAnalysis(average, WINDOW, filters=filters).refine(TRUE) for average in repeats]
    true_spread = np.linalg.norm(np.std([fit.model["D1"].position_m for fit in fits], axis=0))
    found = [regions(average, filters, dipoles=1)["D1"] for average in repeats[:3]]
    spread = np.mean([np.linalg.norm(region.positions_m.std(axis=0)) for region in found])
    assert spread == pytest.approx(true_spread, rel=0.3)
    region = found[0]
    assert region.holds(BASAL.position_m)
    assert not region.holds(BASAL.position_m + 0.02)


def test_a_sample_of_the_spikes_gives_the_spread_of_all():
    average = averaged_spikes([BASAL], 120)
    whole, sample = (
        regions(a, dipoles=1)["D1"] for a in (average, replace(average, epochs=average.epochs[::4]))
    )
    spreads = [np.linalg.norm(region.positions_m.std(axis=0)) for region in (whole, sample)]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.3)


def test_each_of_a_pair_has_its_region_on_its_side():
    found = regions(averaged_spikes([BASAL, BASAL.mirrored()], 30), dipoles=1, symmetric=True)
    assert found["D1 L"].holds(BASAL.position_m)
    assert found["D1 R"].holds(BASAL.mirrored().position_m)


@pytest.mark.parametrize("eeg", [averaged([BASAL], noise_uv=0.5), averaged_spikes([BASAL], 3)])
def test_without_enough_spikes_the_baseline_gives_the_noise(eeg):
    region = regions(eeg, dipoles=1)["D1"]
    assert "noise like the baseline's" in region.meaning
    assert region.holds(BASAL.position_m)


def test_without_noise_the_heads_error_remains():
    region = regions(averaged([BASAL]), dipoles=1)["D1"]
    lengths_m = np.linalg.norm(region.semi_axes_m, axis=1)
    assert lengths_m == pytest.approx([HEAD_ERROR_M * chi.ppf(0.95, 3)] * 3, rel=1e-3)
