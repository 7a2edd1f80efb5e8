"""All that touches the Lab Streaming Layer. pylsl loads when the first stream is opened."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..text import listing, one_line
from .description import Description, describe

# A query to the shared port of this machine reaches only one sender, so each one's own is asked.
THIS_MACHINE_ONLY = """\
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[ports]
IPv6 = disable
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
"""

_LOOK_S = 1.0
_LOOKS = 5
_ANSWER_S = 3.0
_BUFFER_S = 60
_MOST_SAMPLES = 1024

_configuring = threading.Lock()
_network: bool | None = None


def library(*, network: bool) -> Any:
    """pylsl, kept to this machine. With `network`, the user's own lsl_api.cfg holds instead."""
    global _network
    try:
        import pylsl
    except ImportError as error:
        raise BrainwardError(
            "Streams need the extra 'live': pip install 'brainward[live]'"
        ) from error
    except RuntimeError as error:
        raise BrainwardError(f"pylsl cannot load liblsl: {one_line(error)}") from error
    with _configuring:
        if _network is None and not network:
            try:
                pylsl.set_config_content(THIS_MACHINE_ONLY)
            except NotImplementedError as error:
                raise BrainwardError(
                    "This liblsl cannot be kept to this machine. Install 1.17.7 or later."
                ) from error
        elif _network not in (None, network):
            raise BrainwardError(
                f"LSL has been set to look {_where(not network)}, and keeps that while Brainward "
                f"runs. Start Brainward again to look {_where(network)}."
            )
        _network = network
    return pylsl


def _where(network: bool) -> str:
    return "on the network" if network else "on this machine"


class Inlet:
    """The stream of a name, through any restarts of its sender."""

    def __init__(self, name: str, *, network: bool, stop: threading.Event | None = None) -> None:
        self._lsl = library(network=network)
        self._inlet: Any = None
        for _ in range(_LOOKS):
            streams = self._lsl.resolve_streams(_LOOK_S)
            if (named := [s for s in streams if s.name() == name]) or (stop and stop.is_set()):
                break
        if not named:
            others = listing(sorted({repr(stream.name()) for stream in streams}))
            raise BrainwardError(
                f"No stream is named {name!r} {_where(network)}. "
                + (f"Found: {others}." if others else "No other is found either.")
            )
        if len(named) > 1:
            hosts = listing(sorted({stream.hostname() for stream in named}))
            raise BrainwardError(
                f"{len(named)} streams are named {name!r}, from {hosts}. Give each its own name."
            )
        if not (description := self._connect(named[0])):
            raise BrainwardError(f"The stream {name!r} is found, but does not answer.")
        self.description: Description = description

    def pull(self, timeout_s: float) -> tuple[Floats, Floats] | None:
        """As soon as there are any: (channels, samples) as sent, and stamps by the local clock."""
        if self._inlet is None:
            return None
        try:
            data, stamps_s = self._inlet.pull_chunk(
                timeout_s, _MOST_SAMPLES, min_samples=1, as_numpy=True
            )
        except self._lsl.util.TimeoutError:
            return None
        except self._lsl.util.LostError:
            self._inlet = None
            return None
        return (np.asarray(data, float).T, stamps_s) if len(stamps_s) else None

    @property
    def lost(self) -> bool:
        return self._inlet is None

    def look_again(self) -> None:
        """Connect to a sender that has taken the place of ours. It takes a second or more."""
        wanted = self.description
        named = [
            stream
            for stream in self._lsl.resolve_streams(_LOOK_S)
            # The same name on another machine may be another patient.
            if (stream.name(), stream.hostname()) == (wanted.name, wanted.host)
        ]
        if len(named) != 1 or (not self.lost and named[0].uid() == self._uid):
            return
        if self._connect(named[0]) not in (None, wanted):
            raise BrainwardError(
                f"The stream {wanted.name!r} is back with other channels, units or rate. "
                "Open it again."
            )

    def close(self) -> None:
        # pylsl disconnects when the inlet is collected.
        self._inlet = None

    def _connect(self, stream: Any) -> Description | None:
        # liblsl's own recovery needs a source id, and would not tell us of other channels.
        inlet = self._lsl.StreamInlet(
            stream, _BUFFER_S, recover=False, processing_flags=self._lsl.proc_clocksync
        )
        try:
            description = describe(inlet.info(_ANSWER_S).as_xml())
            inlet.open_stream(_ANSWER_S)
            inlet.time_correction(_ANSWER_S)
        except (self._lsl.util.TimeoutError, self._lsl.util.LostError):
            return None
        self._inlet, self._uid = inlet, stream.uid()
        return description


@dataclass(frozen=True)
class SentChannel:
    label: str
    unit: str
    type: str


class Outlet:
    def __init__(
        self, name: str, type: str, channels: Sequence[SentChannel], sfreq: float, *, network: bool
    ) -> None:
        lsl = library(network=network)
        # The source id lets a receiver resume when the same command is run again.
        source = f"brainward {name}".replace("'", " ")
        info = lsl.StreamInfo(name, type, len(channels), sfreq, lsl.cf_float32, source)
        info.set_channel_labels([channel.label for channel in channels])
        info.set_channel_units([channel.unit for channel in channels])
        info.set_channel_types([channel.type for channel in channels])
        try:
            self._outlet = lsl.StreamOutlet(info, max_buffered=_BUFFER_S)
        except RuntimeError as error:
            raise BrainwardError(f"Cannot send the stream {name!r}: {one_line(error)}") from error

    def push(self, data: Floats, stamps_s: Floats) -> None:
        """Send (channels, samples)."""
        if len(stamps_s):
            self._outlet.push_chunk(data.T, stamps_s.tolist())
