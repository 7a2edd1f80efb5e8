"""The commands `montages`, `import-montage` and `export-montage`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ...core.montage.library import (
    MONTAGE_ENDINGS,
    is_built_in,
    list_montages,
    load_montage,
    meg_montages,
    montage_folder,
    montage_problems,
    save_montage,
)
from ...core.review.operators import reviewed_operator
from ...core.text import one_line
from .console import Declare, number, tell
from .display_arguments import chosen_montage, chosen_spline
from .recording_arguments import add_recording_arguments, open_argument


def declare_commands(declare: Declare) -> None:
    listing = declare("montages", "List the montages, the user's own among them.", _list)
    listing.add_argument("--folder", action="store_true", help="print where the user's own are")

    keep = declare("import-montage", "Keep a montage file among the user's own.", _import)
    keep.add_argument("file", metavar="FILE", help=", ".join(MONTAGE_ENDINGS))
    keep.add_argument("--title", help="its name in the window; by default the file's")

    export = declare("export-montage", "Write a montage's matrix for another program.", _export)
    add_recording_arguments(export)
    export.add_argument("--montage", required=True, metavar="M", help="a name or a file")
    export.add_argument("--csd-m", type=int, metavar="M", help="as in export")
    export.add_argument("--csd-lambda", type=number, metavar="L", help="as in export")
    export.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help=".mon (Brainstorm), .mtg (EDFbrowser), .txt (plain matrix) or .csv (with labels)",
    )


def _list(arguments: argparse.Namespace) -> None:
    if arguments.folder:
        print(montage_folder())
        return
    montages = sorted([*list_montages(), *meg_montages()], key=is_built_in, reverse=True)
    width = max(len(montage.key) for montage in montages)
    for montage in montages:
        print(f"{montage.name:<27} {montage.key:<{width}}  {montage.description or montage.title}")
    tell(montage_problems())


def _import(arguments: argparse.Namespace) -> None:
    montage = load_montage(Path(arguments.file))
    print(save_montage(replace(montage, title=one_line(arguments.title or montage.title))).name)
    tell(montage.notices)


def _export(arguments: argparse.Namespace) -> None:
    from ...core.export.operator import export_operator

    recording, review = open_argument(arguments)
    montage = chosen_montage(arguments.montage, review)
    operator = reviewed_operator(montage, recording, review, chosen_spline(arguments, montage))
    tell([*operator.notices, *export_operator(operator, arguments.output, recording)])
