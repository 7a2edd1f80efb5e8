"""The `brainward` command."""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module

from brainward import __version__

from ...core.errors import BrainwardError
from ...core.text import one_line
from .console import Parser, Run, allow_any_text

_MODULES = (
    "pages",
    "recordings",
    "montages",
    "detect",
    "spikes",
    "fit",
    "onset",
    "cortex",
    "components",
    "mri",
    "stream",
    "spectra",
    "report",
    "batch",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. With a file or nothing, open the window."""
    words = list(sys.argv[1:] if argv is None else argv)
    allow_any_text()
    parser = Parser(
        prog="brainward",
        usage="brainward [FILE]\n       brainward COMMAND …",
        description="Review EEG on the scalp and in source space. With FILE or alone, "
        "this opens the window. Research software, not a certified medical device.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="brainward")

    def declare(name: str, summary: str, run: Run) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        return command

    # No command has a dot in its name, and the window should not wait for all to be declared.
    only_opens = not words or (len(words) == 1 and "." in words[0] and words[0][0] != "-")
    for name in _MODULES[:1] if only_opens else _MODULES:
        import_module(f".{name}", __package__).declare_commands(declare)
    try:
        if not words or words[0] not in (*commands.choices, "-h", "--help", "--version"):
            if words[1:] and re.fullmatch(r"\w[\w-]*", words[0]) and not os.path.exists(words[0]):  # noqa: PTH110
                near = get_close_matches(words[0], commands.choices, n=1)
                parser.error(
                    f"there is no command {words[0]!r}" + "".join(f", but {n!r}" for n in near)
                )
            words.insert(0, "open")
        arguments = parser.parse_args(words)
        if (result := arguments.run(arguments)) is not None:
            print(json.dumps(result, indent=2, allow_nan=False))
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrainwardError as error:
        print(f"brainward: {one_line(error)}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader of our output has what it wanted.
        _drop_output()
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"brainward: {where}{one_line(error.strerror or error)}.", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        return 1
    except KeyboardInterrupt:
        print("brainward: interrupted", file=sys.stderr)
        return 130
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        print(
            f"brainward: an unexpected error: {type(error).__name__}: {one_line(error)} "
            "(PYTHONDEVMODE=1 shows where)",
            file=sys.stderr,
        )
        return 1
    return 0


def _drop_output() -> None:
    """Keep Python from complaining at exit of what it could not write."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
