"""The commands `report`, `trends` and `calipers`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...core.errors import BrainwardError
from ...core.exchange.imported import DETECTED
from ...core.readers.guard import require_output
from ...core.recording.limits import limited_text
from ...core.report.parts import PARTS
from ...core.review.marks import DEFAULT_TYPES
from ...core.review.operators import reviewed_operator
from ...core.review.report_text import with_reader_text
from ...core.signal.filters import ROUTINE_FILTERS, idle_filters
from ...core.tables import TABLE_ENDINGS
from ...core.trends.calipers import LONGEST_S, measure_wave, place_of
from ...core.trends.export import qeeg_columns, spectrum_columns, trend_columns, write_columns
from ...core.trends.qeeg import measure_qeeg
from ...core.trends.spectrum import measure_spectrum
from ...core.trends.trends import measure_trends
from ...core.units import shown_unit
from ..framework.launch import start_qt
from .console import Declare, Json, number, progress_line, tell
from .display_arguments import add_signal_arguments, chosen_filters, chosen_montage, chosen_spline
from .recording_arguments import add_recording_arguments, open_argument
from .spikes import add_tier, marks_argument

_UNREAD = "The marks are the finds of a search, as they came. Not all need be spikes."

_MOST_TEXT_BYTES = 1_000_000


def declare_commands(declare: Declare) -> None:
    report = declare("report", "Write the review's report as a PDF.", _report)
    add_recording_arguments(report)
    add = report.add_argument
    add(
        "--marks",
        metavar="MARKS",
        help="a file of marks, for the saved review's; its artifacts stay",
    )
    add_tier(report, "clear")
    add("--montage", metavar="M", help="of the example pages; by default bipolar")
    add_signal_arguments(report, default="1 70, for the example pages")
    text = report.add_mutually_exclusive_group().add_argument
    text("--text", help="the reader's text, in the place of the saved review's")
    text("--text-file", metavar="FILE", help="the same from a file")
    add("--with-patient", action="store_true", help="name the patient and the file")
    add("--no-trends", action="store_true", help="save the pass through the whole recording")
    add("--omit", nargs="+", default=[], choices=PARTS, metavar="PART", help=", ".join(PARTS))
    add("--reader", metavar="NAME", help="for the line to sign")
    add("--radiological", action="store_true", help="MRI slices with the left on the right")
    add("--paper", choices=("a4", "letter"), default="a4")
    add("-o", "--output", required=True, type=Path, metavar="OUT", help=".pdf")

    trends = declare("trends", "Write the aEEG, band powers and spike rates as a table.", _trends)
    add_recording_arguments(trends)
    add = trends.add_mutually_exclusive_group().add_argument
    add("--qeeg", action="store_true", help="asymmetry, rhythmicity, suppression and alpha/delta")
    add("--spectrogram", action="store_true", help="add a column for each side and frequency")
    add = trends.add_argument
    add("--no-cache", action="store_true", help="neither read nor keep the trends in the cache")
    add("-o", "--output", required=True, type=Path, metavar="OUT", help=".csv or .tsv")

    calipers = declare("calipers", "Measure a stretch of one trace, and its spectrum.", _calipers)
    add_recording_arguments(calipers)
    add = calipers.add_argument
    add("--montage", required=True, metavar="M", help="a name or a file")
    add("--trace", required=True, metavar="LABEL", help="as in F7-T7")
    add("--window", required=True, nargs=2, type=number, metavar=("FROM", "TO"), help="in seconds")
    add_signal_arguments(calipers, default="unfiltered")
    add("--json", action="store_true", help="for a program to read")
    add("--spectrum", type=Path, metavar="OUT", help="write the spectrum as .csv or .tsv")


def _report(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    if arguments.marks:
        read = marks_argument(arguments, recording)
        recording.notices += read.notices
        recording.notices += [_UNREAD] * bool({*read.tiers.values()} - {DETECTED})
        # As in `average`, what the reader has marked as an artifact stays one.
        arriving = {(m.onset_s, m.duration_s) for m in read.marks if m.kind == "artifact"}
        review = review.without_marks(
            m for m in review.marks if m.kind != "artifact" or (m.onset_s, m.duration_s) in arriving
        ).with_marks(read.marks)
        for type, kind in DEFAULT_TYPES.items():
            review = review.with_type(type, read.type_names.get(type, kind.name))
    if arguments.text_file:
        try:
            text = limited_text(Path(arguments.text_file), _MOST_TEXT_BYTES)
        except BrainwardError as error:
            raise BrainwardError(f"Cannot read the report's text: {error}.") from error
        review = with_reader_text(review, text)
    elif arguments.text is not None:
        review = with_reader_text(review, arguments.text)
    montage = chosen_montage(arguments.montage or "bipolar", review)
    if arguments.montage:
        # The default gives way to what the recording supports. One that is asked for must not.
        tell(reviewed_operator(montage, recording, review).notices)
    start_qt(for_window=False)
    from ..state.settings import Preferences
    from ..state.view_state import command_line_display
    from ..workspaces.report.document import Request, write_report

    display = replace(
        command_line_display(montage),
        filters=chosen_filters(arguments, ROUTINE_FILTERS),
        spline=chosen_spline(arguments, montage),
    )
    omitted = frozenset([*arguments.omit, *["trends"] * arguments.no_trends])
    options = arguments.with_patient, omitted, arguments.paper, arguments.reader or ""
    preferences = Preferences(radiological=arguments.radiological)
    with progress_line("Writing the report") as progress:
        request = Request(recording, review, display, preferences, *options)
        notices = write_report(arguments.output, request, progress)
    tell(notices)


def _trends(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    require_output(arguments.output, TABLE_ENDINGS, recording)
    if arguments.qeeg:
        with progress_line("Trends") as progress:
            qeeg = measure_qeeg(recording, review, cached=not arguments.no_cache, progress=progress)
        write_columns(arguments.output, qeeg_columns(qeeg), recording)
        tell(qeeg.notices)
        return
    with progress_line("Trends") as progress:
        trends = measure_trends(recording, review, cached=not arguments.no_cache, progress=progress)
    columns = trend_columns(trends, spectrogram=arguments.spectrogram)
    write_columns(arguments.output, columns, recording)
    tell([*trends.notices, f"The aEEG is of {' and '.join(trends.aeeg_traces)}."])


def _calipers(arguments: argparse.Namespace) -> Json | None:
    filters, (start_s, stop_s) = chosen_filters(arguments), arguments.window
    recording, review = open_argument(arguments)
    montage = chosen_montage(arguments.montage, review)
    operator = reviewed_operator(montage, recording, review, chosen_spline(arguments, montage))
    tell([*operator.notices, *idle_filters(filters, recording.sfreq)])
    if not recording.start_s <= start_s < stop_s <= recording.stop_s:
        raise BrainwardError(
            f"The window must run forward within {recording.start_s:g} to {recording.stop_s:g} s, "
            f"not from {start_s:g} to {stop_s:g} s."
        )
    place = place_of(operator, arguments.trace)
    if arguments.spectrum:
        require_output(arguments.spectrum, TABLE_ENDINGS, recording)
        spectrum = measure_spectrum(recording, operator, place, start_s, stop_s, filters)
        write_columns(arguments.spectrum, spectrum_columns([spectrum]), recording)
        if stop_s - start_s > LONGEST_S and not arguments.json:
            tell([f"Calipers span {LONGEST_S:g} s at most, so there is only the spectrum."])
            return None
    calipers = measure_wave(recording, operator, place, start_s, stop_s, filters)
    if not arguments.json:
        print(calipers)
        return None
    unit, factor = shown_unit(calipers.row.unit)
    sizes = {key: getattr(calipers, key) * factor for key in ("amplitude", "lowest", "highest")}
    times = {
        key: getattr(calipers, key)
        for key in ("duration_s", "frequency_hz", "rhythm_hz", "one_wave")
    }
    how = {"montage": calipers.montage, "filters": str(calipers.filters)}
    return {"trace": calipers.row.label, "unit": unit, **sizes, **times} | how
