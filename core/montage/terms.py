"""Finding the terms of a weighted sum in a recording, whatever the style of its labels."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import side_of, standard_name
from ..recording.brainstorm_names import brainstorm_names
from ..recording.channels import StatedChannel, resolve_channels, split_label
from ..recording.traces import Kind, Row
from ..text import listing
from ..units import AMPERE_METRE, VOLT, VOLT_PER_M2, shown_unit
from .scalp import Scalp
from .sums import AVERAGE

Potential = Callable[[str], Floats | None]

SUM_UNITS: dict[str, tuple[Kind, str]] = {
    "µV": ("eeg", VOLT),
    "µV/cm²": ("csd", VOLT_PER_M2),
    "nAm": ("source", AMPERE_METRE),
}
# A trace is said to be at the electrodes that have this share of its largest weight.
_LEADING = 0.6
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Weighed:
    row: Row
    weights: Floats | None = None
    missing: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


def per_microvolt(unit: str) -> float:
    """From weights in SI units to the weights that take µV to the unit that people see."""
    return shown_unit(unit)[1] / 1e6 if unit in (VOLT_PER_M2, AMPERE_METRE) else 1.0


def weighed(
    terms: Iterable[tuple[str, float]], scalp: Scalp, potential: Potential, unit: str = ""
) -> Weighed:
    """A sum as weights on the channels. `potential` gives those of one electrode, if it can."""
    total = _Sum(scalp, potential)
    for name, weight in terms:
        total.add(name, weight)
    return total.result(unit)


def on_electrodes(weights: Floats, scalp: Scalp) -> dict[str, float]:
    """Weights on the channels as weights on the electrodes that those channels compare."""
    found: dict[str, float] = defaultdict(float)
    for channel, weight in zip(scalp.channels, weights.tolist(), strict=True):
        if channel.electrode:
            found[channel.electrode] += weight
            if standard_name(channel.reference):
                found[channel.reference] -= weight
    least = 1e-9 * max(map(abs, found.values()), default=0)
    return {name: weight for name, weight in found.items() if abs(weight) > least}


class _Sum:
    def __init__(self, scalp: Scalp, potential: Potential) -> None:
        self._scalp, self._potential = scalp, potential
        self._labels = {channel.label: i for i, channel in enumerate(scalp.channels)}
        self._channels = np.zeros(len(scalp.channels))
        self._electrodes: dict[str, float] = defaultdict(float)
        self._foreign_references: dict[str, float] = defaultdict(float)
        self._missing: list[str] = []
        self._notices: list[str] = []

    def add(self, name: str, weight: float) -> None:
        channels = self._scalp.channels
        electrode, reference = split_label(name)
        electrode = standard_name(electrode) or ""
        if name in self._labels:
            self._channels[self._labels[name]] += weight
        elif name == AVERAGE or name in self._scalp.names:
            self._electrodes[name] += weight
        elif electrode and not re.search(r" #\d+$", name):
            stored = [(channel.electrode, channel.reference) for channel in channels]
            if (electrode, reference) in stored:
                self._channels[stored.index((electrode, reference))] += weight
                return
            self._electrodes[electrode] += weight
            if standard_name(reference) or reference in ("AVG", "AV", "AVE"):
                self._electrodes[standard_name(reference) or AVERAGE] -= weight
            elif reference:
                self._foreign_references[reference] += weight
        elif (index := self._other_channel(name)) is not None:
            self._channels[index] += weight
        else:
            self._missing.append(name)

    def _other_channel(self, name: str) -> int | None:
        """A channel by its label in another style, by its number, or as the only ECG."""
        channels = self._scalp.channels
        (meant,), _ = resolve_channels([StatedChannel(name, 1.0)])
        alike = [
            index
            for index, channel in enumerate(channels)
            if _spelled(channel.short_label) == _spelled(meant.short_label)
        ]
        if not alike and name in (names := brainstorm_names([c.label for c in channels])):
            return names.index(name)
        if len(alike) == 1:
            return alike[0]
        if re.fullmatch(r"#\d{1,6}", name) and 0 < int(name[1:]) <= len(channels):
            return int(name[1:]) - 1
        # EDFbrowser counts all of a file's signals, also those that are no channels here.
        places = self._scalp.recording.signal_numbers or range(1, len(channels) + 1)
        if (match := re.fullmatch(r"signal #(\d{1,6})", name)) and int(match[1]) in places:
            return places.index(int(match[1]))
        hearts = [index for index, channel in enumerate(channels) if channel.kind == "ecg"]
        if meant.kind == "ecg" and len(hearts) == 1 and not self._channels[hearts[0]]:
            self._notices.append(f"{channels[hearts[0]].label} is taken for the montage's {name}.")
            return hearts[0]
        return None

    def result(self, unit: str) -> Weighed:
        scalp, row = self._scalp, Row("", "eeg", VOLT)
        named = on_electrodes(self._channels, scalp)
        for name, weight in self._electrodes.items():
            named[name] = named.get(name, 0.0) + weight
        named = {n: w for n, w in named.items() if n != AVERAGE and abs(w) > _ROUNDING}
        weights = self._on_stored_channels()
        apart = self._on_electrodes(weights)
        if self._missing or apart:
            lacking = tuple(dict.fromkeys(self._missing))
            return Weighed(replace(row, electrodes=tuple(named)), None, lacking)

        used = [scalp.channels[index] for index in np.flatnonzero(self._channels)]
        units = {channel.unit for channel in used} | ({VOLT} if self._electrodes or unit else set())
        if len(units) > 1:
            odd = listing(f"{c.label} ({c.unit or 'no unit'})" for c in used if c.unit != VOLT)
            raise BrainwardError(f"{odd} cannot be summed with channels of another unit")
        if named:
            row = self._at_electrodes(named)
        elif used:
            row = replace(used[0].row, electrodes=(), side="midline", site=None)
        if unit:
            kind, si_unit = SUM_UNITS[unit]
            row, weights = replace(row, kind=kind, unit=si_unit), weights / per_microvolt(si_unit)
        self._notices += [
            f"The montage's reference {name} is not in the recording, whose own stands in."
            for name, weight in self._foreign_references.items()
            if abs(weight) > 1e-6
        ]
        return Weighed(row, weights, notices=tuple(self._notices))

    def _on_stored_channels(self) -> Floats:
        """The named channels, corrected for artifacts and with their bad electrodes replaced."""
        scalp = self._scalp
        of_scalp = self._channels * [bool(channel.electrode) for channel in scalp.channels]
        weights = self._channels - of_scalp + scalp.corrected(of_scalp)
        for name, weight in on_electrodes(of_scalp, scalp).items():
            if name in scalp.bad and name in scalp.names:
                own = scalp.recorded[scalp.names.index(name)]
                interpolated = self._potential(name)
                assert interpolated is not None
                weights += weight * (interpolated - own)
        return np.asarray(weights)

    def _on_electrodes(self, weights: Floats) -> bool:
        """Add the named electrodes to `weights`. True if some share no reference with the rest."""
        scalp = self._scalp
        wanted = {n: w for n, w in self._electrodes.items() if abs(w) > _ROUNDING}
        for island in scalp.apart:
            if own := {name: wanted.pop(name) for name in list(wanted) if name in island}:
                if abs(sum(own.values())) > 1e-9:
                    return True
                weights += scalp.corrected(sum(w * island[name] for name, w in own.items()))  # type: ignore[arg-type]
        for name, weight in wanted.items():
            if name == AVERAGE:
                scalp.require(2)
                weights += weight * scalp.potentials().mean(axis=0)
            elif (found := self._as_reference(name)) is not None or (
                found := self._potential(name)
            ) is not None:
                weights += weight * found
            else:
                self._missing.append(name)
        return False

    def _as_reference(self, name: str) -> Floats | None:
        """An ear that is only a reference is known from any channel that has it."""
        scalp = self._scalp
        for index, channel in enumerate(() if name in scalp.names else scalp.channels):
            if channel.reference == name and channel.electrode in scalp.names:
                stored = scalp.corrected(np.eye(1, len(scalp.channels), index)[0])
                return np.asarray(scalp.recorded[scalp.names.index(channel.electrode)] - stored)
        return None

    def _at_electrodes(self, named: dict[str, float]) -> Row:
        scalp = self._scalp
        recorded = {name for c in scalp.channels for name in (c.electrode, c.reference)}
        largest = max(map(abs, named.values()))
        leading = sorted(
            (name for name, weight in named.items() if abs(weight) > _LEADING * largest),
            key=lambda name: named[name] < 0,
        )
        # A bad electrode that shares no reference with the rest cannot be interpolated.
        bad = scalp.bad.intersection(scalp.names)
        replaced = [name for name in named if name in bad or name not in recorded]
        if lesser := [name for name in replaced if name not in leading and name not in scalp.bad]:
            self._notices.append(f"Interpolated as part of a sum: {listing(lesser)}.")
        sides = {side_of(scalp.site(name)) for name in leading} - {"midline"}
        x, y, z = scalp.site(leading[0]).tolist()
        return Row(
            "",
            "eeg",
            VOLT,
            side=sides.pop() if len(sides) == 1 else "midline",
            site=(x, y, z) if len(leading) == 1 else None,
            electrodes=tuple(leading) if len(leading) < 3 else (),
            computed=scalp.interpolation_of([name for name in leading if name in replaced]),
        )


def _spelled(label: str) -> str:
    return label.upper().replace("EKG", "ECG").replace(" ", "")
