"""A recording as its reader left it: what the window and the command line both open."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from ..errors import BrainwardError
from ..files import PathLike
from ..readers.opening import as_recording, open_recording
from ..recording.channels import promises_voltage
from ..recording.corrected import RestatedRecording
from ..recording.corrections import Corrections, labels_for, with_corrections
from ..recording.positions import Positions, cap_positions, load_positions, require_fit
from ..recording.recording import AnyRecording, Recording
from .channel_presets import recall, remember
from .review import Review, changed, entries
from .store import ReviewStore

CHANNELS_SECTION = "channels"
INHERITED = "Channels are corrected as in an earlier file with these labels"

# With this entry a review speaks for itself, even when it corrects nothing.
_DECIDED = "decided"
_THIS_FILE_ONLY = "this file only"


def open_reviewed(path: PathLike) -> tuple[Recording, ReviewStore]:
    """The recording, `corrected` by its review, and the store of that review."""
    recording = open_recording(path)
    store = ReviewStore(recording)
    return corrected(recording, store.review), store


def corrected(recording: Recording, review: Review) -> Recording:
    """The recording as opened, under the review's corrections of its channels.

    Until the review has any, or any marks, those of the last file with the same labels apply, with
    a notice.
    """
    try:
        corrections = _corrections(recording, review)
    except BrainwardError as error:
        opened = recording.uncorrected
        result = RestatedRecording(opened, corrects=True)
        result.notices.append(f"Saved corrections of the channels are not used. {error}")
        return result
    if entries(review, CHANNELS_SECTION):
        return with_corrections(recording, corrections)
    return with_corrections(recording, corrections, INHERITED)


def corrections_in(recording: Recording, review: Review) -> Corrections:
    """The corrections that `corrected` applies."""
    try:
        return _corrections(recording, review)
    except BrainwardError:
        return Corrections()


def review_with(review: Review, corrections: Corrections, *, offered: bool | None = None) -> Review:
    """The review with these corrections in the place of any others.

    `offered` says whether they are for other files with the same labels too. None leaves that,
    but a correction that may be one patient's alone is never passed on unasked.
    """
    if offered is None:
        earlier = Corrections()
        with suppress(BrainwardError):
            earlier = Corrections.from_entries(entries(review, CHANNELS_SECTION))
        offered = is_offered(review) and _personal(corrections) <= _personal(earlier)
    new = dict.fromkeys(entries(review, CHANNELS_SECTION)) | corrections.entries()
    new |= {_DECIDED: True, _THIS_FILE_ONLY: None if offered else True}
    return changed(review, {(CHANNELS_SECTION, key): value for key, value in new.items()})


def _personal(corrections: Corrections) -> set[str]:
    """Swapped leads, a reversed one, measured positions: in another file they would move a side."""
    measured = corrections.positions and corrections.positions.source.endswith("file")
    return {
        label
        for label, each in corrections.channels.items()
        if each.inverted or (each.electrode and promises_voltage(label))
    } | ({""} if measured or corrections.turn_deg is not None else set())


def pinned(recording: Recording, before: Review, after: Review) -> Review:
    """With its first marks a review takes the corrections that they were made under as its own."""
    if before.marks or not after.marks or entries(after, CHANNELS_SECTION):
        return after
    inherited = corrections_in(recording, before)
    return review_with(after, inherited, offered=False) if inherited else after


def is_offered(review: Review) -> bool:
    return not entries(review, CHANNELS_SECTION).get(_THIS_FILE_ONLY)


def offer(recording: Recording, review: Review) -> None:
    """Bring what is remembered for other files into line with this review."""
    own = entries(review, CHANNELS_SECTION)
    remember(recording, Corrections.from_entries(own) if own and is_offered(review) else None)


def correct_channels(
    recording: AnyRecording,
    review: Review | None = None,
    *,
    positions: PathLike | None = None,
    cap: str | None = None,
    electrodes: Mapping[str, str] | None = None,
    kinds: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    invert: Iterable[str] = (),
    turn_deg: int | None = None,
    code_page: str | None = None,
) -> Recording:
    """The recording with its channels corrected. Each call starts from the file as it was opened.

    Channels are named by label or electrode; "all" is every channel in the EEG's unit.

    Args:
        recording: From `open_recording`.
        review: Its saved corrections apply first.
        positions: A file of electrode positions: .elp, .sfp, .elc, .locs or electrodes.tsv.
        cap: The name of a cap whose positions are used.
        electrodes: By channel, the electrode that it really is.
        kinds: By channel, what it records, such as "eeg" or "ecg".
        units: By channel, what the file's numbers really are: "uV", "mV", "V" or "nV".
        invert: Channels that are stored with the wrong sign.
        turn_deg: Turns measured positions to the left, as seen from above: 0, 90, 180 or 270.
        code_page: That of the file's text if it is not Unicode, such as "cp1251".
    """
    recording = as_recording(recording)
    earlier = Corrections() if review is None else corrections_in(recording, review)
    result = replace(earlier, positions=_positions(recording, positions, cap) or earlier.positions)
    if turn_deg is not None:
        result = replace(result, turn_deg=turn_deg)
    result = replace(result, code_page=(code_page or result.code_page).lower())
    for field, stated in (("electrode", electrodes), ("kind", kinds), ("unit", units)):
        for name, value in (stated or {}).items():
            spelled = value.lower() if field == "kind" else value
            result = result.with_channels(labels_for(recording, name), **{field: spelled})
    for name in [invert] if isinstance(invert, str) else invert:
        result = result.with_channels(labels_for(recording, name), inverted=True)
    if review is not None and result == earlier:
        return corrected(recording, review)
    return with_corrections(recording, result)


def _positions(recording: Recording, path: PathLike | None, cap: str | None) -> Positions | None:
    if path is not None and cap is not None:
        raise BrainwardError("Give a file of positions or a cap, not both.")
    labels = [channel.label for channel in recording.channels]
    if path is not None:
        return require_fit(load_positions(path, labels), labels)
    return None if cap is None else require_fit(cap_positions(cap), labels)


def _corrections(recording: Recording, review: Review) -> Corrections:
    own = entries(review, CHANNELS_SECTION)
    return Corrections.from_entries(own) if own or review.marks else recall(recording)
