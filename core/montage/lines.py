"""A montage as the editor holds it: a group for each trace, source or spacer, called a line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, pairwise
from string import ascii_uppercase

import numpy as np

from ..arrays import unit_vectors
from ..errors import BrainwardError
from ..head.electrodes import clinical_order, standard_name
from ..head.leadfield import HEAD_RADIUS_M
from ..head.source import AXES, MIRROR, Source, as_vector, as_vectors, inside_brain
from ..recording.traces import Site
from ..text import listing
from .groups import COMPUTED_REFERENCES, WIDEST_GAP, Group
from .montage import Montage
from .scalp import Scalp
from .source_space import DIPOLES, ECCENTRICITY, REGULARISATION
from .sums import parse_sum, sum_text

SPACER = Group("spacer")

Reference = str | tuple[str, ...]
"""What a group's `reference` can be, or else "csd" or "virtual" for those kinds."""

_DEEP_M = 0.045
_REFERENCE_TEXTS = {
    "recorded": "the recording's reference",
    "average": "the average",
    "neighbours": "the neighbours",
    "ear": "the ear of the same side",
}
_KIND_TEXTS = {
    "chain": "bipolar",
    "csd": "current source density",
    "virtual": "spline, against the average of 25",
    "channels": "as recorded",
    "cortex": "cortical regions",
}


def unpacked(montage: Montage) -> Montage:
    """The montage with a line for each trace. What depends on the recording stays one line."""
    lines: list[Group] = []
    for group in montage.groups:
        lines += [SPACER] * group.gap * bool(lines)
        lines += _lines(replace(group, gap=1))
    return replace(montage, groups=tuple(lines))


def packed(draft: Montage) -> Montage:
    """The reverse of `unpacked`: neighbouring lines become one group where they can."""
    groups: list[Group] = []
    gap = 0
    for line in draft.groups:
        if line == SPACER:
            gap = min(gap + 1, WIDEST_GAP)
            continue
        if groups and not gap and (joined := _joined(groups[-1], line)):
            groups[-1] = joined
        else:
            groups.append(replace(line, gap=gap if groups else 1))
        gap = 0
    return replace(draft, groups=tuple(groups))


def _lines(group: Group) -> Iterator[Group]:
    if group.kind == "chain":
        yield from (replace(group, electrodes=pair) for pair in pairwise(group.electrodes or ()))
    elif group.kind == "model":
        whole = not group.first_only and any(s.kind == "regional" for s in group.sources)
        for number, source in enumerate(group.sources):
            yield from [SPACER] * (whole and number > 0)
            yield replace(group, sources=(source,))
    elif group.electrodes is None:
        yield group
    else:
        for number, name in enumerate(group.electrodes):
            yield from [SPACER] * (len(group.dipoles) > 1 and number > 0)
            yield from (replace(group, electrodes=(name,), dipoles=(d,)) for d in group.dipoles)


def _joined(group: Group, line: Group) -> Group | None:
    if line.label or line.electrodes is None or group.electrodes is None:
        return None
    group_lines = [*_lines(replace(group, gap=1)), line]
    for joined in (
        replace(group, electrodes=(*group.electrodes, line.electrodes[-1])),
        replace(group, dipoles=group.dipoles + line.dipoles) if line.kind == "source" else group,
    ):
        if list(_lines(replace(joined, gap=1))) == group_lines:
            return joined
    return None


def what_is(line: Group) -> str:
    """A few words on how a line's traces are made."""
    if line.kind == "referential":
        if isinstance(line.reference, tuple):
            return f"against the average of {listing(line.reference)}"
        return f"against {_REFERENCE_TEXTS.get(line.reference, line.reference)}"
    if line.kind == "source":
        return f"source space 25, {line.dipoles[0]} dipole"
    if line.kind == "model":
        source = line.sources[0]
        kinds = {"dipole": "dipole", "regional": "regional source", "component": "component"}
        return kinds[source.kind] + ", switched off" * (not source.on)
    if line.kind == "sum":
        return line.sum if line.label else "sum"
    return _KIND_TEXTS.get(line.kind, line.kind)


def as_sum(line: Group) -> str:
    """The sum that a line's trace is; empty if it cannot be typed."""
    if line.kind == "sum":
        return line.sum
    if not line.is_single or line.electrodes is None:
        return ""
    first, against = line.electrodes[0], line.reference
    if line.kind == "chain":
        return sum_text(zip(line.electrodes, (1, -1), strict=True))
    if line.kind != "referential" or against in ("neighbours", "ear"):
        return ""
    if isinstance(against, tuple):
        others = ", ".join(sum_text([(name, 1)]) for name in against)
        return f"{sum_text([(first, 1)])} - mean({others})"
    minus = [] if against == "recorded" else [("" if against == "average" else against, -1)]
    return sum_text([(first, 1), *minus])


def sum_line(text: str) -> Group:
    """A typed sum, or a BrainwardError that says what is wrong with it."""
    text = text.strip()
    if not any(weight for _, weight in parse_sum(text)):
        raise BrainwardError("its terms cancel, so the trace would be flat")
    return Group("sum", sum=text)


def against(electrodes: tuple[str, ...] | None, reference: Reference) -> Group:
    if reference in ("csd", "virtual"):
        if reference == "virtual" and not all(map(standard_name, electrodes or [""])):
            raise BrainwardError("Only standard electrodes can be taken from the spline.")
        return Group(str(reference), electrodes)
    return Group("referential", electrodes, reference)


def with_reference(line: Group, reference: Reference) -> Group:
    """A line of electrodes against another reference. Any other line stays as it is."""
    if line.kind not in ("chain", "referential", "csd", "virtual"):
        return line
    return replace(against(line.electrodes and line.electrodes[:1], reference), style=line.style)


def can_split(line: Group) -> bool:
    return line.electrodes is None and line.kind in ("channels", "referential", "csd")


def split(line: Group, scalp: Scalp) -> list[Group]:
    """A line for each of this recording's electrodes, in place of one for all of any."""
    if not can_split(line):
        return [line]
    if line.kind == "channels":
        return [
            Group("sum", sum=sum_text([(c.label, 1)]), label=c.label, style=line.style)
            for c in scalp.channels
        ]
    scalp.require(1)
    lines: list[Group] = []
    last = None
    for part, index in clinical_order(scalp.sites):
        if scalp.names[index] != line.reference:
            lines += [SPACER] * (last not in (None, part))
            lines.append(replace(line, electrodes=(scalp.names[index],)))
            last = part
    return lines


def source_line(site: Site, lines: Iterable[Group], *, regional: bool) -> Group:
    """A new source under a site. A dipole points inward, so a scalp-negative spike is positive."""
    position = as_vector(np.round(np.array(site) * ECCENTRICITY * HEAD_RADIUS_M, 3))
    directions = _inward(position)[: 3 if regional else 1]
    name = _unused_name(lines, regional=regional)
    source = Source(name, position, directions)
    return Group("model", sources=(source,), regularisation=REGULARISATION)


def moved_under(line: Group, site: Site) -> Group:
    """A line's source under another site, at its depth."""
    before_m = line.sources[0].position_m
    position_m = np.array(site) * np.linalg.norm(before_m)
    if np.linalg.norm(before_m) < _DEEP_M:
        position_m = np.array([site[0] * _DEEP_M, site[1] * _DEEP_M, before_m[2]])
    return moved_to(line, inside_brain(np.round(position_m, 4)))


def site_over(position_m: Site) -> Site:
    """Where a source is drawn. A deep one is seen from above: its direction says little."""
    x, y, _ = position_m
    if np.linalg.norm(position_m) < _DEEP_M:
        position_m = x, y, (_DEEP_M**2 - x**2 - y**2) ** 0.5
    return as_vector(unit_vectors(position_m))


def moved_to(line: Group, position_m: Site) -> Group:
    """A source that points inward goes on doing so. Any other keeps its directions."""
    source = line.sources[0]
    directions = source.directions
    if np.dot(directions[0], -unit_vectors(source.position_m)) > 0.99999:
        directions = _inward(position_m)[: len(directions)]
    return replace(line, sources=(replace(source, position_m=position_m, directions=directions),))


def _inward(position_m: Site) -> tuple[Site, ...]:
    """Inward, vertical and horizontal, as in source space 25: mirror images on the two sides."""
    if not any(position_m):
        return AXES
    mirror = MIRROR if position_m[0] > 0 else 1
    first = -unit_vectors(position_m) * mirror
    level = np.cross([0, 0, 1], first)
    horizontal = unit_vectors(level) if level.any() else np.array(AXES[0])
    return as_vectors(np.array([first, np.cross(first, horizontal), horizontal]) * mirror)


def mirrored(lines: Iterable[Group], others: Iterable[Group]) -> list[Group]:
    """The lines for the other side of the head. Those that have no mirror image are left out."""
    result: list[Group] = []
    others = list(others)
    for line in lines:
        image = replace(line, label="")
        if line.kind == "sum":
            image = replace(image, sum=sum_text((_opposite(n), w) for n, w in parse_sum(line.sum)))
            if dict(parse_sum(image.sum)) == dict(parse_sum(line.sum)):
                continue
        elif line.kind == "model":
            source = line.sources[0]
            if source.topography or source.side == "midline":
                continue
            name = _unused_name([*others, *result], regional=source.kind == "regional")
            position = as_vector(source.position_m * MIRROR)
            directions = as_vectors(source.directions * MIRROR)
            twin = replace(source, name=name, position_m=position, directions=directions, pair=0)
            image = replace(image, sources=(twin,))
        elif line.electrodes:
            image = replace(image, electrodes=tuple(map(_opposite, line.electrodes)))
            if isinstance(line.reference, tuple):
                if set(opposite := tuple(map(_opposite, line.reference))) != set(line.reference):
                    image = replace(image, reference=opposite)
            elif line.reference not in COMPUTED_REFERENCES:
                image = replace(image, reference=_opposite(line.reference))
        if line == SPACER or image != replace(line, label=""):
            result.append(image)
    return result if any(line != SPACER for line in result) else []


def _opposite(name: str) -> str:
    match = re.fullmatch(r"(\D+)(\d+)(h?)", standard_name(name) or "")
    if not match:
        return name
    number = int(match[2])
    return standard_name(f"{match[1]}{number + (1 if number % 2 else -1)}{match[3]}") or name


def _unused_name(lines: Iterable[Group], *, regional: bool) -> str:
    """By letter, because the traces of a regional source are numbered."""
    taken = {source.name for line in lines for source in line.sources}
    letters = (letter * length for length in count(1) for letter in ascii_uppercase)
    return next(
        n for each in letters if (n := f"{'RS' if regional else 'Dip'} {each}") not in taken
    )


def standard_source_lines(name: str, *, whole: bool) -> list[Group]:
    return [Group("source", (name,), dipoles=(d,)) for d in DIPOLES[: 3 if whole else 1]]


def unflattened(right: float, front: float) -> Site:
    """The site at a point of a flat drawing, with the vertex at 0 and the equator at 1."""
    away = float(np.hypot(right, front))
    scale = np.pi / 2 * np.sinc(away / 2)
    return as_vector([right * scale, front * scale, np.cos(away * np.pi / 2)])
