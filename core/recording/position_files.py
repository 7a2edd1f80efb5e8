"""Files of electrode positions: .elp, .sfp, .elc, .locs and the electrodes.tsv of BIDS."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import site_from_angles
from ..text import listing
from .bids_files import bids_file, bids_json
from .bids_tables import table_rows
from .header_fields import filled_lines, number_or_none
from .limits import MOST_CHANNELS, limited_text

_OFF_THE_SCALP = {"POL", "PGR", "ICR", "MEG", "EOG", "ECG", "EKG", "EMG"}
_ELP_TYPES = {"EEG", "SCP", "FID", "REF", "CTR", *_OFF_THE_SCALP}
# In these frames of BIDS, x points to the nose and y to the left.
_NOSE_ON_X = {"CTF", "4DBTI", "KITYOKOGAWA", "EEGLAB", "EEGLAB-HJ"}
_NOSE_ON_Y = ("CAPTRAK", "ELEKTA", "NEUROMAG", "CHIETI", "ACPC", "MNI", "FSAVERAGE", "TALAIRACH")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
# What a spreadsheet adds under a table.
_SUMMARY = re.compile(r"\W*(grand )?(total|sum|summe|mean|average|gesamt)\b", re.IGNORECASE)
_NOT_STATED = {"", "n/a", "na", "nan"}

Lines = list[tuple[int, str]]


@dataclass(frozen=True, eq=False)
class Point:
    """A line of a positions file. Only an .elp may leave out the name, or state a type."""

    name: str
    position: Floats
    type: str = ""


def read_points(path: Path) -> list[Point]:
    """The points of a positions file in its order, in any unit: x right, y front, z up."""
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise BrainwardError(f"positions are read from {listing(_READERS)} files")
    is_table = path.suffix.lower() == ".tsv"
    lines = [
        (count, line if is_table else line.strip())
        for count, line in filled_lines(limited_text(path))
        if not line.lstrip().startswith(("#", "%", "//")) and line.strip(",; \t")
        if not _SUMMARY.match(line)
    ]
    points = list(reader(lines))
    if not 0 < len(points) <= 2 * MOST_CHANNELS:
        raise BrainwardError(f"it holds {len(points) or 'no'} positions")
    frame = coordinate_system(path)
    points += _landmarks(frame)
    if _frame_name(frame) in _NOSE_ON_X:
        return [Point(p.name, p.position[[1, 0, 2]] * (-1, 1, 1)) for p in points]
    return points


def states_nose(path: Path) -> bool:
    """Whether the format, or the frame that BIDS names, says where the nose is."""
    name = _frame_name(coordinate_system(path))
    known = name in _NOSE_ON_X or name.startswith(_NOSE_ON_Y)
    return known or path.suffix.lower() in (".elp", ".locs", ".loc")


def _cells(line: str) -> list[str]:
    spaced = re.split(r"[\s;]+", line.strip("; \t"))
    # A comma separates only where nothing else does: it may be a decimal comma.
    cells = spaced if len(spaced) > 1 and ", " not in line else line.strip(",").split(",")
    return [cell.strip().strip("\"'") for cell in cells]


def _numbers(cells: list[str], count: int, line: int, layout: str) -> list[float]:
    values = [value for value in map(number_or_none, cells) if value is not None]
    if not len(values) == len(cells) == count or max(map(abs, values)) > 1e9:
        raise BrainwardError(f"line {line} is not {layout}")
    return values


def _body(lines: Lines) -> Lines:
    """The lines from the first that ends in data, below any title, count or column names."""
    for index, (_, line) in enumerate(lines):
        if sum(number_or_none(cell) is not None for cell in _cells(line)[-3:]) >= 2:
            return lines[index:]
    return []


def _elp(lines: Lines) -> Iterator[Point]:
    rows = [(count, _cells(line)) for count, line in _body(lines)]
    typed = [
        (count, cells[0].upper(), cells[1:])
        if cells[0].upper() in _ELP_TYPES and len(cells) > 1
        else (count, "", cells)
        for count, cells in rows
    ]
    # Without a type, three numbers are a numbered electrode and its angles if the first count up.
    firsts = [cells[0] for _, kind, cells in typed if kind in ("", "EEG", "SCP")]
    numbers = [int(first) for first in firsts if re.fullmatch("[0-9]{1,4}", first)]
    numbered = len(numbers) == len(firsts) and numbers == sorted(set(numbers))
    # The other reading of three numbers is two angles and a radius, which hardly varies.
    radii = [number_or_none(cells[-1]) or 0 for _, _, cells in typed if len(cells) == 3]
    apart = not radii or min(radii) <= 0 or max(radii) > 1.5 * min(radii)
    for count, kind, cells in typed:
        labelled = number_or_none(cells[0]) is None or len(cells) == 4
        labelled |= len(cells) == 3 and (numbered or bool(kind and cells[0].isdigit() and apart))
        name, values = (cells[0], cells[1:]) if labelled else ("", cells)
        if kind in _OFF_THE_SCALP:
            yield Point(name, np.zeros(3), kind)
            continue
        layout = "'[type] [label] theta phi [radius]'"
        theta, phi, *_ = _numbers(values, min(max(len(values), 2), 3), count, layout)
        yield Point(name, site_from_angles(theta, phi), kind)


def _sfp(lines: Lines) -> Iterator[Point]:
    for count, line in _body(lines):
        cells = _cells(line)
        position = _numbers(cells[-3:] if len(cells) > 3 else [], 3, count, "'label x y z'")
        yield Point(" ".join(cells[:-3]), np.array(position))


def _locs(lines: Lines) -> Iterator[Point]:
    for count, line in lines[_first_numbered(lines) :]:
        cells = _cells(line)
        layout = "'number angle radius label'"
        _, angle, radius = _numbers(cells[:3] if len(cells) > 3 else [], 3, count, layout)
        # The angle runs clockwise from the nose, and a radius of 0.5 is the equator.
        yield Point(" ".join(cells[3:]).strip("."), site_from_angles(180 * radius, 90 - angle))


def _first_numbered(lines: Lines) -> int:
    return next((i for i, (_, line) in enumerate(lines) if _cells(line)[0].isdigit()), len(lines))


def _elc(lines: Lines) -> Iterator[Point]:
    rows: list[tuple[str, Floats]] = []
    labels: list[str] = []
    section = ""
    for count, line in lines:
        if re.fullmatch(r"positions\w*|labels|polygons|headshapepoints", line.lower()):
            section = line.lower()
        elif re.match(r"(number|unit|type|reference)\w+", line.lower()):
            section = ""
        elif section == "positions":
            name, _, values = line.rpartition(":")
            position = _numbers(_cells(values.strip()), 3, count, "'[label :] x y z'")
            rows.append((name.strip(), np.array(position)))
        elif section == "labels":
            labels += line.split()
    if not all(name for name, _ in rows) and len(labels) != len(rows):
        raise BrainwardError(f"it holds {len(rows)} positions but {len(labels)} labels")
    for index, (name, place) in enumerate(rows):
        yield Point(name or labels[index], place)


def _tsv(lines: Lines) -> Iterator[Point]:
    for count, row in table_rows(lines, ("name", "x", "y", "z")):
        cells = [row[axis] for axis in "xyz"]
        if {cell.lower() for cell in cells} <= _NOT_STATED:
            yield Point(row["name"], np.full(3, math.nan))
        else:
            yield Point(row["name"], np.array(_numbers(cells, 3, count, "a name with x, y and z")))


def coordinate_system(path: Path) -> dict[str, Any]:
    """The coordsystem.json of an electrodes.tsv; empty for any other file."""
    try:
        return bids_json(
            bids_file(path, "coordsystem.json") if path.suffix.lower() == ".tsv" else None
        )
    except BrainwardError as error:
        raise BrainwardError(f"{error}, and it says where the nose is") from error


def _frame_name(frame: dict[str, Any], of: str = "EEG") -> str:
    return str(frame.get(f"{of}CoordinateSystem", "")).upper()


def _landmarks(frame: dict[str, Any]) -> list[Point]:
    """Those that are in the electrodes' own frame, in the electrodes' unit."""
    for kind in ("AnatomicalLandmark", "Fiducials"):
        stated = frame.get(f"{kind}Coordinates")
        if isinstance(stated, dict) and _frame_name(frame, kind) in ("", _frame_name(frame)):
            units = (_METRES.get(str(frame.get(f"{of}CoordinateUnits"))) for of in (kind, "EEG"))
            own, wanted = units
            try:
                return [
                    Point(
                        str(name),
                        np.array(place, float).reshape(3) * (own / wanted if own and wanted else 1),
                        "FID",
                    )
                    for name, place in stated.items()
                ]
            except (TypeError, ValueError) as error:
                raise BrainwardError("the landmarks in its coordsystem.json are damaged") from error
    return []


_READERS: dict[str, Callable[[Lines], Iterator[Point]]] = {
    ".elp": _elp,
    ".sfp": _sfp,
    ".elc": _elc,
    ".locs": _locs,
    ".loc": _locs,
    ".tsv": _tsv,
}
POSITION_PATTERNS = tuple(f"*{ending}" for ending in _READERS)
