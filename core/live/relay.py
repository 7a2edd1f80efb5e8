"""Sending a montage's traces, or their band power, on as a stream in the units of the screen."""

from collections.abc import Iterator

import numpy as np

from ..recording.recording import Recording
from ..units import VOLT, shown_unit
from .band_power import BandPower
from .chunks import Chunk
from .description import Description
from .forward import LiveMontage
from .lsl import Outlet, SentChannel

_FIRST_S = 1.0


def first_second(
    description: Description, chunks: Iterator[Chunk]
) -> tuple[list[Chunk], Recording]:
    """Taken from `chunks`, and also as a recording, from which to judge units and electrodes."""
    taken, samples = [], 0
    for chunk in chunks:
        taken.append(chunk)
        if (samples := samples + len(chunk.stamps_s)) >= _FIRST_S * description.sfreq:
            break
    return taken, description.recording(np.hstack([chunk.data for chunk in taken]))


class Relay:
    def __init__(
        self, name: str, montage: LiveMontage, power: BandPower | None, *, network: bool
    ) -> None:
        self._montage, self._power = montage, power
        self._factors = np.array([[shown_unit(row.unit)[1]] for row in montage.rows])
        if power:
            self.channels = [
                SentChannel(f"{row.label} {low:g}-{high:g} Hz", _squared(row.unit), "Power")
                for row in montage.rows
                for low, high in power.bands_hz
            ]
        else:
            self.channels = [
                SentChannel(row.label, _spelled(row.unit), row.kind.upper()) for row in montage.rows
            ]
        self.sfreq = power.rate_hz if power else montage.sfreq
        kind = "Power" if power else "EEG"
        self._outlet = Outlet(name, kind, self.channels, self.sfreq, network=network)

    def send(self, chunk: Chunk) -> None:
        """Each value keeps the stamp of its newest sample, so a gap stays a gap."""
        data, stamps_s = self._montage.apply(chunk) * self._factors, chunk.stamps_s
        if self._power:
            data, stamps_s = self._power.apply(data, stamps_s, begins=chunk.begins)
        self._outlet.push(data, stamps_s)


def _spelled(unit: str) -> str:
    """Other programs know a voltage by XDF's word."""
    return "microvolts" if unit == VOLT else shown_unit(unit)[0]


def _squared(unit: str) -> str:
    return f"({_spelled(unit)})^2" if unit else ""
