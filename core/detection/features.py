"""The waves that stand out from a stretch of EEG, and the numbers by which each is judged.

The network is trained on exactly these: after any change, run tools/train_detector.py.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Ints
from .array import DetectorArray, Singles
from .bands import Bands

MARGIN_S = 4.0
"""How much a stretch needs on either side of the part in which waves are sought."""

_STANDS_OUT = 3.0
# All of these are samples at 128 Hz, counted from the peak.
_APART = 10
_WIDE_LAGS = np.r_[-64:-16:4, -16:20, 20:48:2, 48:100:4]
_MATCHED_LAGS = np.r_[-32:-14:2, -14:18, 18:56:2]
_FIELD_LAGS = np.r_[-12:0:2, 2:17:2]
_EDGES = np.array([-256, -128, -64, -40, -24, -12, -4, 5, 14, 28, 48, 72, 128, 256])
_SLOW_WAVE = np.r_[14:44:3]
# Whitening must not blow up the directions that hold only the amplifier's noise.
_FLOOR = 0.02
_QUIET_UV = 0.3


@dataclass(frozen=True, eq=False)
class Waves:
    """Each has a row for each wave."""

    peaks: Ints
    features: Singles
    heights: Singles
    """In robust deviations of the trace in which it stands out most."""
    traces: Singles
    """The wide band's whole stretch along the wave's map, upright and 1 at the sharp peak."""
    explained: Singles
    """The share of the map that one dipole explains."""
    lonely: Singles
    """How much of the map's extreme its neighbours do not predict; 1 for one electrode alone."""
    covariance: Floats
    """That of the background in the sharp band."""


def waves_in(bands: Bands, array: DetectorArray, recorded: slice | Flags, sought: slice) -> Waves:
    """The `recorded` samples set what is background, and peaks are among the `sought` ones."""
    from scipy.ndimage import maximum_filter1d

    traces = np.abs(array.traces @ bands.sharp)
    deviations = np.median(traces[:, recorded][:, ::2], axis=1) / 0.6745 + _QUIET_UV
    height = (traces / deviations[:, None]).max(axis=0)
    tops = (height == maximum_filter1d(height, 2 * _APART + 1)) & (height > _STANDS_OUT)
    peaks = np.flatnonzero(tops[sought]) + sought.start

    power = (bands.sharp**2).mean(axis=0)
    usual = np.median(power[recorded]) + _QUIET_UV**2
    # A sample counts less the larger it is, so that no burst rules.
    tamed = (bands.sharp / np.sqrt(np.maximum(power / usual, 1)))[:, recorded]
    covariance = (tamed @ tamed.T).astype(float) / tamed.shape[1]
    maps = bands.sharp[:, peaks].T
    matched = np.linalg.solve(covariance + _FLOOR * usual * np.eye(len(covariance)), maps.T).T
    plain, matched = (
        (each / (each * maps).sum(axis=1, keepdims=True)).astype(np.float32)
        for each in (maps, matched)
    )
    wide, clean, sharp = plain @ bands.wide, matched @ bands.wide, matched @ bands.sharp
    size, fast = power[peaks, None], (bands.fast**2).mean(axis=0)
    of_map, explained, lonely = _of_maps(maps, array)
    features = np.column_stack(
        [
            np.arcsinh(_at(wide, peaks, _WIDE_LAGS)),
            np.arcsinh(_at(clean, peaks, _MATCHED_LAGS)),
            _log(power[peaks[:, None] + _FIELD_LAGS] / size),
            _log(_levels(sharp**2, peaks)),
            _log(_levels(wide**2, peaks)),
            _log(_levels(power, peaks) / size),
            _log(_levels(fast, peaks) / size),
            _log(np.column_stack([size, size / usual, height[peaks] ** 2])),
            _log((matched @ covariance * matched).sum(axis=1)),
            _neighbours(bands, peaks, maps, array),
            of_map,
        ]
    )
    return Waves(
        peaks, features.astype(np.float32), height[peaks], wide, explained, lonely, covariance
    )


def _log(power: Singles) -> Singles:
    return np.asarray(np.log(power + 1e-4) / 2)


def _at(rows: Singles, peaks: Ints, lags: Ints) -> Singles:
    return np.take_along_axis(rows, peaks[:, None] + lags, axis=1)


def _levels(power: Singles, peaks: Ints) -> Singles:
    """The mean between each two `_EDGES`, of one row for all waves or of a row for each."""
    lags = np.arange(_EDGES[0], _EDGES[-1])
    near = power[peaks[:, None] + lags] if power.ndim == 1 else _at(power, peaks, lags)
    return np.asarray(np.add.reduceat(near, _EDGES[:-1] - _EDGES[0], axis=1) / np.diff(_EDGES))


def _unit(maps: Singles) -> Singles:
    return np.asarray(maps / (np.linalg.norm(maps, axis=1, keepdims=True) + 1e-9))


def _by_dipoles(maps: Singles, array: DetectorArray) -> Singles:
    return np.asarray(((_unit(maps) @ array.dipole_fields.swapaxes(1, 2)) ** 2).sum(axis=0))


def _of_maps(maps: Singles, array: DetectorArray) -> tuple[Singles, Singles, Singles]:
    shares, every = _by_dipoles(maps, array), np.arange(len(maps))
    explained, dipoles = shares.max(axis=1), array.dipoles[shares.argmax(axis=1)]
    largest = np.abs(maps).argmax(axis=1)
    extreme = maps[every, largest]
    scaled = maps / np.abs(extreme[:, None])
    misfit = scaled @ array.misfit.T
    lonely = np.abs(misfit[every, largest])
    # The two sides are alike, so every map is seen as if its extreme were on the left.
    left, mirrored = scaled @ array.ten_twenty.swapaxes(1, 2)
    seen = np.where(array.sites[largest, :1] > 0, mirrored, left)
    features = np.column_stack(
        [
            seen,
            np.abs(seen),
            np.sign(extreme),
            np.sort(np.abs(scaled), axis=1)[:, -4:-1],
            lonely,
            _log((misfit**2).mean(axis=1) / (scaled**2).mean(axis=1)),
            _log(1 - explained),
            np.abs(dipoles[:, 0]),
            dipoles[:, 1:],
            np.linalg.norm(dipoles, axis=1),
            np.full(len(maps), (array.sites[:, 2] < -0.1).mean()),
        ]
    )
    return features, explained, lonely


def _neighbours(bands: Bands, peaks: Ints, maps: Singles, array: DetectorArray) -> Singles:
    """How the maps of the flanks, the overshoot and the slow wave go with that of the peak."""
    slow = bands.wide[:, peaks[:, None] + _SLOW_WAVE].mean(axis=2).T
    others = [bands.sharp[:, peaks + lag].T for lag in (-7, -2, 2, 7)]
    others += [bands.wide[:, peaks].T, slow]
    alike = [(_unit(maps) * _unit(other)).sum(axis=1) for other in others]
    rough = [_log(((_unit(other) @ array.misfit.T) ** 2).sum(axis=1)) for other in others[-3:]]
    return np.column_stack([*alike, *rough])
