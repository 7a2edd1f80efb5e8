"""The arguments that name a recording, for every command that takes one."""

import argparse
from typing import cast

from ...core.errors import BrainwardError
from ...core.montage.scalp import bad_names
from ...core.readers.opening import open_average, open_recording
from ...core.recording.corrections import ALL, KINDS
from ...core.recording.positions import CAPS
from ...core.recording.recording import Recording
from ...core.recording.sites import TURNS_DEG
from ...core.review.corrections import correct_channels
from ...core.review.operators import reviewed_bad
from ...core.review.review import Review
from ...core.review.store import ReviewStore
from ...core.review.stored_models import active_artifacts, with_artifact
from ...core.sources.artifact_search import ArtifactKind
from ...core.sources.artifacts import cautions, measure_artifact
from ...core.sources.stimulus import measure_stimulus_artifact
from ...core.text import CODE_PAGES, counted, listing
from .console import comma_separated, number, tell
from .head import add_head_arguments, with_chosen_head
from .paths import require_separate_files


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the recording")
    parser.add_argument(
        "--bad",
        action="append",
        default=[],
        metavar="NAMES",
        help="electrodes to interpolate, separated by commas",
    )
    parser.add_argument(
        "--no-review", action="store_true", help="ignore the review that the window has saved"
    )
    parser.add_argument(
        "--correct",
        action="append",
        default=[],
        metavar="KINDS",
        help="artifacts to measure and remove, separated by commas: blink, heartbeat",
    )
    parser.add_argument(
        "--stimulus",
        nargs=2,
        type=number,
        metavar=("FROM", "TO"),
        help="remove the stimulus artifact that FILE has between these seconds",
    )
    add_head_arguments(parser)
    add_channel_arguments(parser)


def add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "correcting the channels", "Separate several with commas, or repeat the option."
    )
    placing = group.add_mutually_exclusive_group()
    placing.add_argument(
        "--positions", metavar="FILE", help="positions: .elp, .sfp, .elc, .locs or electrodes.tsv"
    )
    placing.add_argument("--cap", metavar="NAME", help=f"a cap's positions: {', '.join(CAPS)}")
    for option, metavar, summary in (
        ("--electrode", "CHANNEL=NAME", "the electrode that a channel really is, as in X1=F9"),
        ("--kind", "CHANNEL=KIND", f"what a channel records: {', '.join(KINDS)}"),
        ("--unit", "[CHANNEL=]UNIT", "what the file's numbers really are: uV, mV, V or nV"),
        ("--invert", "CHANNELS", f"channels that are stored with the wrong sign, or {ALL}"),
    ):
        group.add_argument(option, action="append", default=[], metavar=metavar, help=summary)
    group.add_argument(
        "--turn",
        type=int,
        choices=TURNS_DEG,
        help="turn measured positions to the left, in degrees",
    )
    group.add_argument(
        "--code-page", metavar="NAME", help=f"that of the file's text: {', '.join(CODE_PAGES)}"
    )


def open_argument(arguments: argparse.Namespace) -> tuple[Recording, Review]:
    """The recording, and its review with the command line's changes. Nothing is saved."""
    require_separate_files(arguments)
    recording = open_recording(arguments.file)
    store = None if arguments.no_review else ReviewStore(recording)
    review = store.review if store else Review()
    wanted = getattr(arguments, "type", None)
    if recording.averaged is not None and isinstance(wanted, str) and not arguments.marks:
        recording = open_average(arguments.file, wanted)
    recording = corrected_by_arguments(recording, review if store else None, arguments)
    if store:
        recording.notices += store.notices
    if bad := reviewed_bad(recording, review):
        recording.notices.append(f"Marked bad in the file or its review: {listing(sorted(bad))}.")
    for name in bad_names(recording, _items(arguments.bad)):
        review = review.with_bad(name)
    for kind in _items(arguments.correct):
        artifact = measure_artifact(recording, cast("ArtifactKind", kind), None, review)
        review = with_artifact(review, artifact)
        recording.notices.append(f"Measured {counted(len(artifact.times_s), kind)} to remove.")
    if arguments.stimulus:
        artifact = measure_stimulus_artifact(recording, tuple(arguments.stimulus), review)
        review = with_artifact(review, artifact)
    if arguments.correct or arguments.stimulus:
        recording.notices += cautions(recording, review, active_artifacts(review))
    review = with_chosen_head(review, arguments)
    tell(recording.notices)
    return recording, review


def corrected_by_arguments(
    recording: Recording, review: Review | None, arguments: argparse.Namespace
) -> Recording:
    """The recording under its review's corrections, and then those of `add_channel_arguments`."""
    units = [unit if "=" in unit else f"{ALL}={unit}" for unit in _items(arguments.unit)]
    return correct_channels(
        recording,
        review,
        positions=arguments.positions,
        cap=arguments.cap,
        electrodes=_pairs("--electrode", _items(arguments.electrode)),
        kinds=_pairs("--kind", _items(arguments.kind)),
        units=_pairs("--unit", units),
        invert=_items(arguments.invert),
        turn_deg=arguments.turn,
        code_page=arguments.code_page,
    )


def _items(lists: list[str]) -> list[str]:
    return [item for text in lists for item in comma_separated(text)]


def _pairs(option: str, items: list[str]) -> dict[str, str]:
    pairs = {}
    for item in items:
        channel, _, value = (part.strip() for part in item.rpartition("="))
        if not channel or not value:
            raise BrainwardError(f"{option} takes CHANNEL=VALUE, not {item!r}.")
        pairs[channel] = value
    return pairs
