"""The commands of the review as a whole: its notices, exports and prints."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QPageLayout
from PySide6.QtWidgets import QDialog

from ....core.errors import BrainwardError, Failure
from ....core.recording.recording import Event
from ....core.text import counted
from ...framework.commands import Command
from ...state.view_state import ViewState
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from .export_dialog import ExportDialog
from .figure import SHEET_PX, TOP, figure_page, print_page_figure, save_page_figure, width_for
from .workspace import ReviewWorkspace, on_review

if TYPE_CHECKING:
    from ....core.maps.view import Angle


def install(window: Window) -> None:
    file = window.on_view("File")

    def switch_side_panel() -> None:
        if isinstance(window.review, ReviewWorkspace):
            window.review.switch_side_panel()

    window.commands.add(
        file(
            "export",
            "Export traces or a clip…",
            lambda view_state: ExportDialog(window, view_state).show(),
            "Ctrl+E",
            divides=True,
        ),
        file("save-page", "Save the page as PDF or PNG…", partial(_save_page, window), "Ctrl+S"),
        file("print", "Print the page…", partial(_print_page, window), "Ctrl+P"),
        on_review(window, "File")(
            "name-patient",
            "Name the patient on saved and printed pages",
            lambda review: setattr(review, "names_patient", not review.names_patient),
            checked=lambda review: review.names_patient,
        ),
        on_review(window, "View")(
            "study", "Patient and recording", ReviewWorkspace.switch_study, "Ctrl+I", yields=True
        ),
        Command(
            "side-panel",
            "View",
            "Maps and marks",
            switch_side_panel,
            ("F11",),
            window.needs_recording,
        ),
    )
    window.session_changed.connect(partial(_opened, window))


def _opened(window: Window) -> None:
    session, review = window.session, window.review
    if not session or not review:
        return

    def scan_events() -> None:
        recording = session.recording
        known = set(recording.notices)

        def take(events: tuple[Event, ...]) -> None:
            session.set_events(events)
            if found := [notice for notice in recording.notices if notice not in known]:
                window.warn(" ".join(found), topic="events")
                window.status.count_notices()

        window.jobs.start("Reading events", lambda _: recording.events, take, quiet=True)

    if notices := [*session.recording.notices, *review.opening_notices]:
        more = (f"{counted(len(notices) - 1, 'more notice')}", window.status.show_notices)
        session.recording.notices += review.opening_notices
        window.warn(notices[0], more if len(notices) > 1 else None, topic="notices")
    scan_events()
    session.recording_changed.connect(scan_events)


def _named(window: Window) -> bool:
    return isinstance(window.review, ReviewWorkspace) and window.review.names_patient


def _angle(window: Window) -> Angle:
    return window.workspace.maps.angle if window.workspace and window.workspace.maps else TOP


def _require_traces(view_state: ViewState) -> None:
    reasons = [each for each in view_state.operators() if isinstance(each, Failure)]
    if view_state.waiting or len(reasons) == len(view_state.operators()):
        raise BrainwardError(f"The page lacks its traces: {reasons[0]}")


def _save_page(window: Window, view_state: ViewState) -> None:
    formats = {"PDF, true to scale": (".pdf",), "PNG picture": (".png",)}
    if path := choose_to_save(window, "Save the page", formats, "page"):
        _require_traces(view_state)
        fills = view_state.display.zoom_s or view_state.display.seconds_per_page
        size = SHEET_PX[0] if fills else width_for(view_state, view_state.span_s), SHEET_PX[1]
        save_page_figure(path, view_state, size, _angle(window), named=_named(window))
        window.say(f"Saved {path}.")


def _print_page(window: Window, view_state: ViewState) -> None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName("Brainward page")
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    if QPrintDialog(printer, window).exec() == QDialog.DialogCode.Accepted:
        _require_traces(view_state)
        size = printer.pageLayout().paintRectPixels(96).size()
        # Paper is narrower than a screen. The scale is kept, so the cursor chooses the part.
        part = ViewState(
            view_state.session, view_state.settings, view_state.display, view_state.recording
        )
        part.span_s = figure_page(view_state, size.width(), size.height()).span_s
        part.scroll_to(view_state.start_s)
        part.set_cursor(view_state.cursor_s if view_state.on_page(view_state.cursor_s) else None)
        try:
            print_page_figure(
                printer, part, size.width(), size.height(), _angle(window), named=_named(window)
            )
        finally:
            part.close()
        window.say(f"Printed {part.span_s:.1f} s, true to scale.")
