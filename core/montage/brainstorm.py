"""Brainstorm's .mon: a name, then a line a trace, such as `C3-Cz : C3, -Cz`."""

import re
from dataclasses import replace

import numpy as np

from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..recording.brainstorm_names import brainstorm_names
from ..recording.channels import split_label
from ..text import listing, one_line
from .groups import WIDEST_GAP, Group
from .montage import Montage
from .native import checked_style
from .operator import Operator
from .other_formats import ASCII_UNITS, ascii_unit, shown_weights, sum_group
from .sums import number_text

# The format has no units. This comment carries ours, and Brainstorm passes over it.
_UNIT = "# unit:"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(rf"([-+]?)\s*(?:({_NUMBER})\s*(?:/\s*({_NUMBER})\s*)?\*\s*)?([^*:]+)")


def parse_mon(name: str, text: str) -> Montage:
    title, unit, gap = "", "", 1
    groups: list[Group] = []
    notices = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line.startswith(_UNIT):
            unit = ASCII_UNITS.get(line.removeprefix(_UNIT).strip(), "")
        if not line or line[0] in "#%":
            continue
        if not title:
            title = name if _is_trace(line) else one_line(line)
            if not _is_trace(line):
                continue
            notices.append(f"{name} has no name in its first line, which is read as a trace.")
        if line == ":":
            gap = min(gap + 1, WIDEST_GAP) if groups else 1
            continue
        try:
            groups.append(replace(_trace(line), gap=gap, unit=unit))
        except BrainwardError as error:
            raise BrainwardError(f"in line {number}, {error}") from error
        gap = 0
    if not groups:
        raise BrainwardError("it has no line such as 'C3-Cz : C3, -Cz' under its name")
    return Montage(name, title, tuple(groups), notices=tuple(notices))


def mon_text(operator: Operator) -> str:
    weights = shown_weights(operator)
    names = brainstorm_names(operator.channels)
    used = [names[index] for index in np.flatnonzero(weights.any(axis=0))]
    if unfit := [label for label in used if re.search("[,*:]", label)]:
        raise BrainwardError(f"a .mon file cannot name {listing(unfit)}: it reserves , * and :")
    lines, unit, group = [_safe(operator.title)], "uV", operator.rows[0].group
    for row, values in zip(operator.rows, weights, strict=True):
        lines += [":"] * min(abs(row.group - group), WIDEST_GAP)
        group = row.group
        if unit != (unit := ascii_unit(row.unit)):
            lines.append(f"{_UNIT} {unit}")
        terms = [
            f"{number_text(values[index])}*{names[index]}"
            for index in np.flatnonzero(values).tolist() or [0]
        ]
        lines.append(f"{_safe(row.label)} : {', '.join(terms)}")
    return "\n".join(lines) + "\n"


def _safe(label: str) -> str:
    return one_line(re.sub("[:|]", " ", label)).lstrip("#% ") or "Trace"


def _is_trace(line: str) -> bool:
    terms = [_TERM.fullmatch(term.strip()) for term in line.partition(":")[2].split(",")]
    return all(term and standard_name(split_label(term[4])[0]) for term in terms)


def _trace(line: str) -> Group:
    head, _, body = line.partition(":")
    label, *extras = (part.strip() for part in head.split("|"))
    if not label or not body.strip():
        raise BrainwardError(f"{line!r:.60} is not of the form 'label : C3, -0.5*Cz'")
    if re.search(r"(^|,)\s*[-+]?\d+,\d+\s*\*", body):
        raise BrainwardError(f"the trace {label} needs points in its numbers, as in 0.5")
    terms: dict[str, float] = {}
    for text in filter(None, map(str.strip, body.split(","))):
        term = _TERM.fullmatch(text)
        if not term or term[4] in "+-" or not float(term[3] or 1):
            raise BrainwardError(f"the trace {label} has {text!r:.40}, not a term such as -0.5*Cz")
        if term[4] in terms:
            raise BrainwardError(f"the trace {label} names {term[4]} twice")
        terms[term[4]] = float(term[1] + (term[2] or "1")) / float(term[3] or 1)
    style: dict[str, object] = {}
    for extra in extras:
        if re.fullmatch("[0-9A-Fa-f]{6}", extra):
            style["colour"] = f"#{extra}"
        elif band := re.fullmatch(rf"({_NUMBER})\s*-\s*({_NUMBER})\s*Hz", extra, re.IGNORECASE):
            style |= {"low_hz": float(band[1]), "high_hz": float(band[2])}
        else:
            label += f"|{extra}"
    return replace(sum_group(terms, label), style=checked_style(style))
