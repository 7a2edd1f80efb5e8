"""Marks and their types without the patient's name."""

from collections.abc import Iterable
from dataclasses import replace

from ..anonymity import NameRemover
from .marks import Mark
from .review import Review


def unnamed_marks(
    marks: Iterable[Mark], review: Review, unnamed: NameRemover
) -> tuple[list[Mark], Review]:
    """The marks, and the review with the names of their types."""
    marks = [replace(mark, text=unnamed(mark.text)) if mark.text else mark for mark in marks]
    for number in sorted({mark.type for mark in marks if mark.kind == "spike"}):
        if (name := unnamed(review.types[number].name)) != review.types[number].name:
            review = review.with_type(number, name)
    return marks, review
