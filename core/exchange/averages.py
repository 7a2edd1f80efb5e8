"""Averages as MNE's `-ave.fif` and BESA's `.avr`, unfiltered and in the recorded reference."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..anonymity import NameRemover
from ..errors import BrainwardError
from ..files import PathLike, read_bytes, replacing
from ..head.electrodes import standard_name, standard_sites
from ..readers.guard import require_other_file
from ..readers.opening import as_recording
from ..recording.channels import Channel, split_label
from ..recording.recording import AnyRecording, Recording
from ..recording.traces import Site
from ..spikes.average import Average
from ..text import as_latin, listing
from ..units import VOLT

AVERAGE_FORMATS = {"MNE average": ("-ave.fif",), "BESA average": (".avr",)}

# Positions that went through FIF's single precision are still the standard ones.
_SAME_SITE = 1e-3


def require_average_format(path: Path, recording: Recording | None = None) -> None:
    """Refuse a name that `write_average` would, before the work that leads to it."""
    if path.suffix != ".fif" and path.suffix.lower() != ".avr":
        raise BrainwardError(f"Cannot write {path}: its name must end in -ave.fif or .avr.")
    if recording:
        require_other_file(recording, path)
    if not path.absolute().parent.is_dir():
        raise BrainwardError(f"Cannot write {path}: its folder does not exist.")


def write_average(
    path: PathLike, average: Average | Sequence[Average], recording: AnyRecording | None = None
) -> list[str]:
    """Write -ave.fif or .avr, and return notices on it.

    An .avr gets an .elp beside it unless its electrodes are at their standard sites.

    Args:
        path: The file to write. Its ending chooses the format.
        average: An `Average`; for FIF also several.
        recording: If given, its files are never written over, and its patient's name is removed.
    """
    path, averages = Path(path), [average] if isinstance(average, Average) else list(average)
    recording = None if recording is None else as_recording(recording)
    for source in (recording, *(average.recording for average in averages)):
        require_average_format(path, source)
    if not averages or (path.suffix != ".fif" and len(averages) > 1):
        raise BrainwardError(f"Cannot write {len(averages)} averages to {path}.")
    if path.suffix == ".fif":
        return _write_fif(path, averages, recording)
    return _write_avr(path, averages[0], recording or averages[0].recording)


def _write_fif(path: Path, averages: list[Average], source: Recording | None) -> list[str]:
    import mne

    evokeds: list[mne.Evoked] = []
    notices = []
    for average in averages:
        evoked = average.recording.read().to_mne()
        unnamed = NameRemover((source or average.recording).identity_words)
        name = unnamed(average.name)
        notices += unnamed.notices
        evoked.comment, number = as_latin(name), 1
        while any(evoked.comment == earlier.comment for earlier in evokeds):
            number += 1
            evoked.comment = f"{as_latin(name)} #{number}"
        if evoked.comment != name:
            notices.append(f"In the FIF file, the average {name} is named {evoked.comment}.")
        evoked.info["bads"] = list(average.recording.bad_channels)
        # A label that the reader has corrected would open as the wrong electrode again.
        channels = average.recording.channels
        corrected = {c.label: _label(c) for c in channels if c.stated and c.stated.electrode}
        if len(set(names := [corrected.get(c.label, c.label) for c in channels])) == len(names):
            evoked.rename_channels(corrected, verbose="error")
        evokeds.append(evoked)
    with replacing(path) as draft:
        mne.write_evokeds(draft, evokeds, overwrite=True, verbose="error")
    return list(dict.fromkeys(notices))


def _write_avr(path: Path, average: Average, source: Recording) -> list[str]:
    recording = average.recording
    traces = recording.read()
    bad = set(recording.bad_channels)
    kept = {
        index: channel
        for index, channel in enumerate(recording.channels)
        if channel.unit == VOLT and channel.label not in bad
        if np.isfinite(traces.data[index]).all() and not _passes_for_electrode(channel)
    }
    if not kept:
        raise BrainwardError(f"Cannot write {path}: the average has no good channel in volts.")
    labels = [_label(channel) for channel in kept.values()]
    header = (
        f"Npts= {len(traces.times_s)}   TSB= {traces.times_s[0] * 1000:.6f}   "
        f"DI= {1000 / traces.sfreq:.9f}   SB= 1.000   SC= 200.0   Nchan= {len(kept)}"
    )
    rows = [" ".join(f"{value:.4f}" for value in traces.data[index] * 1e6) for index in kept]
    notices = []
    if left := [c.label for index, c in enumerate(recording.channels) if index not in kept]:
        notices.append(
            f"An .avr holds only good channels in volts, and not their kinds. "
            f"Left out: {listing(left)}."
        )

    elp = path.with_suffix(".elp")
    positions = "".join(map(_elp_line, labels, kept.values())).encode()
    # An .elp that is there already would be read with the new file, so it has to be right.
    needed = elp.exists() or not all(map(_at_standard_site, kept.values()))
    if elp.exists() and read_bytes(elp) != positions:
        shared = source.path is not None and source.path.with_suffix(".elp") == elp.absolute()
        if shared or not path.exists():
            raise BrainwardError(
                f"Cannot write {path}: {elp.name} beside it holds other positions. "
                "Choose another name."
            )
    with replacing(path) as draft:
        draft.write_bytes("\n".join([header, " ".join(labels), *rows, ""]).encode())
        if needed:
            with replacing(elp) as elp_draft:
                elp_draft.write_bytes(positions)
            notices.append("The electrodes' positions are in the .elp beside it.")
    return notices


def _label(channel: Channel) -> str:
    """A name without spaces. It keeps a reference, on which the channel's meaning depends."""
    name = channel.short_label
    if channel.electrode and standard_name(channel.electrode):
        name = "-".join(filter(None, [channel.electrode, channel.reference]))
    return "_".join(name.split())


def _passes_for_electrode(channel: Channel) -> bool:
    """Whether it is known to be no EEG, although its label alone would make it an electrode."""
    other = channel.stated is not None and channel.stated.kind not in (None, "eeg")
    return other and standard_name(split_label(_label(channel))[0]) is not None


def _at_standard_site(channel: Channel) -> bool:
    if channel.site is None:
        return True
    name = standard_name(channel.electrode or "")
    return name is not None and math.dist(channel.site, standard_sites([name])[0]) < _SAME_SITE


def _elp_line(label: str, channel: Channel) -> str:
    theta, phi = _angles_deg(channel.site) if channel.site else (0.0, 0.0)
    return f"{'EEG' if channel.site else 'POL'} {label} {theta:.3f} {phi:.3f}\n"


def _angles_deg(site: Site) -> tuple[float, float]:
    """BESA's theta, negative on the left, and phi, from −90° to 90°."""
    x, y, z = site
    side = -1 if x < 0 else 1
    return side * math.degrees(math.acos(max(-1, min(z, 1)))), math.degrees(
        math.atan2(side * y, side * x)
    )
