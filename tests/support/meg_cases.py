"""MEG that MNE computes for the public helmet, with that recording's own noise."""

from functools import cache

import mne
import numpy as np

from brainward.core import open_recording

LEFT_M, UPWARD = [-0.06, 0.02, 0.055], [0.0, 0.0, 1.0]
SFREQ = 300.0
PEAK_S = 0.05
WINDOW_S = (0.035, 0.065)


@cache
def auditory(data):
    """Tones to the left ear. Its one dead gradiometer is not marked in the file."""
    evoked = mne.read_evokeds(data / "formats/meg/test-ave.fif.gz", 0, proj=False, verbose="error")
    evoked.info["bads"] = ["MEG 2443"]
    return evoked


def helmet_info(data, *, eeg=False):
    evoked = auditory(data).copy().pick(["meg", "eeg"] if eeg else "meg", exclude=())
    with evoked.info._unlock():
        evoked.info.update(sfreq=SFREQ, lowpass=SFREQ / 2)
    return evoked.info


def sphere_of(info):
    return mne.make_sphere_model("auto", "auto", info, verbose="error")


def lead_field(info, head_m, sphere=None):
    """(channels, positions, 3), in the order of `info`."""
    points = {"rr": np.array(head_m), "nn": np.tile([0.0, 0, 1], (len(head_m), 1))}
    with mne.use_log_level("error"):
        sources = mne.setup_volume_source_space(pos=points)
        forward = mne.make_forward_solution(info, None, sources, sphere or sphere_of(info))
    return forward["sol"]["data"].reshape(-1, len(head_m), 3)


def tangential_dipoles(info, count, seed, radii_m=(0.035, 0.068)):
    """Positions in the head frame, under the helmet, and directions."""
    rng, centre_m = np.random.default_rng(seed), sphere_of(info)["r0"]
    outward = rng.standard_normal((count, 3))
    outward[:, 2] = np.abs(outward[:, 2]) - 0.2
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    directions = np.cross(outward, rng.standard_normal((count, 3)))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return centre_m + outward * rng.uniform(*radii_m, (count, 1)), directions


def fields_of(info, head_m, directions, sphere=None):
    """(dipoles, channels), for 1 A·m."""
    return np.einsum("cpx,px->pc", lead_field(info, head_m, sphere), directions)


def noise(data, info, samples, seed):
    """White in time, with the covariance that was measured in this person."""
    covariance = mne.read_cov(data / "formats/meg/test-cov.fif", verbose="error")
    own = [covariance.ch_names.index(name) for name in info.ch_names]
    matrix = covariance.data[np.ix_(own, own)]
    sizes = np.sqrt(np.diag(matrix))
    variances, axes = np.linalg.eigh(matrix / np.outer(sizes, sizes))
    white = np.random.default_rng(seed).standard_normal((len(own), samples))
    return sizes[:, None] * (axes * np.sqrt(variances.clip(0))) @ white


def spike(times_s, peak_s=PEAK_S):
    return np.exp(-(((times_s - peak_s) / 0.012) ** 2) / 2)


def average(data, info, fields, *, count=None, seed=0):
    """Each further field peaks 15 ms later. With `count`, it has the noise of so many epochs."""
    times_s = np.arange(-90, 60) / SFREQ
    samples = sum(np.outer(f, spike(times_s, PEAK_S + 0.015 * n)) for n, f in enumerate(fields))
    if count:
        samples += noise(data, info, len(times_s), seed) / np.sqrt(count)
    with mne.use_log_level("error"):
        return mne.EvokedArray(samples, info, times_s[0], nave=count or 1)


def running(folder, *, eeg):
    """Half a minute with spikes, and a heartbeat whose field comes from far below."""
    info, times_s = helmet_info(folder, eeg=eeg), np.arange(9000) / SFREQ
    field = fields_of(info, [LEFT_M], [UPWARD])[0] * 3e-7
    peaks_s, beats_s = np.arange(2, 29, 2.13).round(2), np.arange(0.5, 29.5, 0.9)
    heart = np.zeros(info["nchan"])
    for index, channel in enumerate(info["chs"]):
        x, y, z = channel["loc"][:3]
        heart[index] = {3024: 3e-11 * (x + y) * (1 - 8 * z), 3012: 5e-11 * x}.get(
            channel["coil_type"], 5e-4 * x
        )
    beats = sum(spike(times_s * 1.5, beat_s * 1.5) for beat_s in beats_s)
    data = np.outer(field, sum(spike(times_s, peak_s) for peak_s in peaks_s))
    data += np.outer(heart, beats) + noise(folder, info, len(times_s), 0)
    raw = mne.io.RawArray(data, info, verbose="error")
    ecg = mne.create_info(["ECG"], SFREQ, "ecg")
    raw.add_channels([mne.io.RawArray(1e-3 * beats[None], ecg, verbose="error")], True)
    return open_recording(raw), peaks_s, np.r_[field, 0], np.r_[heart, 0]
