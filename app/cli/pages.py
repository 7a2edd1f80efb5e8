"""The commands that draw: the window, `demo` and `page`. Qt is loaded only when one runs."""

import argparse
import gc
import signal
import sys
from dataclasses import replace
from pathlib import Path

from ...core.errors import BrainwardError
from ...core.montage.library import load_montage
from ...core.recording.recording import Recording, require_recorded
from ...core.review.corrections import open_reviewed
from ...core.review.review import Review
from ...core.signal.filters import ROUTINE_FILTERS
from ...core.simulation import simulate
from ..framework.launch import start_qt, why_no_window
from .console import Declare, number, tell
from .display_arguments import add_signal_arguments, chosen_filters, chosen_montage, chosen_spline
from .recording_arguments import add_recording_arguments, open_argument


def declare_commands(declare: Declare) -> None:
    window = declare("open", "Open the window; the same as `brainward [FILE]`.", _open)
    window.add_argument("file", nargs="?", metavar="FILE")

    declare("demo", "Open the window on a simulated recording.", _demo)

    page = declare("page", "Draw a page with its maps as .png or .pdf.", _page)
    add_recording_arguments(page)
    page.add_argument(
        "--montage", action="append", required=True, metavar="M", help="twice for two side by side"
    )
    page.add_argument("--start", type=number, metavar="S", help="where the page starts, in seconds")
    page.add_argument("--duration", type=number, metavar="D", help="by default 1920 pixels' worth")
    page.add_argument(
        "--cursor",
        type=number,
        metavar="T",
        help="the time of the maps; by default the page's peak",
    )
    add_signal_arguments(page, default="1 70, and unfiltered for an average")
    page.add_argument(
        "--gain", type=number, metavar="G", help="µV/mm; the other kinds keep in step"
    )
    page.add_argument("--csd-maps", action="store_true", help="map CSD instead of voltage")
    page.add_argument("--series", action="store_true", help="add maps from the onset")
    page.add_argument("--with-patient", action="store_true", help="name the patient")
    page.add_argument("-o", "--output", required=True, metavar="OUT")


def _open(arguments: argparse.Namespace) -> None:
    application = start_qt(for_window=True)
    if reason := why_no_window(application):
        if arguments.file:
            open_reviewed(arguments.file)
        raise BrainwardError(f"{reason} `brainward page` draws a page without one.")
    _run_window(arguments.file)


def _demo(arguments: argparse.Namespace) -> None:
    reason = why_no_window(start_qt(for_window=True))
    simulation = simulate()
    if not reason:
        _run_window(simulation.recording, simulation.spikes[0].peak_s)
        return
    from ..state.view_state import command_line_display
    from ..workspaces.review.offscreen_page import save_page

    names = (f"brainward-demo{f'-{n}' * (n > 1)}.png" for n in range(1, sys.maxsize))
    path = next(Path(name) for name in names if not Path(name).exists())
    display = command_line_display(load_montage("bipolar"), load_montage("source25"))
    save_page(path, simulation.recording, Review(), display, 0.0, simulation.spikes[0].peak_s)
    print(f"{reason} A page of the simulated recording is saved as {path.absolute()}")


def _run_window(source: str | Recording | None, cursor_s: float | None = None) -> None:
    # Importing makes many objects and no garbage.
    gc.disable()
    from ..framework.pauses import collect_when_idle
    from ..framework.platform import FinderFiles
    from ..main import create_window
    from ..window.excepthook import report_faults
    from ..window.file_commands import open_demo

    gc.enable()
    collect_when_idle()
    # At the default of 5 ms, work in the background makes each paint several times slower.
    sys.setswitchinterval(0.0005)
    window = create_window()
    report_faults(window)
    # Python would turn Ctrl+C in the terminal into a banner. Every edit is saved already.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if isinstance(source, Recording):
        open_demo(window, source)
    elif source:
        window.open(source)
    if window.settings.values.geometry:
        window.show()
    else:
        window.showMaximized()
    if window.view_state and cursor_s is not None:
        window.view_state.set_cursor(cursor_s)
    application = start_qt(for_window=True)
    # The filter sees every event, so other systems are spared it.
    if sys.platform == "darwin":
        FinderFiles(application, window.open)
    application.exec()


def _page(arguments: argparse.Namespace) -> None:
    if len(arguments.montage) > 2:
        raise BrainwardError("A page shows one montage or two.")
    for name, value, most in (("duration", arguments.duration, 120), ("gain", arguments.gain, 1e4)):
        if value is not None and not 0.001 <= value <= most:
            raise BrainwardError(f"The {name} must be from 0.001 to {most:g}, not {value:g}.")
    recording, review = open_argument(arguments)
    montages = [chosen_montage(name, review) for name in arguments.montage]
    if arguments.cursor is not None:
        require_recorded(recording, arguments.cursor, "The cursor")
    if arguments.start is not None and not recording.start_s <= arguments.start < recording.stop_s:
        require_recorded(recording, arguments.start, "The start")
    start_qt(for_window=False)
    from ..state.view_state import command_line_display
    from ..workspaces.review.offscreen_page import opening_gains, save_page

    average = recording.averaged is not None
    display = replace(
        command_line_display(*montages),
        filters=chosen_filters(arguments)
        if average
        else chosen_filters(arguments, ROUTINE_FILTERS),
        spline=chosen_spline(arguments, next((m for m in montages if m.has_csd), montages[0])),
        csd_maps=arguments.csd_maps,
        series=arguments.series,
    )
    display = opening_gains(recording, review, display, arguments.gain)
    start_s, cursor_s = arguments.start, arguments.cursor
    tell(
        save_page(
            Path(arguments.output),
            recording,
            review,
            display,
            start_s,
            cursor_s,
            arguments.duration,
            named=arguments.with_patient,
        )
    )
