"""Numbers and lines in the text headers of recordings, and the files that belong to a set."""

import math
import re
import time
import unicodedata
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError


def number_or_none(text: str) -> float | None:
    """A finite number, with a decimal point or comma."""
    with suppress(ValueError):
        value = float(text.replace(",", ".").replace("−", "-"))
        if math.isfinite(value) and "_" not in text:
            return value
    return None


def number(text: str, what: str) -> float:
    value = number_or_none(text)
    if value is None:
        raise BrainwardError(f"its header gives {text[:40]!r} as {what}, which is not a number")
    return value


def whole_number(text: str, what: str) -> int:
    value = number(text, what)
    if value != int(value):
        raise BrainwardError(f"its header gives {text!r} as {what}, which is not a whole number")
    return int(value)


def factor(text: str, what: str) -> float:
    """A number that scales others, and so is neither zero nor absurd."""
    value = number(text, what)
    if not 1e-15 < abs(value) < 1e15:
        raise BrainwardError(f"its header gives {text[:40]!r} as {what}, which cannot be")
    return value


def filled_lines(text: str) -> list[tuple[int, str]]:
    """(line number, text) of each line that is not blank. A tab at its start may be a cell."""
    lines = enumerate(re.split(r"\r*\n|\r", text.replace("\xa0", " ").replace("\0", "")), start=1)
    return [(count, line.rstrip().lstrip(" ")) for count, line in lines if line.strip()]


def number_table(rows: list[tuple[int, list[str]]], columns: int) -> Floats:
    """Samples that are written as text, from (line number, cells). Absurd ones are missing."""
    result = []
    for count, cells in rows:
        if len(cells) != columns:
            raise BrainwardError(f"line {count} holds {len(cells)} values, not {columns}")
        try:
            plain = " ".join(cells).replace(",", ".").replace("−", "-").split(" ")
            result.append(np.array(plain, dtype=float))
        except ValueError as error:
            wrong = next(cell for cell in cells if number_or_none(cell) is None)
            raise BrainwardError(f"line {count} holds {wrong[:20]!r}, not a number") from error
    data = np.array(result).reshape(len(rows), columns)
    return np.where(np.abs(data) < 1e30, data, np.nan)


def ini_sections(text: str) -> dict[str, list[tuple[int, str]]]:
    """The filled lines under each [section], by its name in lower case without spaces."""
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for count, indented in filled_lines(text):
        line = indented.strip()
        if line.startswith("[") and line.endswith("]"):
            current = sections.setdefault("".join(line[1:-1].lower().split()), [])
        elif not line.startswith(";"):
            current.append((count, line))
    return sections


def settings(lines: list[tuple[int, str]]) -> dict[str, str]:
    """Lines of `key=value`, with the keys in lower case."""
    pairs = (line.partition("=") for _, line in lines)
    return {key.strip().lower(): unquoted(value) for key, equals, value in pairs if equals}


def unquoted(value: str) -> str:
    value = value.strip()
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == '"' else value


def named(folder: Path, name: str) -> Path | None:
    """The folder's file of that name in any case, as it would be found on Windows."""
    with suppress(OSError, ValueError):
        if (folder / name).is_file():
            return folder / name
        changed_ns = folder.stat().st_mtime_ns
        # A worklist asks thousands of times. A folder's time is too coarse to show a fresh change.
        settled = time.time_ns() - changed_ns > 3e9
        names = (_names if settled else _names.__wrapped__)(folder.absolute(), changed_ns)
        found = (folder / each for each in names.get(_folded(name), ()))
        return min((path for path in found if path.is_file()), default=None)
    return None


def sibling(path: Path, *endings: str) -> Path | None:
    """The file beside `path` that has its stem and the first of `endings` to be found."""
    return next(filter(None, (named(path.parent, path.stem + end) for end in endings)), None)


@lru_cache(maxsize=8)
def _names(folder: Path, changed_ns: int) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for path in folder.iterdir():
        names.setdefault(_folded(path.name), []).append(path.name)
    return names


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def linked_file(
    header: Path, stated: str, endings: tuple[str, ...], notices: list[str]
) -> Path | None:
    """The file that a header names. It is sought beside the header, wherever it once was.

    A set that was renamed or copied still holds the old name, which may by now be another
    patient's file. So a file with the header's own stem goes first.
    """
    name = re.split(r"[\\/]", stated.replace("$b", header.stem))[-1]
    ending = "." + name.rpartition(".")[2]
    own = sibling(header, ending) if "." in name and "\0" not in name else None
    found = own or (named(header.parent, name) if name else None) or sibling(header, *endings)
    if found and name and _folded(found.name) != _folded(name):
        notices.append(
            f"The header names another {found.suffix} file. The one with its own name is read."
        )
    return found
