"""Checking the electrodes in the background, and offering what mends a fault."""

from collections.abc import Callable, Sequence
from functools import partial

from ....core.quality.faults import ElectrodeFault, check_electrodes
from ....core.quality.remedies import remedy
from ....core.review.corrections import CHANNELS_SECTION
from ....core.review.review import entries
from ...framework.banner import Action
from ...framework.jobs import BackgroundResult
from ...state.session import Session
from ...window.window import Window

_TOPIC = "electrodes"


def watch_electrodes(window: Window, session: Session, show_evidence: Callable[[], object]) -> None:
    """Check now, and again whenever the review changes what the check goes by."""
    background = BackgroundResult(window.jobs, "Checking the electrodes", quiet=True)
    told: list[ElectrodeFault] = []

    def check() -> None:
        recording, review = session.recording, session.review
        artifacts = [(m.onset_s, m.duration_s) for m in review.marks if m.kind == "artifact"]
        key = entries(review, CHANNELS_SECTION), session.bad, artifacts
        if key != background.key:
            if session.electrode_faults:
                session.set_electrode_faults(())
            background.start(
                lambda progress: check_electrodes(recording, review, progress=progress),
                take,
                lambda _: None,  # The page says why a file cannot be read.
                key=key,
            )

    def take(faults: list[ElectrodeFault]) -> None:
        session.set_electrode_faults(faults)
        window.status.count_notices()
        # An electrode that is bad throughout is pointed out on opening.
        shown = [fault for fault in faults if fault.spans_s or fault.kind not in ("flat", "noisy")]
        if not set(shown) >= set(told):
            window.banner.withdraw(_TOPIC)
        if not set(shown) <= set(told):
            first = with_alternatives(shown, shown[0])
            more = f" There is more to check: {len(shown) - len(first)}." * (first != shown)
            actions = [*remedies(session, first), ("Show the evidence", show_evidence)]
            window.warn(" ".join(map(str, first)) + more, actions, _TOPIC)
        told[:] = shown

    session.review_changed.connect(check)
    check()


def with_alternatives(
    faults: Sequence[ElectrodeFault], fault: ElectrodeFault
) -> list[ElectrodeFault]:
    following = faults[faults.index(fault) + 1 :][:1]
    return [fault, *(each for each in following if each.alternative)]


def remedies(session: Session, faults: Sequence[ElectrodeFault]) -> list[Action]:
    """A button for each, which is one step of undo."""

    def apply(fault: ElectrodeFault) -> None:
        # The review may have changed since the button was made.
        if fault in session.electrode_faults and (
            found := remedy(fault, session.recording, session.review)
        ):
            session.edit(*found)

    offered = ((fault, remedy(fault, session.recording, session.review)) for fault in faults)
    return [(found[0], partial(apply, fault)) for fault, found in offered if found]
