"""The montage that is being edited: its lines, the selection, undo, and what is saved."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from ....core.montage.groups import Group
from ....core.montage.lines import SPACER, packed, unpacked
from ....core.montage.montage import Montage
from ....core.montage.validation import LineCheck, examined
from ...state.session import Session

EMPTY = Montage("", "My montage", ())

_Step = tuple[str, Montage, tuple[int, ...]]


class Draft(QObject):
    changed = Signal()
    """The montage, its findings, or whether it is saved."""
    selection_changed = Signal()
    restarted = Signal()
    """Another montage is being edited, or the lines under a click that was begun have changed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.montage = self._start = EMPTY
        """Its groups are lines."""
        self.saved: Montage | None = None
        """The user's montage that a save replaces."""
        self.findings: list[LineCheck] = []
        self.selection: tuple[int, ...] = ()
        self.trace = 0
        """Which trace of a selected line that has several is meant."""
        self._done: list[_Step] = []
        self._undone: list[_Step] = []
        self._gesture: object = None
        session.operators_changed.connect(self._examine)

    def close(self) -> None:
        self.session.operators_changed.disconnect(self._examine)

    @property
    def lines(self) -> tuple[Group, ...]:
        return self.montage.groups

    @property
    def selected(self) -> list[Group]:
        return [self.lines[place] for place in self.selection]

    @property
    def unsaved(self) -> bool:
        return packed(self.montage) != packed(self._start)

    @property
    def undo_label(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def redo_label(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def start(self, montage: Montage, *, saved: Montage | None = None, kept: bool = True) -> None:
        """Begin anew. Unless it is `kept` somewhere as it is, the montage counts as unsaved."""
        self.montage, self.saved, self.selection = unpacked(montage), saved, ()
        self._start = self.montage if kept else EMPTY
        self._done, self._undone, self._gesture = [], [], None
        self._examine()
        self.restarted.emit()

    def mark_saved(self, saved: Montage | None) -> None:
        """None says that its file is gone."""
        self.saved, self._start, self._gesture = saved, self.montage if saved else EMPTY, None
        self.changed.emit()

    def select(self, places: Iterable[int], trace: int = 0) -> None:
        if (chosen := (tuple(sorted(places)), trace)) != (self.selection, self.trace):
            (self.selection, self.trace), self._gesture = chosen, None
            self.selection_changed.emit()

    def edit(
        self,
        label: str,
        montage: Montage,
        selection: Iterable[int] | None = None,
        gesture: object = None,
    ) -> None:
        """One step of undo. Edits that follow each other with the same `gesture` share it."""
        if montage != self.montage:
            if gesture is None or gesture != self._gesture:
                self._done.append((label, self.montage, self.selection))
            self._undone.clear()
            self._gesture, self.montage = gesture, montage
            self.selection = self.selection if selection is None else tuple(selection)
            self._examine()

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def add(
        self, label: str, lines: list[Group], *, apart: bool = False, virtual: Iterable[str] = ()
    ) -> None:
        """Put lines under the selection, or last. `apart` asks for a spacer above them."""
        at = self.selection[-1] + 1 if self.selection else len(self.lines)
        spacer = [SPACER] * (apart and at > 0 and self.lines[at - 1] != SPACER)
        groups = (*self.lines[:at], *spacer, *lines, *self.lines[at:])
        first = at + len(spacer)
        montage = replace(self._interpolating(virtual), groups=groups)
        self.edit(label, montage, range(first, first + len(lines)))

    def interpolate(self, names: Iterable[str]) -> None:
        self.edit("Interpolate", self._interpolating(names))

    def change(
        self, label: str, changed: Callable[[Group], Group | list[Group]], gesture: object = None
    ) -> None:
        """Replace each selected line but the spacers."""
        lines: list[Group] = []
        selection: list[int] = []
        for place, line in enumerate(self.lines):
            chosen = place in self.selection
            new = changed(line) if chosen and line != SPACER else line
            new = new if isinstance(new, list) else [new]
            selection += range(len(lines), len(lines) + len(new)) if chosen else ()
            lines += new
        self.edit(label, replace(self.montage, groups=tuple(lines)), selection, gesture)

    def remove(self) -> None:
        kept = tuple(line for place, line in enumerate(self.lines) if place not in self.selection)
        follower = [min(self.selection[0], len(kept) - 1)] if kept else []
        self.edit("Remove", replace(self.montage, groups=kept), follower)
        self.restarted.emit()

    def move_before(self, place: int) -> None:
        """Gather the selected lines above the one that is now at `place`."""
        others = [p for p in range(len(self.lines)) if p not in self.selection]
        at = sum(p < place for p in others)
        order = [*others[:at], *self.selection, *others[at:]]
        montage = replace(self.montage, groups=tuple(self.lines[p] for p in order))
        selection = range(at, at + len(self.selection))
        self.edit("Move", montage, selection)
        # Past an equal line, such as a second spacer, only the selection moves.
        self.select(selection)

    def move(self, step: int) -> None:
        self.move_before(self.selection[0] - 1 if step < 0 else self.selection[-1] + 2)

    def _interpolating(self, names: Iterable[str]) -> Montage:
        montage, added = self.montage, set(names)
        return replace(montage, virtual=montage.virtual | added, optional=montage.optional - added)

    def _step(self, source: list[_Step], target: list[_Step]) -> None:
        label, montage, selection = source.pop()
        target.append((label, self.montage, self.selection))
        self.montage, self.selection, self._gesture = montage, selection, None
        self._examine()
        self.restarted.emit()

    def _examine(self) -> None:
        self.findings = examined(self.montage, self.session.scalp())
        self.changed.emit()
        self.selection_changed.emit()
