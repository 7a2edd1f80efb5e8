"""The text of `<recording>.brainward.json`. docs/reference/review-file.md describes it."""

import json
from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import BrainwardError
from ..text import decode, one_line
from .marks import TYPE_NUMBERS, Mark, SpikeType
from .review import Review, changed, sections

FORMAT = 1
MOST_BYTES = 200_000_000

_AUTHORS, _OWN = "authors", "file"
_MARK_KEYS = {each.name for each in fields(Mark)} - {"id", "author", "made"}


class NewerFormatError(BrainwardError):
    """A later release wrote the file."""


@dataclass(frozen=True)
class SideFile:
    review: Review = field(default_factory=Review)
    recording: dict[str, Any] = field(default_factory=dict)
    """What tells this recording from another; see `identity`."""
    place: dict[str, Any] = field(default_factory=dict)
    """Where the reader was. It is no part of undo."""
    saved_ns: int = 0
    forked_from: Review = field(default_factory=Review)
    """In the user's folder: the review beside the recording when this one parted from it."""
    header: str = ""
    """See `header_digest`."""
    retimed: bool = False
    """Whether its times are on today's clock; see `retiming`."""
    absorbed: dict[str, int] = field(default_factory=dict)
    """By their names, the `saved_ns` of reviews in a user's folder whose marks it has taken in."""


Lines = dict[int, tuple[Mark, str, str]]
"""By the identity of the object, a mark with its text and that of its author."""


def dump(side: SideFile, known: Lines | None = None) -> bytes:
    """JSON with a line for each entry, so that people and version control can read it.

    A save follows each key press, so `known` keeps the lines of the marks for the next.
    """
    head = {"format": FORMAT, "saved_ns": side.saved_ns} | (
        {"header": side.header} if side.header else {}
    )
    # As a section, because the first release keeps those that it does not know.
    own = {"retimed": side.retimed, "absorbed": side.absorbed}
    review = changed(side.review, {(_OWN, key): value for key, value in own.items() if value})
    parts = [
        f" {_json(key)}: {_json(value)}"
        for key, value in {**head, "recording": side.recording, "place": side.place}.items()
    ]
    parts.append(f' "review": {_review_text(review, {} if known is None else known)}')
    if sections(side.forked_from):
        parts.append(f' "forked_from": {_review_text(side.forked_from, {})}')
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode("utf-8", errors="backslashreplace")


def _review_text(review: Review, known: Lines) -> str:
    blocks = {}
    for name, section in sorted(sections(review).items()):
        if name == "marks":
            # Marks that are read again are new objects, so the old ones would pile up.
            if len(known) > 2 * len(section):
                known.clear()
            written = [
                known.get(id(mark)) or known.setdefault(id(mark), (mark, *_mark_lines(mark)))
                for mark in review.marks
            ]
            blocks[name] = [line for _, line, _ in written]
            blocks[_AUTHORS] = [line for _, _, line in written if line]
        else:
            plain = {k: vars(v) if name == "types" else v for k, v in section.items()}
            blocks[name] = [f"   {_json(key)}: {_json(value)}" for key, value in plain.items()]
    texts = (
        f"  {_json(n)}: {{\n" + ",\n".join(lines) + "\n  }" for n, lines in blocks.items() if lines
    )
    return "{\n" + ",\n".join(texts) + "\n }"


def parse(raw: bytes) -> SideFile:
    """The whole of a side file, or an error that says what is wrong with it."""
    try:
        table = json.loads(decode(raw), parse_constant=_refuse)
        number = table["format"]
        if isinstance(number, int) and number > FORMAT:
            raise NewerFormatError(
                f"a newer Brainward wrote it (format {number}; this one reads {FORMAT})"
            )
        if number != FORMAT:
            raise ValueError(f"its format is {number!r}")
        own = table["review"].get(_OWN, {})
        return SideFile(
            _review(table["review"]),
            dict(table["recording"]),
            dict(table["place"]),
            int(table["saved_ns"]),
            _review(table.get("forked_from", {})),
            str(table.get("header", "")),
            bool(own.get("retimed")),
            dict(own.get("absorbed", {})),
        )
    except NewerFormatError:
        raise
    except KeyError as error:
        raise BrainwardError(f"it is damaged (it lacks {error})") from error
    except (
        BrainwardError,
        ValueError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise BrainwardError(f"it is damaged ({one_line(error).rstrip('.')})") from error


def _review(table: Any) -> Review:
    authors = table.get(_AUTHORS, {})
    return Review(
        {
            name: {key: _entry(name, key, value, authors) for key, value in section.items()}
            for name, section in table.items()
            if section != {} and name not in (_AUTHORS, _OWN)
        }
    )


def _entry(section: str, key: str, value: Any, authors: dict[str, Any]) -> Any:
    if section == "marks":
        if unknown := value.keys() - _MARK_KEYS:
            raise ValueError(f"a mark has the unknown key {min(unknown)!r}")
        author, made = authors.get(key, ("", ""))
        return Mark(**value, id=key, author=author, made=made)
    if section == "types":
        if key not in map(str, TYPE_NUMBERS):
            raise ValueError(f"there is no spike type {key}")
        return SpikeType(**value)
    return value


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _mark_lines(mark: Mark) -> tuple[str, str]:
    stated = {name: value for name, value in vars(mark).items() if value and name in _MARK_KEYS}
    key = f"   {_json(mark.id)}: "
    author = key + _json([mark.author, mark.made]) if mark.author else ""
    return key + _json({"onset_s": mark.onset_s} | stated), author
