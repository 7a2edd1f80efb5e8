"""What a worklist says of each recording in a folder."""

from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from .errors import BrainwardError
from .readers.opening import open_recording
from .recording.recording import Recording
from .recording.study import start_text
from .review.review import Review
from .review.status import is_read
from .review.store import ReviewStore

UNREAD, IN_PROGRESS, READ, UNREADABLE = "Unread", "In progress", "Read", "Cannot be opened"


@dataclass(frozen=True)
class Study:
    """Until its file has been looked at, it has only its path."""

    path: Path
    status: str = ""
    patient: str = ""
    start: str = ""
    duration_s: float = 0.0
    marks: int = 0
    problem: str = ""


def study_of(path: Path, recording: Recording, review: Review, *, begun: bool) -> Study:
    status = READ if is_read(review) else IN_PROGRESS if begun else UNREAD
    # BIDS names no one, and numbers its subjects in the names of their files.
    subject = path.name.partition("_")[0] if path.name.startswith("sub-") else ""
    facts = recording.patient or subject, start_text(recording), recording.duration_s
    return Study(path, status, *facts, len(review.marks))


def read_study(path: Path, opened_before: Container[str] = ()) -> Study:
    """`opened_before` holds the `ReviewStore.digest` of recordings that this user has been in."""
    try:
        recording = open_recording(path)
        store = ReviewStore(recording)
    except BrainwardError as error:
        return Study(path, UNREADABLE, problem=str(error))
    begun = bool(store.path or store.refused) or store.digest in opened_before
    return study_of(path, recording, store.review, begun=begun)
