"""The channels as a table model. An edit in a selected row holds for all selected rows."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont

from ....core.errors import BrainwardError
from ....core.head.electrodes import side_of
from ....core.recording.channels import Channel, stated_channels
from ....core.recording.quality import channel_faults, channel_sizes, size_text
from ....core.units import VOLT, volts_per
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip
from ...state.session import Session
from . import edits

Index = QModelIndex | QPersistentModelIndex

LABEL, ELECTRODE, KIND, UNIT, INVERTED, BAD, RATE, SIZE, REMARK = range(9)
KIND_NAMES = {"eeg": "EEG", "ecg": "ECG", "eog": "EOG", "emg": "EMG", "other": "Other"}

_HEADINGS = {
    "Channel": "The label in the file",
    "Electrode": "Type a name such as F9, or F9-A1 with its reference. Empty restores the file's.",
    "Kind": "Only EEG enters averages, maps and sources",
    "Unit": "What the numbers in the file are",
    "Invert": "For a channel that is stored with the wrong sign",
    "Bad": "A bad electrode is interpolated from the others",
    "Hz": "The sampling rate",
    "Size": "The standard deviation, unfiltered, typical of nine short stretches",
    "": "",
}
_FIELDS = {ELECTRODE: "electrode", KIND: "kind", UNIT: "unit", INVERTED: "inverted"}
_FAULTS = {"flat": "Flat", "noisy": "Very noisy", "missing": "No samples"}
_ROLE = Qt.ItemDataRole
_ROOT = QModelIndex()


class ChannelTable(QAbstractTableModel):
    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.selected: Callable[[], list[int]] = list
        self._take()

    def refresh(self) -> None:
        self._take()
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, REMARK))

    def _take(self) -> None:
        recording = self._session.recording
        self._channels, self._opened = recording.channels, recording.uncorrected.channels
        self._cells: dict[tuple[int, int], dict[int, Any]] = {}
        self._corrections = edits.corrections_of(self._session)
        self._faults, self._sizes = channel_faults(recording), channel_sizes(recording)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._channels)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        heading, tip = list(_HEADINGS.items())[section]
        return {_ROLE.DisplayRole.value: heading, _ROLE.ToolTipRole.value: tip}.get(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.column() in (INVERTED, BAD):
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in _FIELDS else flags

    def data(self, index: Index, role: int = 0) -> Any:
        # Qt asks each cell for seven roles at each paint.
        if (place := (index.row(), index.column())) not in self._cells:
            self._cells[place] = self._cell(*place)
        value = self._cells[place].get(role)
        return value(current_theme()) if callable(value) else value

    def _cell(self, row: int, column: int) -> dict[int, Any]:
        """By role. A colour is a function of the theme."""
        channel, text = self._channels[row], self._text(row, column)
        correction = self._corrections.of(channel.label)
        cell: dict[int, Any] = {_ROLE.DisplayRole: text, _ROLE.EditRole: text}
        if column in (INVERTED, BAD):
            on = correction.inverted if column == INVERTED else self._is_bad(channel)
            cell[_ROLE.CheckStateRole] = Qt.CheckState.Checked if on else Qt.CheckState.Unchecked
        if column in _FIELDS and getattr(correction, _FIELDS[column]):
            cell[_ROLE.FontRole] = font = QFont()
            font.setBold(True)
            if column != INVERTED:
                stated = _described(self._opened[row], column) or "nothing"
                cell[_ROLE.ToolTipRole] = plain_tip(f"Corrected. The file gives {stated}.")
        if column == ELECTRODE and (site := channel.site):
            cell[_ROLE.ForegroundRole] = lambda theme: QColor(theme.of_side(side_of(site)))
        if channel.label in self._faults and not self._is_bad(channel):
            cell[_ROLE.BackgroundRole] = lambda theme: QColor(theme.warning)
        if column in (RATE, SIZE):
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            cell[_ROLE.TextAlignmentRole] = right
        return cell

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        row, column = index.row(), index.column()
        rows = self.selected() if row in self.selected() and column != ELECTRODE else [row]
        labels = [self._channels[each].label for each in rows]
        try:
            if column == BAD:
                edits.mark_bad(self._session, labels, _is_checked(value))
            elif column == INVERTED:
                edits.correct(self._session, labels, inverted=_is_checked(value))
            elif column != ELECTRODE or value != self._text(row, column):
                change = self._change(rows, column, str(value).strip())
                edits.correct(self._session, labels, **{_FIELDS[column]: change})
        except BrainwardError as error:
            self.refused.emit(str(error))
            return False
        return True

    def _change(self, rows: list[int], column: int, text: str) -> str | None:
        """What to store for an entry. One that the file gives anyway is no correction."""
        stated = [_described(self._opened[row], column) for row in rows]
        if column == UNIT:
            return None if all(volts_per(unit) == volts_per(text) for unit in stated) else text
        if not text or all(each == text for each in stated):
            return None
        return text.lower() if column == KIND else text

    def texts(self, column: int) -> set[str]:
        return {self._text(row, column) for row in range(len(self._channels))}

    def _is_bad(self, channel: Channel) -> bool:
        return (channel.electrode or channel.label) in self._session.bad

    def _text(self, row: int, column: int) -> str:
        channel, size = self._channels[row], float(self._sizes[row])
        if column == RATE:
            return f"{channel.sfreq:g}"
        if column == SIZE and channel.unit == VOLT and size >= 0:
            return size_text(size) if size else "0"
        if column == REMARK:
            if fault := self._faults.get(channel.label):
                return _FAULTS[fault]
            return "No position" if channel.kind == "eeg" and not channel.site else ""
        return _described(channel, column)


def _described(channel: Channel, column: int) -> str:
    if column == ELECTRODE:
        return "-".join(filter(None, (channel.electrode, channel.electrode and channel.reference)))
    if column == UNIT:
        unit = stated_channels([channel])[0].file_unit
        return "µV" if volts_per(unit) == 1e-6 else unit
    return {LABEL: channel.label, KIND: KIND_NAMES.get(channel.kind, "")}.get(column, "")


def _is_checked(value: Any) -> bool:
    return Qt.CheckState(value) == Qt.CheckState.Checked
