"""The two kinds of XML that end in .mtg: EDFbrowser's and AnyWave's."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..recording.channels import split_label
from ..recording.traces import Row
from ..text import counted, listing, one_line
from .groups import COLOURS, WIDEST_GAP, Group
from .montage import Montage
from .native import checked_style
from .operator import Operator
from .other_formats import ASCII_UNITS, ascii_unit, shown_weights, sum_group
from .sums import AVERAGE, number_text

_EDFBROWSER_COLOURS = {
    2: "black",
    4: "grey",
    5: "grey",
    6: "grey",
    7: "red",
    8: "green",
    9: "blue",
    10: "teal",
    11: "purple",
    12: "orange",
    13: "red",
    14: "green",
    15: "blue",
    16: "teal",
    17: "purple",
    18: "brown",
}
_ANYWAVE_COLOURS = {"gray": "grey", "cyan": "teal", "magenta": "purple", "yellow": "orange"}
# Those that can be read on EDFbrowser's dark ground.
_SIDE_COLOURS = {"left": 10, "right": 11, "midline": 12}
_UNITS_PER_CM = {"eeg": 70, "csd": 3, "source": 200, "ecg": 1500, "eog": 150, "emg": 70}
_FILTER_KEYS = {0: ("low_hz",), 1: ("high_hz",), 2: ("notch_hz",), 3: ("low_hz", "high_hz")}
_LEAST_FACTOR, _MOST_FACTOR, _MOST_TERMS, _LONGEST_ALIAS = 0.0011, 128, 512, 16

_Trace = tuple[Group, dict[str, Any]]
"""A trace, and the colour and filters that the file gives it."""


def parse_mtg(name: str, text: str) -> Montage:
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        # The text is decoded already, whatever its declaration says.
        root = fromstring(re.sub(r"^\s*<\?xml.*?\?>", lambda m: "\n" * m[0].count("\n"), text))
    except ParseError as error:
        raise BrainwardError(f"it is not sound XML ({error})") from error
    except ValueError as error:
        raise BrainwardError("it declares entities, which no montage needs") from error
    readers = {
        "EDFbrowser_montage": ("signalcomposition", _composition),
        "Montage": ("Channel", _channel),
    }
    if root.tag not in readers:
        raise BrainwardError(
            f"<{root.tag}> is the root of neither EDFbrowser's nor AnyWave's montage"
        )
    tag, read = readers[root.tag]
    traces = []
    for number, element in enumerate(root.iter(tag), start=1):
        try:
            traces.append(read(element))
            checked_style(traces[-1][1])
        except BrainwardError as error:
            raise BrainwardError(f"in trace {number}, {error}") from error
    if not traces:
        raise BrainwardError(f"it has no <{tag}>")
    groups, notices = _styled(traces)
    if tag == "signalcomposition":
        notices += _edfbrowser_notices(root)
    groups[0] = replace(groups[0], gap=1)
    title = one_line(root.findtext("brainward_title", "")) or name
    return Montage(name, title, tuple(groups), notices=tuple(f"{title}: {n}" for n in notices))


def mtg_text(operator: Operator) -> str:
    """EDFbrowser's montage. It passes over the elements that start with brainward_."""
    weights = shown_weights(operator)
    used = [operator.channels[index] for index in np.flatnonzero(weights.any(axis=0))]
    if unfit := [label for label in used if not re.fullmatch(r"[ -~]{1,16}", label)]:
        raise BrainwardError(f"EDFbrowser takes labels of 16 ASCII letters, not {listing(unfit)}")
    root, group = Element("EDFbrowser_montage"), operator.rows[0].group
    SubElement(root, "brainward_title").text = operator.title
    for row, values in zip(operator.rows, weights, strict=True):
        terms = [
            (operator.channels[index], factor)
            for index in np.flatnonzero(values).tolist() or [0]
            for factor in _factors(values[index], row)
        ]
        if len(terms) > _MOST_TERMS:
            raise BrainwardError(f"{row.label} has more than EDFbrowser's {_MOST_TERMS} terms")
        composition = SubElement(root, "signalcomposition")
        for tag, value in {
            "num_of_signals": len(terms),
            "voltpercm": number_text(_UNITS_PER_CM.get(row.kind, 100) / row.style.gain),
            "screen_offset": 0,
            "polarity": row.up,
            "color": _SIDE_COLOURS[row.side],
            "alias": re.sub("[^ -~]", "?", row.label)[:_LONGEST_ALIAS],
            "brainward_label": row.label,
            "brainward_unit": ascii_unit(row.unit),
            "brainward_gap": min(abs(row.group - group), WIDEST_GAP),
        }.items():
            SubElement(composition, tag).text = str(value)
        group = row.group
        for label, factor in terms:
            signal = SubElement(composition, "signal")
            SubElement(signal, "label").text = label
            SubElement(signal, "factor").text = number_text(factor)
    SubElement(root, "pagetime").text = "100000000"
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, "us-ascii").decode()}\n'


def _factors(weight: float, row: Row) -> list[float]:
    """A weight as terms that EDFbrowser takes. It would turn a small one into 1, unasked."""
    if abs(weight) < _LEAST_FACTOR:
        return [1 + weight, -1]
    count = math.ceil(abs(weight) / _MOST_FACTOR)
    if count > _MOST_TERMS:
        raise BrainwardError(f"the weights of {row.label} are too large for EDFbrowser")
    return [weight / count] * count


def _number(element: Element, tag: str, default: str = "") -> float:
    text = (element.findtext(tag) or element.get(tag) or default).strip()
    try:
        if abs(value := float(text)) < 1e12:
            return value
    except ValueError:
        pass
    raise BrainwardError(f"<{tag}> must be a number with a point, not {text!r:.30}")


def _composition(element: Element) -> _Trace:
    signals = element.findall("signal")
    if len(signals) != (stated := _number(element, "num_of_signals")):
        raise BrainwardError(
            f"there are {counted(len(signals), 'signal')}, not the stated {stated:g}"
        )
    terms: dict[str, float] = defaultdict(float)
    for signal in signals:
        if signal.find("edfindex") is not None:
            label = f"signal #{_number(signal, 'edfindex') + 1:.0f}"
        elif not (label := signal.findtext("label", "").strip()):
            raise BrainwardError("a signal has neither <label> nor <edfindex>")
        terms[label] += _number(signal, "factor")
    label = one_line(element.findtext("brainward_label") or element.findtext("alias", ""))
    group = replace(
        sum_group(terms, label or _label(terms)),
        unit=ASCII_UNITS.get(element.findtext("brainward_unit", "").strip(), ""),
        gap=min(max(round(_number(element, "brainward_gap", "0")), 0), WIDEST_GAP),
    )
    style: dict[str, Any] = {}
    # Our own exports are coloured by side, as the page will be.
    if element.find("brainward_unit") is None:
        style["colour"] = _EDFBROWSER_COLOURS.get(round(_number(element, "color", "2")), "")
    for stage in [*element.findall("fidfilter"), *element.findall("filter")]:
        keys = _FILTER_KEYS.get(
            round(_number(stage, "LPF" if stage.tag == "filter" else "type")), ()
        )
        for key, tag in zip(keys, ("frequency", "frequency2"), strict=False):
            style[key] = _number(stage, tag)
    return group, style


def _channel(element: Element) -> _Trace:
    name, reference = element.get("name", "").strip(), element.findtext("reference", "").strip()
    if not name:
        raise BrainwardError("the <Channel> has no name")
    terms = {name: 1.0}
    if reference:
        against = AVERAGE if reference.upper() == "AVG" else reference
        terms[against] = terms.get(against, 0) - 1
    colour = element.findtext("color", "").strip().lower().removeprefix("dark")
    colour = _ANYWAVE_COLOURS.get(colour, colour)
    known = colour in COLOURS or re.fullmatch("#[0-9a-f]{6}", colour)
    style: dict[str, Any] = {"colour": colour if known and colour != "black" else ""}
    if (filters := element.find("filters")) is not None:
        for key, tag in (("low_hz", "highPass"), ("high_hz", "lowPass"), ("notch_hz", "notch")):
            if (hz := _number(filters, tag, "0")) > 0:
                style[key] = hz
    return sum_group(terms, _label(terms)), style


def _label(terms: dict[str, float]) -> str:
    """A label for one channel or a pair. Any other sum is called by its text."""
    ordered = sorted(terms, key=lambda name: -terms[name])
    if [terms[name] for name in ordered] not in ([1], [1, -1]):
        return ""
    parts = [split_label(name) for name in ordered]
    if len(ordered) == 1 and parts[0][1]:
        return ordered[0]
    alike = len({ref for name, (_, ref) in zip(ordered, parts, strict=True) if name}) == 1
    return "-".join(
        (alike and standard_name(electrode)) or name or "avg"
        for name, (electrode, _) in zip(ordered, parts, strict=True)
    )


def _styled(traces: list[_Trace]) -> tuple[list[Group], list[str]]:
    """What most traces share is the other program's page; a trace keeps what sets it apart."""
    filter_keys = ("low_hz", "high_hz", "notch_hz")
    hertz = [tuple(style.get(key, 0) for key in filter_keys) for _, style in traces]
    usual = Counter(hertz).most_common(1)[0][0]
    coloured = len({style.get("colour") for _, style in traces}) > 1
    groups = []
    for (group, style), own in zip(traces, hertz, strict=True):
        kept = {
            key: hz for key, hz, most in zip(filter_keys, own, usual, strict=True) if hz != most
        }
        kept["colour"] = style.get("colour", "") * coloured
        groups.append(replace(group, style=checked_style(kept)))
    return groups, ["the page's filters replace those that most of its traces have."] * any(usual)


def _edfbrowser_notices(root: Element) -> list[str]:
    foreign = [e for e in root.iter("signalcomposition") if e.find("brainward_unit") is None]
    notices = []
    if upward := sum(element.findtext("polarity", "").strip() != "-1" for element in foreign):
        notices.append(
            f"EDFbrowser draws {counted(upward, 'trace')} of it positive up. "
            "Here they have the same values, and negative is up."
        )
    if len({element.findtext("voltpercm") for element in foreign}) > 1:
        notices.append("the page's sensitivity replaces those of its traces.")
    if root.find(".//edfindex") is not None:
        notices.append("it takes channels by their place in the file. Check that they are right.")
    others = ("ravg_filter", "fir_filter", "spike_filter", "ecg_filter", "plif_ecg_filter")
    lost = [
        tag
        for tag in (*others, "math_func_before", "math_func_after")
        if root.find(f".//{tag}") is not None
    ]
    lost += ["band stop"] * any(
        e.findtext("type", "").strip() == "4" for e in root.iter("fidfilter")
    )
    if lost:
        notices.append(f"its {listing(lost)} is not applied.")
    return notices
