"""The channel table on the screen, with its editors."""

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import (
    QActionGroup,
    QColor,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPalette,
)
from PySide6.QtWidgets import (
    QHeaderView,
    QMenu,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from ....core.units import UNIT_CHOICES
from .table import BAD, ELECTRODE, INVERTED, KIND, KIND_NAMES, UNIT, ChannelTable, Index

_CHOICES = {KIND: tuple(KIND_NAMES.values()), UNIT: UNIT_CHOICES}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2, Qt.Key.Key_Space)


class _CheckBoxes(QStyledItemDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        # A check box takes its outline from this colour, and would vanish in the dark theme.
        option.palette.setColor(QPalette.ColorRole.Window, QColor("#c8c8c8"))


class ChannelView(QTableView):
    """A click or Enter opens a cell: a line for the electrode, a menu for the kind and the unit."""

    def __init__(self, table: ChannelTable) -> None:
        super().__init__()
        self.setModel(table)
        self.setAccessibleName("Channels")
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setEditTriggers(self.EditTrigger.AnyKeyPressed)
        self.setShowGrid(False)
        self.setWordWrap(False)
        for column in (INVERTED, BAD):
            self.setItemDelegateForColumn(column, _CheckBoxes(self))
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        # Qt's own way asks every cell, which takes long on a dense cap.
        for column in range(table.columnCount()):
            text_px = max(map(self.fontMetrics().horizontalAdvance, table.texts(column))) + 10
            self.setColumnWidth(column, min(max(header.sectionSizeHint(column), text_px) + 8, 170))
        self.menu, self._one_of = QMenu(self), QActionGroup(self)
        table.selected = self.selected_rows
        self.clicked.connect(self._clicked)

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def selectionCommand(
        self, index: Index, event: QEvent | None = None
    ) -> QItemSelectionModel.SelectionFlag:
        # A plain click on a cell that edits keeps the selection, so that it edits all of it.
        plain = isinstance(event, QMouseEvent) and not event.modifiers()
        if plain and KIND <= index.column() <= BAD and index.row() in self.selected_rows():
            return QItemSelectionModel.SelectionFlag.NoUpdate
        return super().selectionCommand(index, event)

    def event(self, event: QEvent) -> bool:
        # Here the arrows move in the table and letters name an electrode: they are no commands.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            held = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
            for_window = event.key() == Qt.Key.Key_Escape or event.key() == Qt.Key.Key_F1
            if self.state() == self.State.EditingState:
                for_window = False
            if event.matches(QKeySequence.StandardKey.SelectAll) or not (
                for_window or event.modifiers() & held
            ):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        chooses = index.column() in _CHOICES and event.text().isalpha()
        enters = event.key() in _ENTER and index.column() in (ELECTRODE, *_CHOICES)
        if (chooses or enters) and self.state() != self.State.EditingState:
            self._open(index)
        else:
            super().keyPressEvent(event)

    def _clicked(self, index: QModelIndex) -> None:
        if not QGuiApplication.keyboardModifiers():
            self._open(index)

    def _open(self, index: QModelIndex) -> None:
        if index.column() == ELECTRODE:
            self.edit(index)
        elif choices := _CHOICES.get(index.column()):
            self.menu.clear()
            for choice in choices:
                action = self._one_of.addAction(self.menu.addAction(choice))
                action.setCheckable(True)
                action.setChecked(choice == index.data())
                action.triggered.connect(lambda _, text=choice: self.model().setData(index, text))
                if action.isChecked():
                    self.menu.setActiveAction(action)
            self.menu.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))
