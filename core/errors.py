"""The one error that bad input raises."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class BrainwardError(Exception):
    """Input that cannot be used. The message is one line, for the user, and names the cause."""


def or_why(make: Callable[[], T]) -> T | str:
    """The result, or the reason why there is none, for a view that shows either."""
    try:
        return make()
    except BrainwardError as error:
        return str(error)


def required(result: T | str) -> T:
    """The reverse of `or_why`."""
    if isinstance(result, str):
        raise BrainwardError(result)
    return result
