import numpy as np
import pytest

from brainward.core.signal.correlation import correlated
from brainward.core.signal.decimation import extremes
from brainward.core.signal.mains import mains_in
from brainward.core.signal.peaks import peak_near, rise_to


@pytest.mark.parametrize("per_bin", [1, 3, 8, 50])
def test_a_spike_of_one_sample_survives_decimation(per_bin):
    times_s = np.arange(37, 437) / 1000
    data = np.eye(400) * np.where(np.arange(400) % 2, 1, -1)[:, None]
    kept, kept_s = extremes(data, times_s, 1000, per_bin)
    assert (np.abs(kept).max(axis=1) == 1).all()
    assert np.abs(kept_s[np.abs(kept).argmax(axis=1)] - times_s).max() < per_bin / 1000


def test_the_extremes_of_each_bin_come_in_their_order():
    data = np.random.default_rng(0).normal(size=(3, 700))
    kept, _ = extremes(data, np.arange(700) / 100, 100, 7)
    bins = data.reshape(-1, 7)
    assert kept.reshape(-1, 2).tolist() == [
        b[sorted((b.argmin(), b.argmax()))].tolist() for b in bins
    ]


def test_bins_hold_still_as_the_page_scrolls():
    data, times_s = np.random.default_rng(0).normal(size=(1, 1000)), np.arange(1000) / 500
    whole, _ = extremes(data, times_s, 500, 10)
    later, _ = extremes(data[:, 103:], times_s[103:], 500, 10)
    np.testing.assert_array_equal(later[:, 2:], whole[:, 22:])


def test_the_peak_is_a_summit_and_not_the_flank_of_a_larger_wave():
    strength = np.array([0, 1, 3, 1, 2, 4, 6, 8, 9, 5.0])
    assert peak_near(strength, 3, 3) == 2
    assert peak_near(strength, 6, 3) == 8
    assert peak_near(np.zeros(9), 4, 3) == 4


def test_onset_and_half_rise_of_a_gaussian():
    strength = np.exp(-0.5 * ((np.arange(200) - 150) / 20) ** 2)
    onset, half = rise_to(strength, 150, 120)
    assert onset == pytest.approx(150 - 20 * np.sqrt(-2 * np.log(0.15)), abs=1)
    assert half == pytest.approx(150 - 20 * np.sqrt(-2 * np.log(0.575)), abs=1)


@pytest.mark.parametrize("hz", [50, 60, None])
def test_the_mains_is_recognised_only_where_it_is(hz):
    data = np.random.default_rng(0).normal(size=(19, 2000))
    assert mains_in(data + np.sin(2 * np.pi * (hz or 0) * np.arange(2000) / 200), 200) == hz


@pytest.mark.parametrize("length", [1, 2, 7, 52])
@pytest.mark.parametrize("more", [0, 1, 6, 7, 51, 52, 500])
def test_waves_are_slid_along_signals_as_numpy_does(length, more):
    chance = np.random.default_rng(0)
    signals, waves = chance.normal(size=(2, length + more)), chance.normal(size=(2, length))
    expected = sum(map(np.correlate, signals, waves))
    np.testing.assert_allclose(correlated(signals, waves), expected, atol=1e-12)
