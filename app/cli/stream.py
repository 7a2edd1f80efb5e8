"""The command `stream`."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from itertools import chain
from pathlib import Path

from ...core.errors import BrainwardError
from ...core.live.band_power import RATE_HZ, WINDOW_S, BandPower
from ...core.live.chunks import Chunk, read_chunks
from ...core.live.forward import LiveMontage
from ...core.live.lsl import Inlet
from ...core.live.recorder import Recorder, require_new_file
from ...core.live.relay import Relay, first_second
from ...core.montage.library import load_montage
from ...core.montage.scalp import bad_names
from ...core.recording.quality import channel_notices
from ...core.review.operators import reviewed_operator
from ...core.review.review import Review
from ...core.signal.filters import idle_filters
from ...core.text import counted
from .console import Declare, comma_separated, number, tell
from .display_arguments import chosen_filters
from .head import add_head_arguments, with_chosen_head
from .recording_arguments import add_channel_arguments, corrected_by_arguments


def declare_commands(declare: Declare) -> None:
    stream = declare("stream", "Send a live stream on in a montage, or its band power.", _stream)
    add = stream.add_argument
    pair = ("LOW", "HIGH")
    add("name", metavar="NAME", help="the LSL stream to read")
    add("--montage", required=True, metavar="M", help="a montage's name or file")
    add("--outlet", metavar="NAME", help="of the stream that is sent; by default NAME-M")
    add(
        "--traces",
        type=comma_separated,
        action="extend",
        default=[],
        metavar="LABELS",
        help="only these, separated by commas",
    )
    add("--filter", nargs=2, type=number, metavar=pair, help="in Hz, where 0 is off; run forward")
    add("--notch", type=number, metavar="HZ", help="the mains frequency")
    add("--band", action="append", nargs=2, type=number, metavar=pair, help="send its power, in Hz")
    add("--window", type=number, metavar="S", help=f"of band power; by default {WINDOW_S:g}")
    add("--rate", type=number, metavar="HZ", help=f"of band power; by default {RATE_HZ:g}")
    add("--record", type=Path, metavar="FILE", help="also record the channels to a new .bdf file")
    add("--duration", type=number, metavar="S", help="end after this long; by default at Ctrl+C")
    add("--network", action="store_true", help="look, and be found, beyond this machine")
    add(
        "--bad",
        type=comma_separated,
        action="extend",
        default=[],
        metavar="NAMES",
        help="electrodes to interpolate",
    )
    add_head_arguments(stream)
    add_channel_arguments(stream)
    stream.set_defaults(phase="forward")


def _stream(arguments: argparse.Namespace) -> None:
    montage, filters = load_montage(arguments.montage), chosen_filters(arguments)
    outlet = arguments.outlet or f"{arguments.name}-{montage.name}"
    _check(arguments, outlet)
    review = with_chosen_head(Review(), arguments)
    with ExitStack() as stack:
        inlet = stack.enter_context(closing(Inlet(arguments.name, network=arguments.network)))
        description = inlet.description
        power = _band_power(arguments, description.sfreq)
        tell(description.notices)
        chunks = read_chunks(inlet, _tell, flowing=_tell_of_silence)
        first, sample = first_second(description, chunks)
        sample.notices += channel_notices(sample)
        recording = corrected_by_arguments(sample, review, arguments)
        for name in bad_names(recording, arguments.bad):
            review = review.with_bad(name)
        operator = reviewed_operator(montage, recording, review)
        traces = LiveMontage(recording, operator, filters, arguments.traces)
        notices = [*recording.notices, *operator.notices, *idle_filters(filters, traces.sfreq)]
        tell(notice for notice in notices if notice not in description.notices)
        relay = Relay(outlet, traces, power, network=arguments.network)
        path = arguments.record
        recorder = stack.enter_context(Recorder(path, description, _tell)) if path else None
        sent = counted(len(relay.channels), "channel")
        print(f"Sending {outlet}: {sent} at {relay.sfreq:g} Hz, from {operator.title}.", flush=True)
        # Ctrl+C is the ordinary way to end.
        with suppress(KeyboardInterrupt):
            for chunk in _until(arguments.duration, chain(first, chunks), traces.sfreq):
                relay.send(chunk)
                if recorder:
                    recorder.add(chunk)


def _check(arguments: argparse.Namespace, outlet: str) -> None:
    if outlet == arguments.name:
        raise BrainwardError(f"The outlet needs another name than the stream's own, {outlet!r}.")
    if arguments.duration is not None and arguments.duration <= 0:
        raise BrainwardError(f"The duration must be above 0 s, not {arguments.duration:g} s.")
    if not arguments.band and (arguments.window, arguments.rate) != (None, None):
        raise BrainwardError("--window and --rate are for band power, so they need a --band.")
    if arguments.record:
        require_new_file(arguments.record)


def _band_power(arguments: argparse.Namespace, sfreq: float) -> BandPower | None:
    if not arguments.band:
        return None
    window_s = WINDOW_S if arguments.window is None else arguments.window
    rate_hz = RATE_HZ if arguments.rate is None else arguments.rate
    return BandPower(arguments.band, sfreq, window_s=window_s, rate_hz=rate_hz)


def _until(duration_s: float | None, chunks: Iterator[Chunk], sfreq: float) -> Iterator[Chunk]:
    """Up to the chunk that holds the last sample of the duration, gaps included."""
    for chunk in chunks:
        yield chunk
        if duration_s and chunk.start_s + (len(chunk.stamps_s) + 0.5) / sfreq > duration_s:
            return


def _tell(notice: str) -> None:
    tell([notice])


def _tell_of_silence(flowing: bool) -> None:
    if not flowing:
        _tell("No samples arrive. Waiting for the stream.")
