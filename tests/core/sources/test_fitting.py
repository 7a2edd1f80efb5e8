from dataclasses import replace

import numpy as np
import pytest
from made import one_spike
from source_simulations import (
    BASAL,
    FIGURE_5,
    FORTY,
    POLAR,
    TIMES_S,
    Dipole,
    as_recording,
    averaged,
    background,
    errors_mm,
    potentials_of,
    random_dipole,
)

from brainward.core import BrainwardError, Review, open_recording
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.head.leadfield import BRAIN_RADIUS_M, SphereHead
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.sources.analysis import SourceAnalysis

WINDOW = (-0.03, 0.06)


def off_mm(source, position_mm):
    return np.linalg.norm(np.array(source.position_m) * 1e3 - position_mm)


def test_the_auditory_n100_needs_a_symmetric_pair(shared):
    analysis = SourceAnalysis(shared / "recordings" / "auditory.avr", (0.07, 0.13))
    one, pair = analysis.fit(regional=1), analysis.fit(regional=1, symmetric=True)
    assert off_mm(one.model["RS1"], (-5, 8, 8)) < 6
    assert off_mm(pair.model["RS1 L"], (-36, 8, 14)) < 6
    assert off_mm(pair.model["RS1 R"], (36, 8, 14)) < 6
    assert (one.residual_variance, pair.residual_variance) == pytest.approx((3.5, 1.8), abs=0.1)


def test_the_hand_area_is_found_once_the_deep_source_is_held(shared):
    sep = open_recording(shared / "recordings" / "median-nerve-ave.fif")
    dragged_off = SourceAnalysis(sep, (0.018, 0.021)).fit()
    deep = SourceAnalysis(sep, (0.0125, 0.0145)).fit()
    both = SourceAnalysis(sep, (0.016, 0.031)).fit(deep.model.holding(), regional=1)
    assert off_mm(dragged_off.model["RS1"], (-27, -39, -4)) < 6
    assert off_mm(deep.model["RS1"], (-1, -28, -15)) < 6
    assert off_mm(both.model["RS2"], (-32, 14, 36)) < 6
    assert both.model["RS1"] == deep.model.holding()["RS1"]
    assert both.table()[1]["region"].startswith("left central")


@pytest.mark.parametrize("kind", ["dipoles", "regional"])
def test_figure_5_without_noise(kind):
    fit = SourceAnalysis(averaged(FIGURE_5, FORTY), (-0.04, 0.06)).fit(**{kind: 3})
    errors, found = errors_mm(fit, FIGURE_5)
    assert errors.max() < 1
    assert found == fit.sources, "they are numbered in the order of time"
    assert [source.peak_s * 1e3 for source in found] == pytest.approx([-16, 0, 6], abs=0.3)
    assert [source.peak * 1e9 for source in found] == pytest.approx([200, 320, 260], rel=0.01)
    for source, dipole in zip(found, FIGURE_5, strict=True):
        assert source.source.directions[0] @ unit_vectors(dipole.direction) > 0.999
        # A Gaussian with σ = 8 ms has 15 % of its height 15.6 ms before its peak.
        assert source.onset_s * 1e3 == pytest.approx(dipole.peak_ms - 15.6, abs=0.2)
    assert fit.warnings == []


@pytest.mark.parametrize("seed", range(6))
def test_two_dipoles_25_ms_apart_are_found_from_a_cold_start(seed):
    rng = np.random.default_rng(seed)
    first = random_dipole(rng)
    dipoles = first, random_dipole(rng, peak_ms=25, away_from=[first])
    fit = SourceAnalysis(averaged(dipoles, noise_uv=0.5, seed=seed), WINDOW).fit(dipoles=2)
    assert errors_mm(fit, dipoles)[0].max() < 4


def test_a_search_leaves_the_valley_that_a_descent_stays_in():
    rng = np.random.default_rng(0)
    analysis = SourceAnalysis(averaged(FIGURE_5, noise_uv=0.1), WINDOW)
    starts = (
        Model([Source(name, tuple(random_dipole(rng).position_m), (0, 0, 1)) for name in "ABC"])
        for _ in range(40)
    )
    descents = (analysis.refine(start) for start in starts)
    stuck = next(fit for fit in descents if errors_mm(fit, FIGURE_5)[0].max() > 15)
    assert errors_mm(analysis.fit(stuck.model), FIGURE_5)[0].max() < 2


@pytest.mark.parametrize("seed", range(3))
def test_a_source_too_many_does_not_cancel_another_with_a_huge_moment(seed):
    analysis = SourceAnalysis(averaged([BASAL], noise_uv=2, seed=seed), (-0.04, 0.08))
    free = analysis.fit(dipoles=3)
    for fit in (free, analysis.fit_shapes(free.model)):
        assert max(source.peak for source in fit.sources) < 3 * BASAL.wave().max()


def test_a_joint_refit_keeps_each_name_with_its_place():
    seeds = Source("pole", (-0.04, 0.04, -0.01)), Source("base", (-0.05, -0.01, -0.02))
    fit = SourceAnalysis(averaged([BASAL, POLAR]), WINDOW).fit(Model(seeds))
    assert off_mm(fit.model["pole"], POLAR.position_mm) < 1
    assert off_mm(fit.model["base"], BASAL.position_mm) < 1


def test_a_pair_of_dipoles_shares_a_position_but_not_a_direction():
    right = replace(BASAL.mirrored(0.6, peak_ms=20), direction=(-1, 0.4, 0))
    fit = SourceAnalysis(averaged([BASAL, right]), WINDOW).fit(dipoles=1, symmetric=True)
    for name, dipole in (("D1 L", BASAL), ("D1 R", right)):
        assert off_mm(fit.model[name], dipole.position_mm) < 0.1
        assert fit.model[name].directions[0] @ unit_vectors(dipole.direction) > 0.999


def test_a_source_that_is_off_is_neither_used_nor_moved():
    idle = Source("idle", tuple(BASAL.position_m), on=False)
    fit = SourceAnalysis(averaged([BASAL]), WINDOW).fit(Model([idle]), dipoles=1)
    assert fit.model["idle"] == idle
    assert fit.waveforms.labels == ("D1",)
    assert fit.moments[0] == pytest.approx(BASAL.wave(), abs=1e-9)


def test_seeded_dipoles_can_be_turned_without_moving():
    seeds = [Source(f"S{i}", tuple(d.position_m), (0, 1, 0)) for i, d in enumerate(FIGURE_5)]
    fit = SourceAnalysis(averaged(FIGURE_5), WINDOW).refine(Model(seeds), positions=False)
    for source, seed, dipole in zip(fit.model.sources, seeds, FIGURE_5, strict=True):
        assert source.position_m == seed.position_m
        assert source.directions[0] @ unit_vectors(dipole.direction) > 0.999


def test_orienting_and_splitting_separate_a_sulcus_from_its_crown():
    sulcus = Dipole((-35, 0, 45), (0, 1, 0), 200, -20)
    crown = Dipole((-35, 0, 45), (35, 0, -45), 300, 10)
    analysis = SourceAnalysis(averaged([sulcus, crown]), (-0.05, 0.08))
    fitted = analysis.fit()
    split = analysis.apply(analysis.oriented(fitted.model, "RS1", -0.026).split("RS1"))
    assert split.waveforms.labels == ("RS1 1", "RS1 2", "RS1 3")
    assert split.moments == pytest.approx(
        np.array([sulcus.wave(), crown.wave(), 0 * TIMES_S]), abs=1e-9
    )
    assert split.modelled == pytest.approx(fitted.modelled, abs=1e-12)


def test_a_component_keeps_a_rhythm_from_pulling_the_fit():
    rhythm = sum(Dipole((x, -52, 10), (0, 1, 0)).field(STANDARD_25) for x in (-25, 25))
    alpha = np.outer(rhythm, 1e-7 * np.sin(2 * np.pi * 10 * TIMES_S))
    eeg = as_recording(potentials_of([BASAL]) + alpha, STANDARD_25)
    component = SourceAnalysis(eeg, (-0.4, -0.1)).with_component()
    analysis = SourceAnalysis(eeg, WINDOW)
    assert off_mm(analysis.fit().model["RS1"], BASAL.position_mm) > 10
    fit = analysis.fit(component, regional=1)
    assert off_mm(fit.model["RS1"], BASAL.position_mm) < 0.1
    assert fit.waveforms.units[:2] == ("V", "Am")
    assert len(fit.to_mne()) == 1
    with pytest.raises(BrainwardError, match="leaves nothing"):
        analysis.with_component(
            analysis.refine(fit.model).model.with_source(Source("near", (-0.05, 0, -0.02)))
        )


def test_weighting_discounts_a_noisy_electrode():
    noise = 0.3e-6 * background(np.random.default_rng(0), STANDARD_25)[0]
    noise[STANDARD_25.index("P7")] *= 100
    eeg = as_recording(potentials_of([BASAL]) + noise, STANDARD_25)
    plain, weighted = (
        SourceAnalysis(eeg, WINDOW, weighted=w).fit(dipoles=1) for w in (False, True)
    )
    assert errors_mm(weighted, [BASAL])[0] < 1.5 < 5 < errors_mm(plain, [BASAL])[0]


def test_a_bad_electrode_has_no_say():
    potentials = potentials_of([BASAL])
    potentials[STANDARD_25.index("T9")] = np.nan
    eeg = as_recording(potentials, STANDARD_25)
    with pytest.raises(BrainwardError, match="missing"):
        SourceAnalysis(eeg, WINDOW)
    fit = SourceAnalysis(eeg, WINDOW, review=Review().with_bad("T9")).fit()
    assert errors_mm(fit, [BASAL])[0] < 0.1


def test_the_skull_setting_reaches_the_fit():
    eeg = averaged([BASAL], head=SphereHead(0.02))
    assert errors_mm(SourceAnalysis(eeg, WINDOW).fit(), [BASAL])[0] > 5
    assert errors_mm(SourceAnalysis(eeg, WINDOW, skull_s_per_m=0.02).fit(), [BASAL])[0] < 0.1


def test_an_electrode_pop_cannot_draw_a_source_out_of_the_brain():
    pop = np.outer(np.eye(25)[STANDARD_25.index("C4")], BASAL.wave() * 100)
    pop += 1e-7 * background(np.random.default_rng(0), STANDARD_25)[0]
    analysis = SourceAnalysis(as_recording(pop, STANDARD_25), WINDOW)
    fit = analysis.fit()
    assert np.linalg.norm(fit.model["RS1"].position_m) < BRAIN_RADIUS_M
    assert any("RS1 lies at the edge" in warning for warning in fit.warnings)
    assert np.linalg.norm(analysis.moving_dipole().positions_m, axis=1).max() < BRAIN_RADIUS_M


@pytest.mark.parametrize("apart_m", [0.0, 0.003])
def test_nearly_dependent_sources_are_named(apart_m):
    model = Model(
        [
            Source("here", (-0.04, 0, 0.02)),
            Source("far", (0.04, 0, 0.02)),
            Source("beside", (-0.04, apart_m, 0.02), (0, 0, 1)),
        ]
    )
    fit = SourceAnalysis(averaged([BASAL]), WINDOW).apply(model)
    assert fit.warnings[0].startswith("here and beside are nearly dependent")
    assert np.isfinite(fit.moments).all()


def test_the_results_come_as_mne_dipoles():
    fit = SourceAnalysis(averaged([BASAL, POLAR]), WINDOW).fit(dipoles=1, regional=1)
    inside = (WINDOW[0] - 1e-6 < TIMES_S) & (WINDOW[1] + 1e-6 > TIMES_S)
    for dipole in fit.to_mne():
        truth = min((BASAL, POLAR), key=lambda d: np.linalg.norm(d.position_m - dipole.pos[0]))
        moments = np.outer(truth.wave()[inside], unit_vectors(truth.direction))
        assert dipole.times == pytest.approx(TIMES_S[inside])
        assert dipole.pos[-1] == pytest.approx(truth.position_m, abs=1e-4)
        assert dipole.ori * dipole.amplitude[:, None] == pytest.approx(moments, abs=2e-9)
        assert dipole.gof.min() > 99.9


@pytest.mark.parametrize(("second_nam", "peak_ms"), [(-600, 0), (600, 100), (-1200, 100)])
def test_a_spike_keeps_its_sign_and_peak_beside_an_overshoot_of_its_size(second_nam, peak_ms):
    eeg = averaged([BASAL, replace(BASAL, moment_nam=second_nam, peak_ms=100)])
    (found,) = SourceAnalysis(eeg, (-0.03, 0.12)).fit(dipoles=1).sources
    assert found.peak_s * 1e3 == pytest.approx(peak_ms, abs=0.5)
    assert found.peak > 0


def test_running_eeg_is_fitted_in_its_own_time(simulation):
    fit = SourceAnalysis(simulation.recording, (2.48, 2.52)).fit()
    assert "temporal pole" in fit.table()[0]["region"]
    assert fit.sources[0].peak_s == pytest.approx(2.5, abs=0.006)


@pytest.mark.parametrize(
    ("eeg", "window_s", "settings", "cause"),
    [
        (averaged([BASAL], STANDARD_25[:6]), WINDOW, {}, "needs 8 scalp electrodes"),
        (averaged([BASAL]), (0.0005, 0.0015), {}, "holds no sample"),
        (averaged([BASAL]), (0.05, 0.01), {}, "runs backward"),
        (averaged([BASAL]), (70, 130), {}, "Times are in seconds"),
        (averaged([BASAL]), (0, np.nan), {}, "finite"),
        (as_recording(np.full((25, 401), 1e-5), STANDARD_25), WINDOW, {}, "flat"),
        (
            as_recording(np.arange(25.0)[:, None] * np.full(401, 1e-6), STANDARD_25),
            WINDOW,
            {},
            "flat",
        ),
        (averaged([BASAL]), WINDOW, {"weighted": True}, "baseline is flat"),
        (averaged([BASAL]), (-0.5, 0.1), {"weighted": True}, "needs a baseline"),
    ],
)
def test_data_that_hold_no_answer_get_a_message(eeg, window_s, settings, cause):
    with pytest.raises(BrainwardError, match=cause):
        SourceAnalysis(eeg, window_s, **settings)


@pytest.mark.parametrize(
    ("window_s", "counts", "cause"),
    [
        (WINDOW, {"regional": 8}, "need 26 good electrodes"),
        ((0, 0), {"regional": 4}, "too few to determine"),
        (WINDOW, {"dipoles": -1}, "from 0 to 12"),
        (WINDOW, {"dipoles": 7, "symmetric": True}, "At most 12"),
        (WINDOW, {"model": Model([Source("A", held=True)])}, "no source to fit"),
    ],
)
def test_a_model_that_cannot_be_determined_gets_a_message(window_s, counts, cause):
    with pytest.raises(BrainwardError, match=cause):
        SourceAnalysis(averaged([BASAL]), window_s).fit(**counts)


def test_a_window_of_noise_is_called_so():
    fit = SourceAnalysis(averaged([BASAL], noise_uv=1), (0.2, 0.3)).fit(dipoles=1)
    assert "The window hardly stands out from the baseline." in fit.warnings


@pytest.mark.parametrize("regional", [1, 2])
def test_a_model_with_more_traces_than_half_the_electrodes_gets_a_warning(regional):
    nine = ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "T7", "C3", "Cz"]
    fit = SourceAnalysis(one_spike("F7", nine), (1.99, 2.01)).apply(
        Model([Source(f"S{n}", (-0.04 + 0.05 * n, 0.02, 0.01)) for n in range(regional)])
    )
    assert any("almost any field" in warning for warning in fit.warnings) == (regional == 2)
