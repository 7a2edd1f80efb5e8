"""The commands of the report."""

from __future__ import annotations

import secrets
from dataclasses import replace
from typing import TYPE_CHECKING

from ....core.review.pinned_pages import PinnedPage, with_page
from ....core.text import one_line
from ...framework.commands import Command
from ...state.presets import as_preset
from ...window.window import Window
from ..review.workspace import ReviewWorkspace, on_review

if TYPE_CHECKING:
    from .workspace import ReportWorkspace

REPORT = "Report"


def install(window: Window) -> None:
    def show() -> ReportWorkspace:
        from .workspace import ReportWorkspace

        session = window.session
        assert session
        return window.show_workspace(REPORT, lambda: ReportWorkspace(window, session))

    def pin(review: ReviewWorkspace) -> None:
        view_state, session = review.view_state, review.view_state.session
        display = as_preset(view_state.display) | {"traces": view_state.display.traces.plain()}
        cursor_s = view_state.cursor_s if view_state.on_page(view_state.cursor_s) else None
        page = PinnedPage(view_state.start_s, view_state.span_s, "", cursor_s, display)

        def keep(caption: str) -> None:
            captioned = replace(page, caption=one_line(caption))
            session.edit("Pin a page", with_page(session.review, secrets.token_hex(6), captioned))
            window.say("The page is pinned to the report.")

        window.prompt.ask("Caption of this page in the report", keep, keeps=True)

    def needs_running(review: ReviewWorkspace) -> str:
        running = review.view_state.recording.averaged is None
        return "" if running else "the report of an average shows all of it."

    window.commands.add(
        Command(
            "report",
            "File",
            "Write the report",
            show,
            ("Ctrl+Shift+R",),
            window.needs_recording,
            divides=True,
        ),
        on_review(window, "File")(
            "report.pin",
            "Pin this page to the report…",
            pin,
            "Ctrl+R",
            disabled_reason=needs_running,
            yields=True,
        ),
        Command(
            "report.save",
            "File",
            "Save the report as PDF…",
            lambda: show().save(),
            ("Ctrl+S",),
            window.needs_recording,
            workspace=REPORT,
        ),
    )
