"""Reading through another library, whose warnings become notices and its failures our error."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from importlib.util import find_spec
from pathlib import Path

import mne

from ..errors import BrainwardError
from ..recording.recording import Recording
from ..text import one_line

Reader = Callable[[Path], Recording]


_IDLE_WARNINGS = (
    "naming conventions",
    "head radius",
    "Could not parse meas date",
    "'boundary' events",
    "Unknown types found",
    "referenced to the same",
)


def reads(format_name: str, *packages: str) -> Callable[[Reader], Reader]:
    """Turn a library's warnings into notices and its failures into our error."""

    def wrap(read: Reader) -> Reader:
        @wraps(read)
        def guarded(path: Path) -> Recording:
            require_packages(format_name, *packages)
            with _quiet() as caught:
                try:
                    recording = read(path)
                except BrainwardError:
                    raise
                except Exception as error:  # A damaged file can raise anything inside a reader.
                    reason = one_line(error).rstrip(".")[:200] or type(error).__name__
                    raise BrainwardError(
                        f"it cannot be read as {format_name} ({reason})"
                    ) from error
            said = (one_line(w.message) for w in caught if w.category is RuntimeWarning)
            recording.notices += dict.fromkeys(
                # Notices reach reports, and a file's name is often the patient's.
                text.replace(str(path), "the file").replace(path.name, "the file")
                for text in said
                if not any(idle in text for idle in _IDLE_WARNINGS)
            )
            return recording

        return guarded

    return wrap


def require_packages(format_name: str, *packages: str) -> None:
    if not all(find_spec(package) for package in packages):
        raise BrainwardError(
            f'{format_name} needs more software. Install it with: pip install "brainward[formats]"'
        )


@contextmanager
def _quiet() -> Iterator[list[warnings.WarningMessage]]:
    """Keep what libraries print off stdout, which holds a command's result alone."""
    with (
        warnings.catch_warnings(record=True) as caught,
        redirect_stdout(io.StringIO()),
        mne.utils.catch_logging(verbose="warning"),
    ):
        warnings.simplefilter("always")
        yield caught
