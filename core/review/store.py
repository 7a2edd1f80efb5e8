"""Keeping a review on the disk, whatever the disk or another window does.

The review lives beside the recording. Where that cannot be written, or holds a file that must
not be overwritten, it lives in the user's folder, and what it gains there is merged back later.
"""

import errno
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from ..errors import BrainwardError
from ..files import put_in_place, remove_drafts, replacing, with_retries
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from . import side_file
from .authors import signed
from .homes import homes, strays
from .identity import header_digest, identity, same_recording
from .lock import LockLostError, locked, remove_abandoned_lock
from .retiming import retimer
from .review import Review, changed, changes_between
from .side_file import SideFile

_LOCK_WAIT_S = 20.0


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
        self._merged: dict[Path, SideFile] = {}
        """The reviews in the user's folder that the latest reading has taken in."""
        self._lines: side_file.Lines = {}
        self._tidy = False
        if recording.path:
            self._recording = recording.path
            self._identity, self._header = identity(recording), header_digest(recording)
            self._retimed = retimer(recording)
            self._homes = homes(recording.path, self._identity)
            self._strays = [p for p in strays(self._identity, self._header) if p not in self._homes]
            remove_abandoned_lock(self._homes[0])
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
        reasons: list[str] = []
        for path in self._homes:
            try:
                saved = self._save_in(path, review, place)
            except OSError as error:
                reasons.append(f"Cannot write {path}: {error.strerror or error}.")
                continue
            if saved:
                if reasons:
                    self._tell(reasons[0])
                self._take((path, saved))
                self._clear_up(path)
                return saved.review
        reason = " ".join(reasons[:2]) or "Each of its places holds a file that must be kept."
        raise BrainwardError(f"The review is not saved. {reason}")

    def save_copy(self, review: Review, path: Path) -> None:
        """Write a side file anywhere, for when no home can be written."""
        with replacing(path) as draft:
            side = SideFile(review, self._identity, self.place, time.time_ns(), retimed=True)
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
        beside = self._read(self._homes[0])
        read = ((path, self._read(path)) for path in [*self._homes[1:], *self._strays])
        spares = {path: side for path, side in read if side}
        self._saved_ns = max(
            [self._saved_ns, *(s.saved_ns for s in (beside, *spares.values()) if s)]
        )
        # A copy older than one seen before is no news: it would undo what was saved since.
        fresh = beside and (not self._beside or beside.saved_ns >= self._beside.saved_ns)
        if fresh:
            self._beside = beside
        absorbed = self._beside.absorbed if self._beside else {}
        self._merged = {p: s for p, s in spares.items() if absorbed.get(p.name) != s.saved_ns}
        # While the file beside the recording cannot be read, it counts as it was last seen.
        found = (self._homes[0], self._beside) if self._beside and (fresh or self._merged) else None
        for path, spare in sorted(self._merged.items(), key=lambda item: item[1].saved_ns):
            if found:
                gained = changes_between(spare.forked_from, spare.review)
                spare = replace(spare, review=changed(found[1].review, gained))
            found = path, spare
        return found

    def _read(self, path: Path) -> SideFile | None:
        self.refused.pop(path, None)
        try:
            if (raw := _bytes_if_any(path)) is None:
                return None
            if path not in self._seen or self._seen[path][0] != raw:
                side = side_file.parse(raw)
                if not side.retimed:
                    review, forked_from = map(self._retimed, (side.review, side.forked_from))
                    side = replace(side, review=review, forked_from=forked_from)
                self._seen[path] = raw, side
            side = self._seen[path][1]
            if not same_recording(side.recording, self._identity):
                self.foreign = side.review
                raise BrainwardError("it belongs to another recording")
        except BrainwardError as error:
            self.refused[path] = str(error).rstrip(".")
            self._tell(f"The review {path} is not used and is left as it is: {self.refused[path]}.")
            return None
        return side

    def _save_in(self, path: Path, review: Review, place: dict[str, Any] | None) -> SideFile | None:
        """None if `path` holds a file that must be kept."""
        beside, deadline_s = path == self._homes[0], time.monotonic() + _LOCK_WAIT_S
        if not beside:
            path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            with suppress(LockLostError), locked(path, deadline_s) as draft:
                side = self._with_changes(review, place, beside=beside)
                if path in self.refused:
                    return None
                draft.write_bytes(raw := side_file.dump(side, self._lines))
                if beside:
                    _share_like(self._recording, draft)
                put_in_place(draft, path)
                self._seen[path], self._saved_ns = (raw, side), side.saved_ns
                self._beside = side if beside else self._beside
                return side
            if time.monotonic() > deadline_s:
                raise TimeoutError("another program keeps it locked")

    def _with_changes(
        self, review: Review, place: dict[str, Any] | None, *, beside: bool
    ) -> SideFile:
        """What is saved by now, with what `review` changes."""
        found = self._latest()
        latest = found[1] if found else SideFile(self.review, place=self.place)
        if latest.review is not self.review:
            review = changed(latest.review, changes_between(self.review, review))
        forked_from, absorbed = self._beside.review if self._beside else latest.forked_from, {}
        if beside:
            absorbed = {p.name: s.saved_ns for p, s in self._merged.items() if p in self._strays}
            forked_from, absorbed = (
                Review(),
                (self._beside.absorbed if self._beside else {}) | absorbed,
            )
        return SideFile(
            review,
            self._identity,
            latest.place if place is None else place,
            # Later than the last save, even if the clock has been set back.
            max(time.time_ns(), self._saved_ns + 1),
            forked_from,
            self._header,
            retimed=True,
            absorbed=absorbed,
        )

    def _clear_up(self, written: Path) -> None:
        """Remove the reviews whose marks are all in the new file, and what killed saves left."""
        for path in self._merged.keys() - {written}:
            # A stray may belong to a read-only original, of which this recording is a copy.
            if path in self._homes or written != self._homes[0]:
                with (
                    suppress(OSError, LockLostError, BrainwardError),
                    locked(path, time.monotonic()),
                ):
                    if _bytes_if_any(path) == self._seen[path][0]:
                        path.unlink()
        if not self._tidy:
            remove_drafts(written)
            self._tidy = True

    def _tell(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def _bytes_if_any(path: Path) -> bytes | None:
    """Only a file that the system calls missing is missing. Any other may hold someone's marks."""

    def read() -> bytes:
        if path.stat().st_size > side_file.MOST_BYTES:
            raise BrainwardError(f"it is larger than {side_file.MOST_BYTES // 10**6} MB")
        return path.read_bytes()

    try:
        return with_retries(read)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            return None
        raise BrainwardError(f"it cannot be read ({error.strerror or error})") from error


def _share_like(recording: Path, draft: Path) -> None:
    """Whoever may read the recording may read its review, whatever this account's habits."""
    with suppress(OSError):
        draft.chmod(draft.stat().st_mode | (recording.stat().st_mode & 0o044))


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
    store.save(signed(store.review, changed(store.review, changes)))
    if store.path is None:
        raise BrainwardError("A recording that was not opened from a file keeps no review.")
    _LOADED[recording.uncorrected] = review
    return store.path
