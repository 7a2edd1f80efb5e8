"""The check of a recording's electrodes, and what it says."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..head.electrodes import EARS
from ..montage.scalp import Scalp
from ..readers.opening import as_recording
from ..recording.quality import channel_faults
from ..recording.recording import AnyRecording, Recording
from ..review.clock import clock_text
from ..review.operators import reviewed_bad
from ..review.review import Review
from ..spikes.fields import Progress
from ..text import listing
from . import placement, spells
from .looks import (
    FEWEST_LOOKS,
    LOOK_S,
    Spectrum,
    band_spectrum,
    covariances_of,
    look_at,
    look_times_s,
)

FaultKind = Literal["exchanged", "inverted", "bridged", "flat", "noisy", "mislabelled"]

_MOST_SPECTRA, _FEWEST_FOR_SPELLS = 300, 6
_LOWEST_RATE_HZ = 40.0
_LARGEST_SHARE_BAD = 0.5
_MISLABELLED = (
    "The labels do not fit the signals, and no simple correction mends that. Maps, sources and "
    "the side of any finding may be false."
)
_INTERFERENCE = (
    "The labels do not fit the strongest signals, so maps and sources may be false. At most "
    "frequencies they do fit, so the cause may be interference and not the labels."
)


@dataclass(frozen=True)
class Evidence:
    """How badly each electrode fits its neighbours, as a multiple of what is usual here."""

    sites: Floats
    names: tuple[str, ...]
    as_labelled: Floats
    corrected: Floats | None = None


@dataclass(frozen=True)
class ElectrodeFault:
    """Something that seems wrong with one or more electrodes. `str` gives it as a sentence."""

    kind: FaultKind
    """One of exchanged, inverted, bridged, flat, noisy and mislabelled."""
    electrodes: tuple[str, ...]
    spans_s: tuple[tuple[float, float], ...] = ()
    """(from, to) in seconds, for an electrode that is bad only at times."""
    alternative: bool = False
    """Whether it explains the same signals as the fault before it, so that only one is true."""
    text: str = field(default="", repr=False)
    evidence: Evidence | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return self.text


def check_electrodes(
    recording: AnyRecording, review: Review | None = None, *, progress: Progress | None = None
) -> list[ElectrodeFault]:
    """Look for electrodes that are exchanged, inverted, bridged, flat or noisy. It changes nothing.

    It cannot see that the whole left and right are exchanged, or that all channels are inverted.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        review: Its bad electrodes and artifact marks are passed over.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    bad = reviewed_bad(recording, review or Review())
    names = {channel.label: channel.electrode or "" for channel in recording.channels}
    lasting = {names[k]: v for k, v in channel_faults(recording).items() if names[k] not in bad}
    faults = [
        ElectrodeFault("noisy", (name,), text=f"{name} is very noisy most of the time.")
        if fault == "noisy"
        else ElectrodeFault("flat", (name,), text=f"{name} is flat most of the time.")
        for name, fault in lasting.items()
    ]
    scalp = Scalp(recording, [*bad, *lasting])
    enough = scalp.good.sum() >= _FEWEST_FOR_SPELLS and recording.sfreq >= _LOWEST_RATE_HZ
    if (
        not enough
        or recording.averaged is not None
        or len(times_s := look_times_s(scalp)) < FEWEST_LOOKS
    ):
        return faults
    states, spectra = _scan(scalp, times_s, progress)
    for mark in (mark for mark in (review or Review()).marks if mark.kind == "artifact"):
        states[(times_s + LOOK_S > mark.onset_s) & (times_s < mark.stop_s)] = spells.MARKED
    return _misplaced(scalp, states, spectra) + faults + _spells(scalp, times_s, states)


def _measured(scalp: Scalp) -> Flags:
    """Of the good electrodes, those that are not merely the reference of the others."""
    own = {channel.electrode for channel in scalp.channels}
    return np.array([name in own or scalp.bipolar for name in scalp.good_names])


def _scan(
    scalp: Scalp, times_s: Floats, progress: Progress | None
) -> tuple[Ints, dict[int, Spectrum]]:
    """Each good electrode's state in each look, and the spectra of some of the looks."""
    neighbours = spells.neighbours_of(scalp.sites[scalp.good])
    states, spectra, step = [], {}, -(-len(times_s) // _MOST_SPECTRA)
    for number, start_s in enumerate(times_s.tolist()):
        if progress:
            progress(number / len(times_s))
        look = look_at(scalp, start_s)
        states.append(spells.states_in(look, scalp.recording.sfreq, neighbours) * _measured(scalp))
        if number % step == 0 and np.isfinite(look).all():
            spectra[number] = band_spectrum(look, scalp.recording.sfreq)
    return np.array(states), spectra


def _spells(scalp: Scalp, times_s: Floats, states: Ints) -> list[ElectrodeFault]:
    faults, neighbours = [], spells.neighbours_of(scalp.sites[scalp.good])
    kinds: dict[FaultKind, int] = {"flat": spells.FLAT, "noisy": spells.NOISY}
    for row, name in enumerate(scalp.good_names):
        for kind, state in kinds.items():

            def is_bad_at(time_s: float, row: int = row, state: int = state) -> bool:
                look = look_at(scalp, time_s)
                return look.shape[1] > 2 and bool(
                    spells.states_in(look, scalp.recording.sfreq, neighbours)[row] == state
                )

            if spans_s := spells.spells_of(times_s, (states[:, row] == state).tolist(), is_bad_at):
                text = f"{name} is {kind} {_when(scalp.recording, spans_s)}."
                faults.append(ElectrodeFault(kind, (name,), tuple(spans_s), text=text))
    return faults


def _when(recording: Recording, spans_s: list[tuple[float, float]]) -> str:
    texts = (f"from {clock_text(recording, a)} to {clock_text(recording, b)}" for a, b in spans_s)
    return listing(texts, most=3) + " times" * (len(spans_s) > 3)


def _misplaced(scalp: Scalp, states: Ints, spectra: dict[int, Spectrum]) -> list[ElectrodeFault]:
    # The ears lie off the spline's sphere. An electrode that is often bad would mislead.
    used = np.array([name not in EARS for name in scalp.good_names])
    used &= np.isin(states, (spells.FLAT, spells.NOISY)).mean(axis=0) < _LARGEST_SHARE_BAD
    clean = [each[used] for number, each in spectra.items() if not states[number, used].any()]
    if used.sum() < placement.FEWEST_ELECTRODES or not clean or not (both := covariances_of(clean)):
        return []
    (seen, balanced), sites = both, scalp.sites[scalp.good][used]
    if not placement.has_background(seen):
        return []
    names, measured = tuple(np.array(scalp.good_names)[used].tolist()), _measured(scalp)[used]
    movable = measured, measured & (not scalp.bipolar)

    faults, (found, fits) = [], placement.corrections(balanced, sites, *movable)
    covariance, mended = balanced, seen
    for moves in found if fits else ():
        for number, move in enumerate(moves):
            before, after = (
                placement.misfits(c, sites) for c in (covariance, move.applied(covariance))
            )
            evidence = Evidence(sites, names, before / np.median(after), after / np.median(after))
            electrodes = tuple(names[row] for row in move.rows)
            text = _sentence(move.kind, electrodes, alternative=number > 0)
            faults.append(ElectrodeFault(move.kind, electrodes, (), number > 0, text, evidence))
        covariance, mended = moves[0].applied(covariance), moves[0].applied(mended)
    text = _MISLABELLED
    if fits:
        (found, fits), text = placement.corrections(mended, sites, *movable), _INTERFERENCE
    if not fits:
        moved = tuple(names[row] for row in sorted({r for moves in found for r in moves[0].rows}))
        before = placement.misfits(seen, sites)
        evidence = Evidence(sites, names, before / np.quantile(before, 0.25))
        faults = [ElectrodeFault("mislabelled", moved, (), False, text, evidence)]
    for pair in placement.bridged_pairs(seen, sites):
        electrodes = tuple(names[row] for row in pair)
        text = f"{listing(electrodes)} carry almost the same signal, as if gel had bridged them."
        faults.append(ElectrodeFault("bridged", electrodes, text=text))
    return faults


def _sentence(kind: str, electrodes: tuple[str, ...], *, alternative: bool) -> str:
    if alternative:
        verb = "are" if len(electrodes) > 1 else "is"
        return f"The signals fit about as well if instead {listing(electrodes)} {verb} {kind}."
    if kind == "inverted":
        return f"{electrodes[0]} seems to be inverted: its signal fits its neighbours upside down."
    return f"{listing(electrodes)} seem to be exchanged: each signal fits the other's place."
