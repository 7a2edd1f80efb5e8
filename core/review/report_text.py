"""The reader's own text, as the review keeps it, and keeping the patient's name out of a report."""

import os
from dataclasses import replace

from ..anonymity import NameRemover
from ..recording.recording import Recording
from .anonymised import unnamed_marks
from .pinned_pages import pinned_pages, with_page
from .review import Review, changed, entries
from .stored_models import stored_models, with_model

SECTION = "report"
SECTIONS = {
    "history": "History",
    "background": "Background",
    "findings": "Findings",
    "impression": "Impression",
    "text": "The reader's text",
}
"""The last is for a text that is not parted into the others."""


def reader_text(review: Review, section: str = "text") -> str:
    text = entries(review, SECTION).get(section)
    return text if isinstance(text, str) else ""


def with_reader_text(review: Review, text: str, section: str = "text") -> Review:
    return changed(review, {(SECTION, section): text or None})


def unnamed_words(review: Review, unnamed: NameRemover) -> Review:
    """The review with the patient's name as X in the reader's text and captions."""
    for section in SECTIONS:
        review = with_reader_text(review, unnamed(reader_text(review, section)), section)
    for key, page in pinned_pages(review).items():
        if page:
            review = with_page(review, key, replace(page, caption=unnamed(page.caption)))
    return review


def unnamed_review(review: Review, unnamed: NameRemover) -> Review:
    """The review with the patient's name as X in the reader's text, marks, types and models."""
    review = unnamed_words(review, unnamed)
    marks, review = unnamed_marks(review.marks, review, unnamed)
    for key, stored in stored_models(review).items():
        model = replace(stored.model, name=unnamed(stored.model.name))
        plain = replace(stored, model=model, average=unnamed(stored.average))
        review = review if plain == stored else with_model(review, key, plain)
    return review.with_marks(marks)


def without_paths(notice: str, recording: Recording) -> str:
    """Files and folders are often named after the patient."""
    for path in filter(None, (recording.path, recording.data_path)):
        notice = notice.replace(f"{path.parent}{os.sep}", "") if path.parent.name else notice
        notice = notice.replace(path.name, f"[recording]{path.suffix}")
        notice = notice.replace(f"{path.stem}.", "[recording].") if len(path.stem) > 2 else notice
    return notice
