import numpy as np
import pytest
from rhythms import (
    average_of,
    regional_response,
    template_file,
    template_scores,
    with_noise,
)
from scipy import stats

from brainward.core import (
    BrainwardError,
    Review,
    atlas_templates,
    fit_templates,
    load_templates,
    open_recording,
    templates_montage,
)
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.roi_templates.ridge import CANDIDATES


@pytest.fixture
def templates(tmp_path):
    return load_templates(template_file(tmp_path / "six.mat"))


def centred(values):
    return values - values.mean(axis=0)


def ridge(fields, data, share):
    """The textbook formula."""
    gram = fields.T @ fields
    return np.linalg.solve(
        gram + share * np.trace(gram) / len(gram) * np.eye(len(gram)), fields.T @ data
    )


def response(templates, snr=10, seed=0):
    rng = np.random.default_rng(seed)
    sources = regional_response(templates, ["V1"], rng)
    return with_noise(templates.weights @ sources, snr, rng)


@pytest.mark.parametrize("areas", [("V1", "MT"), ("V2V", "V4")])
@pytest.mark.parametrize(("people", "one_peak"), [(1, True), (8, False)])
def test_poncets_pairs_are_told_from_the_other_regions(shared, areas, people, one_peak):
    templates = load_templates(shared / "templates" / "template_EGI128.mat")
    assert np.linalg.cond(templates.weights) == pytest.approx(379, abs=1)
    scores = template_scores(templates, areas, snr=200, people=people, one_peak=one_peak)
    assert scores.mean() >= 0.9


def test_a_given_lambda_is_ridge_regression_in_any_reference(templates):
    data, fields = response(templates), centred(templates.weights)
    expected = ridge(fields, centred(data), 0.05)
    for referenced in (data, data - data[3], data + 1e-3):
        fit = fit_templates(templates, average_of(referenced, STANDARD_25), regularisation=0.05)
        np.testing.assert_allclose(fit.waveforms, expected, atol=1e-16)
    left = centred(data) - fields @ expected
    assert fit.residual_variance == pytest.approx(
        100 * np.sum(left**2) / np.sum(centred(data) ** 2)
    )
    leaked = np.abs(ridge(fields, fields[:, 2], 0.05))
    np.testing.assert_allclose(fit.cross_talk[2], leaked / leaked.max(), atol=1e-9)
    assert (fit.low, fit.high, fit.active) == (None, None, None)


def test_gcv_and_the_l_curve_find_what_a_search_by_their_definitions_does(shared):
    templates = load_templates(shared / "templates" / "template_EGI128.mat")
    data, fields = centred(response(templates, 50)), centred(templates.weights)
    shares = CANDIDATES[CANDIDATES > 1e-5]
    solutions = [ridge(fields, data, share) for share in shares]
    misfits = np.array([np.linalg.norm(data - fields @ each) for each in solutions])
    fitted = np.array([np.trace(ridge(fields, fields, share)) for share in shares])
    x, y = np.log([misfits, np.linalg.norm(solutions, axis=(1, 2))])
    dx, dy = np.gradient(x), np.gradient(y)
    curvature = (dx * np.gradient(dy) - dy * np.gradient(dx)) / np.hypot(dx, dy) ** 3

    average = average_of(data, templates.electrodes)
    for rule, best in (
        ("gcv", (misfits / (127 - fitted)).argmin()),
        ("L-curve", curvature.argmax()),
    ):
        found = fit_templates(templates, average, regularisation=rule).regularisation
        assert found == pytest.approx(shares[best], rel=0.13)


def test_data_without_noise_comes_back_whole(templates):
    sources = regional_response(templates, ["V1", "S1"], np.random.default_rng(0))
    fit = fit_templates(templates, average_of(templates.weights @ sources, STANDARD_25))
    np.testing.assert_allclose(fit.waveforms, sources, atol=1e-15)
    assert "no corner" in fit.notices[0]


def test_as_many_regions_as_electrodes_do_not_blow_the_noise_up(shared):
    templates = load_templates(shared / "templates" / "template_Standard_1005.mat")
    recording = open_recording(shared / "recordings" / "seizure.edf")
    traces = templates_montage(templates).operator(recording).apply(recording.read(0, 5))
    # At the L-curve's sharpest bend, λ = 3e-8, these 19 electrodes give nearly 2,000 nAm.
    assert traces.data[:18].std() < 30e-9


def test_a_group_is_averaged_before_it_is_fitted(templates):
    people = [response(templates, 2, seed) for seed in range(4)]
    group = fit_templates(templates, [average_of(each, STANDARD_25) for each in people])
    mean = fit_templates(templates, average_of(np.mean(people, axis=0), STANDARD_25))
    assert group.regularisation == mean.regularisation
    np.testing.assert_allclose(group.waveforms, mean.waveforms, atol=1e-18)
    assert "With 4 people" in group.notices[0]


def test_intervals_are_scipys_bootstrap_over_people(templates):
    rng = np.random.default_rng(0)
    sources = 1e-9 * (rng.normal(size=(20, 6, 3)) + 3 * np.eye(6, 1))
    people = templates.weights @ sources
    averages = [average_of(each, STANDARD_25) for each in people]
    fit = fit_templates(templates, averages, regularisation=0.01, resamples=5000)
    each = np.array([ridge(centred(templates.weights), centred(one), 0.01) for one in people])
    low, high = stats.bootstrap([each], np.mean, method="percentile", rng=rng).confidence_interval
    np.testing.assert_allclose([fit.low, fit.high], [low, high], atol=0.04 * (high - low).max())
    assert fit.active[0].all()
    assert fit.active[1:].mean() < 0.3


def test_each_resample_chooses_its_own_lambda(templates):
    # Of two people a resample is the first, the second or both, so the ends are among these fits.
    people = [average_of(response(templates, snr), STANDARD_25) for snr in (0.5, 1000)]
    group = fit_templates(templates, people, regularisation="gcv")
    alone = [fit_templates(templates, each, regularisation="gcv").waveforms for each in people]
    np.testing.assert_allclose(group.high, np.max([*alone, group.waveforms], axis=0), atol=1e-15)


def test_people_may_differ_in_order_electrodes_times_and_bad_channels(templates):
    data = response(templates, 1e4)
    spoilt = data.copy()
    spoilt[STANDARD_25.index("Fz")] = 1e-3
    people = [
        average_of(data[::-1], STANDARD_25[::-1]),
        average_of(data[1:, 5:], STANDARD_25[1:], start_s=-0.04),
        average_of(spoilt, STANDARD_25),
    ]
    reviews = [Review(), Review(), Review().with_bad("Fz")]
    fit = fit_templates(templates, people, reviews, regularisation=1e-3)
    expected = ridge(centred(templates.weights[1:]), centred(data[1:, 5:]), 1e-3)
    np.testing.assert_allclose(fit.waveforms, expected, atol=0.01 * np.abs(expected).max())
    assert fit.times_s[0] == pytest.approx(-0.04)
    assert "left out: Fp1" in fit.notices[0]
    assert "share only -0.04" in fit.notices[1]


def test_atlas_templates_find_the_median_nerve_response_left_and_central(shared):
    recording = open_recording(shared / "recordings" / "median-nerve-ave.fif")
    fit = fit_templates(atlas_templates("lobes"), recording, window_s=(0.025, 0.035))
    assert fit.labels[np.abs(fit.waveforms).max(axis=1).argmax()] == "central-L"
    assert "interpolated at S1" in " ".join(fit.notices)


def test_fits_refuse_what_they_cannot_answer(templates):
    data = response(templates)
    average, holed = average_of(data, STANDARD_25), data * np.where(np.eye(25, 91), np.nan, 1)
    for people, options, reason in (
        ([], {}, "one or more"),
        (average, {"regularisation": "best"}, "l-curve, gcv or a number"),
        (average, {"regularisation": -1}, "not -1"),
        (average, {"window_s": (1, 2)}, "Nothing was recorded"),
        (average, {"window_s": (0.02, 0.01)}, "cannot run"),
        (average, {"resamples": 0}, "resamples"),
        (average_of(0 * data, STANDARD_25), {}, "flat"),
        (average_of(holed, STANDARD_25), {}, "missing samples"),
        ([average, average_of(data, STANDARD_25, sfreq=500)], {}, "Recording 2 has 500 Hz"),
        (average_of(data, STANDARD_25, sfreq=1), {}, "at most 60 s"),
    ):
        with pytest.raises(BrainwardError, match=reason):
            fit_templates(templates, people, **options)
