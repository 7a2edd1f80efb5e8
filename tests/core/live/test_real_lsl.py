from pathlib import Path

import loopback
import numpy as np
import pytest
from scipy import signal

from brainward.core import open_recording


def test_a_real_stream_is_sent_on_resumes_and_outlives_a_kill(tmp_path):
    if reason := loopback.unshare()[1]:
        pytest.skip(reason)
    script = Path(loopback.__file__).with_name("stream_trial.py")
    done = loopback.run(script, tmp_path, capture_output=True, text=True, timeout=180)
    assert done.returncode == 0, done.stderr
    assert "resumed after a gap of 7.0 s" in done.stderr
    with np.load(tmp_path / "trial.npz") as trial:
        sent, got, late_s, labels = (trial[k] for k in ("sent", "got", "late_s", "labels"))

    recording = open_recording(tmp_path / "live.bdf")
    np.testing.assert_allclose(recording.gaps, [(5, 12)], atol=0.005)
    np.testing.assert_allclose(recording.read().data * 1e6, sent, atol=0.016, rtol=0)

    low, high = signal.butter(1, 5, "high", fs=200), signal.butter(4, 40, fs=200)
    runs = [run - run[:, :1] for run in np.split(sent.astype(float), [1000], axis=1)]
    filtered = np.hstack([signal.lfilter(*high, signal.lfilter(*low, run)) for run in runs])
    order = [("F3", "C3", "P3", "F4", "C4", "P4").index(label[:2]) for label in labels]
    expected = (filtered - filtered.mean(axis=0))[order]
    # The receiver joins at some time in the first second.
    np.testing.assert_allclose(got[:, -1600:], expected[:, -1600:], atol=1e-4)
    assert np.abs(late_s).max() < 0.005
