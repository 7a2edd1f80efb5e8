"""Electrode sites from a positions file or a named cap, and which channel each belongs to."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..files import PathLike
from ..head.electrodes import standard_name
from ..text import listing
from .channels import StatedChannel, split_label
from .position_files import Point, read_points, states_nose
from .sites import sites_of, wild_notice, wild_positions
from .traces import Site

# Our name of each cap, and MNE's.
CAPS = {
    **{f"biosemi-{size}": f"biosemi{size}" for size in (16, 32, 64, 128, 160, 256)},
    **{f"easycap-m{layout}": f"easycap-M{layout}" for layout in (1, 10, 43)},
    "egi-32": "GSN-HydroCel-32",
    "egi-64": "GSN-HydroCel-65_1.0",
    "egi-128": "GSN-HydroCel-129",
    "egi-256": "GSN-HydroCel-257",
}
_LANDMARKS = (
    ("FIDNZ", "NZ", "NAS", "NASION"),
    ("FIDT9", "LPA", "LEFTEAR"),
    ("FIDT10", "RPA", "RIGHTEAR"),
)
_NO_ELECTRODE = re.compile(r"FID|SFH|HEADSHAPE|NAS$|NASION$|[LR]PA$|(LEFT|RIGHT)EAR$|CZ'", re.I)


@dataclass(frozen=True)
class Positions:
    """Sites by name. `source` is for people, and never a file's name, which may be a patient's."""

    source: str
    sites: Mapping[str, Site]
    sockets: Mapping[str, str] = field(default_factory=dict)
    """The name that a channel's label stands for, where the two differ."""
    nose_assumed: bool = False
    wild: tuple[str, ...] = ()
    """The names whose positions lay far off the head."""


def load_positions(path: PathLike, labels: Sequence[str] = ()) -> Positions:
    """The sites in a file that the user has chosen."""
    try:
        return read_positions(Path(path), labels)
    except BrainwardError as error:
        raise BrainwardError(f"Cannot use the positions in {path}: {error}.") from error


def read_positions(path: Path, labels: Sequence[str]) -> Positions:
    """The sites in a file. An .elp without names is taken in the order of `labels`."""
    points = read_points(path)
    if not any(point.name for point in points if point.type != "FID"):
        points = [point for point in points if point.type not in ("FID", "REF", "CTR")]
        if len(points) != len(labels):
            raise BrainwardError(
                f"it has {len(points)} positions without names for {len(labels)} channels"
            )
        points = [replace(p, name=label) for p, label in zip(points, labels, strict=True)]
    sites, wild = _sites(points)
    assumed = not states_nose(path) and _head_axes(points) is None
    return Positions(f"the {path.suffix.lower()} file", sites, {}, assumed, wild)


def cap_positions(name: str) -> Positions:
    """The sites of one of `CAPS`."""
    spelled = {re.sub(r"[\W_]", "", text.lower()): cap for cap in CAPS for text in (cap, CAPS[cap])}
    cap = spelled.get(re.sub(r"[\W_]", "", name.lower()))
    if cap is None:
        raise BrainwardError(f"There is no cap {name!r}. The caps are {', '.join(CAPS)}.")
    import mne

    located = mne.channels.make_standard_montage(CAPS[cap]).get_positions()["ch_pos"]
    sites, _ = _sites([Point(label, position) for label, position in located.items()])
    sockets = {}
    if cap.startswith("biosemi") and len(sites) <= 64:
        # These caps carry 10-10 names, but their files often have the amplifier's sockets.
        sockets = {f"{'AB'[n // 32]}{n % 32 + 1}": site for n, site in enumerate(sites)}
    elif cap.startswith("egi"):
        sockets = dict.fromkeys((f"E{len(sites)}", "VREF", "Vertex Reference"), "Cz")
    return Positions(f"the cap {cap}", sites, sockets)


def placed(stated: Sequence[StatedChannel], positions: Positions) -> list[StatedChannel]:
    """The channels with the sites that `positions` has for them."""
    sites = {label_key(name): site for name, site in positions.sites.items()}
    keys = [(label_key(c.label), label_key(split_label(c.label)[0])) for c in stated]
    sockets = {label_key(label): name for label, name in positions.sockets.items()}
    # A1 and A2 alone are the ears.
    if "A3" in sockets and not any("A3" in pair for pair in keys):
        sockets = {}
    result = []
    for channel, pair in zip(stated, keys, strict=True):
        name = next((sockets[key] for key in pair if key in sockets), None)
        site = next((sites[key] for key in (label_key(name or ""), *pair) if key in sites), None)
        located = replace(
            channel, position=site, electrode=name, nose_assumed=positions.nose_assumed
        )
        result.append(located if site else channel)
    return result


def require_fit(positions: Positions, labels: Sequence[str]) -> Positions:
    """Refuse positions that name none of the channels."""
    if not any(c.position for c in placed([StatedChannel(n, 1.0) for n in labels], positions)):
        raise BrainwardError(
            f"No channel has a position in {positions.source}: it names "
            f"{listing(positions.sites, most=3)}, and the recording {listing(labels, most=3)}."
        )
    return positions


def placement_notice(stated: Sequence[StatedChannel], positions: Positions) -> str:
    """How many channels `placed` has found a position for, and which keep their standard site."""
    found = set(positions.sites.values())
    named = [c for c in stated if standard_name(split_label(c.label)[0]) and not c.kind]
    standard = [c.label for c in named if c.position not in found and c.label not in positions.wild]
    counts = (
        f"{sum(c.position in found for c in stated)} of {len(stated)} channels have their "
        f"position from {positions.source}."
    ) + f" Not in it: {listing(standard)}." * bool(standard)
    return " ".join([*wild_notice(positions.wild), counts])


def label_key(name: str) -> str:
    """One spelling for T3 and t7, and for E1, EEG 001 and 1."""
    numbered = re.fullmatch(r"(?:EEG|E|CH)?[\s_-]*0*(\d+)", name.strip().upper())
    return numbered[1] if numbered else (standard_name(name) or name).strip().upper()


def _sites(points: list[Point]) -> tuple[dict[str, Site], tuple[str, ...]]:
    """The sites by name, and the names that are left out as far off the head."""
    known = [p for p in points if np.isfinite(p.position).all() and p.position.any() and p.name]
    electrodes: dict[str, Floats] = {}
    for point in known:
        if point.type in ("FID", "CTR") or _NO_ELECTRODE.match(point.name):
            continue
        if not np.allclose(electrodes.setdefault(point.name, point.position), point.position):
            raise BrainwardError(f"it puts {point.name} in two places")
    positions = np.array(list(electrodes.values())).reshape(-1, 3)
    # Angles, as in an .elp, are in the sphere's own frame whatever the landmarks say.
    wild, names = wild_positions(positions), np.array(list(electrodes), dtype=object)
    axes = _head_axes([point for point in points if point.name not in names[wild]])
    if axes is not None and not np.allclose(np.linalg.norm(positions, axis=1), 1):
        positions = positions @ axes.T
    sites = sites_of(positions[~wild])
    if sites is None:
        raise BrainwardError("its positions do not outline a head")
    located = zip(names[~wild], sites.tolist(), strict=True)
    return {name: (x, y, z) for name, (x, y, z) in located}, tuple(names[wild])


def _head_axes(points: list[Point]) -> Floats | None:
    """Right, front and up by the nasion and the ears, if the file has them."""
    points = [point for point in points if np.isfinite(point.position).all()]
    by_name = {point.name.upper(): point.position for point in points}
    found = [next((by_name[n] for n in names if n in by_name), None) for names in _LANDMARKS]
    nasion, left, right = found
    if nasion is None or left is None or right is None:
        return None
    if not np.cross(right - left, nasion - left).any():
        return None
    across = unit_vectors(right - left)
    up = unit_vectors(np.cross(across, nasion - left))
    front = np.cross(up, across)
    # In a mirrored frame the cross product points down, away from the electrodes.
    if np.mean([(point.position - left) @ up for point in points]) < 0:
        up = -up
    return np.array([across, front, up])
