import numpy as np
import pytest
from scipy import signal

from brainward.core.signal.sos import butterworth, notch, run_sections


@pytest.mark.parametrize("kind", ["highpass", "lowpass"])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_butterworth_equals_scipys(order, kind):
    ours = butterworth(order, 35, 256, highpass=kind == "highpass")
    theirs = signal.butter(order, 35, kind, fs=256, output="sos")
    np.testing.assert_allclose(signal.freqz_sos(ours)[1], signal.freqz_sos(theirs)[1], atol=1e-12)


def test_notch_equals_scipys():
    np.testing.assert_allclose(notch(60, 2, 256)[0], np.concatenate(signal.iirnotch(60, 30, 256)))


@pytest.mark.parametrize("length", [1, 63, 64, 65, 40_000])
@pytest.mark.parametrize(
    ("sfreq", "low_hz"), [(256, 1), (256, 0.01), (5000, 0.1), (256, None), (1000, 1)]
)
def test_running_equals_scipys(sfreq, low_hz, length):
    sections = [butterworth(4, 70, sfreq, highpass=False), notch(50, 2, sfreq)]
    sections += [butterworth(2, low_hz, sfreq, highpass=True)] if low_hz else []
    sections = np.vstack(sections)
    data = np.random.default_rng(0).normal(size=(3, length)).cumsum(axis=1) + 7
    # From rest, because SciPy's own steady state is inexact for a pole this near to 1.
    expected = signal.sosfilt(sections, data - data[:, :1]) + (0 if low_hz else data[:, :1])
    np.testing.assert_allclose(run_sections(sections, data), expected, atol=1e-7 * data.max())
    for first in (length // 3, length - 1):
        later = run_sections(sections, data, first)
        np.testing.assert_allclose(later, expected[:, first:], atol=1e-7 * data.max())
