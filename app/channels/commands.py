"""The commands for a recording's channels and its file, and what is pointed out on opening it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...core.errors import BrainwardError
from ...core.recording.quality import (
    NO_ELECTRODES,
    channel_faults,
    fault_notice,
    likely_unit,
    size_notice,
)
from ...core.review.corrections import CHANNELS_SECTION, INHERITED, offer
from ...core.review.review import entries
from ...core.text import listing
from ..case import Case
from ..window.commands import Command
from . import editing
from .following import Follower
from .workspace import CHANNELS, ChannelsWorkspace, choose_positions

if TYPE_CHECKING:
    from ..window.window import Window


def install(window: Window) -> None:
    follower = Follower(window)

    def positions() -> None:
        if window.case:
            choose_positions(window, window.case)
            show_channels(window)

    window.commands.add(
        Command(
            "channels",
            "Montage",
            "Channels and electrodes",
            partial(show_channels, window),
            ("Ctrl+T",),
            window.needs_case,
            divides=True,
        ),
        Command("positions", "Montage", "Load positions…", positions, (), window.needs_case),
        Command(
            "follow-file",
            "Go",
            "Follow the end of a growing file",
            follower.switch,
            (),
            follower.why_not,
            checked=lambda: follower.following,
        ),
    )
    window.case_changed.connect(partial(_opened, window))


def show_channels(window: Window) -> None:
    case, review = window.case, window.review
    if case and review:
        window.show_workspace(CHANNELS, lambda: ChannelsWorkspace(window, case, review.viewing))


def _opened(window: Window) -> None:
    if not (case := window.case):
        return
    seen = entries(case.review, CHANNELS_SECTION)

    def remember() -> None:
        nonlocal seen
        if seen != (now := entries(case.review, CHANNELS_SECTION)):
            seen = now
            _withdraw_outdated(window)
            _point_out_faults(window, case)
            _point_out_unit(window, case)
            try:
                offer(case.recording, case.review)
            except BrainwardError as error:
                window.warn(f"The corrections are not remembered for other files. {error}")

    # The window's own banner holds the first notice. These go over it, the weightiest last.
    table = ("Show the channels", partial(show_channels, window))
    _point_out_faults(window, case)
    for notice in case.recording.notices:
        if notice == NO_ELECTRODES or notice.startswith(INHERITED):
            window.warn(notice, table, "channels")
    _point_out_unit(window, case)
    case.review_changed.connect(remember)


def _withdraw_outdated(window: Window) -> None:
    for topic in ("notices", "channels", "faults", "unit"):
        window.banner.withdraw(topic)
    window.status.count_notices()


def _point_out_unit(window: Window, case: Case) -> None:
    if notice := size_notice(case.recording):
        unit = likely_unit(case.recording)
        correction = (f"Read as {unit}", partial(editing.read_as, case, unit or ""))
        table = ("Show the channels", partial(show_channels, window))
        window.warn(notice, correction if unit else table, "unit")


def _point_out_faults(window: Window, case: Case) -> None:
    judged = {*case.bad, *entries(case.review, "bad")}
    names = {c.label: c.electrode or c.label for c in case.recording.channels}
    faults = {
        label: fault
        for label, fault in channel_faults(case.recording).items()
        if names[label] not in judged
    }
    if faults:
        caption = f"Mark {listing((names[label] for label in faults), most=4)} as bad"
        mark = partial(editing.mark_bad, case, list(faults))
        window.warn(fault_notice(faults), (caption, mark), "faults")
