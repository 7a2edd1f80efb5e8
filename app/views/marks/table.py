"""The list of marks and events as a table model. Only the rows in sight are ever formatted."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from ....core.recording.recording import Event
from ....core.review.authors import authorship
from ....core.review.clock import clock_text
from ....core.review.marks import Mark
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip
from ...state.session import Session
from .style import mark_colour, mark_name, swatch

Index = QModelIndex | QPersistentModelIndex
Item = Mark | Event

ALL, OWN, EVENTS = "all", "own", "events"
BY = "by "

_HEADINGS = ("Time", "Mark", "IFCN", "By")
AUTHOR_COLUMN = 3
_ONSET_S = attrgetter("onset_s")
_ROLE = Qt.ItemDataRole
_ROOT = QModelIndex()
_ANSWERED = frozenset(
    role.value
    for role in (_ROLE.DisplayRole, _ROLE.ToolTipRole, _ROLE.ForegroundRole, _ROLE.DecorationRole)
)


class MarksTable(QAbstractTableModel):
    def __init__(self, session: Session, shown_text: Callable[[str], str]) -> None:
        super().__init__()
        self._session, self._shown_text = session, shown_text
        self.items: list[Item] = []
        self.shown: str | int = ALL
        """ALL, OWN, EVENTS, a kind of mark, BY and an author, or the number of a spike type."""
        self.words = ""
        self._column, self._descending = 0, False
        self._types = session.review.types
        self.refresh()

    def refresh(self) -> None:
        self.beginResetModel()
        self._types, shown = self._session.review.types, self.shown
        items: list[Item] = list(self._session.review.marks)
        if shown not in (ALL, OWN):
            items = [
                mark
                for mark in self._session.review.marks
                if shown in (mark.kind, BY + mark.author)
                or (mark.kind == "spike" and mark.type == shown)
            ]
        items += self._session.events if shown in (ALL, EVENTS) else ()
        if words := self.words.casefold().strip():
            items = [item for item in items if words in self._name(item).casefold()]
        items.sort(key=_ONSET_S, reverse=self._descending and not self._column)
        if self._column:
            items.sort(
                key=lambda i: self._text(i, self._column).casefold(), reverse=self._descending
            )
        self.items = items
        self.endResetModel()

    def rows_of(self, marks: Sequence[Mark]) -> list[int]:
        ids, rows = {mark.id for mark in marks}, range(len(self.items))
        if len(marks) <= 1 and not self._column and not self._descending:
            at_s = marks[0].onset_s if marks else math.inf
            rows = range(
                *(find(self.items, at_s, key=_ONSET_S) for find in (bisect_left, bisect_right))
            )
        return [n for n in rows if isinstance(item := self.items[n], Mark) and item.id in ids]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = max(column, 0), order == Qt.SortOrder.DescendingOrder
        self.refresh()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return _HEADINGS[section] if across and role == _ROLE.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in _ANSWERED:
            return None
        item, column = self.items[index.row()], index.column()
        if role == _ROLE.DisplayRole:
            return self._text(item, column)
        if role == _ROLE.ToolTipRole:
            origin = "An event of the file\n" if isinstance(item, Event) else ""
            by = f"\n{authorship(item)}" if isinstance(item, Mark) and item.author else ""
            return plain_tip(f"{origin}{item.onset_s:.3f} s: {self._text(item, 1)}{by}")
        if isinstance(item, Event):
            return QColor(current_theme().faint) if role == _ROLE.ForegroundRole else None
        if role == _ROLE.DecorationRole and column == 1:
            return swatch(mark_colour(item, self._types))
        return None

    def _name(self, item: Item) -> str:
        return item.label if isinstance(item, Event) else mark_name(item, self._types)

    def _text(self, item: Item, column: int) -> str:
        if column == 0:
            return clock_text(self._session.recording, item.onset_s, 1)
        if column == 1:
            return self._shown_text(self._name(item)) + f" ({item.duration_s:.1f} s)" * bool(
                item.duration_s
            )
        if column == AUTHOR_COLUMN:
            return item.author if isinstance(item, Mark) else ""
        return f"{len(item.criteria)}/6" if isinstance(item, Mark) and item.criteria else ""
