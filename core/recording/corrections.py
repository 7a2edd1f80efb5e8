"""What a reader corrects of a file's channels: electrode, kind, unit, polarity and positions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..text import CODE_PAGES, listing
from ..units import UNIT_CHOICES, VOLT, volts_per
from .channels import StatedChannel, promises_voltage, split_label, stated_channels
from .corrected import RestatedRecording
from .positions import Positions, placed, placement_notice
from .quality import channel_notices
from .recording import Recording
from .sites import TURNS_DEG, turned
from .traces import Kind

KINDS: tuple[Kind, ...] = ("eeg", "ecg", "eog", "emg", "other")
ALL = "all"

_CHANNEL_KEY, _POSITIONS_KEY = "channel ", "positions"


@dataclass(frozen=True)
class Correction:
    """What is true of one channel. None leaves it as the file has it."""

    electrode: str | None = None
    """A standard name, with its reference if that is not the label's: 'F7' or 'F7-A1'."""
    kind: Kind | None = None
    unit: str | None = None
    """What the file's numbers really are."""
    inverted: bool = False

    def __post_init__(self) -> None:
        if self.electrode is not None and not standard_name(split_label(self.electrode)[0]):
            raise BrainwardError(
                f"{self.electrode!r} is not an electrode of the 10-20, 10-10 or 10-5 system."
            )
        if not isinstance(self.inverted, bool):
            raise BrainwardError(f"A channel is inverted or not, but not {self.inverted!r}.")
        if self.kind not in (None, *KINDS):
            raise BrainwardError(f"A kind is one of {', '.join(KINDS)}, not {self.kind!r}.")
        if self.electrode and self.kind not in (None, "eeg"):
            raise BrainwardError(f"A channel cannot be both {self.electrode} and {self.kind}.")
        if self.unit is not None and not volts_per(self.unit):
            raise BrainwardError(f"A unit is one of {', '.join(UNIT_CHOICES)}, not {self.unit!r}.")


@dataclass(frozen=True)
class Corrections:
    channels: Mapping[str, Correction] = field(default_factory=dict)
    """By label."""
    positions: Positions | None = None
    turn_deg: int | None = None
    """By how much the positions turn to the left, seen from above. Zero confirms the nose."""
    code_page: str = ""

    def __post_init__(self) -> None:
        if self.turn_deg not in (None, *TURNS_DEG):
            raise BrainwardError(
                f"A cap turns by 0, 90, 180 or 270 degrees, not {self.turn_deg!r}."
            )
        if self.code_page not in ("", *CODE_PAGES):
            raise BrainwardError(
                f"A code page is one of {', '.join(CODE_PAGES)}, not {self.code_page!r}."
            )

    def __bool__(self) -> bool:
        return bool(self.channels or self.positions or self.code_page) or self.turn_deg is not None

    def of(self, label: str) -> Correction:
        return self.channels.get(label, Correction())

    def with_channels(self, labels: Iterable[str], **changes: Any) -> Corrections:
        """Set fields of `Correction` for these channels."""
        # Naming an electrode makes a channel EEG, and any other kind ends it being one.
        if changes.get("electrode"):
            parts = (part.strip() for part in changes["electrode"].split("-"))
            changes["electrode"] = "-".join(standard_name(part) or part for part in parts)
            changes.setdefault("kind", None)
        elif changes.get("kind") not in (None, "eeg"):
            changes.setdefault("electrode", None)
        merged = {**self.channels, **{n: replace(self.of(n), **changes) for n in labels}}
        return replace(self, channels={n: c for n, c in merged.items() if c != Correction()})

    def entries(self) -> dict[str, Any]:
        """As JSON, an entry for each channel so that two windows' edits merge."""
        result: dict[str, Any] = {
            _CHANNEL_KEY + label: {name: value for name, value in vars(c).items() if value}
            for label, c in self.channels.items()
        }
        if self.positions:
            result[_POSITIONS_KEY] = {
                "source": self.positions.source,
                "sites": {name: list(site) for name, site in self.positions.sites.items()},
                "sockets": dict(self.positions.sockets),
                "nose_assumed": self.positions.nose_assumed,
                "wild": list(self.positions.wild),
            }
        others = {"turn_deg": self.turn_deg, "code_page": self.code_page or None}
        return result | {key: value for key, value in others.items() if value is not None}

    @classmethod
    def from_entries(cls, entries: Mapping[str, Any]) -> Corrections:
        try:
            channels = {
                key.removeprefix(_CHANNEL_KEY): Correction(**value)
                for key, value in entries.items()
                if key.startswith(_CHANNEL_KEY)
            }
            result = cls(channels, None, entries.get("turn_deg"), entries.get("code_page", ""))
            if not (stored := entries.get(_POSITIONS_KEY)):
                return result
            sites = {n: (float(x), float(y), float(z)) for n, (x, y, z) in stored["sites"].items()}
            if not all(math.isclose(math.hypot(*site), 1, abs_tol=1e-3) for site in sites.values()):
                raise ValueError("a site is off the sphere")
            sockets = {label: str(name) for label, name in stored["sockets"].items()}
            more = bool(stored.get("nose_assumed")), tuple(map(str, stored.get("wild", ())))
            return replace(
                result, positions=Positions(str(stored["source"]), sites, sockets, *more)
            )
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError) as error:
            raise BrainwardError(f"They are damaged ({error}).") from error

    def __str__(self) -> str:
        groups: dict[str, list[str]] = {}
        for label, c in self.channels.items():
            kind = c.kind and ("no EEG" if c.kind == "other" else c.kind.upper())
            for said in (
                c.electrode and f"as {c.electrode}",
                kind and f"as {kind}",
                c.unit and f"in {c.unit}",
                c.inverted and "inverted",
            ):
                if said:
                    groups.setdefault(said, []).append(label)
        parts = [f"{listing(labels, most=4)} {said}" for said, labels in groups.items()]
        if self.positions:
            parts.append(f"positions from {self.positions.source}")
        if self.turn_deg is not None:
            parts.append(
                f"the cap turned left by {self.turn_deg}°"
                if self.turn_deg
                else "the nose confirmed"
            )
        if self.code_page:
            parts.append(f"text read as {CODE_PAGES[self.code_page]}")
        return "; ".join(parts)


def labels_for(recording: Recording, name: str) -> list[str]:
    """The channel with that label or electrode, or for `ALL` those that `voltage_labels` gives."""
    channels, wanted = recording.uncorrected.channels, name.strip().casefold()
    for found in (
        [c.label for c in channels if c.label == name],
        [c.label for c in channels if wanted in (c.label.casefold(), c.short_label.casefold())],
        [c.label for c in channels if c.electrode and c.electrode == standard_name(name.strip())],
    ):
        if len(found) > 1:
            raise BrainwardError(f"{name!r} could be {listing(found)}. Give the whole label.")
        if found:
            return found
    if wanted == ALL:
        return voltage_labels(recording)
    raise BrainwardError(f"The recording has no channel {name!r}.")


def voltage_labels(recording: Recording) -> list[str]:
    """The channels that share the EEG's unit in the file, and so share its mistakes."""
    opened = recording.uncorrected.channels
    said = dict(zip((c.label for c in opened), stated_channels(opened), strict=True))
    scalp = [c.label for c in recording.channels if c.electrode]
    promising = [label for label in said if promises_voltage(label)]
    units = [said[label].file_unit for label in scalp or promising or said]
    usual = max(units, key=units.count)
    return [label for label, channel in said.items() if channel.file_unit == usual]


def with_corrections(
    recording: Recording, corrections: Corrections, heading: str = "Channels are corrected"
) -> Recording:
    """The recording as opened, under these corrections alone. A notice lists them."""
    opened = recording.uncorrected
    if not corrections:
        return opened
    stated, notices = stated_channels(opened.channels), [f"{heading}: {corrections}."]
    if corrections.positions:
        # One head's positions and another's must not be mixed.
        unplaced = [replace(channel, position=None, electrode=None) for channel in stated]
        stated = placed(unplaced, corrections.positions)
        placed_all = all(c.position for c in stated if c.unit == VOLT and not c.kind)
        if corrections.positions.wild or not placed_all:
            notices.append(placement_notice(stated, corrections.positions))
    if corrections.turn_deg is not None:
        if not any(channel.position for channel in stated):
            notices.append("No channel has a measured position, so there is no cap to turn.")
        stated = [_turned(channel, corrections.turn_deg) for channel in stated]
    # A position belongs to a place on the head, so it follows the electrode's name.
    places = {standard_name(c.electrode or split_label(c.label)[0]): c.position for c in stated}
    gains = []
    for index, channel in enumerate(opened.channels):
        correction = corrections.of(channel.label)
        stated[index], gain = _restated(stated[index], correction)
        if correction.electrode:
            position = places.get(standard_name(split_label(correction.electrode)[0]))
            stated[index] = replace(stated[index], position=position)
        gains.append(gain)
    result = RestatedRecording(
        opened, stated, gains=gains, corrects=True, code_page=corrections.code_page
    )
    outdated = channel_notices(opened)
    kept = [notice for notice in result.notices if notice not in outdated]
    result.notices = [*notices, *kept, *channel_notices(result)]
    return result


def _turned(stated: StatedChannel, turn_deg: int) -> StatedChannel:
    if not stated.position:
        return stated
    x, y, z = turned(np.array(stated.position), turn_deg).tolist()
    return replace(stated, position=(x, y, z), nose_assumed=False)


def _restated(stated: StatedChannel, correction: Correction) -> tuple[StatedChannel, float]:
    gain = -1.0 if correction.inverted else 1.0
    if correction.unit:
        applied = volts_per(stated.file_unit) if stated.unit == VOLT else None
        gain *= (volts_per(correction.unit) or 1.0) / (applied or 1.0)
        stated = replace(stated, unit=VOLT, file_unit=correction.unit)
    if correction.electrode:
        stated = replace(stated, kind="eeg", electrode=correction.electrode)
    return replace(stated, kind=correction.kind or stated.kind), gain
