import numpy as np
import pytest

from brainward.core.trends.repetition import is_one_wave, repetition_hz

SFREQ = 256
TIMES_S = np.arange(4 * SFREQ) / SFREQ


def spikes(peaks_s, wave):
    since_s = TIMES_S[:, None] - np.asarray(peaks_s)
    slow = wave * np.exp(-0.5 * ((since_s - 0.12) / 0.05) ** 2)
    return (np.exp(-0.5 * (since_s / 0.012) ** 2) + slow).sum(axis=1)


@pytest.mark.parametrize("wave", [0, 0.8])
@pytest.mark.parametrize("hz", [1.2, 2.5, 3, 4])
def test_discharges_of_any_shape_give_their_rate(hz, wave):
    noise = np.random.default_rng(0).normal(0, 0.04, len(TIMES_S))
    values = spikes(np.arange(0.1, 4, 1 / hz), wave) + noise
    assert repetition_hz(values, SFREQ) == pytest.approx(hz, rel=0.03)
    assert not is_one_wave(values)


def test_noise_and_a_lone_spike_have_no_rate():
    noises = np.random.default_rng(1).normal(size=(50, len(TIMES_S)))
    assert not any(repetition_hz(noise, SFREQ) for noise in noises)
    assert repetition_hz(lone := spikes([2], 0.5), SFREQ) is None
    assert is_one_wave(lone)
