"""Brainward's own montage files, in TOML. docs/reference/montage-files.md describes the format."""

import re
import tomllib
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25, standard_name
from ..head.source import source_entry, source_from
from ..head.splines import Spline
from ..recording.traces import PLAIN, Style
from ..signal.filters import Filters
from ..text import listing, one_line
from .group_kinds import SUPPLIED_KINDS
from .groups import COLOURS, COMPUTED_REFERENCES, WIDEST_GAP, Group
from .montage import Montage
from .source_space import DIPOLES
from .sums import parse_sum
from .terms import SUM_UNITS

FORMAT = 1

_TOP_KEYS: dict[str, tuple[type, ...]] = {
    "format": (int,),
    "title": (str,),
    "description": (str,),
    "key": (str,),
    "optional": (list,),
    "virtual": (list,),
    "csd_m": (int,),
    "csd_lambda": (int, float),
    "group": (list,),
}
_GROUP_KEYS = {
    "channels": (),
    "chain": ("electrodes",),
    "referential": ("electrodes", "reference"),
    "sum": ("sum", "unit"),
    "virtual": ("electrodes",),
    "csd": ("electrodes",),
    "source": ("electrodes", "dipoles"),
    "model": ("regularisation", "first_only", "sources"),
}
_COMMON_KEYS = ("kind", "label", "gap", *asdict(PLAIN))
# Shift is left out: with it, a montage's key shows that montage on the right.
_KEY = re.compile(r"(Ctrl\+)?(Alt\+)?([A-Z0-9]|F[1-9]|F1[0-2])|", re.IGNORECASE)
_GAINS = (0.01, 100)
_QUOTED = re.compile(
    r'(?s)"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|\'\'\'.*?(?:\'{3,5}|\Z)'
    r'|"(?:\\.|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*'
)
_DEEP_KEY = re.compile(r"(?:\.[ \t]*+[\w-]++[ \t]*+){8}")
_GROUP_HEADER = re.compile(r"\s*\[\[\s*group\s*\]\]")


def parse_montage(name: str, text: str, folder: Path | None = None) -> Montage:
    """A mistake is a BrainwardError that names its line. `folder` is where the file lies."""
    # The parser's memory grows with the square of a key's depth.
    if _DEEP_KEY.search(_QUOTED.sub("s", text)):
        raise BrainwardError("it has a key with more dots than any montage needs")
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise BrainwardError(one_line(error)) from error
    lines = text.split("\n")
    headers = [number for number, line in enumerate(lines) if _GROUP_HEADER.match(line)]
    try:
        montage = _without_groups(name, table)
    except BrainwardError as error:
        raise _placed(error, lines, range(min(headers, default=len(lines))), "") from error
    groups: list[Group] = []
    for index, entry in enumerate(entries := table.get("group", [])):
        try:
            groups.append(_group(entry, folder))
            require_distinct_sources(groups)
        except BrainwardError as error:
            own = range(0)
            if len(headers) == len(entries):
                own = range(*[*headers, len(lines)][index : index + 2])
            raise _placed(error, lines, own, f"group {index + 1}") from error
    if not groups:
        raise BrainwardError("it has no [[group]] of traces")
    return replace(montage, groups=tuple(groups))


def montage_text(montage: Montage) -> str:
    """The file that `parse_montage` reads back as the same montage."""
    import tomlkit

    table = {"format": FORMAT, "title": montage.title}
    stated: dict[str, Any] = {
        "description": montage.description,
        "key": montage.key,
        "optional": sorted(montage.optional),
        "virtual": sorted(montage.virtual),
    }
    table |= {key: value for key, value in stated.items() if value}
    if montage.spline != Spline():
        table |= {"csd_m": montage.spline.m, "csd_lambda": montage.spline.smoothing}
    return tomlkit.dumps(table | {"group": [_entry(group) for group in montage.groups]})


def require_distinct_sources(groups: list[Group]) -> None:
    sources = [source for group in groups for source in group.sources]
    labels = Counter(label for source in sources for label in {source.name, *source.labels})
    if twice := [label for label, count in labels.items() if count > 1]:
        raise BrainwardError(f"more than one source is called {listing(twice)}")


def checked_style(values: dict[str, Any]) -> Style:
    """A style from values that nobody has checked."""
    colour = values.get("colour", "")
    if not isinstance(colour, str) or not (
        colour.lower() in COLOURS or re.fullmatch(r"(#[0-9a-fA-F]{6})?", colour)
    ):
        raise BrainwardError(f"'colour' must be #rrggbb or {', '.join(COLOURS)}, not {colour!r}")
    gain = _number(values, "gain", *_GAINS, 1.0)
    hertz = [
        None if values.get(key) is None else _number(values, key, 0, 1e5, 0)
        for key in ("low_hz", "high_hz", "notch_hz")
    ]
    Filters(hertz[0] or None, hertz[1] or None, hertz[2] or None)
    return Style(colour.lower(), gain, *hertz)


def _placed(error: BrainwardError, lines: list[str], own: range, group: str) -> BrainwardError:
    """The error, at the first of its `own` lines that has something that the error quotes."""
    quoted = re.findall(r"'([^']+)'", str(error))
    meant = (
        number
        for word in map(re.escape, quoted)
        for pattern in (rf"^\s*{word}\s*=", f"[\"']{word}[\"']")
        for number in own
        if re.search(pattern, lines[number])
    )
    number = next(meant, own[0] if own and group else None)
    places = [*([] if number is None else [f"line {number + 1}"]), *filter(None, [group])]
    return BrainwardError("".join(f"in {place}, " for place in places) + str(error))


def _without_groups(name: str, table: dict[str, Any]) -> Montage:
    if table.get("format") != FORMAT:
        stated = repr(table["format"]) if "format" in table else "none"
        raise BrainwardError(f"this version reads 'format = {FORMAT}', and the file has {stated}")
    for key, value in table.items():
        if key not in _TOP_KEYS:
            raise BrainwardError(f"'{key}' is not one of {listing(_TOP_KEYS)}")
        if type(value) not in _TOP_KEYS[key]:
            raise BrainwardError(f"'{key}' has the wrong type of value, {value!r:.60}")
    if not _KEY.fullmatch(key := table.get("key", "").replace(" ", "")):
        raise BrainwardError(
            f"'key' must be a letter, digit or F key, alone or after Ctrl+ or Alt+, not {key!r}"
        )
    virtual = _names(table.get("virtual", []), "virtual")
    _require_standard(virtual)
    return Montage(
        name,
        one_line(table.get("title", "")) or name,
        (),
        description=one_line(table.get("description", "")),
        key=key.title(),
        optional=frozenset(_names(table.get("optional", []), "optional")),
        spline=Spline(table.get("csd_m", Spline.m), table.get("csd_lambda", Spline.smoothing)),
        virtual=frozenset(virtual),
    )


def _names(value: object, key: str) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(v, str) and v.strip() for v in value):
        raise BrainwardError(f"'{key}' must be a list of names in quotes, not {value!r:.60}")
    return tuple(standard_name(item.strip()) or item.strip() for item in value)


def _require_standard(names: tuple[str, ...]) -> None:
    for name in names:
        if not standard_name(name):
            raise BrainwardError(f"{name!r} is not a standard electrode")


def _number(entry: dict[str, Any], key: str, least: float, most: float, default: float) -> float:
    value = entry.get(key, default)
    if type(value) not in (int, float) or not least <= value <= most:
        raise BrainwardError(f"'{key}' must be from {least:g} to {most:g}, not {value!r:.60}")
    return float(value)


def _group(entry: Any, folder: Path | None) -> Group:
    stated = entry.get("kind") if isinstance(entry, dict) else None
    kind, kinds = str(stated).lower(), [*_GROUP_KEYS, *SUPPLIED_KINDS]
    if kind not in kinds:
        raise BrainwardError(f"the kind must be one of {listing(kinds)}, not {stated!r:.60}")
    own = {key: value for key, value in entry.items() if key not in _COMMON_KEYS}
    if kind in SUPPLIED_KINDS:
        group = Group(kind, recipe=SUPPLIED_KINDS[kind](own, folder))
    elif extra := own.keys() - _GROUP_KEYS[kind]:
        raise BrainwardError(f"the kind {kind} takes no {listing(map(repr, sorted(extra)))}")
    elif kind == "channels":
        group = Group(kind)
    elif kind == "model":
        group = _model_group(own)
    elif kind == "sum":
        group = _sum_group(own)
    else:
        group = _electrode_group(kind, own)
    label = entry.get("label", "")
    if not isinstance(label, str) or (label and not group.is_single):
        raise BrainwardError("'label' must be text, in a group of one trace")
    gap = round(_number(entry, "gap", 0, WIDEST_GAP, 1))
    return replace(group, label=one_line(label), gap=gap, style=checked_style(entry))


def _electrode_group(kind: str, entry: dict[str, Any]) -> Group:
    electrodes = None
    if entry.get("electrodes") != "all" or kind not in ("referential", "csd"):
        electrodes = _names(entry.get("electrodes"), "electrodes")
        if len(electrodes) < (fewest := 2 if kind == "chain" else 1):
            raise BrainwardError(f"'electrodes' must name {fewest} or more")
        if kind == "virtual":
            _require_standard(electrodes)
    for name in electrodes or ():
        if kind == "source" and name not in STANDARD_25:
            raise BrainwardError(f"{name!r} is not one of the 25 standard sources")
    stated = entry.get("reference", Group.reference)
    reference = _names(stated if isinstance(stated, list) else [stated], "reference")
    if not reference:
        raise BrainwardError("'reference' must name an electrode or more")
    if len(reference) == 1 and reference[0].lower() in (*COMPUTED_REFERENCES, "ear"):
        reference = (reference[0].lower(),)
    dipoles = _names(entry.get("dipoles", list(DIPOLES[:1])), "dipoles")
    if not dipoles or set(dipoles) - set(DIPOLES):
        raise BrainwardError(f"'dipoles' must be among {listing(DIPOLES)}")
    return Group(kind, electrodes, reference if len(reference) > 1 else reference[0], dipoles)


def _sum_group(entry: dict[str, Any]) -> Group:
    text, unit = entry.get("sum"), entry.get("unit", "")
    if not isinstance(text, str):
        raise BrainwardError("""'sum' must be text in quotes, such as "C3 - Cz\"""")
    try:
        parse_sum(text)
    except BrainwardError as error:
        raise BrainwardError(f"in the 'sum', {error}") from error
    unit = (
        unit.replace("u", "µ").replace("μ", "µ").replace("2", "²") if isinstance(unit, str) else "?"
    )
    if unit and unit not in SUM_UNITS:
        raise BrainwardError(f"'unit' must be one of {listing(SUM_UNITS)}")
    return Group("sum", sum=text.strip().replace("\n", " "), unit=unit)


def _model_group(entry: dict[str, Any]) -> Group:
    if not isinstance(sources := entry.get("sources"), list) or not sources:
        raise BrainwardError("'sources' must list one source or more")
    if not isinstance(first_only := entry.get("first_only", False), bool):
        raise BrainwardError(f"'first_only' must be true or false, not {first_only!r}")
    return Group(
        "model",
        sources=tuple(map(source_from, sources)),
        regularisation=_number(entry, "regularisation", 0, 1, 0),
        first_only=first_only,
    )


def _entry(group: Group) -> dict[str, Any]:
    plain = Group(group.kind)
    entry: dict[str, Any] = {"kind": group.kind}
    for key in ("label", *_GROUP_KEYS.get(group.kind, ()), "gap"):
        value = getattr(group, key)
        if key == "electrodes" or value != getattr(plain, key):
            entry[key] = "all" if value is None else list(value) if type(value) is tuple else value
    entry |= {k: v for k, v in asdict(group.style).items() if v != getattr(PLAIN, k)}
    if group.sources:
        entry["sources"] = [source_entry(source) for source in entry.pop("sources")]
    return entry | (group.recipe.entry() if group.recipe else {})
