"""What a stream says of itself: its rate, and its channels with their units."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..arrays import Floats
from ..errors import BrainwardError
from ..export.edf import fitted_labels
from ..recording.channels import Channel, StatedChannel, kind_of_type, resolve_channels
from ..recording.header_fields import number, whole_number
from ..recording.limits import check_channel_count, check_rate
from ..recording.recording import ArrayRecording, Recording
from ..recording.triggers import trigger_channels
from ..text import listing
from ..units import VOLT, volts_per

# Some senders state a voltage's unit as a power of ten.
_POWERS = {"0": "V", "-3": "mV", "-6": "µV", "-9": "nV"}


@dataclass(frozen=True)
class Description:
    """Two are equal if the samples of one may continue those of the other."""

    name: str
    host: str
    sfreq: float
    channels: tuple[Channel, ...]
    gains: tuple[float, ...]
    """They take the stream's numbers to SI units."""
    assumed: tuple[bool, ...]
    """For each channel, whether microvolts are assumed for want of a unit."""
    notices: tuple[str, ...] = field(compare=False)

    def recording(self, data: Floats) -> Recording:
        """Some of the stream's samples as a recording, for which a montage can be built."""
        return ArrayRecording(data, self.channels)


def describe(xml: str) -> Description:
    """From the XML that a stream gives when it is opened."""
    try:
        info = ElementTree.fromstring(xml)
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise BrainwardError(f"The stream's description cannot be read: {error}.") from error
    name = _text(info, "name")
    try:
        sfreq = number(_text(info, "nominal_srate"), "the sampling rate")
        if not sfreq or _text(info, "channel_format") == "string":
            raise BrainwardError("it holds markers or text, and no samples at a regular rate")
        check_rate(sfreq)
        check_channel_count(count := whole_number(_text(info, "channel_count"), "the channels"))
    except BrainwardError as error:
        raise BrainwardError(f"Cannot open the stream {name!r}: {error}.") from error

    notices: list[str] = []
    entries = info.findall("desc/channels/channel")
    if len(entries) != count:
        notices.append(
            f"The stream describes {len(entries)} of its {count} channels: none is used."
        )
        entries = [Element("channel")] * count
    labels = _file_labels(entries, sfreq)
    triggers = trigger_channels([Channel(label, sfreq) for label in labels])
    units, assumed, powers = [], [], []
    for index, entry in enumerate(entries):
        unit = _text(entry, "unit")
        if index in triggers or (not volts_per(unit) and _kind(entry) == "other"):
            unit = "" if index in triggers or unit in _POWERS else unit
            assumed.append(False)
        else:
            assumed.append(not unit)
            powers += [f"{unit} as {_POWERS[unit]}"] if unit in _POWERS else []
            unit = _POWERS.get(unit, unit) or "µV"
        units.append(unit)
    if any(assumed):
        names = listing(np.compress(assumed, labels), most=4)
        notices.append(f"The stream gives no unit for {names}. Microvolts are assumed.")
    if powers:
        read = listing(dict.fromkeys(powers))
        notices.append(f"The stream's units are numbers, and are read as powers of ten: {read}.")
    channels, resolved = resolve_channels(
        [
            StatedChannel(label, sfreq, VOLT if volts_per(unit) else unit, file_unit=unit)
            for label, unit in zip(labels, units, strict=True)
        ]
    )
    gains = tuple(volts_per(unit) or 1.0 for unit in units)
    host = _text(info, "hostname")
    return Description(name, host, sfreq, channels, gains, tuple(assumed), (*notices, *resolved))


def _file_labels(entries: list[Element], sfreq: float) -> list[str]:
    """As the file will have them, so that it gives the same montages. It keeps no types."""
    labels = []
    for place, entry in enumerate(entries, start=1):
        label, kind = _text(entry, "label") or f"Channel {place}", _kind(entry)
        if kind and resolve_channels([StatedChannel(label, sfreq)])[0][0].kind != kind:
            label = f"{'Aux' if kind == 'other' else kind.upper()} {label}"
        # In BDF that name promises BioSemi's own bits.
        labels.append("Trigger" if label == "Status" else label)
    return fitted_labels(labels)


def _kind(entry: Element) -> str | None:
    return kind_of_type(_text(entry, "type"))


def _text(element: Element, name: str) -> str:
    return (element.findtext(name) or "").strip()
