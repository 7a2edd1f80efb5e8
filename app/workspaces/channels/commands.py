"""The commands for a recording's channels and its file, and what is pointed out on opening it."""

from functools import partial

from ....core.errors import BrainwardError
from ....core.recording.channels import ASSUMED_NOSE
from ....core.recording.quality import (
    NO_ELECTRODES,
    channel_faults,
    fault_notice,
    likely_unit,
    size_notice,
)
from ....core.recording.recording import GUESSED_TEXT
from ....core.review.corrections import CHANNELS_SECTION, INHERITED, offer
from ....core.review.review import entries
from ....core.text import listing
from ...framework.commands import Command
from ...state.session import Session
from ...window.window import Window
from . import edits
from .electrode_check import watch_electrodes
from .file_watcher import FileWatcher
from .workspace import CHANNELS, ChannelsWorkspace, choose_positions


def install(window: Window) -> None:
    follower = FileWatcher(window)

    def positions() -> None:
        if window.session:
            choose_positions(window, window.session)
            show_channels(window)

    window.commands.add(
        Command(
            "channels",
            "Montage",
            "Channels and electrodes",
            partial(show_channels, window),
            ("Ctrl+T",),
            window.needs_recording,
            divides=True,
        ),
        Command("positions", "Montage", "Load positions…", positions, (), window.needs_recording),
        Command(
            "follow-file",
            "Go",
            "Follow the end of a growing file",
            follower.switch,
            (),
            follower.disabled_reason,
            checked=lambda: follower.following,
        ),
    )
    window.session_changed.connect(partial(_opened, window))


def show_channels(window: Window) -> None:
    session, review = window.session, window.review
    if session and review:
        window.show_workspace(
            CHANNELS, lambda: ChannelsWorkspace(window, session, review.view_state)
        )


def _opened(window: Window) -> None:
    if not (session := window.session):
        return
    seen = entries(session.review, CHANNELS_SECTION)

    def remember() -> None:
        nonlocal seen
        if seen != (now := entries(session.review, CHANNELS_SECTION)):
            seen = now
            _withdraw_outdated(window)
            _point_out_faults(window, session)
            _point_out_unit(window, session)
            try:
                offer(session.recording, session.review)
            except BrainwardError as error:
                window.warn(f"The corrections are not remembered for other files. {error}")

    # The window's own banner holds the first notice. These go over it, the weightiest last.
    table = ("Show the channels", partial(show_channels, window))
    _point_out_faults(window, session)
    for notice in session.recording.notices:
        if notice == NO_ELECTRODES or notice.startswith((INHERITED, ASSUMED_NOSE, GUESSED_TEXT)):
            window.warn(notice, table, "text" if notice.startswith(GUESSED_TEXT) else "channels")
    _point_out_unit(window, session)
    session.review_changed.connect(remember)
    watch_electrodes(window, session, partial(show_channels, window))


def _withdraw_outdated(window: Window) -> None:
    for topic in ("notices", "channels", "text", "events", "faults", "unit"):
        window.banner.withdraw(topic)
    window.status.count_notices()


def _point_out_unit(window: Window, session: Session) -> None:
    if notice := size_notice(session.recording):
        unit = likely_unit(session.recording)
        correction = (f"Read as {unit}", partial(edits.read_as, session, unit or ""))
        table = ("Show the channels", partial(show_channels, window))
        window.warn(notice, correction if unit else table, "unit")


def _point_out_faults(window: Window, session: Session) -> None:
    judged = {*session.bad, *entries(session.review, "bad")}
    names = {c.label: c.electrode or c.label for c in session.recording.channels}
    faults = {
        label: fault
        for label, fault in channel_faults(session.recording).items()
        if names[label] not in judged
    }
    if faults:
        caption = f"Mark {listing((names[label] for label in faults), most=4)} as bad"
        mark = partial(edits.mark_bad, session, list(faults))
        window.warn(fault_notice(faults), (caption, mark), "faults")
