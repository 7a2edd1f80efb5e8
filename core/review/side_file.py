"""The text of `<recording>.brainward.json`. docs/reference/review-file.md describes it."""

import json
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

from ..errors import BrainwardError
from ..text import decode, one_line
from .marks import TYPE_NUMBERS, Mark, SpikeType
from .review import Review, sections

FORMAT = 1
MOST_BYTES = 200_000_000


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


def dump(side: SideFile) -> bytes:
    """JSON with a line for each entry, so that people and version control can read it."""
    head = {"format": FORMAT, "saved_ns": side.saved_ns}
    parts = [
        f" {_json(key)}: {_json(value)}"
        for key, value in {**head, "recording": side.recording, "place": side.place}.items()
    ]
    parts.append(f' "review": {_review_text(side.review)}')
    if sections(side.forked_from):
        parts.append(f' "forked_from": {_review_text(side.forked_from)}')
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode("utf-8", errors="backslashreplace")


def _review_text(review: Review) -> str:
    blocks = []
    for name, section in sorted(sections(review).items()):
        if name == "marks":
            lines = [_mark_line(mark) for mark in review.marks]
        else:
            plain = {k: vars(v) if name == "types" else v for k, v in section.items()}
            lines = [f"   {_json(key)}: {_json(value)}" for key, value in plain.items()]
        blocks.append(f"  {_json(name)}: {{\n" + ",\n".join(lines) + "\n  }")
    return "{\n" + ",\n".join(blocks) + "\n }"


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
        return SideFile(
            _review(table["review"]),
            dict(table["recording"]),
            dict(table["place"]),
            int(table["saved_ns"]),
            _review(table.get("forked_from", {})),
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
    return Review(
        {
            name: {key: _entry(name, key, value) for key, value in section.items()}
            for name, section in table.items()
            if section != {}
        }
    )


def _entry(section: str, key: str, value: Any) -> Any:
    if section == "marks":
        if unknown := value.keys() - {each.name for each in fields(Mark)}:
            raise ValueError(f"a mark has the unknown key {min(unknown)!r}")
        return Mark(**value, id=key)
    if section == "types":
        if key not in map(str, TYPE_NUMBERS):
            raise ValueError(f"there is no spike type {key}")
        return SpikeType(**value)
    return value


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


# A save follows each key press, and all but one of 10,000 marks are as they were.
@lru_cache(maxsize=50_000)
def _mark_line(mark: Mark) -> str:
    stated = {name: value for name, value in vars(mark).items() if value and name != "id"}
    return f"   {_json(mark.id)}: {_json({'onset_s': mark.onset_s} | stated)}"
