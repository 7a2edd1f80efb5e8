"""A detector's run and its clusters, and how a review keeps them for another day."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Ints, read_only
from ..review.marks import TYPE_NUMBERS
from ..review.review import Review, changed, entries

SECTION = "detections"

_RUN = "run"
_FIGURES = ("threshold", "searched_s", "stop_s")


@dataclass(frozen=True, eq=False)
class Cluster:
    """Finds that are alike, the best first."""

    finds: Floats
    """A row each: the peak's time, the score, the criteria as bits, and 1 if it is rejected."""
    electrode: str
    """Where their mean peaks, as "F7" or "F3+F4"; empty for the finds that are like no others."""
    doubt: str = ""
    """Why they may be an artifact."""
    type: int = 0
    """The spike type that the reader has begun to give them."""

    def __len__(self) -> int:
        return len(self.finds)

    @property
    def times_s(self) -> Floats:
        return self.finds[:, 0]

    @property
    def scores(self) -> Floats:
        return self.finds[:, 1]

    @property
    def rejected(self) -> Flags:
        return self.finds[:, 3] > 0

    def criteria(self, find: int) -> tuple[int, ...]:
        return tuple(n for n in range(1, 7) if int(self.finds[find, 2]) >> (n - 1) & 1)

    def with_finds(self, finds: Floats) -> "Cluster":
        return replace(self, finds=finds[np.argsort(-finds[:, 1], kind="stable")])

    def rejecting(self, finds: Flags | Ints, *, rejected: bool = True) -> "Cluster":
        table = self.finds.copy()
        table[finds, 3] = rejected
        return replace(self, finds=table)

    def name(self, number: int) -> str:
        return f"Cluster {number} at {self.electrode}" if self.electrode else "Unlike finds"


@dataclass(frozen=True, eq=False)
class Run:
    clusters: tuple[Cluster, ...]
    """The likeliest spikes first, and the likely artifacts last."""
    threshold: float
    searched_s: float
    """Without gaps, artifact spans and missing samples."""
    stop_s: float
    """Where the recording ended then."""
    notices: tuple[str, ...] = ()


def as_bits(criteria: tuple[int, ...]) -> int:
    return sum(1 << (number - 1) for number in criteria)


def with_run(review: Review, run: Run) -> Review:
    """One entry holds all, so that two readers' merges and splits never mix."""
    clusters = [
        {
            "electrode": c.electrode,
            "doubt": c.doubt,
            "type": c.type,
            "finds": _text(c.finds.tobytes()),
        }
        for c in run.clusters
    ]
    entry = vars(run) | {"clusters": clusters, "notices": list(run.notices)}
    return changed(review, {(SECTION, _RUN): entry})


def kept_run(review: Review) -> Run | None:
    """One that cannot be read is passed over: the marks that came of it are elsewhere."""
    with suppress(AttributeError, KeyError, TypeError, ValueError, OverflowError):
        entry = entries(review, SECTION)[_RUN]
        threshold, searched_s, stop_s = (float(entry[key]) for key in _FIGURES)
        if np.isfinite(threshold + searched_s + stop_s) and searched_s > 0:
            clusters = tuple(map(_cluster, entry["clusters"]))
            return Run(clusters, threshold, searched_s, stop_s, tuple(map(str, entry["notices"])))
    return None


def _cluster(entry: Any) -> Cluster:
    type = int(entry["type"]) if entry["type"] in TYPE_NUMBERS else 0
    return Cluster(_table(entry["finds"]), str(entry["electrode"]), str(entry["doubt"]), type)


@lru_cache(maxsize=24)
def _text(table: bytes) -> str:
    rows = np.frombuffer(table).reshape(-1, 4).tolist()
    return ";".join(f"{t:.4f} {score:.4f} {bits:.0f} {no:.0f}" for t, score, bits, no in rows)


@lru_cache(maxsize=24)
def _table(text: str) -> Floats:
    table = np.array(text.replace(";", " ").split(), dtype=float).reshape(-1, 4)
    if not len(table) or not np.isfinite(table).all():
        raise ValueError(text[:40])
    return read_only(table)
