"""The one error that bad input raises, and the same as a value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


class BrainwardError(Exception):
    """Input that cannot be used. The message is one line, for the user, and names the cause."""


@dataclass(frozen=True)
class Failure:
    """Stands in the place of a result that cannot be had, in a view or a report."""

    reason: str

    def __str__(self) -> str:
        return self.reason


def attempt(make: Callable[[], T]) -> T | Failure:
    try:
        return make()
    except BrainwardError as error:
        return Failure(str(error))


def required(result: T | Failure) -> T:
    """The reverse of `attempt`."""
    if isinstance(result, Failure):
        raise BrainwardError(result.reason)
    return result
