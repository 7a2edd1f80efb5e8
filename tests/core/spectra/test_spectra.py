import numpy as np
import pytest
from rhythms import recording_of, tenke_model_1, two_rhythms
from scipy import signal, stats

from brainward.core import BrainwardError, Mark, Review, complex_spectra, load_montage
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.recording.recording import Event
from brainward.core.spectra.measures import find

TIMES_S = np.arange(20 * 128) / 128


def seen(recording, montage, epochs=None, **options):
    operator = load_montage(montage).operator(recording)
    return complex_spectra(recording, epochs, **options).through(operator)


@pytest.mark.parametrize("montage", ["bipolar", "csd", "source25"])
def test_density_and_coherence_are_scipys_of_the_montages_traces(simulation, montage):
    recording = simulation.recording
    traces = load_montage(montage).operator(recording).apply(recording.read(5, 25))
    spectra, data = seen(recording, montage, (5, 25), window_s=2), traces.data
    welch = {"fs": traces.sfreq, "nperseg": round(2 * traces.sfreq)}
    frequencies_hz, density = signal.welch(data, **welch)
    np.testing.assert_allclose(spectra.frequencies_hz, frequencies_hz[1:-1])
    np.testing.assert_allclose(spectra.density(), density[:, 1:-1], rtol=2e-3)

    seed = traces.labels[3]
    coherency = (signal.csd(data[3], data, **welch)[1] / np.sqrt(density * density[3]))[:, 1:-1]
    squared = signal.coherence(data[3], data, **welch)[1][:, 1:-1]
    np.testing.assert_allclose(spectra.coherence(seed=seed) ** 2, squared, atol=1e-3)
    np.testing.assert_allclose(spectra.imaginary_coherence(seed=seed), coherency.imag, atol=1e-3)


def test_a_cosine_has_its_peak_and_its_phase_at_the_onset():
    waves = [30e-6 * np.cos(2 * np.pi * 9 * TIMES_S + np.radians(deg)) for deg in (40, -70)]
    spectra = complex_spectra(recording_of(np.array(waves) + 5e-3, ["T3", "C4"]))
    for band in (9, 9.2, (7, 11), (8.9, 9.1)):
        np.testing.assert_allclose(spectra.amplitude(band), 30e-6, rtol=1e-4)
        # At 9 Hz every other window starts half a cycle on, so this needs each turned back.
        np.testing.assert_allclose(spectra.phase_deg(band), [40, -70], atol=0.01)
        np.testing.assert_allclose(spectra.phase_deg(band, seed="c4"), [110, 0], atol=0.01)
    assert spectra.amplitude((12, 30)).max() < 1e-10
    assert spectra.imaginary_coherence(9, seed="T7")[1] == pytest.approx(np.sin(np.radians(-110)))


def test_phase_counts_from_an_onset_between_samples():
    recording = recording_of([np.cos(2 * np.pi * 20 * (TIMES_S - 3.003))], ["Cz"])
    spectra = complex_spectra(recording, [Mark(3.003, kind="comment")], around_s=(0.33, 3))
    assert spectra.phase_deg(20) == pytest.approx([0], abs=0.01)


def test_the_montage_acts_before_the_magnitude():
    wave = 1e-5 * np.cos(2 * np.pi * 10 * TIMES_S)
    data = np.outer([-1 if name == "F7" else 1 for name in STANDARD_25], wave)
    spectra = seen(recording_of(data), "bipolar")
    amplitude = dict(zip(spectra.labels, spectra.amplitude(10), strict=True))
    assert amplitude["F7-T7"] == pytest.approx(2e-5, rel=1e-5)
    assert amplitude["F8-T8"] == 0


def test_imaginary_coherence_ignores_volume_conduction():
    spectra = seen(two_rhythms(), "average")
    near, far = spectra.index("P7"), spectra.index("F3")
    assert spectra.coherence(10, seed="O1")[near] > 0.95
    assert abs(spectra.imaginary_coherence(10, seed="O1")[near]) < 0.05
    assert spectra.imaginary_coherence(20, seed="C4")[far] < -0.9


@pytest.mark.parametrize("band", [10, (8, 12)])
def test_r2_is_the_signed_square_of_the_correlation_with_the_class(band):
    data = np.random.default_rng(0).normal(size=(3, len(TIMES_S))) * 1e-9
    data[0, :768] *= 2
    data[1, 768:] *= 2
    recording = recording_of(data, ["C3", "C4", "Cz"], events=[Event(0, 6, "a"), Event(6, 14, "b")])
    r2 = complex_spectra(recording, "a").signed_r2(band, against=complex_spectra(recording, "b"))

    low, high = np.broadcast_to(band, 2)
    powers = [
        signal.spectrogram(part, 128, "hann", 128, 64)[2][:, low : high + 1].sum(axis=1) * 1e18
        for part in np.split(data, [768], axis=1)
    ]
    labels = np.repeat([1, 0], [power.shape[1] for power in powers])
    r = np.array([stats.pointbiserialr(labels, power).statistic for power in np.hstack(powers)])
    np.testing.assert_allclose(r2, r * np.abs(r), atol=1e-5)
    assert r2[0] > 0 > r2[1]


def test_csd_keeps_the_phase_of_tenkes_deep_sources_best():
    recording, errors = tenke_model_1(0.056), {}
    for montage in ("scalp", "average", "csd"):
        spectra = seen(recording, montage)
        errors[montage] = abs(spectra.phase_deg(10, seed="P4")[spectra.index("C4")] - 90)
    # The paper: kept by CSD, and much reduced by a reference, the nose being the worse.
    assert errors["csd"] < 5
    assert errors["scalp"] > errors["average"] > 15


def test_a_missing_sample_costs_its_windows_and_a_dead_channel_only_itself():
    data = np.random.default_rng(0).normal(size=(3, len(TIMES_S)))
    data[0, 700], data[2] = np.nan, np.nan
    spectra = seen(recording_of(data, ["C3", "C4", "Cz"]), "recorded")
    assert len(spectra.starts_s) == 39 - 2
    assert np.isfinite(spectra.amplitude(10)).tolist() == [True, True, False]
    assert "2 windows with missing samples" in spectra.notices[0]
    assert "leave Cz blank" in spectra.notices[1]
    with pytest.raises(BrainwardError, match="seed Cz is flat or has missing"):
        spectra.coherence(10, seed="Cz")


def test_a_flat_trace_has_no_phase_coherence_or_r2():
    recording = recording_of([np.sin(TIMES_S**2), 0 * TIMES_S], ["C3", "C4"])
    first, second = complex_spectra(recording, (0, 10)), complex_spectra(recording, (10, 20))
    assert np.isnan(first.phase_deg(3)[1])
    assert np.isnan(first.coherence(3, seed="C3")[1])
    assert np.isnan(first.signed_r2(3, against=second)[1])


def test_few_windows_and_overlapping_classes_are_noticed():
    recording = two_rhythms(10)
    first, second = complex_spectra(recording, (0, 3)), complex_spectra(recording, (2, 9))
    assert "about 0.73" in find(first, "coherence", 10, seed="O1").notices[0]
    assert "overlap in 2 windows" in find(first, "r2", 10, against=second).notices[0]
    assert not find(first, "r2", 10, against=complex_spectra(recording, (3, 9))).notices


def test_measures_refuse_what_they_cannot_answer():
    recording = two_rhythms(10)
    spectra, one = seen(recording, "average"), seen(recording, "average", (0, 1))
    for ask, reason in (
        (lambda: spectra.amplitude(80), "80 Hz is outside"),
        (lambda: spectra.amplitude((12, 8)), "from 12 to 8"),
        (lambda: spectra.amplitude(np.nan), "cannot run"),
        (lambda: spectra.coherence(10, seed="X9"), "no trace 'X9'"),
        (lambda: one.coherence(10, seed="O1"), "two windows"),
        (lambda: spectra.signed_r2(10, against=one), "two windows"),
        (lambda: spectra.signed_r2(10, against=spectra), "different classes"),
        (lambda: spectra.signed_r2(10, against=seen(recording, "csd", (0, 3))), "same montage"),
        (lambda: spectra.signed_r2(10, against=seen(recording, "average", window_s=2)), "same win"),
        (
            lambda: seen(recording, "bipolar").through(load_montage("csd").operator(recording)),
            "oth",
        ),
        (lambda: complex_spectra(recording, None, Review(), window_s=0.01), "too short"),
    ):
        with pytest.raises(BrainwardError, match=reason):
            ask()
