"""What all commands share: how they are declared, and where their words go."""

import argparse
import codecs
import io
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NoReturn, Protocol

from ...core.text import one_line

Json = dict[str, Any]
Run = Callable[[argparse.Namespace], Json | None]
"""A command returns what it prints as JSON."""

_COLLECTED: ContextVar[list[str] | None] = ContextVar("notices", default=None)

_FREE_TEXTS = ("text", "title")
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "µ": "u", "±": "+/-", "²": "^2", "…": "..."})


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, as every other error is."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # Before Python 3.14, argparse takes a number such as -5e-05 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def parse_known_args(self, *arguments: Any, **options: Any) -> Any:
        """An unset shell variable must not pass for an option that was not given."""
        found, rest = super().parse_known_args(*arguments, **options)
        for action in self._actions:
            empty = getattr(found, action.dest, None) == ""
            if empty and action.option_strings and action.dest not in _FREE_TEXTS:
                self.error(f"argument {action.option_strings[-1]}: the value is empty")
        return found, rest

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"brainward: {one_line(message)} (see {self.prog} --help)\n")


class Declare(Protocol):
    def __call__(self, name: str, summary: str, run: Run) -> argparse.ArgumentParser:
        """Declare a command, and return its parser for the arguments."""


def comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def number(text: str) -> float:
    """An argument's type: a finite number."""
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def allow_any_text() -> None:
    """A pipe on Windows is not UTF-8. A minus sign must survive it, since it gives the side."""

    def spelled(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        text = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
        return text.encode("ascii", errors="backslashreplace").decode(), error.end

    codecs.register_error("brainward", spelled)
    # Started without a console, Python has no streams at all.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="brainward")


def tell(notices: Iterable[str]) -> None:
    """Notices go to stderr, so that stdout holds the result alone."""
    for notice in map(one_line, dict.fromkeys(notices)):
        if (collected := _COLLECTED.get()) is None:
            print(f"Notice: {notice}", file=sys.stderr)
        else:
            collected.append(notice)


@contextmanager
def collecting(notices: list[str]) -> Iterator[None]:
    """Let `tell` add to a list, and print nothing."""
    token = _COLLECTED.set(notices)
    try:
        yield
    finally:
        _COLLECTED.reset(token)


@contextmanager
def progress_line(title: str) -> Iterator[Callable[[float], None]]:
    """Show the share done on a terminal, and leave no trace of it. A log gets none."""
    shown = ""

    def report(share: float) -> None:
        nonlocal shown
        if sys.stderr.isatty() and shown != (text := f"{title}: {share:.0%}"):
            shown = text
            print(f"\r{text}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
