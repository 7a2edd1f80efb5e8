"""A simulated EEG whose truth is known: the demo, and the data of many tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from .arrays import Floats, unit_vectors
from .errors import BrainwardError
from .head.electrodes import STANDARD_25, standard_sites
from .head.leadfield import HEAD_RADIUS_M, SphereHead
from .recording.channels import StatedChannel, resolve_channels
from .recording.recording import ArrayRecording, Event, Recording
from .text import listing

Vector = tuple[float, float, float]

_SFREQ = 256.0
_EYES_CLOSED_S, _EYES_OPEN_S = 25.0, 15.0


@dataclass(frozen=True)
class SimulatedDipole:
    """One generator of a spike. It points into the cortex, away from the scalp's negativity."""

    position_mm: Vector
    direction: Vector
    moment_nam: float
    delay_ms: float = 0.0


@dataclass(frozen=True)
class SimulatedSpike:
    peak_s: float
    focus: str
    size: float
    """A factor on the moments of the focus."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """A recording and what was put into it."""

    recording: Recording
    spikes: tuple[SimulatedSpike, ...]
    foci: Mapping[str, tuple[SimulatedDipole, ...]]
    maps: Mapping[str, Floats]
    """For each focus: the 25 electrodes at the peak of a size-1 spike, against their average."""
    blinks_s: tuple[float, ...]
    heartbeats_s: tuple[float, ...]

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.spikes)} spikes in {self.recording.duration_s:g} s>"


def _mirrored(dipole: SimulatedDipole) -> SimulatedDipole:
    (x, y, z), (dx, dy, dz) = dipole.position_mm, dipole.direction
    return replace(dipole, position_mm=(-x, y, z), direction=(-dx, dy, dz))


# Near, but not at, the standard sources, as a patient's would be.
_POLAR = SimulatedDipole((-44, 30, -22), (0.5, -0.8, 0.35), 750)
_BASAL = SimulatedDipole((-52, 2, -23), (0.35, 0.05, 1.0), 750)
_FOCI = {
    "left polar": (_POLAR,),
    "right basal": (_mirrored(_BASAL),),
    # Scherg et al. 2019, Figure 5: from the right cingulate gyrus to right, then left, convexity.
    "frontal": (
        SimulatedDipole((7, 18, 26), (0.95, 0.0, -0.3), 280, delay_ms=-16),
        SimulatedDipole((30, 27, 44), (-0.5, -0.45, -0.74), 430),
        SimulatedDipole((-30, 27, 44), (0.5, -0.45, -0.74), 340, delay_ms=6),
    ),
    "left basal": (_BASAL,),
    "right polar": (_mirrored(_POLAR),),
}


def simulate(
    duration_s: float = 300.0, *, seed: int = 0, foci: Sequence[str] | None = None
) -> Simulation:
    """An awake EEG at the 25 standard electrodes against FCz, with ECG, at 256 Hz.

    It holds background, alpha, blinks, muscle, and a spike about every 3 s.

    Args:
        duration_s: Its length, in seconds.
        seed: The same seed gives the same EEG.
        foci: Those that spike in turn, of "left polar", "right basal", "frontal", "left basal" and
            "right polar"; by default all.
    """
    names = list(_FOCI if foci is None else foci)
    if unknown := [name for name in names if name not in _FOCI]:
        raise BrainwardError(f"There is no focus {listing(unknown)}. Choose from {listing(_FOCI)}.")
    if not 5 <= duration_s <= 7200:
        raise BrainwardError(f"A simulation lasts from 5 s to 2 h, not {duration_s:g} s.")
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(duration_s * _SFREQ)) / _SFREQ
    sites = standard_sites([*STANDARD_25, "FCz"])
    eyes_closed = times_s % (_EYES_CLOSED_S + _EYES_OPEN_S) < _EYES_CLOSED_S

    scalp = _background(rng, sites, len(times_s)) + _alpha(rng, sites, eyes_closed)
    scalp += _muscle(rng, sites, times_s)

    blinks_s = [
        t for t in _moments(rng, 1.2, duration_s, 2.0, 5.0) if not eyes_closed[int(t * _SFREQ)]
    ]
    blink = _blink_map(sites)
    for blink_s in blinks_s:
        near, since_s = _around(times_s, blink_s)
        wave = _bump(since_s, 0, 0.055, 0.11) * rng.uniform(110e-6, 190e-6)
        scalp[:, near] += np.outer(blink, wave)

    fields = {name: _fields(sites, _FOCI[name]) for name in names}
    peaks_s = _moments(rng, 2.5, duration_s, 2.0, 4.0) if names else []
    spikes = [
        SimulatedSpike(peak_s, names[number % len(names)], rng.uniform(0.6, 1.4) if number else 1.2)
        for number, peak_s in enumerate(peaks_s)
    ]
    for spike in spikes:
        near, since_s = _around(times_s, spike.peak_s)
        scalp[:, near] += spike.size * fields[spike.focus] @ _waves(_FOCI[spike.focus], since_s)

    heartbeats_s = _moments(rng, 0.4, duration_s + 0.9, 0.82, 0.9)
    ecg = _ecg(rng, times_s, heartbeats_s)
    # The heart's field reaches the head as a weak gradient from left-behind to right-front.
    scalp += np.outer(sites @ [-0.004, -0.002, -0.002], ecg)

    stated = [StatedChannel(label, _SFREQ) for label in (*STANDARD_25, "ECG")]
    switches = np.flatnonzero(np.diff(eyes_closed, prepend=False))
    recording = ArrayRecording(
        np.vstack([scalp[:-1] - scalp[-1], ecg]),
        resolve_channels(stated)[0],
        events=[
            Event(float(times_s[i]), 0.0, "Eyes closed" if eyes_closed[i] else "Eyes open")
            for i in switches
        ],
    )
    recording.simulated = True
    recording.start = datetime(1985, 1, 1, 9, 30)
    maps = {name: (fields[name] @ _waves(_FOCI[name], np.zeros(1)))[:-1, 0] for name in names}
    return Simulation(
        recording,
        tuple(spikes),
        {name: _FOCI[name] for name in names},
        {name: field - field.mean() for name, field in maps.items()},
        tuple(blinks_s),
        tuple(heartbeats_s),
    )


def _moments(
    rng: np.random.Generator, first_s: float, duration_s: float, least_s: float, most_s: float
) -> list[float]:
    """Times on samples, at random intervals, that end a second before the recording does."""
    steps = rng.uniform(least_s, most_s, int(duration_s / least_s))
    times_s = np.rint((first_s + np.cumsum([0, *steps])) * _SFREQ) / _SFREQ
    return [float(time_s) for time_s in times_s if time_s < duration_s - 1]


def _around(times_s: Floats, centre_s: float) -> tuple[slice, Floats]:
    near = slice(*np.searchsorted(times_s, [centre_s - 0.5, centre_s + 1.0]))
    return near, times_s[near] - centre_s


def _bump(times_s: Floats, peak_s: float, rise_s: float, fall_s: float) -> Floats:
    width_s = np.where(times_s < peak_s, rise_s, fall_s)
    return np.asarray(np.exp(-0.5 * ((times_s - peak_s) / width_s) ** 2))


def _waves(dipoles: Sequence[SimulatedDipole], since_s: Floats) -> Floats:
    """A spike, its overshoot and its slow wave, for each dipole."""
    delayed_s = since_s - np.array([[dipole.delay_ms / 1000] for dipole in dipoles])
    return (
        _bump(delayed_s, 0, 0.011, 0.015)
        - 0.42 * _bump(delayed_s, 0.052, 0.016, 0.03)
        + 0.36 * _bump(delayed_s, 0.19, 0.05, 0.075)
    )


def _fields(sites: Floats, dipoles: Sequence[SimulatedDipole]) -> Floats:
    lead = SphereHead().lead_field(sites, np.array([d.position_mm for d in dipoles]) / 1000)
    moments = [unit_vectors(d.direction) * d.moment_nam * 1e-9 for d in dipoles]
    return np.asarray(np.einsum("esx,sx->es", lead, moments))


def _noise(rng: np.random.Generator, rows: int, gain: Floats, length: int) -> Floats:
    """Rows of noise with unit variance and an amplitude `gain` at each frequency."""
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((rows, length))) * gain, length)
    return np.asarray(noise / noise.std(axis=1, keepdims=True))


def _background(rng: np.random.Generator, sites: Floats, length: int) -> Floats:
    """Hundreds of cortical dipoles with a falling spectrum, and the amplifier's own noise."""
    positions = unit_vectors(rng.standard_normal((500, 3)))
    positions = positions[positions[:, 2] > -0.4] * 0.7 * HEAD_RADIUS_M
    lead = SphereHead().lead_field(sites, positions).reshape(len(sites), -1)
    # As many signals as electrodes, mixed to the same covariance, stand in for all the dipoles.
    mixing = np.linalg.cholesky(lead @ lead.T)
    mixing *= 9e-6 / np.linalg.norm(mixing, axis=1).mean()
    hz = np.fft.rfftfreq(length, 1 / _SFREQ)
    gain = hz / (hz + 0.5) / (hz + 2.0) ** 0.9 / np.sqrt(1 + (hz / 30) ** 4)
    brain = mixing @ _noise(rng, len(sites), gain, length)
    return np.asarray(brain + 0.8e-6 * rng.standard_normal(brain.shape))


def _alpha(rng: np.random.Generator, sites: Floats, eyes_closed: np.ndarray) -> Floats:
    """Waxing and waning occipital alpha that eye opening blocks."""
    left = [
        SimulatedDipole((-16, -53, 8), (0.15, 1.0, -0.15), 80),
        SimulatedDipole((-22, -42, 26), (0.3, 0.9, -0.3), 42),
    ]
    fields = _fields(sites, [*left, *map(_mirrored, left)])
    hz = np.fft.rfftfreq(len(eyes_closed), 1 / _SFREQ)
    rhythms = _noise(rng, 5, np.exp(-0.5 * ((hz - 10) / 0.6) ** 2), len(eyes_closed))
    ramp = np.hanning(round(_SFREQ))
    strength = 0.2 + 0.8 * np.convolve(eyes_closed, ramp / ramp.sum(), "same")
    return np.asarray(fields @ (0.7 * rhythms[:4] + 0.7 * rhythms[4]) * strength)


def _muscle(rng: np.random.Generator, sites: Floats, times_s: Floats) -> Floats:
    """Bursts from the temporal muscles, which each electrode picks up on its own."""
    hz = np.fft.rfftfreq(len(times_s), 1 / _SFREQ)
    noise = _noise(rng, len(sites), np.exp(-0.5 * ((hz - 62) / 22) ** 2), len(times_s))
    envelope = np.full(len(times_s), 0.06)
    for burst_s in _moments(rng, 13.0, times_s[-1], 15, 35):
        near, since_s = _around(times_s, burst_s)
        envelope[near] += _bump(since_s, 0, 0.12, 0.3)
    nearness = (sites @ standard_sites(["FT7", "FT8"]).T).max(axis=1)
    return np.asarray(16e-6 * np.exp(7 * (nearness[:, None] - 1)) * noise * envelope)


def _blink_map(sites: Floats) -> Floats:
    """The field of a dipole at each eye, 1 at its maximum. The eyes lie outside the shells."""
    offsets = sites[:, None] - np.array([[-0.36, 0.8, -0.42], [0.36, 0.8, -0.42]])
    field = offsets @ [0, 0.45, 0.9] / (np.linalg.norm(offsets, axis=2) ** 2 + 0.15) ** 1.5
    return np.asarray(field.sum(axis=1) / field.sum(axis=1).max())


def _ecg(rng: np.random.Generator, times_s: Floats, beats_s: Sequence[float]) -> Floats:
    # (millivolts, peak, width) of the P, Q, R, S and T waves
    waves = (
        (0.1, -0.16, 0.022),
        (-0.1, -0.025, 0.007),
        (1.0, 0, 0.009),
        (-0.25, 0.026, 0.008),
        (0.25, 0.25, 0.045),
    )
    ecg = 0.004 * rng.standard_normal(len(times_s))
    for beat_s in beats_s:
        near, since_s = _around(times_s, beat_s)
        ecg[near] += sum(mv * _bump(since_s, peak_s, s, s) for mv, peak_s, s in waves)
    return ecg * 1e-3
