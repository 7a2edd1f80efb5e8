"""Its commands."""

from .console import Declare


def declare_commands(declare: Declare) -> None:
    pass
