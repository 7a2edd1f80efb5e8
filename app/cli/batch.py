"""The command `batch`. It takes each command's options from that command's own declaration."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import BrainwardError
from . import detect, fit, recordings, report, spikes
from .console import Declare, Parser, Run

# The endings of each command's results, by the names that --format takes. The first is the default.
_ENDINGS = {
    "export": {"edf": ".edf", "csv": ".csv", "fif": "_raw.fif"},
    "detect": {"tsv": ".tsv"},
    "average": {"fif": "-ave.fif", "avr": ".avr"},
    "focality": {"json": ".json"},
    "fit": {"json": ".json"},
    "report": {"pdf": ".pdf"},
}
_OWN = ("command", "each", "folder", "results", "format", "jobs", "scheduler", "again")


class _OverFolder(Parser):
    """A command's parser with a folder in the place of its file."""

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:
        if names == ("file",):
            names, options = (
                ("folder",),
                {"type": _folder, "metavar": "FOLDER", "help": "or BIDS tree"},
            )
        return super().add_argument(*names, **options)


def _folder(text: str) -> Path:
    """An unset shell variable must not pass for the current folder."""
    if not text:
        raise argparse.ArgumentTypeError("the value is empty")
    return Path(text)


def declare_commands(declare: Declare) -> None:
    batch = declare("batch", "Run a command over a folder or a BIDS tree.", _batch)
    commands = batch.add_subparsers(
        title="commands", dest="command", required=True, parser_class=_OverFolder
    )
    for module in (recordings, detect, spikes, fit, report):
        module.declare_commands(partial(_declare_over_folder, commands))
    commands.choices["detect"].set_defaults(summarised=True)
    for name, endings in _ENDINGS.items():
        parser = commands.choices[name]
        parser.set_defaults(format=next(iter(endings)))
        add = parser.add_argument_group("the batch").add_argument
        add("-o", "--output", dest="results", required=True, type=_folder, help="a folder")
        if len(endings) > 1:
            add("--format", choices=list(endings), help="of the results (default %(default)s)")
        add("--jobs", type=int, metavar="N", help="files at once; by default one for each core")
        add(
            "--scheduler", metavar="ADDRESS", help="run on the Dask cluster that has this scheduler"
        )
        add("--again", action="store_true", help="redo what an earlier run has done")


def _declare_over_folder(
    commands: Any, name: str, summary: str, run: Run
) -> argparse.ArgumentParser:
    if name not in _ENDINGS:
        return Parser()
    parser: Parser = commands.add_parser(
        name,
        help=summary,
        description=summary,
        allow_abbrev=False,
        conflict_handler="resolve",
        epilog="A path after --marks starts from each recording's folder, and {name} in it stands "
        "for the recording's name, as in {name}_events.tsv."
        if name in ("average", "focality", "fit")
        else None,
    )
    parser.set_defaults(each=run)
    return parser


def _batch(arguments: argparse.Namespace) -> None:
    if arguments.jobs is not None and arguments.scheduler:
        raise BrainwardError("--jobs does not go with --scheduler: a cluster's workers set that.")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise BrainwardError(f"--jobs must be 1 or more, not {arguments.jobs}.")
    options = {name: value for name, value in vars(arguments).items() if name not in _OWN}
    options |= {"run": arguments.each, "json": arguments.format == "json"}
    from .batch_run import run_over_folder

    run_over_folder(arguments, options, _ENDINGS[arguments.command][arguments.format])
