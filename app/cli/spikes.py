"""The commands `search`, `average`, `focality`, `sort` and `measure`."""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

from ...core.anonymity import without_name
from ...core.errors import BrainwardError
from ...core.exchange.averages import require_average_format, write_average
from ...core.exchange.imported import ImportedMarks
from ...core.exchange.marks import read_marks, require_mark_format, write_marks
from ...core.exchange.selection import ALL, as_spikes, average_group, select_marks, type_names
from ...core.readers.opening import open_recording
from ...core.recording.recording import Recording
from ...core.review.marks import TYPE_NUMBERS, Mark
from ...core.review.review import Review
from ...core.review.stored_models import active_artifacts
from ...core.sources.export import write_rows
from ...core.spikes.average import AFTER_S, BEFORE_S, Average, as_average
from ...core.spikes.focality import measure_focality
from ...core.spikes.measure import HOW_MEASURED, measure_spike
from ...core.spikes.search import DEFAULT_THRESHOLD, search_spikes
from ...core.spikes.sorting import sort_spikes, with_groups
from ...core.spikes.tiers import doubt_about, tiers_text
from ...core.text import counted
from .console import Declare, Json, number, progress_line, tell
from .recording_arguments import add_recording_arguments, open_argument

# A find this far from --at is the example, and far enough off to say so.
_NEAR_S = (0.01, 0.2)


def declare_commands(declare: Declare) -> None:
    search = declare("search", "Find the spikes that are like one example.", _search)
    add_recording_arguments(search)
    example = search.add_mutually_exclusive_group(required=True)
    example.add_argument("--at", type=number, metavar="T", help="the example's peak, in seconds")
    example.add_argument("--like", metavar="AVERAGE", help="a file with an averaged spike")
    search.add_argument(
        "--threshold",
        type=number,
        default=DEFAULT_THRESHOLD,
        metavar="R",
        help="the lowest correlation, from 0.5 to 1 (default %(default)s)",
    )
    search.add_argument(
        "--type", type=int, choices=TYPE_NUMBERS, default=1, metavar="N", help="1 to 9 (default 1)"
    )
    add_tier(search, "all")
    _add_output(search, "MARKS", ".tsv (BIDS), .evt, .mrk, .csv or -annot.fif")

    average = declare("average", "Average the marked spikes of each type.", _average)
    add_recording_arguments(average)
    _add_marks(average, "the one type to average, by number or name; 'all' pools them")
    for side, default in (("before", BEFORE_S), ("after", AFTER_S)):
        text = f"seconds {side} each mark (default {default})"
        average.add_argument(f"--{side}", type=number, default=default, metavar="S", help=text)
    add_realign(average)
    _add_output(average, "OUT", "-ave.fif or .avr")

    focality = declare("focality", "Compare focality on the scalp and in source space.", _focality)
    add_recording_arguments(focality)
    _add_marks(focality, "the one type to measure, by number or name (default: all)")
    focality.add_argument("--json", action="store_true", help="print the figures as JSON")

    sort = declare("sort", "Sort marked spikes into types by their field and shape.", _sort)
    add_recording_arguments(sort)
    _add_marks(sort, "the one type to sort, by number or name (default: all)")
    most = "the most types to make, 1 to 9 (default 9)"
    sort.add_argument("--most", type=int, choices=TYPE_NUMBERS, default=9, metavar="N", help=most)
    sort.add_argument("--with-authors", action="store_true", help="say who made each mark, in .tsv")
    _add_output(sort, "MARKS", ".tsv (BIDS), .evt, .mrk, .csv or -annot.fif")

    measure = declare("measure", "Measure the size, length and place of spikes.", _measure)
    add_recording_arguments(measure)
    _add_marks(measure, "the one type to measure, by number or name (default: all)")
    add = measure.add_argument
    add("--at", type=number, nargs="+", metavar="T", help="peaks in seconds, in the place of marks")
    add("--json", action="store_true", help="print the figures as JSON")
    add("-o", "--output", type=Path, metavar="OUT", help="a row for each spike: .csv or .tsv")


def add_realign(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--realign",
        action=argparse.BooleanOptionalAction,
        help="move the marks to the peak before averaging; by default spikes, but no other events",
    )


def add_tier(parser: argparse.ArgumentParser, default: str) -> None:
    text = "a search's clear finds alone, or its doubtful ones too (default %(default)s)"
    parser.add_argument("--tier", choices=("clear", ALL), default=default, help=text)


def marks_argument(arguments: argparse.Namespace, recording: Recording) -> ImportedMarks:
    """The marks of `--marks` in the chosen `--tier`. Its notices have been told."""
    read = read_marks(arguments.marks, recording)
    notices = list(read.notices)
    if doubtful := read.doubtful:
        finds = counted(doubtful, "doubtful find")
        if getattr(arguments, "tier", ALL) == ALL:
            notices.append(f"Among the marks: {finds} of a search, which may be background.")
        else:
            read = read.without_doubtful()
            notices.append(f"Left out: {finds} of a search, which may be background.")
    tell(notices)
    return replace(read, notices=tuple(notices))


def _add_output(parser: argparse.ArgumentParser, name: str, endings: str) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar=name, help=endings)


def _add_marks(parser: argparse.ArgumentParser, type_help: str) -> None:
    parser.add_argument("--marks", metavar="MARKS", help="a file of marks; else the saved review's")
    parser.add_argument("--type", metavar="TYPE", help=type_help)
    add_tier(parser, ALL)


def _search(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    require_mark_format(arguments.output, recording)
    example = arguments.at
    if arguments.like:
        example = as_average(open_recording(arguments.like))
        require_mark_format(arguments.output, example.recording)
        tell(example.recording.notices)
    with progress_line("Searching") as progress:
        finds = search_spikes(
            recording, example, review, threshold=arguments.threshold, progress=progress
        )
    found = f"Found {tiers_text(finds)}, at {arguments.threshold:g} or more."
    doubt = doubt_about(finds, arguments.at)
    if arguments.at is not None and finds:
        peak_s = min((find.onset_s for find in finds), key=lambda t: abs(t - arguments.at))
        if _NEAR_S[0] < abs(peak_s - arguments.at) < _NEAR_S[1]:
            tell([f"The example peaks at {peak_s:.3f} s."])
    finds = [find for find in finds if arguments.tier in (ALL, find.tier)]
    marks = [find.mark(arguments.type) for find in finds]
    scores = {mark.id: find.score for mark, find in zip(marks, finds, strict=True)}
    tiers = {mark.id: find.tier for mark, find in zip(marks, finds, strict=True)}
    notices = write_marks(arguments.output, marks, review, recording, scores=scores, tiers=tiers)
    tell([*notices, found, *filter(None, [doubt])])


def _average(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    require_average_format(arguments.output, recording)
    if recording.averaged is not None:
        raise BrainwardError("This file is an average already.")
    review, groups = marked_spikes(arguments, recording, review)
    if len(groups) > 1 and arguments.output.suffix != ".fif":
        raise BrainwardError(
            f"An .avr holds one average, and the marks are of {type_names(groups, recording)}. "
            "Choose one with --type, or write -ave.fif."
        )
    averages: list[Average] = []
    failures: list[tuple[str, BrainwardError]] = []
    for name, marks in groups.items():
        try:
            average = averaged(arguments, recording, review, name, marks)
        except BrainwardError as error:
            # One type whose only spike is at an edge does not spoil the others.
            failures.append((without_name(name, recording.identity_words), error))
            continue
        averages.append(replace(average, epochs=None))
    if not averages:
        raise failures[0][1]
    tell(f"{name}: {error}" for name, error in failures)
    tell(write_average(arguments.output, averages, recording))
    if active_artifacts(review):
        tell(
            [
                "The average is written without the artifact correction. To fit with it, give "
                "`fit` the recording and the marks."
            ]
        )


def averaged(
    arguments: argparse.Namespace,
    recording: Recording,
    review: Review,
    name: str,
    marks: list[Mark],
) -> Average:
    """The average of one group of `marked_spikes`, with all that there is to say of it."""
    span_s = getattr(arguments, "before", BEFORE_S), getattr(arguments, "after", AFTER_S)
    with progress_line("Averaging") as progress:
        average, notices = average_group(
            recording,
            review,
            name,
            marks,
            realign=arguments.realign,
            span_s=span_s,
            progress=progress,
        )
    tell(notices)
    return average


def _pooled(
    arguments: argparse.Namespace, recording: Recording, review: Review
) -> tuple[Review, list[Mark]]:
    review, groups = marked_spikes(arguments, recording, review)
    if len(groups) > 1:
        tell([f"These types are pooled: {type_names(groups, recording)}."])
    return review, as_spikes(mark for group in groups.values() for mark in group)


def _sort(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    require_mark_format(arguments.output, recording)
    review, marks = _pooled(arguments, recording, review)
    with progress_line("Sorting") as progress:
        groups = sort_spikes(recording, marks, review, most=arguments.most, progress=progress)
    typed = with_groups(Review().with_marks(replace(mark, type=1) for mark in marks), groups)
    tell(
        write_marks(
            arguments.output, typed.marks, typed, recording, with_authors=arguments.with_authors
        )
    )
    for kind, count in Counter(typed.types[mark.type].name for mark in typed.marks).most_common():
        print(f"{kind}: {counted(count, 'spike')}")


def _measure(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    times_s = arguments.at
    if not times_s:
        review, marks = _pooled(arguments, recording, review)
        times_s = sorted(mark.onset_s for mark in marks)
    sizes = [(time_s, measure_spike(recording, time_s, review)) for time_s in times_s]
    rows = [{"onset_s": time_s} | size.columns() for time_s, size in sizes]
    if arguments.output:
        write_rows(arguments.output, rows, recording)
    if arguments.json:
        return {"measured_in": HOW_MEASURED, "spikes": rows}
    print(*(f"{time_s:.3f} s: {size}" for time_s, size in sizes), sep="\n")
    return None


def _focality(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    if recording.averaged is not None and not arguments.marks:
        marks = [Mark(0.0)]
    else:
        review, marks = _pooled(arguments, recording, review)
    with progress_line("Measuring") as progress:
        result = measure_focality(recording, marks, review, progress=progress)
    tell(result.notices)
    if not arguments.json:
        print(result)
        print(result.reading)
        return None
    background = result.background
    return {
        "scalp": result.scalp,
        "source": result.source,
        "p_value": result.p_value,
        "p_background": result.p_background,
        "background_scalp": background and background.scalp,
        "background_source": background and background.source,
        "reading": result.reading,
        "spikes": len(result.times_s),
        "left_out": result.left_out,
        "scalp_curve": result.scalp_curves.mean(axis=0).tolist(),
        "source_curve": result.source_curves.mean(axis=0).tolist(),
    }


def marked_spikes(
    arguments: argparse.Namespace, recording: Recording, review: Review
) -> tuple[Review, dict[str, list[Mark]]]:
    """The review with the file's artifact spans, and the chosen spikes by name, most first."""
    imported = marks_argument(arguments, recording) if arguments.marks else None
    selection = select_marks(recording, review, imported, arguments.type or "")
    if not selection.groups:
        where = arguments.marks or "The recording's review"
        raise BrainwardError(f"{where} has no spike marks. Give a file of them with --marks.")
    tell(selection.notices)
    return selection.review, selection.groups
