"""The commands `search`, `average` and `focality`."""

import argparse
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.anonymity import NameRemover, without_name
from ...core.errors import BrainwardError
from ...core.exchange.averages import require_average_format, write_average
from ...core.exchange.imported import ImportedMarks
from ...core.exchange.marks import read_marks, require_mark_format, write_marks
from ...core.readers.opening import open_recording
from ...core.recording.recording import Recording
from ...core.review.marks import TYPE_NUMBERS, Mark
from ...core.review.review import Review
from ...core.review.stored_models import active_artifacts
from ...core.spikes.average import AFTER_S, BEFORE_S, Average, as_average, average_spikes
from ...core.spikes.focality import measure_focality
from ...core.spikes.search import DEFAULT_THRESHOLD, search_spikes
from ...core.spikes.tiers import doubt_about, tiers_text
from ...core.text import counted, listing
from .console import Declare, number, print_json, progress_line, tell
from .recording_arguments import add_recording_arguments, open_argument

_ALL = "all"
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


def add_realign(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--realign",
        action=argparse.BooleanOptionalAction,
        help="move the marks to the peak before averaging; by default spikes, but no other events",
    )


def add_tier(parser: argparse.ArgumentParser, default: str) -> None:
    text = "a search's clear finds alone, or its doubtful ones too (default %(default)s)"
    parser.add_argument("--tier", choices=("clear", _ALL), default=default, help=text)


def marks_argument(arguments: argparse.Namespace, recording: Recording) -> ImportedMarks:
    """The marks of `--marks` in the chosen `--tier`. Its notices have been told."""
    read = read_marks(arguments.marks, recording)
    notices = list(read.notices)
    if doubtful := read.doubtful:
        finds = counted(doubtful, "doubtful find")
        if getattr(arguments, "tier", _ALL) == _ALL:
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
    add_tier(parser, _ALL)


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
    finds = [find for find in finds if arguments.tier in (_ALL, find.tier)]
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
    realign = arguments.realign
    if realign is None:
        # A response to a stimulus would lose its latency.
        realign = all(mark.kind == "spike" for mark in marks)
        if not realign:
            tell(["Marks that are not named as spikes keep their times, unless --realign."])
    shown = (unnamed := NameRemover(recording.identity_words))(name)
    tell(unnamed.notices)
    with progress_line("Averaging") as progress:
        average = average_spikes(
            recording,
            _as_spikes(marks),
            review,
            name=shown,
            before_s=getattr(arguments, "before", BEFORE_S),
            after_s=getattr(arguments, "after", AFTER_S),
            realign=realign,
            progress=progress,
        )
    tell([*average.recording.notices, f"{average}."])
    if realign:
        onsets_s = np.array([mark.onset_s for mark in marks])
        moves_s = [t - onsets_s[np.abs(onsets_s - t).argmin()] for t in average.times_s]
        if abs(moved_s := float(np.median(moves_s))) * recording.sfreq > 1.5:
            way = "after" if moved_s > 0 else "before"
            tell([f"Zero is the peak, about {abs(moved_s) * 1e3:.0f} ms {way} the marks."])
    return average


def type_names(types: Iterable[str], recording: Recording) -> str:
    """A batch keeps these words in its summary, and people name a type after the patient."""
    return without_name(listing(types), recording.identity_words)


def _as_spikes(marks: list[Mark]) -> list[Mark]:
    return [replace(mark, kind="spike") for mark in marks]


def _focality(arguments: argparse.Namespace) -> None:
    recording, review = open_argument(arguments)
    if recording.averaged is not None and not arguments.marks:
        marks = [Mark(0.0)]
    else:
        review, groups = marked_spikes(arguments, recording, review)
        marks = _as_spikes([mark for group in groups.values() for mark in group])
        tell([f"These types are pooled: {type_names(groups, recording)}."] * (len(groups) > 1))
    with progress_line("Measuring") as progress:
        result = measure_focality(recording, marks, review, progress=progress)
    tell(result.notices)
    if not arguments.json:
        print(result)
        print(result.reading)
        return
    background = result.background
    print_json(
        {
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
    )


def marked_spikes(
    arguments: argparse.Namespace, recording: Recording, review: Review
) -> tuple[Review, dict[str, list[Mark]]]:
    """The review with the file's artifact spans, and the chosen spikes by name, most first."""
    marks, names = review.marks, {n: kind.name for n, kind in review.types.items()}
    if arguments.marks:
        read = marks_argument(arguments, recording)
        marks, names = read.marks, {n: f"Spike {n}" for n in TYPE_NUMBERS} | read.type_names
        review = review.with_marks(mark for mark in marks if mark.kind == "artifact")
    named = [(names[mark.type], mark) for mark in marks if mark.kind == "spike"]
    wanted = (arguments.type or "").casefold()
    if arguments.marks and (not named or wanted not in ("", _ALL)):
        # A file may call its spikes anything, or hold stimuli.
        others = [(m.text or "Event", m) for m in marks if m.kind == "comment"]
        if others and not named and not wanted:
            tell(["No mark is named as a spike, so the file's other marks are used."])
        named += others
    if not named:
        where = arguments.marks or "The recording's review"
        raise BrainwardError(f"{where} has no spike marks. Give a file of them with --marks.")

    present = [name for name, _ in Counter(name for name, _ in named).most_common()]
    if wanted == _ALL:
        named, present = [("All spikes", mark) for _, mark in named], ["All spikes"]
    elif wanted:
        by_number = [(n, m) for n, m in named if m.kind == "spike" and str(m.type) == wanted]
        named = by_number or [(name, mark) for name, mark in named if name.casefold() == wanted]
        if not named:
            shown = type_names(present, recording)
            raise BrainwardError(f"No mark is of the type {arguments.type!r}, but {shown}.")
    groups: dict[str, list[Mark]] = {name: [] for name in present}
    for name, mark in named:
        groups[name].append(mark)
    return review, {name: group for name, group in groups.items() if group}
