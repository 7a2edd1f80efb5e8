"""Where the user's files live, and how to write one without losing the last."""

import errno
import glob
import os
import secrets
import shutil
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import platformdirs

from .errors import BrainwardError

PathLike = str | os.PathLike[str]
T = TypeVar("T")

_RETRY_PAUSES_S = (0.01, 0.03, 0.1, 0.2, 0.4, 0.6)
_LASTING = (
    errno.ENOENT,
    errno.ENOTDIR,
    errno.EISDIR,
    errno.ENAMETOOLONG,
    errno.EROFS,
    errno.ENOSPC,
)
_ABANDONED_S = 3600.0


def user_folder() -> Path:
    """The folder for settings and other data of this user. BRAINWARD_HOME moves it."""
    chosen = os.environ.get("BRAINWARD_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("brainward", appauthor=False)


def read_bytes(path: Path) -> bytes:
    """The whole of a small file."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise BrainwardError(f"Cannot read {path}: {error.strerror or error}.") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` once it is whole and on the disk."""
    draft = path.with_name(f".{secrets.token_hex(4)}.{plain_name(path)}")
    try:
        draft.touch(exist_ok=False)
        yield draft
        put_in_place(draft, path)
        remove_drafts(path, older_than_s=_ABANDONED_S)
    except OSError as error:
        raise BrainwardError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def put_in_place(draft: Path, path: Path) -> None:
    """Replace `path`, and keep its permissions."""
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    with suppress(OSError):
        shutil.copymode(path, draft)
    with_retries(lambda: draft.replace(path))


def with_retries(work: Callable[[], T]) -> T:
    """A virus scanner holds a file for a moment, and a network drive stumbles."""
    for pause_s in _RETRY_PAUSES_S:
        try:
            return work()
        except OSError as error:
            if error.errno in _LASTING:
                raise
        time.sleep(pause_s)
    return work()


def remove_drafts(path: Path, *, older_than_s: float = 0.0) -> None:
    """Remove what a process left that was killed while it wrote `path`."""
    with suppress(OSError):
        for draft in path.parent.glob(f".{'[0-9a-f]' * 8}.{glob.escape(plain_name(path))}"):
            with suppress(OSError):
                if not older_than_s or time.time() - draft.stat().st_mtime > older_than_s:
                    draft.unlink()


def plain_name(path: Path) -> str:
    """A name for what belongs to `path` and lies beside it."""
    # The ending stays, because libraries choose the format by it.
    # Qt would write to another name than one with bytes that are not UTF-8.
    plain = "".join(letter if letter.isascii() else "_" for letter in path.name[-100:])
    # Two names may share their plain form, and neither may remove the other's draft.
    return plain if plain == path.name else f"{zlib.crc32(os.fsencode(path.name)):08x}{plain}"
