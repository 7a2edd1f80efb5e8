"""The operators of a recording under its review."""

from dataclasses import replace

from ..errors import BrainwardError
from ..head.splines import Spline
from ..meg.helmet import Helmet, has_meg, helmet_beside, only_meg
from ..montage.library import list_montages
from ..montage.montage import Montage
from ..montage.operator import Operator
from ..montage.scalp import Scalp, bad_names
from ..recording.recording import Recording, bad_spans
from .review import Review
from .stored_anatomy import anatomy_notices, stored_anatomy
from .stored_models import active_artifacts, stored_head, stored_models, unreadable


def reviewed_bad(recording: Recording, review: Review) -> frozenset[str]:
    """The recording's electrodes and channels that the file or the reader marks as bad."""
    known = {*Scalp(recording, ()).names, *(c.electrode or c.label for c in recording.channels)}
    return review.bad(bad_names(recording, recording.bad_channels)) & known


def reviewed_operator(
    montage: Montage, recording: Recording, review: Review, spline: Spline | None = None
) -> Operator:
    """The montage's operator with all that the review says multiplied in."""
    operator = montage.operator(
        recording,
        bad=reviewed_bad(recording, review),
        csd_m=spline.m if spline else None,
        csd_lambda=spline.smoothing if spline else None,
        artifacts=active_artifacts(review),
        skull_s_per_m=stored_head(review).skull_s_per_m,
        anatomy=stored_anatomy(review),
    )
    notices = unreadable(review, "artifacts", "head", "models") + anatomy_notices(review)
    return replace(operator, notices=(*operator.notices, *notices))


def is_slow(montage: Montage, review: Review) -> bool:
    """Whether the montage's operator may need a realistic head, which takes up to seconds."""
    modelled = any(group.sources for group in montage.groups)
    return any(group.recipe for group in montage.groups) or (
        modelled and stored_anatomy(review) is not None
    )


def reviewed_scalp(recording: Recording, review: Review) -> Scalp:
    """The scalp that maps are drawn from, under the same review."""
    bad, head = reviewed_bad(recording, review), stored_head(review)
    artifacts, anatomy = active_artifacts(review), stored_anatomy(review)
    return Scalp(recording, bad, artifacts=artifacts, head=head, anatomy=anatomy)


def chosen_sensors(scalp: Scalp, which: str | None = None) -> Scalp | Helmet:
    """The "eeg" or the "meg" of the scalp's recording; by default the EEG, if it has a field."""
    if which not in (None, "eeg", "meg"):
        raise BrainwardError(f"The sensors are 'eeg' or 'meg', not {which!r}.")
    if which == "meg" and not has_meg(scalp.recording):
        raise BrainwardError("The recording has no MEG sensors.")
    return helmet_beside(scalp) if which == "meg" or (not which and only_meg(scalp)) else scalp


def reviewed_montages(review: Review) -> list[Montage]:
    """The montages that the reader has made of source models. They follow the model's edits.

    Each has its model's name, lengthened if a built-in montage or another model has it.
    """
    taken, montages = {montage.name for montage in list_montages()}, []
    for stored in stored_models(review).values():
        for kind in stored.montages if stored.model.active else ():
            montage = stored.model.montage(mixed=kind == "mixed")
            name = montage.name
            while name.lower() in taken:
                name += " (model)"
            taken.add(name.lower())
            montages.append(replace(montage, name=name, title=name))
    return montages


def as_modelled_now(montage: Montage, review: Review) -> Montage:
    """The montage of a source model as the model is now. Any other stays as it is."""
    now = next((each for each in reviewed_montages(review) if each.name == montage.name), None)
    return now if now and montage not in list_montages() else montage


def artifact_spans(recording: Recording, review: Review) -> list[tuple[float, float]]:
    """(from, to) in seconds of the artifact marks, and of what the file itself calls bad."""
    marked = [(mark.onset_s, mark.stop_s) for mark in review.marks if mark.kind == "artifact"]
    return marked + bad_spans(recording)
