"""Text on its way in from files, and out to people."""

import codecs
import locale
from collections.abc import Iterable
from contextlib import suppress

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def decode(raw: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-8, in this system's code page, or the Western."""
    for mark, encoding in _MARKED_ENCODINGS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    for encoding in ("utf-8", locale.getencoding()):
        with suppress(UnicodeDecodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("cp1252", errors="replace")


def as_cell(text: str) -> str:
    """Guard text that a spreadsheet would run as a formula."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def as_latin(text: str) -> str:
    """For FIF, which holds Latin-1 alone. Other letters become their codes, and so stay apart."""
    return text.encode("latin-1", errors="backslashreplace").decode("latin-1")


def listing(names: Iterable[str], *, most: int = 12, last: str = "and") -> str:
    """Names for a sentence: 'F9, T9 and P9', cut short after `most`."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str) -> str:
    """'1 spike', '2 spikes'."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def signed(value: float, digits: int = 0) -> str:
    """A number with a true minus sign, and never −0."""
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def one_line(text: object) -> str:
    """Text, or a library's error, with its line breaks folded."""
    return " ".join(str(text).split())
