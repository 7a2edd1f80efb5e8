"""The command `detect`."""

import argparse
from pathlib import Path

from ...core.detection.detector import detections_of, outcome_text, run_detector
from ...core.detection.network import THRESHOLD
from ...core.exchange.imported import DETECTED
from ...core.exchange.marks import require_mark_format, write_with_columns
from ...core.review.review import Review
from ...core.text import counted
from .console import Declare, Json, number, progress_line, tell
from .recording_arguments import add_recording_arguments, open_argument


def declare_commands(declare: Declare) -> None:
    detect = declare("detect", "Propose spikes without an example, in clusters.", _detect)
    add_recording_arguments(detect)
    add, lowest = detect.add_argument, "the lowest score, from 0.05 to 1 (default %(default)s)"
    add("--threshold", type=number, default=THRESHOLD, metavar="P", help=lowest)
    add("-o", "--output", required=True, type=Path, metavar="MARKS", help=".tsv (BIDS events)")


def _detect(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    require_mark_format(arguments.output, recording)
    with progress_line("Finding spikes") as progress:
        run = run_detector(recording, review, arguments.threshold, progress)
    finds = {(mark := find.mark(find.cluster)).id: (mark, find) for find in detections_of(run)}
    named, lines = Review(), [outcome_text(run), *run.notices]
    for place, cluster in enumerate(run.clusters, 1):
        named = named.with_type(place, cluster.name(place))
        doubt = f"; a likely artifact, for {cluster.doubt}" * bool(cluster.doubt)
        best = f"the best {cluster.scores[0]:.2f} at {cluster.times_s[0]:.2f} s"
        lines.append(f"{cluster.name(place)}: {counted(len(cluster), 'find')}, {best}{doubt}.")
    columns = {
        "score": {id: f"{find.score:.4f}" for id, (_, find) in finds.items()},
        "cluster": {id: str(find.cluster) for id, (_, find) in finds.items()},
        "criteria_met": {id: " ".join(map(str, find.criteria)) for id, (_, find) in finds.items()},
        "doubt": {id: find.doubt for id, (_, find) in finds.items()},
        "tier": dict.fromkeys(finds, DETECTED),
    }
    marks = (mark for mark, _ in finds.values())
    lines += write_with_columns(arguments.output, marks, named, recording, columns)
    if arguments.output.suffix.lower() != ".tsv":
        lines.append("Only .tsv keeps the scores, and says that no one has judged these finds.")
    tell(lines)
    figures = {
        "searched_s": round(run.searched_s, 1),
        "finds": len(finds),
        "clusters": len(run.clusters),
        "best_score": max((find.score for _, find in finds.values()), default=None),
    }
    return figures if getattr(arguments, "summarised", False) else None
