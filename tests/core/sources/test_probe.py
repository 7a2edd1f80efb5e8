import numpy as np
import pytest
from source_simulations import BASAL, FIGURE_5, FORTY, POLAR, averaged

from brainward.core import BrainwardError
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.sources.analysis import SourceAnalysis

WINDOW = (-0.02, 0.02)


@pytest.mark.parametrize("noise_uv", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_one_focus_is_focal(noise_uv, seed):
    probe = SourceAnalysis(averaged([BASAL], noise_uv=noise_uv, seed=seed), WINDOW).probe()
    assert probe.focal
    assert probe.verdict.startswith(f"Cross-talk {probe.cross_talk:.1f} %")
    assert "temporal base) explains" in probe.verdict or "temporal base or" in probe.verdict
    assert "cannot see a second focus" in probe.verdict
    assert (
        np.linalg.norm(probe.sources[0].position_m - BASAL.position_m) < 0.0001 + 0.003 * noise_uv
    )
    assert probe.waveforms.labels == ("Probe 1", "Probe 2", "Probe 3", *STANDARD_25)
    assert probe.waveforms.data[0].max() == pytest.approx(500e-9, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_mirrored_source_of_half_the_strength_is_named(seed):
    eeg = averaged([BASAL, BASAL.mirrored(0.5)], noise_uv=1, seed=seed)
    probe = SourceAnalysis(eeg, WINDOW).probe()
    assert not probe.focal
    assert probe.sources[0].side == "left"
    assert probe.adding[0].name in ("T10", "T8")
    assert "T10 (right temporal base)" in probe.verdict


def test_the_grade_rises_with_the_second_focus_and_only_a_high_one_names_a_region():
    probes = [
        SourceAnalysis(averaged([BASAL, BASAL.mirrored(share)], noise_uv=0.5), WINDOW).probe()
        for share in (0.1, 0.4, 0.7)
    ]
    assert [probe.grade for probe in probes] == ["low", "moderate", "high"]
    assert ["right" in probe.verdict for probe in probes] == [False, False, True]


def test_a_probe_in_the_wrong_place_points_to_the_focus():
    probe = SourceAnalysis(averaged([BASAL], noise_uv=1), WINDOW).probe((0.04, 0, 0.04))
    assert probe.adding[0].name == "T9"
    assert probe.cross_talk > 80


def test_a_fitted_model_explains_what_one_probe_cannot():
    analysis = SourceAnalysis(averaged(FIGURE_5, FORTY, noise_uv=0.5), (-0.03, 0.03))
    assert not analysis.probe().focal
    assert analysis.probe(analysis.fit(dipoles=3).model).focal


def test_a_denser_cap_than_the_scale_was_set_with_gets_no_firm_verdict():
    probe = SourceAnalysis(averaged([BASAL, BASAL.mirrored()], FORTY, noise_uv=0.5), WINDOW).probe()
    assert (probe.grade, probe.named) == ("high", [])
    assert "may not explain" in probe.verdict
    assert "19 to 25 electrodes" in probe.verdict


def test_noise_alone_is_not_called_focal():
    probe = SourceAnalysis(averaged([BASAL], noise_uv=1), (0.2, 0.26)).probe()
    assert not probe.focal
    assert probe.verdict.startswith("Nothing in this window rises")


def test_the_scan_equals_the_mixed_model_and_is_least_at_the_focus():
    analysis = SourceAnalysis(averaged([POLAR], noise_uv=0.5), (0.01, 0.04))
    scan = analysis.scan(0.008)
    assert np.linalg.norm(scan.positions_m[scan.cross_talk.argmin()] - POLAR.position_m) < 0.008
    for index in (0, 700, 1500):
        direct = analysis.probe(scan.positions_m[index]).cross_talk
        assert scan.cross_talk[index] == pytest.approx(direct, rel=1e-5)
    assert analysis.probe().cross_talk <= scan.cross_talk.min()


def test_the_probe_needs_a_baseline():
    with pytest.raises(BrainwardError, match="needs a baseline"):
        SourceAnalysis(averaged([BASAL]), (-0.5, 0.1)).probe()
