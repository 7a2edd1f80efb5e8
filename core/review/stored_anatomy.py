"""The realistic head as a review keeps it. See docs/reference/review-file.md."""

from collections.abc import Mapping
from pathlib import Path

from ..anatomy.anatomy import TEMPLATE, Anatomy
from ..errors import BrainwardError
from .review import Review, changed, entries

_SECTION, _KEY = "anatomy", "head"


def stored_anatomy(review: Review) -> Anatomy | None:
    """None stands for the sphere, and for an entry that `anatomy_notices` complains of."""
    entry = entries(review, _SECTION).get(_KEY)
    if entry == "template":
        return TEMPLATE
    if not isinstance(entry, Mapping) or not all(isinstance(v, str) for v in entry.values()):
        return None
    if entry.keys() == {"bem", "trans"}:
        return Anatomy(Path(entry["bem"]), Path(entry["trans"]))
    return Anatomy(Path(entry["forward"])) if entry.keys() == {"forward"} else None


def anatomy_notices(review: Review) -> list[str]:
    if _KEY in entries(review, _SECTION) and not stored_anatomy(review):
        return ["The review's realistic head is kept but not used: its entry cannot be read."]
    return []


def with_anatomy(review: Review, anatomy: Anatomy | None) -> Review:
    """Use a realistic head from now on, or with None the sphere again."""
    entry: object = anatomy and "template"
    if anatomy and anatomy.given:
        raise BrainwardError("A review can keep only an anatomy that was loaded from a file.")
    if anatomy and anatomy.trans:
        entry = {"bem": str(anatomy.path), "trans": str(anatomy.trans)}
    elif anatomy and anatomy.path:
        entry = {"forward": str(anatomy.path)}
    return changed(review, {(_SECTION, _KEY): entry})
