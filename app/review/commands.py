"""The commands of the review as a whole: its notices, exports and prints."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QPageLayout
from PySide6.QtWidgets import QDialog

from ...core.errors import BrainwardError
from ...core.text import counted
from ..traces.acting import on_viewing
from ..traces.viewing import Viewing
from ..window.choosing import choose_to_save
from ..window.commands import Command
from .exporting import ExportDialog
from .sheet import SHEET_PX, TOP, print_sheet, save_sheet, sheet_page, width_for

if TYPE_CHECKING:
    from ...core.maps.view import Angle
    from ..window.window import Window


def install(window: Window) -> None:
    file = partial(on_viewing, window, "File")

    def switch_side_panel() -> None:
        if window.review:
            window.review.switch_side_panel()

    window.commands.add(
        file(
            "export",
            "Export traces or a clip…",
            lambda viewing: ExportDialog(window, viewing).show(),
            "Ctrl+E",
            divides=True,
        ),
        file("save-page", "Save the page as PDF or PNG…", partial(_save_page, window), "Ctrl+S"),
        file("print", "Print the page…", partial(_print_page, window), "Ctrl+P"),
        Command(
            "side-panel", "View", "Maps and marks", switch_side_panel, ("F11",), window.needs_case
        ),
    )
    window.case_changed.connect(partial(_opened, window))


def _opened(window: Window) -> None:
    case, review = window.case, window.review
    if not case or not review:
        return

    def scan_events() -> None:
        recording = case.recording
        window.jobs.start("Reading events", lambda _: recording.events, case.set_events, quiet=True)

    scan_events()
    case.recording_changed.connect(scan_events)
    if notices := [*case.recording.notices, *review.opening_notices]:
        more = (f"{counted(len(notices) - 1, 'more notice')}", window.status.show_notices)
        case.recording.notices += review.opening_notices
        window.warn(notices[0], more if len(notices) > 1 else None, topic="notices")


def _angle(window: Window) -> Angle:
    return window.workspace.maps.angle if window.workspace and window.workspace.maps else TOP


def _require_traces(viewing: Viewing) -> None:
    reasons = [each for each in viewing.operators() if isinstance(each, str)]
    if viewing.waiting or len(reasons) == len(viewing.operators()):
        raise BrainwardError(f"The page lacks its traces: {reasons[0]}")


def _save_page(window: Window, viewing: Viewing) -> None:
    formats = {"PDF, true to scale": (".pdf",), "PNG picture": (".png",)}
    if path := choose_to_save(window, "Save the page", formats, "page"):
        _require_traces(viewing)
        width = SHEET_PX[0] if viewing.look.zoom_s else width_for(viewing, viewing.span_s)
        save_sheet(path, viewing, (width, SHEET_PX[1]), _angle(window))
        window.say(f"Saved {path}.")


def _print_page(window: Window, viewing: Viewing) -> None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName("Brainward page")
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    if QPrintDialog(printer, window).exec() == QDialog.DialogCode.Accepted:
        _require_traces(viewing)
        size = printer.pageLayout().paintRectPixels(96).size()
        # Paper is narrower than a screen. The scale is kept, so the cursor chooses the part.
        part = Viewing(viewing.case, viewing.settings, viewing.look, viewing.recording)
        part.span_s = sheet_page(viewing, size.width(), size.height()).span_s
        part.scroll_to(viewing.start_s)
        part.set_cursor(viewing.cursor_s if viewing.on_page(viewing.cursor_s) else None)
        try:
            print_sheet(printer, part, size.width(), size.height(), _angle(window))
        finally:
            part.close()
        window.say(f"Printed {part.span_s:.1f} s, true to scale.")
