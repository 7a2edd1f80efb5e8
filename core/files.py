"""Where the user's files live, and how to write one without losing the last."""

import glob
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from .errors import BrainwardError

PathLike = str | os.PathLike[str]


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
    draft = path.with_name(f".{secrets.token_hex(4)}.{_plain_name(path)}")
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise BrainwardError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Remove what a process left that was killed while it wrote `path`."""
    for draft in path.parent.glob(f".{'[0-9a-f]' * 8}.{glob.escape(_plain_name(path))}"):
        with suppress(OSError):
            draft.unlink()


def _plain_name(path: Path) -> str:
    # The ending stays, because libraries choose the format by it.
    # Qt would write to another name than one with bytes that are not UTF-8.
    plain = "".join(letter if letter.isascii() else "_" for letter in path.name[-100:])
    # Two names may share their plain form, and neither may remove the other's draft.
    return plain if plain == path.name else f"{zlib.crc32(os.fsencode(path.name)):08x}{plain}"
