"""The edits that correct a session's channels. Each is one step of undo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....core.recording.corrections import Corrections, voltage_labels
from ....core.recording.positions import Positions, require_fit
from ....core.review.corrections import corrections_in, review_with
from ....core.text import listing
from ...state.session import Session


def corrections_of(session: Session) -> Corrections:
    return corrections_in(session.recording, session.review)


def correct(session: Session, labels: Sequence[str], **changes: Any) -> None:
    corrections = corrections_of(session).with_channels(labels, **changes)
    _keep(session, f"Correct {listing(labels, most=3)}", corrections)


def read_as(session: Session, unit: str) -> None:
    """Take the numbers of the EEG, and of all that shares its unit, as `unit`."""
    labels = voltage_labels(session.recording)
    _keep(session, f"Read as {unit}", corrections_of(session).with_channels(labels, unit=unit))


def place(session: Session, positions: Positions | None) -> None:
    """Use these positions, or for None the file's own."""
    if positions:
        require_fit(positions, [channel.label for channel in session.recording.channels])
    _keep(
        session,
        "Change the positions",
        replace(corrections_of(session), positions=positions, turn_deg=None),
    )


def turn(session: Session, turn_deg: int | None) -> None:
    _keep(session, "Turn the cap", replace(corrections_of(session), turn_deg=turn_deg))


def read_text_as(session: Session, code_page: str) -> None:
    _keep(session, "Change the code page", replace(corrections_of(session), code_page=code_page))


def reset(session: Session) -> None:
    _keep(session, "Drop the corrections", Corrections())


def set_offered(session: Session, offered: bool) -> None:
    review = review_with(session.review, corrections_of(session), offered=offered)
    session.edit("Keep corrections for " + ("other files" if offered else "this file"), review)


def mark_bad(session: Session, labels: Sequence[str], bad: bool = True) -> None:
    names = [c.electrode or c.label for c in session.recording.channels if c.label in labels]
    review = session.review
    for name in names:
        review = review.with_bad(name, bad)
    named = listing(names, most=3)
    session.edit(f"Mark {named} as bad" if bad else f"Restore {named}", review)


def _keep(session: Session, label: str, corrections: Corrections) -> None:
    if corrections != corrections_of(session):
        session.edit(label, review_with(session.review, corrections))
