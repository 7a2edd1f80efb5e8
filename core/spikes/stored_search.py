"""A search as the review keeps it, so that deciding on its candidates can go on another day."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..review.review import Review, changed, entries
from .decisions import Decisions
from .peak_times import Candidate
from .tiers import DEFAULT_THRESHOLD

SECTION = "candidates"
MOST_KEPT = 20_000


@dataclass(frozen=True)
class KeptSearch:
    candidates: Sequence[Candidate]
    doubt: str
    """Why the example seems to be background, if it does."""


def clear_first(candidates: Sequence[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda find: (find.tier != "clear", -find.score))


def with_search(review: Review, type: int, search: KeptSearch) -> Review:
    """A type keeps its latest search. One line for all finds keeps the file short."""
    finds = ";".join(
        f"{f.onset_s:.5f} {math.floor(f.score * 1e3) / 1e3} {f.size:.2f} {f.contrast:.1f} {f.tier}"
        for f in clear_first(search.candidates)[:MOST_KEPT]
    )
    entry = {"finds": finds, "doubt": search.doubt} if finds else None
    return changed(review, {(SECTION, str(type)): entry})


def kept_searches(review: Review) -> dict[int, KeptSearch]:
    """By type. One that cannot be read is passed over: it holds no work of the reader's."""
    searches = {}
    for key, entry in entries(review, SECTION).items():
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            candidates = list(map(_candidate, entry["finds"].split(";")))
            if int(key) in review.types:
                searches[int(key)] = KeptSearch(candidates, str(entry["doubt"]))
    return searches


def undecided(review: Review, *, clear_only: bool = False) -> dict[int, int]:
    """How many candidates wait at the default threshold, by the types that have any."""
    counts = {}
    for type, search in sorted(kept_searches(review).items()):
        times_s = [
            find.onset_s
            for find in search.candidates
            if find.score >= DEFAULT_THRESHOLD and (find.tier == "clear" or not clear_only)
        ]
        counts[type] = int(Decisions(review, np.array(times_s), type).open.sum())
    return {type: count for type, count in counts.items() if count}


def _candidate(text: str) -> Candidate:
    *numbers, tier = text.split()
    onset_s, score, size, contrast = map(float, numbers)
    if not math.isfinite(onset_s + score):
        raise ValueError(text)
    return Candidate(onset_s, score, size, contrast, "clear" if tier == "clear" else "doubtful")
