"""A quick look at a few seconds of each channel: is its size plausible, is it flat or noisy?"""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Floats
from ..text import CODE_PAGES, listing
from ..units import UNIT_CHOICES, volts_per
from .channels import chain_links, stated_channels
from .corrected import RestatedRecording
from .recording import GUESSED_TEXT, Event, Recording
from .references import reference_notices

Fault = Literal["flat", "noisy", "missing"]

_LOOKS, _LOOK_S, _MOST_SAMPLES = 9, 2.0, 1024
# No scalp EEG has a typical size outside this range.
_PLAUSIBLE_VOLTS = (2e-8, 2e-3)
_USUAL_VOLTS = 2e-5
# Against the median electrode. Eye blinks and temporal muscle reach three or four times it.
_FLAT_RATIO, _NOISY_RATIO = 0.02, 8.0
_FEWEST_TO_COMPARE = 4
_REFERENCE = re.compile(r"(V|VERTEX )?REF", re.IGNORECASE)
_FAULT_TEXTS = {
    "flat": "Flat, so dead unless it is the reference",
    "noisy": "Far noisier than the other electrodes",
    "missing": "Mostly without samples",
}
NO_ELECTRODES = (
    "No channel is known as a scalp electrode. For montages and maps, name the electrodes, "
    "or give a cap or a file of positions."
)


@dataclass(frozen=True, eq=False)
class _Sizes:
    """For each channel, the median over the looks; NaN where most samples are missing."""

    spread: Floats
    """The standard deviation."""
    roughness: Floats
    """The mean step from one sample to the next."""


_measured: WeakKeyDictionary[Recording, _Sizes] = WeakKeyDictionary()


def channel_notices(recording: Recording) -> list[str]:
    """All that a reader should know of the channels as they are now described."""
    notices = []
    links = chain_links(recording.channels)
    if links and len(links) == sum(bool(channel.electrode) for channel in recording.channels):
        notices.append(
            "The file is stored as bipolar chains. Other montages are derived from them."
        )
    if not any(channel.electrode or channel.meg for channel in recording.channels):
        notices.append(NO_ELECTRODES)
    notices += reference_notices(recording.channels)
    if size := size_notice(recording):
        notices.append(size)
    if blank := _blank_notice(recording):
        notices.append(blank)
    faults = channel_faults(recording)
    unmarked = {label: faults[label] for label in faults if label not in recording.bad_channels}
    return notices + [fault_notice(unmarked)] * bool(unmarked)


def code_page_notice(recording: Recording, events: Iterable[Event]) -> list[str]:
    """Empty unless letters of the events or the patient's name rest on a guess."""
    texts = recording.patient, *(event.label for event in events)
    if not recording.code_page or all(map(str.isascii, texts)):
        return []
    name = CODE_PAGES.get(recording.code_page, recording.code_page)
    return [
        f"{GUESSED_TEXT}, and is read as {name} Windows text. "
        "If it looks wrong, choose another code page."
    ]


def fault_notice(faults: Mapping[str, Fault]) -> str:
    """What to say of some of `channel_faults`."""
    sentences = [
        f"{text}: {listing(labels)}."
        for fault, text in _FAULT_TEXTS.items()
        if (labels := [label for label in faults if faults[label] == fault])
    ]
    return " ".join([*sentences, "A bad electrode spoils every source trace until it is marked."])


def channel_sizes(recording: Recording) -> Floats:
    """The typical standard deviation of each channel, in its unit."""
    return _sizes(recording).spread


def channel_faults(recording: Recording) -> dict[str, Fault]:
    """The electrodes that are flat, very noisy or without samples most of the time, by label."""
    sizes = _sizes(recording)
    eeg = [index for index, channel in enumerate(recording.channels) if channel.electrode]
    present = [index for index in eeg if not math.isnan(sizes.spread[index])]
    spread, roughness = (
        float(np.median(values[present])) if present else 0.0
        for values in (sizes.spread, sizes.roughness)
    )
    # Where most electrodes are flat, the cause is not one electrode's contact.
    others_live = spread > 0
    # Nor does the size of an average depend on contact, but on its field.
    if not others_live or len(present) < _FEWEST_TO_COMPARE or recording.averaged is not None:
        spread = roughness = math.nan
    faults: dict[str, Fault] = {}
    for index in eeg:
        own, label = sizes.spread[index], recording.channels[index].label
        if math.isnan(own):
            faults[label] = "missing"
        elif (own == 0 and others_live) or own < _FLAT_RATIO * spread:
            if not _REFERENCE.match(label):
                faults[label] = "flat"
        elif own > _NOISY_RATIO * spread or sizes.roughness[index] > _NOISY_RATIO * roughness:
            faults[label] = "noisy"
    return faults


def size_notice(recording: Recording) -> str:
    """Empty unless the unit makes the EEG implausibly large or small."""
    typical = _implausible_size(recording)
    if typical is None:
        return ""
    unit = likely_unit(recording)
    return (
        f"The unit is implausible: it makes the EEG about {size_text(typical)} in size. "
        + f"The values look like {unit}. " * bool(unit)
        + "Amplitudes are shown as stated until the unit is corrected."
    )


def likely_unit(recording: Recording) -> str | None:
    """Where the EEG's size is implausible, the unit that would make it usual."""
    typical = _implausible_size(recording)
    pairs = zip(recording.channels, stated_channels(recording.channels), strict=True)
    units = [said.file_unit for channel, said in pairs if channel.electrode]
    if typical is None or not units:
        return None
    stored = typical / (volts_per(max(units, key=units.count)) or 1.0)
    sizes = {unit: stored * (volts_per(unit) or 1.0) for unit in UNIT_CHOICES}
    best = min(sizes, key=lambda unit: abs(math.log(sizes[unit] / _USUAL_VOLTS)))
    return best if _PLAUSIBLE_VOLTS[0] <= sizes[best] <= _PLAUSIBLE_VOLTS[1] else None


def size_text(volts: float) -> str:
    """A size to two digits in the unit that suits it: '9 mV'."""
    rounded = float(f"{volts:.2g}")
    unit = next((u for u in ("V", "mV", "µV") if rounded >= (volts_per(u) or 1)), "nV")
    value = rounded / (volts_per(unit) or 1)
    return f"{np.format_float_positional(value, 2, fractional=False, trim='-')} {unit}"


def _blank_notice(recording: Recording) -> str:
    """What comparing an electrode with the others cannot find: that they hold no EEG either."""
    sizes, eeg = _sizes(recording), [bool(channel.electrode) for channel in recording.channels]
    spread, roughness = sizes.spread[eeg], sizes.roughness[eeg]
    if (spread == 0).any() and not (spread > 0).any():
        return "All electrodes are flat most of the time."
    if len(spread) >= _FEWEST_TO_COMPARE and np.ptp(spread) == np.ptp(roughness) == 0:
        return "All electrodes seem to carry the same signal, so montages of them are flat."
    return ""


def _implausible_size(recording: Recording) -> float | None:
    spread = _sizes(recording).spread[[bool(c.electrode) for c in recording.channels]]
    if not (spread > 0).any():
        return None
    typical = float(np.median(spread[spread > 0]))
    # The average of thousands of stimuli is rightly tiny.
    least = _PLAUSIBLE_VOLTS[0] / (1 if recording.averaged is None else 100)
    return None if least <= typical <= _PLAUSIBLE_VOLTS[1] else typical


def _sizes(recording: Recording) -> _Sizes:
    if isinstance(recording, RestatedRecording):
        source, gains = _sizes(recording.source), np.abs(recording.gains)
        return _Sizes(source.spread * gains, source.roughness * gains)
    if recording not in _measured:
        _measured[recording] = _measure(recording)
    return _measured[recording]


def _measure(recording: Recording) -> _Sizes:
    by_rate: dict[float, list[int]] = defaultdict(list)
    for index, channel in enumerate(recording.channels):
        by_rate[channel.sfreq].append(index)
    ends_s = np.cumsum([segment.duration_s for segment in recording.segments])
    looks = _LOOKS if recording.averaged is None else 1
    found = np.zeros((2, looks, len(recording.channels)))
    with warnings.catch_warnings():
        # NumPy warns of missing samples, which are one of the things looked for.
        warnings.simplefilter("ignore", RuntimeWarning)
        for look in range(looks):
            at_s = ends_s[-1] * (look + 0.5) / looks
            number = int(np.searchsorted(ends_s, at_s))
            segment = recording.segments[number]
            for sfreq, rows in by_rate.items():
                length = segment.length(sfreq)
                count = min(length, max(2, min(round(_LOOK_S * sfreq), _MOST_SAMPLES)))
                if recording.averaged is not None:
                    count = length
                middle = length - round((ends_s[number] - at_s) * sfreq)
                first = min(max(middle - count // 2, 0), length - count)
                if count > 1:
                    data = recording._samples(rows, number, first, first + count)
                    data = np.where(np.isfinite(data), data, np.nan)
                    # Without its offset, a constant is exactly zero.
                    data -= np.nanmax(data, axis=1, keepdims=True)
                    found[0, look, rows] = np.nanstd(data, axis=1)
                    found[1, look, rows] = np.nanmean(np.abs(np.diff(data)), axis=1)
        found[~np.isfinite(found)] = np.nan
        spread, roughness = np.nanmedian(found, axis=1)
    spread[np.isnan(found[0]).mean(axis=0) > 0.5] = np.nan
    return _Sizes(spread, roughness)
