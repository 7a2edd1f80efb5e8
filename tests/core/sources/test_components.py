import mne
import numpy as np
import pytest
from made import recording_of
from source_simulations import (
    FIGURE_5,
    FORTY,
    TIMES_S,
    Dipole,
    as_recording,
    averaged,
    correction_shares,
)

from brainward.core import BrainwardError, Filters, Review, SourceAnalysis, load_montage
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.review.stored_models import with_artifact
from brainward.core.sources.components import decompose, find_components
from brainward.core.sources.data import FitData, Stretch
from brainward.core.sources.stimulus import measure_stimulus_artifact, stimulus_artifact

HAND = Dipole((35, 0, 43), (-0.27, 0.94, 0.22), 30, 40)


@pytest.fixture(scope="module")
def mixture():
    """Two sparse signals and a sine, which is flatter than a Gaussian, on offsets."""
    rng = np.random.default_rng(1)
    signals = np.vstack([rng.laplace(size=(2, 2560)), 2 * np.sin(np.arange(2560) / 3)])
    maps = np.array([dipole.field(STANDARD_25) for dipole in FIGURE_5]) * 1e-7
    volts = maps.T @ signals + rng.normal(0, 1e-3, (25, 1))
    return recording_of(STANDARD_25, volts), signals, maps - maps.mean(axis=1, keepdims=True)


def likeness(ones, others):
    return np.abs(np.corrcoef(ones, others)[: len(ones), len(ones) :]).max(axis=1)


def test_the_svd_has_the_eigenvalues_of_the_covariance_and_adds_up_to_the_eeg():
    recording = averaged(FIGURE_5, FORTY)
    found = find_components(recording, (TIMES_S[0], TIMES_S[-1]), count=3)
    volts = recording.read().data - recording.read().data.mean(axis=0)
    powers = np.linalg.eigvalsh(volts @ volts.T)[::-1]
    np.testing.assert_allclose(found.shares, 100 * powers[:3] / powers.sum())
    np.testing.assert_allclose(found.maps.T @ found.waveforms.data, volts, atol=1e-15)
    np.testing.assert_allclose(np.abs(found.maps).max(axis=1), found.maps.max(axis=1))
    assert found.waveforms.labels == ("SVD 1", "SVD 2", "SVD 3")


def test_ica_unmixes_independent_signals_as_mne_does_and_the_svd_does_not(mixture):
    recording, signals, maps = mixture
    ica, svd = (find_components(recording, (0, 10), method, count=3) for method in ("ica", "svd"))
    assert likeness(signals, ica.waveforms.data).min() > 0.99
    assert likeness(maps, ica.maps).min() > 0.99
    assert likeness(signals, svd.waveforms.data).min() < 0.9
    with mne.use_log_level("error"):
        raw = recording.read().to_mne().set_eeg_reference()
        options = {"method": "infomax", "fit_params": {"extended": True}, "rng": 3}
        theirs = mne.preprocessing.ICA(3, **options).fit(raw).get_sources(raw).get_data()
    assert likeness(theirs, ica.waveforms.data).min() > 0.999


def test_a_blinks_component_corrects_the_blinks_and_spares_the_spikes(simulation):
    found = find_components(simulation.recording, (22, 40), "ica", filters=Filters(1, 70))
    (number,) = (n for n, row in enumerate(found.table()[:3], 1) if row["largest_at"][:2] == "Fp")
    shares = correction_shares(simulation, [found.artifact(number)])
    assert abs(shares["blink"]) < 0.15
    assert min(shares["left basal"], shares["right basal"]) > 0.9


def test_components_are_removed_one_after_another_around_a_bad_electrode(mixture):
    recording, review = mixture[0], Review().with_bad("Cz")
    for left in (2, 1):
        found = find_components(recording, (0, 10), "ica", count=left + 1, review=review)
        review = with_artifact(review, artifact := found.artifact(1, name=f"with {left} left"))
        assert "Cz" not in artifact.channels
        with pytest.raises(BrainwardError, match=f"holds {left} independent"):
            find_components(recording, (0, 10), count=3, review=review)


@pytest.mark.parametrize(
    ("window_s", "options", "reason"),
    [
        ((0, 10), {"method": "pca"}, "must be one of"),
        ((0, 10), {"count": 0}, "from 1 to 3, not 0"),
        ((0, 10), {"count": 2.5}, "not 2.5"),
        ((1, 1), {}, "Nothing changes"),
        ((2, 1), {}, "runs backward"),
        ((0, 30), {}, "at most 20 s"),
    ],
)
def test_what_cannot_be_decomposed_says_why(mixture, window_s, options, reason):
    with pytest.raises(BrainwardError, match=reason):
        find_components(mixture[0], window_s, **options)


def test_ica_warns_of_a_short_window_and_only_its_own_numbers_are_taken(mixture):
    found = find_components(mixture[0], (1, 1.2), "ica", count=3)
    assert "52 samples for 3 components" in found.notices[-1]
    for numbers in ((), (0,), (4,)):
        with pytest.raises(BrainwardError, match="components 1 to 3"):
            found.artifact(*numbers)


@pytest.fixture(scope="module")
def stimulated():
    """A response, and the same with an artifact of two maps that is a hundred times its size."""
    clean, sites = averaged([HAND], FORTY, noise_uv=0.03), standard_sites(FORTY)
    maps = np.column_stack([sites @ [1, 0.2, -1], np.random.default_rng(0).normal(0, 0.2, 40)])
    waves = np.zeros((2, len(TIMES_S)))
    waves[:, 250:254] = [[1, -0.6, 0.2, 0], [0, 1, 0.8, 0.4]]
    return clean, as_recording(clean.read().data + 2e-4 * maps @ waves, FORTY)


@pytest.mark.parametrize("name", ["average", "bipolar", "csd", "somatosensory", "source25"])
def test_a_stimulus_artifact_leaves_any_montage_and_the_response_stays(stimulated, name):
    (clean, dirty), montage = stimulated, load_montage(name)
    artifact = measure_stimulus_artifact(dirty, (0, 0.006))
    assert len(artifact.topographies) == 2
    before = montage.operator(dirty).apply(dirty.read()).data
    after = montage.operator(dirty, artifacts=[artifact]).apply(dirty.read()).data
    assert np.abs(after[:, 250:254]).max() < 0.001 * np.abs(before[:, 250:254]).max()
    response = montage.operator(clean).apply(clean.read()).data[:, 270]
    # The first map is as smooth as a deep source's, so its removal costs some of the response.
    assert np.linalg.norm(after[:, 270] - response) < 0.3 * np.linalg.norm(response)


def test_a_fit_across_the_corrected_stimulus_finds_the_source(stimulated):
    artifact = measure_stimulus_artifact(stimulated[1], (0, 0.006))
    fit = SourceAnalysis(stimulated[1], (0, 0.06), artifacts=[artifact]).fit()
    assert fit.model.sources[0].position_m == pytest.approx(HAND.position_m, abs=0.002)


def test_background_is_no_stimulus_artifact(stimulated):
    with pytest.raises(BrainwardError, match="no stimulus artifact"):
        measure_stimulus_artifact(stimulated[0], (0, 0.006))


def test_any_array_of_sensors_is_decomposed(stimulated):
    class Unreferenced:
        names = good_names = FORTY
        weights = np.eye(40)

        def require_field(self):
            pass

    data = FitData(Stretch(stimulated[1].read(), Unreferenced()), (0, 0.006))
    maps = np.array(stimulus_artifact(data).topographies)
    assert likeness(maps, decompose(data, "svd", 2).maps).min() > 0.9999
