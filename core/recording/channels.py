"""From a file's labels to electrodes. Only known or located electrodes count as scalp EEG."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..head.electrodes import EARS, side_of, standard_name, standard_sites
from ..text import listing
from ..units import VOLT
from .contacts import numbered_contacts
from .meg_device import MegDevice
from .sites import facing_front, sites_of, wild_notice, wild_positions
from .traces import MEG_KINDS, Kind, Row, Site

_PREFIX = re.compile(r"^(EEG|POL)[\s_:.-]*(?=\S)", re.IGNORECASE)
_SEPARATOR = re.compile(r"[\s_:/()–—−-]+")
_KINDS: dict[Kind, re.Pattern[str]] = {
    "ecg": re.compile(r"E[CK]G", re.IGNORECASE),
    # In sleep laboratories E1 and E2 lie beside the eyes, against an ear or Fpz.
    "eog": re.compile(r"EOG|^[LR]OC(\b|[AM][12])|^[HV]EO|^E[12]\W*([AM][12]|FPZ)$", re.IGNORECASE),
    "emg": re.compile(r"EMG|^(CHIN|SUBMENT|TIB|[LR]\W?LEG|LEG\b|[LR]AT\d?$)", re.IGNORECASE),
}
_NO_SCALP = re.compile(r"SEEG|ECOG|DBS|IEEG|MISC|AUX|TRIG|STIM|RESP|GSR|TEMP|ACC", re.IGNORECASE)
_NO_UNIT = "no unit"
ASSUMED_NOSE = "The positions do not say where the nose is"


@dataclass(frozen=True)
class StatedChannel:
    """What a file says of a signal. `kind` is None where it says nothing to be trusted."""

    label: str
    sfreq: float
    unit: str = VOLT
    kind: Kind | None = None
    position: Site | None = None
    file_unit: str = VOLT
    """The unit of the numbers in the file, which the reader has converted to `unit`."""
    electrode: str | None = None
    """What stands for the label in finding the electrode, such as 'F7' or 'F7-A1'."""
    reference: str = ""
    """What the file says that it is measured against, apart from its label."""
    nose_assumed: bool = False
    """Whether nothing has said where the nose is in the frame of `position`."""
    device: MegDevice | None = field(default=None, compare=False, repr=False)
    """For an MEG sensor or reference coil, its system."""


@dataclass(frozen=True)
class Channel:
    """One recorded signal. An EEG channel measures `electrode` against `reference`."""

    label: str
    sfreq: float
    unit: str = VOLT
    kind: Kind = "other"
    electrode: str | None = None
    reference: str = ""
    """An electrode or any other name; empty for the amplifier's common reference."""
    site: Site | None = None
    stated: StatedChannel | None = field(default=None, compare=False, repr=False)

    @property
    def meg(self) -> MegDevice | None:
        """The system that it is a sensor of."""
        return self.stated.device if self.stated and self.kind in MEG_KINDS else None

    @property
    def short_label(self) -> str:
        """The label without the decoration that amplifiers add."""
        bare = re.sub(r"[\s_-]+REF$", "", _PREFIX.sub("", self.label), flags=re.IGNORECASE)
        return re.sub(r"^(E[CKOM]G) (?=E[CKOM]G)", "", bare)

    @property
    def row(self) -> Row:
        side = side_of(self.site) if self.site else "midline"
        named = (self.electrode,) if self.electrode else ()
        return Row(self.label, self.kind, self.unit, side, self.site, electrodes=named)


def resolve_channels(stated: Sequence[StatedChannel]) -> tuple[tuple[Channel, ...], list[str]]:
    """Channels with unique labels, kinds and sites, and notices on what had to be assumed."""
    notices: list[str] = []
    names = [split_label(c.label)[0] if c.kind in (None, "eeg") else "" for c in stated]
    contacts = numbered_contacts(names, [channel.label for channel in stated])
    contacts -= {
        index for index, said in enumerate(stated) if said.kind == "eeg" and not said.position
    }
    # A numbered net has an E1 too.
    net = "E3" in map(str.upper, names)
    channels = [
        replace(_resolve(said, contact=index in contacts, net=net), stated=said)
        for index, said in enumerate(stated)
    ]
    channels = _with_measured_sites(channels, stated, notices)
    channels = _without_repeats(_with_stated_references(channels), notices)
    alike = [channels[i].label for i in sorted(contacts) if standard_name(names[i])]
    if alike and not any(channels[index].electrode for index in contacts):
        notices.append(
            f"{listing(alike, most=6)} count on with other labels, so they are taken as depth "
            "contacts or cap sockets, not as 10-20 sites."
        )
    unknown = [c.label for c in channels if c.kind == "other" and c.unit == VOLT]
    misfits = [c for c in channels if c.unit != VOLT and promises_voltage(c.label)]
    if misfits:
        notices.append(
            "The unit is not a voltage, so these are shown only as recorded: "
            f"{listing(f'{c.label} ({c.unit or _NO_UNIT})' for c in misfits)}."
        )
    if unknown:
        notices.append(
            f"Not recognised as scalp electrodes, and shown only as recorded: {listing(unknown)}."
        )
    return tuple(channels), notices


def stated_channels(channels: Sequence[Channel]) -> list[StatedChannel]:
    """What the channels were resolved from, or would be."""
    return [
        c.stated
        or StatedChannel(
            c.label, c.sfreq, c.unit, None if c.electrode else c.kind, c.site, file_unit=c.unit
        )
        for c in channels
    ]


def meg_device(channels: Sequence[Channel]) -> MegDevice | None:
    return next((channel.meg for channel in channels if channel.meg), None)


def is_bipolar(channels: Sequence[Channel]) -> bool:
    """Whether the file stores chains of electrodes instead of electrodes against a reference."""
    references = {channel.reference for channel in channels if channel.electrode}
    return sum(standard_name(name) is not None for name in references - EARS) > 1


def chain_links(channels: Sequence[Channel]) -> list[Channel]:
    """The channels that are links of bipolar chains: all, none, or a few beside the others."""
    if not is_bipolar(channels):
        return []
    eeg = [channel for channel in channels if channel.electrode]
    common, count = Counter(channel.reference for channel in eeg).most_common(1)[0]
    if count <= len(eeg) / 2:
        return eeg
    return [c for c in eeg if c.reference not in {common, *EARS} and standard_name(c.reference)]


def kind_of_type(stated: str) -> Kind | None:
    """The kind for a type as files spell it. EEG is left to the label: converters call all so."""
    if kind := next((kind for kind, pattern in _KINDS.items() if pattern.search(stated)), None):
        return kind
    return "other" if _NO_SCALP.match(stated) else None


def promises_voltage(label: str) -> bool:
    """Whether a label names an electrode, or an ECG, EOG or EMG."""
    return _resolve(StatedChannel(label, 1.0)).kind != "other"


def split_label(label: str) -> tuple[str, str]:
    """'EEG Fp1-A1' and 'Fp1A1' give ('Fp1', 'A1'), and the double name 'T3/T7' gives ('T3', '')."""
    bare = _PREFIX.sub("", label.strip()).removesuffix(")")
    name, *rest = (part.strip(".") for part in _SEPARATOR.split(bare))
    if not rest and not standard_name(name) and len(name) <= 8:
        halves = ((name[:at], name[at:]) for at in range(2, len(name) - 1))
        name, *rest = next((pair for pair in halves if all(map(standard_name, pair))), (name,))
    if rest and standard_name(name) and standard_name(rest[0]) == standard_name(name):
        rest = rest[1:] if rest[0].upper() != name.upper() else rest
    # Some programs number repeated labels: 'T8-P8-1'.
    if len(rest) > 1 and rest[-1].isdigit():
        rest.pop()
    reference = "-".join(rest).upper()
    return name, "" if reference == "REF" else standard_name(reference) or reference


def _resolve(stated: StatedChannel, *, contact: bool = False, net: bool = False) -> Channel:
    channel = Channel(stated.label.strip(), stated.sfreq, stated.unit)
    if (device := stated.device) and stated.kind in ("mag", "grad"):
        x, y, z = device.sites[device.labels.index(stated.label)].tolist()
        return replace(channel, kind=stated.kind, site=(x, y, z))
    if stated.unit != VOLT:
        return channel
    if stated.kind not in (None, "eeg"):
        return replace(channel, kind=stated.kind or "other")
    name, reference = split_label(stated.label)
    electrode = None if contact else standard_name(name)
    if stated.electrode:
        name, told = split_label(stated.electrode)
        electrode = standard_name(name)
        reference = told if _SEPARATOR.search(stated.electrode) else reference
    elif not stated.kind:
        for kind, pattern in _KINDS.items():
            if pattern.search(channel.short_label) and not (net and re.fullmatch("E[12]", name)):
                return replace(channel, kind=kind)
    if electrode is None:
        return replace(channel, kind=stated.kind or "other")
    x, y, z = standard_sites([electrode])[0].tolist()
    return replace(channel, kind="eeg", electrode=electrode, reference=reference, site=(x, y, z))


def _with_stated_references(channels: list[Channel]) -> list[Channel]:
    """A reference that is an electrode is known as well as those that are measured against it."""
    stated = {
        index: standard_name(name := channel.stated.reference.strip()) or name.upper()
        for index, channel in enumerate(channels)
        if channel.electrode and channel.stated and not channel.reference
    }
    references = set(stated.values())
    if len(references) == 1:
        # If it has a channel too, the data may have been referred to something else since.
        recorded = references <= {channel.electrode for channel in channels}
        if recorded or references <= EARS or not standard_name(*references):
            return channels
    return [
        channel
        if stated.get(index) in (None, "", channel.electrode)
        else replace(channel, reference=stated[index])
        for index, channel in enumerate(channels)
    ]


def _with_measured_sites(
    channels: list[Channel], stated: Sequence[StatedChannel], notices: list[str]
) -> list[Channel]:
    located = [
        index
        for index, (channel, said) in enumerate(zip(channels, stated, strict=True))
        if said.position and channel.unit == VOLT
        if channel.kind == "eeg" or (channel.kind == "other" and not said.kind)
    ]
    if not located:
        return channels
    wild = wild_positions(np.array([stated[index].position for index in located]))
    notices += wild_notice([channels[index].label for index in np.compress(wild, located)])
    located = np.compress(~wild, located).tolist()
    sites = sites_of(np.array([stated[index].position for index in located]))
    if sites is None:
        notices.append("The file's electrode positions do not outline a head and are not used.")
        return channels
    named = {row: np.array(channels[i].site) for row, i in enumerate(located) if channels[i].site}
    sites, turn_deg = facing_front(sites, named)
    if turn_deg:
        notices.append(f"The positions are turned by {turn_deg}° to agree with their names.")
    elif turn_deg is None and any(stated[index].nose_assumed for index in located):
        notices.append(
            f"{ASSUMED_NOSE}, so it is taken to lie on their y axis. If it does not, front and "
            "sides are wrong: check them in the channel table, where the cap can be turned."
        )
    result = list(channels)
    swapped = []
    for index, (x, y, z) in zip(located, sites.tolist(), strict=True):
        channel = channels[index]
        if channel.site and channel.site[0] * x < -0.05:
            swapped.append(channel.label)
        # The socket C3 of a dense cap must not stand in for the site C3 in a montage.
        electrode = channel.electrode or channel.label + " socket" * bool(
            standard_name(channel.label)
        )
        result[index] = replace(channel, kind="eeg", electrode=electrode, site=(x, y, z))
    if swapped:
        notices.append(
            f"The file's positions put {listing(swapped)} on the other side of the head than "
            "the names do. Maps and sources follow the positions: check the sides."
        )
    return result


def _without_repeats(channels: list[Channel], notices: list[str]) -> list[Channel]:
    labels: Counter[str] = Counter()
    # An electrode that the reader has named goes before one that a label claims.
    told = {
        (c.electrode, c.reference): number
        for number, c in reversed(list(enumerate(channels, start=1)))
        if c.stated and c.stated.electrode
    }
    measured: dict[tuple[str | None, str], int] = dict(told)
    result, repeats = [], []
    for number, channel in enumerate(channels, start=1):
        label = channel.label or f"Channel {number}"
        while labels[label]:
            labels[label] += 1
            label = f"{label} #{labels[label]}"
        labels[label] = 1
        channel = replace(channel, label=label)
        first = measured.setdefault((channel.electrode, channel.reference), number)
        if channel.electrode and first != number:
            repeats.append(label)
            channel = replace(channel, electrode=None, site=None)
        result.append(channel)
    if repeats:
        notices.append(
            "Another channel has the same electrode, so these are shown only as recorded: "
            f"{listing(repeats)}."
        )
    return result
