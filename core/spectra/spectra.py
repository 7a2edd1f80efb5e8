"""Complex spectra by trace and window, and the measures that are taken of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..montage.operator import Operator
from ..plots import HasPicture
from ..recording.traces import SCALP_KINDS, Labelled, Row
from ..text import counted, listing

Complexes = NDArray[np.complexfloating]
Band = float | tuple[float, float] | None
"""A frequency or (low, high) in Hz, for one value a trace; None for one at every frequency."""

# A Hann window lets each frequency take in the noise of this many.
_HANN_BINS = 1.5


@dataclass(frozen=True, eq=False)
class Spectra(Labelled, HasPicture):
    """Get these from `complex_spectra`. Each measure is NaN for a trace that cannot have it."""

    coefficients: Complexes = field(repr=False)
    """(traces, windows, frequencies): a cosine's peak, and its phase at the epoch's onset."""
    frequencies_hz: Floats = field(repr=False)
    rows: tuple[Row, ...] = field(repr=False)
    starts_s: Floats = field(repr=False)
    """Where each window starts."""
    name: str
    title: str = "As recorded"
    notices: tuple[str, ...] = ()

    @property
    def window_s(self) -> float:
        return float(1 / self.frequencies_hz[0])

    def through(self, operator: Operator) -> Spectra:
        """The spectra of a montage's traces. Its matrix acts before any magnitude is taken.

        Args:
            operator: The montage's operator for this recording.
        """
        if operator.channels != self.labels:
            raise BrainwardError(
                f"{operator.title} was made for other channels than these spectra have. "
                "Apply it to what complex_spectra gives for its own recording."
            )
        missing = np.isnan(self.coefficients[..., 0])
        known = np.nan_to_num(self.coefficients) if missing.any() else self.coefficients
        mixed = mixed_by(operator.matrix, known)
        spoilt = np.abs(operator.matrix) @ missing > 0
        mixed[spoilt] = np.nan
        # All EEG traces must rest on the same windows, but one dead trace must not cost them all.
        counts = np.isin([row.kind for row in operator.rows], SCALP_KINDS) & ~spoilt.all(axis=1)
        whole, notices = ~spoilt[counts].any(axis=0), [*self.notices, *operator.notices]
        if not whole.any():
            raise BrainwardError(f"{self.name}: every window has missing samples.")
        if lost := int((~whole).sum()):
            mixed = mixed[:, whole]
            notices.append(f"{self.name}: {counted(lost, 'window')} with missing samples left out.")
        if blank := [operator.labels[i] for i in np.flatnonzero(spoilt[:, whole].any(axis=1))]:
            notices.append(f"{self.name}: missing samples leave {listing(blank)} blank.")
        return replace(
            self,
            coefficients=mixed,
            rows=operator.rows,
            starts_s=self.starts_s[whole],
            title=operator.title,
            notices=tuple(notices),
        )

    def amplitude(self, band: Band = None) -> Floats:
        """The peak of a sinusoid that has the power of the frequency or the band, in `units`.

        Args:
            band: A frequency or (low, high) in Hz, both ends included. With None the result has
                shape (traces, frequencies), and otherwise (traces,).
        """
        bins = self.bins(band)
        power = _over(_power(self.coefficients[..., bins]).mean(axis=1), band)
        return np.asarray(np.sqrt(power / (1 if band is None else self.overcount(band))))

    def density(self) -> Floats:
        """Welch's power spectral density, in `units` squared per Hz: (traces, frequencies)."""
        return self.amplitude() ** 2 / 2 / _HANN_BINS * self.window_s

    def phase_deg(self, band: Band = None, *, seed: str | None = None) -> Floats:
        """By how much each trace leads the `seed` trace, from −180° to 180°.

        Without a seed it is the phase of a cosine at the epochs' onset, and in a band that of
        the strongest frequency.

        Args:
            band: A frequency or (low, high) in Hz, both ends included. With None the result has
                shape (traces, frequencies), and otherwise (traces,).
            seed: The label of the trace that the others are compared with.
        """
        if seed is not None:
            values = self._coherency(seed, band)
        elif band is None:
            values = self.coefficients.mean(axis=1)
        else:
            values = self.coefficients[..., self.bins(self.locked_hz(band))].mean(axis=(1, 2))
        return np.where(values == 0, np.nan, np.angle(values, deg=True)).astype(float)

    def coherence(self, band: Band = None, *, seed: str) -> Floats:
        """The magnitude of each trace's coherency with the `seed` trace, from 0 to 1.

        Args:
            band: A frequency or (low, high) in Hz, both ends included. With None the result has
                shape (traces, frequencies), and otherwise (traces,).
            seed: The label of the trace that the others are compared with.
        """
        self._require_windows("Coherence")
        return np.asarray(np.abs(self._coherency(seed, band)).clip(max=1))

    def imaginary_coherence(self, band: Band = None, *, seed: str) -> Floats:
        """The part of coherency that volume conduction cannot make; positive if a trace leads.

        Args:
            band: A frequency or (low, high) in Hz, both ends included. With None the result has
                shape (traces, frequencies), and otherwise (traces,).
            seed: The label of the trace that the others are compared with.
        """
        self._require_windows("Coherence")
        return self._coherency(seed, band).imag.astype(float)

    def signed_r2(self, band: Band = None, *, against: Spectra) -> Floats:
        """The share of the variance of the windows' power that their class accounts for.

        It is positive where these windows have more power than those of `against`.

        Args:
            band: A frequency or (low, high) in Hz, both ends included. With None the result has
                shape (traces, frequencies), and otherwise (traces,).
            against: The other class of windows, through the same operator.
        """
        if self.rows != against.rows:
            raise BrainwardError("r² needs both classes in the same montage.")
        if not np.array_equal(self.frequencies_hz, against.frequencies_hz):
            raise BrainwardError("r² needs the same windows and frequencies for both classes.")
        if np.array_equal(self.starts_s, against.starts_s):
            raise BrainwardError("r² needs two different classes of epochs.")
        powers = []
        for each in (self, against):
            each._require_windows("r²")
            powers.append(_over(_power(each.coefficients[..., self.bins(band)]), band))
        share = len(self.starts_s) / (len(self.starts_s) + len(against.starts_s))
        difference = powers[0].mean(axis=1) - powers[1].mean(axis=1)
        between = share * (1 - share) * difference**2
        within = share * powers[0].var(axis=1) + (1 - share) * powers[1].var(axis=1)
        return np.asarray(np.sign(difference) * ratio(between, between + within))

    def bins(self, band: Band) -> slice:
        """The frequencies of a band, its ends included; for one frequency, the nearest."""
        frequencies_hz, step_hz = self.frequencies_hz, self.frequencies_hz[0]
        if band is None:
            return slice(0, len(frequencies_hz))
        low_hz, high_hz = np.broadcast_to(np.asarray(band, dtype=float), 2)
        if not 0 <= low_hz <= high_hz:
            raise BrainwardError(f"A band cannot run from {low_hz:g} to {high_hz:g} Hz.")
        if high_hz < step_hz / 2 or high_hz > frequencies_hz[-1] + step_hz:
            raise BrainwardError(
                f"{high_hz:g} Hz is outside these spectra, which run from {step_hz:.3g} to "
                f"{frequencies_hz[-1]:.4g} Hz."
            )
        inside = np.flatnonzero(
            (frequencies_hz > low_hz - 1e-6) & (frequencies_hz < high_hz + 1e-6)
        )
        if not len(inside):
            inside = np.abs(frequencies_hz - (low_hz + high_hz) / 2).argmin(keepdims=True)
        return slice(int(inside[0]), int(inside[-1]) + 1)

    def overcount(self, band: Band) -> float:
        """How many times a sum over the band counts the power in it."""
        return _HANN_BINS if len(self.frequencies_hz[self.bins(band)]) > 1 else 1.0

    def locked_hz(self, band: Band) -> float:
        """The band's frequency with the most EEG power that is locked to the onset."""
        bins, eeg = self.bins(band), [row.kind in SCALP_KINDS for row in self.rows]
        power = np.nansum(_power(self.coefficients[..., bins].mean(axis=1))[eeg], axis=0)
        return float(self.frequencies_hz[bins][power.argmax()])

    def has(self, label: str) -> bool:
        """Whether a trace is called so, in any case and by old names too."""
        return _spelled(label) in map(_spelled, self.labels)

    def index(self, label: str) -> int:
        if label in self.labels:
            return self.labels.index(label)
        if not self.has(label):
            raise BrainwardError(
                f"{self.title} has no trace {label!r}. It has {listing(self.labels)}."
            )
        return [_spelled(each) for each in self.labels].index(_spelled(label))

    def _coherency(self, seed: str, band: Band) -> Complexes:
        chosen, index = self.coefficients[..., self.bins(band)], self.index(seed)
        power = _over(_power(chosen).sum(axis=1), band)
        if not np.any(power[index] > 0):
            raise BrainwardError(f"The seed {seed} is flat or has missing samples in {self.title}.")
        cross = _over(np.einsum("twf,wf->tf", chosen, chosen[index].conj(), dtype=complex), band)
        return ratio(cross, np.sqrt(power * power[index]))

    def _require_windows(self, measure: str) -> None:
        if len(self.starts_s) < 2:
            raise BrainwardError(
                f"{measure} needs two windows or more, and {self.name} gives one. "
                "Take more time or shorter windows."
            )

    def __repr__(self) -> str:
        return f"<Spectra {self.name!r}: {len(self.rows)} traces, {len(self.starts_s)} windows>"


def mixed_by(matrix: Floats, coefficients: Complexes) -> Complexes:
    """`matrix` on the first axis, which costs a quarter of a complex product this way."""
    parts = np.ascontiguousarray(coefficients).view(np.float32).reshape(len(coefficients), -1)
    mixed = (matrix.astype(np.float32) @ parts).view(np.complex64)
    return mixed.reshape(len(matrix), *coefficients.shape[1:])


def ratio(above: np.ndarray, below: Floats) -> np.ndarray:
    """A quotient that is NaN where `below` is 0 or unknown."""
    result = np.full_like(above, np.nan)
    np.divide(above, below, out=result, where=below > 0)
    return result


def _power(coefficients: Complexes) -> Floats:
    # The squares of source currents in A·m are too small for single precision.
    return np.asarray(np.abs(coefficients).astype(float) ** 2)


def _over(values: np.ndarray, band: Band) -> np.ndarray:
    return values if band is None else values.sum(axis=-1)


def _spelled(label: str) -> list[str]:
    return [(standard_name(part) or part).casefold() for part in label.strip().split("-")]
