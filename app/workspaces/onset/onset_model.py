"""The seizure in hand, its window, and what has been worked out for each seizure."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....core.errors import Failure, attempt
from ....core.review.marks import Mark
from ....core.seizures.changes import Changes, changes_around
from ....core.seizures.marked import (
    WINDOW_S,
    OnsetWindow,
    kept_window,
    onset_in,
    onset_of,
    seizures_of,
    with_window,
)
from ....core.seizures.onset import Onset
from ...framework.jobs import BackgroundResult, Jobs, Progress
from ...state.session import Session


class OnsetModel(QObject):
    changed = Signal()

    def __init__(self, session: Session, jobs: Jobs) -> None:
        super().__init__()
        self.session = session
        self.seizure: Mark | None = None
        self.tried: OnsetWindow | None = None
        """A window that the reader is looking at, and has not kept."""
        self.compares = False
        self._results: dict[object, Onset | Changes | Failure] = {}
        self._job = BackgroundResult(jobs, "Analysing the onset", quiet=True)
        session.review_changed.connect(self._refresh)
        session.operators_changed.connect(self._forget)

    def close(self) -> None:
        self._job.cancel()
        self.session.review_changed.disconnect(self._refresh)
        self.session.operators_changed.disconnect(self._forget)

    @property
    def seizures(self) -> list[Mark]:
        return seizures_of(self.session.review)

    @property
    def onset(self) -> Onset | Failure | None:
        """None while it is being worked out."""
        return self.onset_for(self.seizure, self.tried) if self.seizure else None

    def onset_for(self, seizure: Mark, tried: OnsetWindow | None = None) -> Onset | Failure | None:
        found = self._results.get(self._key(seizure, tried))
        return found if isinstance(found, Onset | Failure) else None

    @property
    def changes(self) -> Changes | Failure | None:
        found = self._results.get(("changes", self.seizure and self.seizure.onset_s))
        return found if isinstance(found, Changes | Failure) else None

    @property
    def earlier(self) -> list[Onset]:
        """The seizure's other windows that the reader has looked at."""
        own = self._key(self.seizure, None)[0] if self.seizure else None
        results = self._results.items()
        return [
            r
            for key, r in results
            if isinstance(key, tuple) and key[0] == own and isinstance(r, Onset)
        ]

    @property
    def window(self) -> OnsetWindow | None:
        if not self.seizure:
            return None
        chosen = self.tried or kept_window(self.session.review, self.seizure)
        start_s, onset = self.seizure.onset_s, self.onset
        span_s = onset.window_s if isinstance(onset, Onset) else (start_s, start_s + WINDOW_S)
        return chosen or OnsetWindow(*span_s)

    def choose(self, seizure: Mark) -> None:
        self.seizure, self.tried = seizure, None
        self._refresh()

    def try_window(self, **changes: float | None) -> None:
        assert self.window
        self.tried = replace(self.window, **changes)  # type: ignore[arg-type]
        self._refresh()

    def keep(self, window: OnsetWindow | None) -> None:
        """None leaves it to the program again."""
        assert self.seizure
        self.tried = None
        self.session.edit("Set the onset", with_window(self.session.review, self.seizure, window))
        self._refresh()

    def switch_comparing(self) -> None:
        self.compares = not self.compares
        self._refresh()

    def _key(self, seizure: Mark, tried: OnsetWindow | None) -> tuple[object, object]:
        span = seizure.id, seizure.onset_s, seizure.duration_s
        return span, tried or kept_window(self.session.review, seizure)

    def _forget(self) -> None:
        self._results.clear()
        self._job.cancel()
        self._refresh()

    def _refresh(self) -> None:
        recording, review, seizures = self.session.recording, self.session.review, self.seizures
        id = self.seizure and self.seizure.id
        if (
            now := next((m for m in seizures if m.id == id), next(iter(seizures), None))
        ) != self.seizure:
            self.seizure, self.tried = now, None

        def analyse(
            seizure: Mark, tried: OnsetWindow | None, progress: Progress
        ) -> Onset | Failure:
            if tried:
                return attempt(lambda: onset_in(recording, review, seizure, tried))
            return attempt(lambda: onset_of(recording, review, seizure, progress))

        def compare(onset_s: float, _: Progress) -> Changes | Failure:
            return attempt(lambda: changes_around(recording, review, onset_s))

        wanted: dict[object, Callable[[Progress], Onset | Changes | Failure]] = {}
        if now:
            wanted[self._key(now, self.tried)] = partial(analyse, now, self.tried)
            wanted["changes", now.onset_s] = partial(compare, now.onset_s)
        for each in seizures if self.compares else ():
            wanted[self._key(each, None)] = partial(analyse, each, None)
        key = next((key for key in wanted if key not in self._results), None)
        if key and not (self._job.busy and self._job.key == key):
            self._job.start(wanted[key], partial(self._take, key), key=key)
        self.changed.emit()

    def _take(self, key: object, result: Onset | Changes | Failure) -> None:
        self._results[key] = result
        self._refresh()
