"""The worklist's rows: all studies of a folder, filtered and sorted."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from ....core.text import length_text, one_line
from ....core.worklist import IN_PROGRESS, READ, UNREAD, UNREADABLE, Study
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip

Index = QModelIndex | QPersistentModelIndex

COLUMNS = ("Status", "Patient", "Start", "Length", "Marks", "File")
STATUSES = (UNREAD, IN_PROGRESS, READ, UNREADABLE, "")

_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_ORDERS: tuple[Callable[[Study], Any], ...] = (
    lambda study: STATUSES.index(study.status),
    lambda study: study.patient.casefold(),
    lambda study: study.start,
    lambda study: study.duration_s,
    lambda study: study.marks,
)


class StudyTable(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.studies: dict[Path, Study] = {}
        """In the order of their paths."""
        self.shown: list[Study] = []
        self.words, self.status, self.teaching = "", "", False
        self._names: dict[Path, tuple[int, str]] = {}
        self._column, self._descending = len(COLUMNS) - 1, False

    def start(self, names: Iterable[tuple[Path, str]]) -> None:
        self._names = {path: (number, name) for number, (path, name) in enumerate(names)}
        self.studies = {path: Study(path) for path in self._names}
        self.refresh()

    def take(self, studies: Iterable[Study]) -> None:
        self.studies.update({s.path: s for s in studies if s.path in self.studies})
        self.refresh()

    def ordered(self) -> list[Study]:
        """All of them, whatever the filter."""
        studies = list(self.studies.values())
        if self._column < len(_ORDERS):
            return sorted(studies, key=_ORDERS[self._column], reverse=self._descending)
        return studies[::-1] if self._descending else studies

    def matches(self, study: Study) -> bool:
        words = self.words.casefold().split()
        text = " ".join(self._cells(study)).casefold() if words else ""
        return self.status in ("", study.status) and all(word in text for word in words)

    def refresh(self) -> None:
        self.beginResetModel()
        self.shown = list(filter(self.matches, self.ordered()))
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self.refresh()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        across = orientation == Qt.Orientation.Horizontal
        return COLUMNS[section] if across and role == _ROLE.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> object:
        study = self.shown[index.row()]
        if role == _ROLE.DisplayRole:
            return self._cells(study)[index.column()]
        if role == _ROLE.ForegroundRole and study.status in (READ, UNREADABLE):
            return QColor(current_theme().faint)
        if role == _ROLE.FontRole and study.status == UNREAD and not index.column():
            return QFont([], weight=QFont.Weight.Bold)
        if role == _ROLE.ToolTipRole and not self.teaching:
            return plain_tip(study.problem)
        return None

    def _cells(self, study: Study) -> tuple[str, ...]:
        number, name = self._names[study.path]
        return (
            study.status or "…",
            "" if self.teaching else one_line(study.patient),
            study.start,
            length_text(study.duration_s) if study.duration_s else "",
            str(study.marks or ""),
            f"Study {number + 1}" if self.teaching else name,
        )
