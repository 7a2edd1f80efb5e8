"""The change of a review that mends a fault of the electrodes."""

from dataclasses import replace

from ..head.electrodes import standard_name
from ..recording.corrections import Corrections
from ..recording.positions import Positions
from ..recording.recording import Recording
from ..review.corrections import corrections_in, review_with
from ..review.marks import Mark
from ..review.review import Review
from ..text import listing
from .faults import ElectrodeFault

# An electrode that is bad for longer is better interpolated throughout.
_LARGEST_SHARE_MARKED = 0.25


def remedy(
    fault: ElectrodeFault, recording: Recording, review: Review
) -> tuple[str, Review] | None:
    """A caption and the mended review, for the `recording` as that review corrects it."""
    named = listing(fault.electrodes, most=4)
    if fault.kind == "mislabelled":
        return None
    if fault.kind == "exchanged":
        corrections = _exchanged(corrections_in(recording, review), recording, *fault.electrodes)
        return f"Exchange {named}", review_with(review, corrections, offered=False)
    if fault.kind == "inverted":
        corrections = corrections_in(recording, review)
        for label in (c.label for c in recording.channels if c.electrode in fault.electrodes):
            corrections = corrections.with_channels(
                [label], inverted=not corrections.of(label).inverted
            )
        return f"Invert {named}", review_with(review, corrections, offered=False)
    bad_s = sum(to_s - from_s for from_s, to_s in fault.spans_s)
    if 0 < bad_s <= _LARGEST_SHARE_MARKED * recording.duration_s:
        marks = (Mark(a, b - a, "artifact", text=f"{named} {fault.kind}") for a, b in fault.spans_s)
        return (
            f"Mark {'these times' if fault.spans_s[1:] else 'this time'} as artifact",
            review.with_marks(marks),
        )
    for name in fault.electrodes:
        review = review.with_bad(name)
    return f"Mark {named} as bad", review


def _exchanged(corrections: Corrections, recording: Recording, one: str, other: str) -> Corrections:
    swap = {one: other, other: one}
    if not (standard_name(one) and standard_name(other)):
        # The electrodes of a numbered net have no names to exchange, but they have places.
        sites = {c.electrode: c.site for c in recording.channels if c.electrode and c.site}
        moved = {
            c.label: sites[swap.get(c.electrode, c.electrode)]
            for c in recording.channels
            if c.electrode and c.site
        }
        source = f"exchanging {one} and {other} in the file"
        return replace(corrections, positions=Positions(source, moved), turn_deg=None)
    for channel, opened in zip(recording.channels, recording.uncorrected.channels, strict=True):
        ends = channel.electrode or "", channel.reference
        if channel.electrode and swap.keys() & ends:
            electrode, reference = (swap.get(end, end) for end in ends)
            stated = electrode if reference == opened.reference else f"{electrode}-{reference}"
            unchanged = (electrode, reference) == (opened.electrode, opened.reference)
            corrections = corrections.with_channels(
                [channel.label], electrode=None if unchanged else stated
            )
    return corrections
