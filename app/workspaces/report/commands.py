"""The commands of the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...framework.commands import Command
from ...window.window import Window

if TYPE_CHECKING:
    from .workspace import ReportWorkspace

REPORT = "Report"


def install(window: Window) -> None:
    def show() -> ReportWorkspace:
        from .workspace import ReportWorkspace

        session = window.session
        assert session
        return window.show_workspace(REPORT, lambda: ReportWorkspace(window, session))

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
