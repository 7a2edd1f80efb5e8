"""Text on its way in from files, and out to people."""

import codecs
import locale
from collections.abc import Iterable
from contextlib import suppress

CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_KEEP_BYTES = "brainward.keep_bytes"
_FORMULA_STARTS = ("=", "+", "-", "@")


def decode(raw: bytes, code_page: str = "") -> str:
    """Decode by the byte-order mark, else as UTF-8, else in the given or the guessed code page."""
    for mark, encoding in _MARKED_ENCODINGS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    if not (guessed := guessed_code_page(raw)):
        return raw.decode()
    return raw.decode(code_page or guessed, errors="replace" if code_page else _KEEP_BYTES)


def guessed_code_page(raw: bytes) -> str:
    """Empty for Unicode. Otherwise this system's code page if that fits, or else the Western."""
    if raw.startswith(tuple(mark for mark, _ in _MARKED_ENCODINGS)):
        return ""
    for encoding in ("utf-8", locale.getencoding()):
        with suppress(UnicodeDecodeError, LookupError):
            raw.decode(encoding)
            return "" if encoding == "utf-8" else codecs.lookup(encoding).name
    return "cp1252"


def recoded(text: str, guessed: str, code_page: str) -> str:
    """What `decode` would have given in another code page than the one that it guessed."""
    try:
        return text.encode(guessed, _KEEP_BYTES).decode(code_page, errors="replace")
    except UnicodeEncodeError:  # This text was Unicode, among others that were not.
        return text


def _keep_bytes(error: UnicodeError) -> tuple[str | bytes, int]:
    """The Western page leaves five bytes undefined, which other pages need."""
    if isinstance(error, UnicodeDecodeError):
        return error.object[error.start : error.end].decode("latin-1"), error.end
    assert isinstance(error, UnicodeEncodeError)
    return error.object[error.start : error.end].encode("latin-1"), error.end


codecs.register_error(_KEEP_BYTES, _keep_bytes)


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


def length_text(duration_s: float) -> str:
    if duration_s < 59.95:
        return f"{duration_s:.3g} s"
    minutes, seconds = divmod(round(duration_s), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{number} {unit}" for number, unit in parts if number)


def rate_text(count: int, per_minute: float) -> str:
    """A few marks give no rate. A minute of EEG says nothing of an hour."""
    if count < 5:
        return "too few for a rate"
    if per_minute < 1 and count / per_minute >= 60:
        return f"{60 * per_minute:.3g} an hour"
    return f"{per_minute:.{1 if per_minute >= 1 else 2}f} a minute"
