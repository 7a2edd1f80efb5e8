"""Keeping a review on the disk, whatever the disk or another window does.

The review lives beside the recording. Where that cannot be written, or holds a file that must
not be overwritten, it lives in the user's folder, and what it gains there is merged back later.
"""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from filelock import FileLock

from ..errors import BrainwardError
from ..files import read_bytes, replacing, user_folder
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from . import side_file
from .identity import identity, same_recording
from .review import Review, changed, changes_between
from .side_file import SideFile

SUFFIX = ".brainward.json"

_LOCK_WAIT_S = 3.0


class ReviewStore:
    """The saved review of one recording. A recording that has no file keeps none."""

    def __init__(self, recording: Recording) -> None:
        self.review = Review()
        """The review as it was last loaded or saved."""
        self.place: dict[str, Any] = {}
        self.path: Path | None = None
        """The file that holds `review`."""
        self.notices: list[str] = []
        self.refused: dict[Path, str] = {}
        """Files that are left untouched, and why."""
        self.foreign: Review | None = None
        """A readable review that was made for another recording."""
        self._homes: list[Path] = []
        self._seen: dict[Path, tuple[bytes, SideFile]] = {}
        self._saved_ns = 0
        self._beside: SideFile | None = None
        if recording.path:
            self._identity = identity(recording)
            self._homes = _homes(recording.path, self._identity)
            self._take(self._latest())

    @property
    def keeps(self) -> bool:
        return bool(self._homes)

    @property
    def digest(self) -> str:
        """Names the recording, and not its patient. Empty if it has no file."""
        return "".join(self._identity.values()) if self._homes else ""

    def save(self, review: Review, place: dict[str, Any] | None = None) -> Review:
        """Save what `review` changes, and return it with what others have saved meanwhile.

        If no home can be written this raises, and a later call saves these changes too.
        """
        if not self._homes:
            self.review = review
            return review
        with self._locked():
            found = self._latest()
            if found and found[1].review != self.review:
                review = changed(found[1].review, changes_between(self.review, review))
            side = SideFile(
                review,
                self._identity,
                place if place is not None else found[1].place if found else self.place,
                # Later than the last save, even if the clock has been set back.
                max(time.time_ns(), self._saved_ns + 1),
            )
            self._take((self._write(side), side))
        return review

    def save_copy(self, review: Review, path: Path) -> None:
        """Write a side file anywhere, for when no home can be written."""
        with replacing(path) as draft:
            side = SideFile(review, self._identity, self.place, time.time_ns())
            draft.write_bytes(side_file.dump(side))

    def refreshed(self) -> Review:
        """The review with whatever others have saved since."""
        if self._homes:
            self._take(self._latest())
        return self.review

    def _take(self, found: tuple[Path, SideFile] | None) -> None:
        if found:
            self.path, self.review, self.place = found[0], found[1].review, found[1].place
            if self.path != self._homes[0]:
                self._tell(f"The review is kept in {self.path}, not beside the recording.")

    def _latest(self) -> tuple[Path, SideFile] | None:
        beside, *spares = ((path, self._read(path)) for path in self._homes)
        # A copy older than one seen before is no news: it would undo what was saved since.
        fresh = beside[1] and (not self._beside or beside[1].saved_ns >= self._beside.saved_ns)
        if fresh:
            self._beside = beside[1]
        found = (beside[0], self._beside) if fresh and self._beside else None
        for path, spare in spares:
            if spare:
                if found:
                    gained = changes_between(spare.forked_from, spare.review)
                    spare = replace(spare, review=changed(found[1].review, gained))
                found = path, spare
        seen_ns = [side.saved_ns for _, side in (beside, *spares) if side]
        self._saved_ns = max([self._saved_ns, *seen_ns])
        return found

    def _read(self, path: Path) -> SideFile | None:
        self.refused.pop(path, None)
        try:
            try:
                size = path.stat().st_size
            except OSError:
                return None
            if size > side_file.MOST_BYTES:
                raise BrainwardError(f"it is larger than {side_file.MOST_BYTES // 10**6} MB")
            raw = read_bytes(path)
            if path not in self._seen or self._seen[path][0] != raw:
                self._seen[path] = raw, side_file.parse(raw)
            side = self._seen[path][1]
            if not same_recording(side.recording, self._identity):
                self.foreign = side.review
                raise BrainwardError("it belongs to another recording")
        except BrainwardError as error:
            self.refused[path] = str(error).rstrip(".")
            self._tell(f"The review {path} is not used and is left as it is: {self.refused[path]}.")
            return None
        return side

    def _write(self, side: SideFile) -> Path:
        reasons: list[str] = []
        usable = [path for path in self._homes if path not in self.refused]
        for path in usable:
            beside = path == self._homes[0]
            if not beside:
                side = replace(side, forked_from=self._beside.review if self._beside else Review())
                with suppress(OSError):
                    path.parent.mkdir(parents=True, exist_ok=True)
            raw = side_file.dump(side)
            try:
                with replacing(path) as draft:
                    draft.write_bytes(raw)
            except BrainwardError as error:
                reasons.append(str(error))
                continue
            if reasons:
                self._tell(reasons[0])
            self._seen[path], self._saved_ns = (raw, side), side.saved_ns
            self._beside = side if beside else self._beside
            # All that the other spares held is in the new file.
            for spare in set(usable) - {path, self._homes[0]}:
                with suppress(OSError):
                    spare.unlink()
            return path
        reason = " ".join(reasons[:2]) or "Each of its places holds a file that must be kept."
        raise BrainwardError(f"The review is not saved. {reason}")

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep another window from saving between our reading and our writing."""
        lock = FileLock(self._homes[1].with_suffix(".lock"))
        # A full disk or a hung window must not stand between the reader and a save.
        with suppress(OSError):
            lock.acquire(timeout=_LOCK_WAIT_S)
        try:
            yield
        finally:
            lock.release()

    def _tell(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def _homes(recording: Path, digests: dict[str, Any]) -> list[Path]:
    # A digest, because a file's name is often the patient's.
    named = f"{recording.resolve()}\n{digests['0']}".encode(errors="backslashreplace")
    stem = user_folder() / "reviews" / hashlib.sha256(named).hexdigest()[:20]
    spares = [stem.with_name(f"{stem.name}{spare}{SUFFIX}") for spare in ("", "-2", "-3")]
    return [recording.with_name(recording.name + SUFFIX), *spares]


def _usable_store(recording: Recording) -> ReviewStore:
    store = ReviewStore(recording)
    if store.refused and not store.path:
        raise BrainwardError(store.notices[0])
    return store


# What a script last loaded or saved, so that its save holds its own changes and no more.
_LOADED: WeakKeyDictionary[Recording, Review] = WeakKeyDictionary()


def load_review(recording: AnyRecording) -> Review:
    """The recording's saved review; an empty one if it has none.

    A side file that is damaged, newer or another recording's is an error.

    Args:
        recording: From `open_recording`.
    """
    recording = as_recording(recording)
    review = _LOADED[recording.uncorrected] = _usable_store(recording).review
    return review


def save_review(recording: AnyRecording, review: Review) -> Path:
    """Save how `review` differs from what `load_review` gave, and return the file that holds it.

    Whatever a window or another script has saved meanwhile is kept.

    Args:
        recording: From `open_recording`.
        review: The review as it is to be.
    """
    recording = as_recording(recording)
    store = _usable_store(recording)
    changes = changes_between(_LOADED.get(recording.uncorrected, Review()), review)
    store.save(changed(store.review, changes))
    if store.path is None:
        raise BrainwardError("A recording that was not opened from a file keeps no review.")
    _LOADED[recording.uncorrected] = review
    return store.path
