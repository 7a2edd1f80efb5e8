"""One writer at a time for a file that several accounts and machines share.

The system's locks are unreliable on network drives, so the lock is a hidden folder beside the file.
A writer holds it while its own subfolder is the only one there, and writes its draft in that
subfolder. Anyone may therefore break a lock that seems stale: if its holder was merely slow, its
draft is gone, it cannot replace the file, and it starts again from what is there by then.
"""

import errno
import os
import random
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..files import plain_name

_PATIENCE_S, _PATIENCE_S_PER_BYTE = 1.0, 3e-7
_ABANDONED_S, _DELETING_S = 30.0, 0.05
# The holder has just left, or has not yet opened the lock to other accounts. Windows calls a
# folder invalid that goes while it is listed.
_PASSING = (errno.ENOENT, errno.EACCES, errno.EPERM, errno.ENOTDIR, errno.EINVAL)


class LockLostError(Exception):
    """Another writer has broken the lock."""


@contextmanager
def locked(path: Path, deadline_s: float) -> Iterator[Path]:
    """Hold the lock of `path`, and give the draft that may take its place.

    It raises OSError if the folder cannot be written, or `time.monotonic` passes the deadline.
    """
    folder = _folder(path)
    own = folder / secrets.token_hex(6)
    try:
        _acquire(path, own, deadline_s)
        try:
            yield own / "draft"
        except OSError as error:
            if _was_broken(own, error) and path.parent.is_dir():
                raise LockLostError from error
            raise
    finally:
        _remove(own)


def remove_abandoned_lock(path: Path) -> None:
    """Clear what a writer left that was killed long ago."""
    with suppress(OSError):
        for holder in _folder(path).iterdir():
            if _age_s(holder) > _ABANDONED_S:
                _remove(holder)


def _was_broken(own: Path, error: OSError) -> bool:
    if isinstance(error, FileNotFoundError):
        return True
    # Windows refuses a file that is being deleted in other words. Soon it is gone.
    time.sleep(_DELETING_S)
    return not os.path.isdir(own)  # noqa: PTH112 (it never raises)


def _folder(path: Path) -> Path:
    return path.with_name(f".{plain_name(path)}.lock")


def _acquire(path: Path, own: Path, deadline_s: float) -> None:
    patience_s, first_seen_s = _PATIENCE_S, dict[Path, float]()
    with suppress(OSError):
        patience_s += _PATIENCE_S_PER_BYTE * path.stat().st_size
    while others := _others_or_enter(own):
        if (now_s := time.monotonic()) > deadline_s:
            raise TimeoutError("another program keeps it locked")
        for other in others:
            waited_s = now_s - first_seen_s.setdefault(other, now_s)
            if waited_s > patience_s or _age_s(other) > _ABANDONED_S:
                _remove(other)
        time.sleep(random.uniform(0.001, 0.01))


def _others_or_enter(own: Path) -> list[Path]:
    """Those who are in the way. If there are none, the lock is held."""
    folder = own.parent
    with suppress(FileExistsError):
        _make_shared(folder)
    try:
        if not (others := list(folder.iterdir())):
            _make_shared(own)
            if others := [other for other in folder.iterdir() if other != own]:
                _remove(own)
    except OSError as error:
        if error.errno not in _PASSING:
            raise
        return [own]
    return others


def _make_shared(folder: Path) -> None:
    """Whoever may write beside the file must be able to break the lock."""
    folder.mkdir()
    with suppress(OSError):
        shutil.copymode(folder.parent, folder)


def _age_s(holder: Path) -> float:
    try:
        return time.time() - holder.stat().st_mtime
    except OSError:
        return 0.0


def _remove(holder: Path) -> None:
    shutil.rmtree(holder, ignore_errors=True)
    # A file in the place of either folder is litter. The lock's folder goes only if it is empty.
    for remove, path in (
        (os.unlink, holder),
        (os.rmdir, holder.parent),
        (os.unlink, holder.parent),
    ):
        with suppress(OSError):
            remove(path)
