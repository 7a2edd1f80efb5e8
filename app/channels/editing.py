"""The edits that correct a case's channels. Each is one step of undo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...core.recording.corrections import Corrections, voltage_labels
from ...core.recording.positions import Positions, require_fit
from ...core.review.corrections import corrections_in, review_with
from ...core.text import listing
from ..case import Case


def corrections_of(case: Case) -> Corrections:
    return corrections_in(case.recording, case.review)


def correct(case: Case, labels: Sequence[str], **changes: Any) -> None:
    corrections = corrections_of(case).with_channels(labels, **changes)
    _keep(case, f"Correct {listing(labels, most=3)}", corrections)


def read_as(case: Case, unit: str) -> None:
    """Take the numbers of the EEG, and of all that shares its unit, as `unit`."""
    labels = voltage_labels(case.recording)
    _keep(case, f"Read as {unit}", corrections_of(case).with_channels(labels, unit=unit))


def place(case: Case, positions: Positions | None) -> None:
    """Use these positions, or for None the file's own."""
    if positions:
        require_fit(positions, [channel.label for channel in case.recording.channels])
    _keep(case, "Change the positions", replace(corrections_of(case), positions=positions))


def reset(case: Case) -> None:
    _keep(case, "Drop the corrections", Corrections())


def set_offered(case: Case, offered: bool) -> None:
    review = review_with(case.review, corrections_of(case), offered=offered)
    case.edit("Keep corrections for " + ("other files" if offered else "this file"), review)


def mark_bad(case: Case, labels: Sequence[str], bad: bool = True) -> None:
    names = [c.electrode or c.label for c in case.recording.channels if c.label in labels]
    review = case.review
    for name in names:
        review = review.with_bad(name, bad)
    named = listing(names, most=3)
    case.edit(f"Mark {named} as bad" if bad else f"Restore {named}", review)


def _keep(case: Case, label: str, corrections: Corrections) -> None:
    if corrections != corrections_of(case):
        case.edit(label, review_with(case.review, corrections))
