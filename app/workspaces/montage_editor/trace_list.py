"""The list of a draft's lines, which are selected and dragged in it."""

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QRect,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ....core.montage.groups import Group
from ....core.montage.lines import SPACER, can_split, what_is
from ....core.montage.validation import LineCheck
from ....core.recording.traces import Style
from ....core.review.display_order import old_names
from ....core.text import counted
from ...framework.theme import current_theme, drawing_font, translucent
from ...framework.widgets import plain_tip
from ...state.settings import Settings
from ...views.traces.grid import colour_of
from .draft import Draft
from .fields import takes_key

_DRAG_PX = 6
_KEYS = [getattr(Qt.Key, f"Key_{name}") for name in ("Up", "Down", "Home", "End")]
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


def name_of(line: Group, finding: LineCheck) -> str:
    if line.sources:
        return line.sources[0].name
    if line.is_single:
        return (
            finding.rows[0].label
            if finding.rows
            else line.label or line.sum or "-".join(line.electrodes or ())
        )
    if can_split(line):
        return "All channels" if line.kind == "channels" else "All electrodes"
    return counted(len(finding.rows), "trace") if line != SPACER else "Spacer"


def _own(style: Style) -> list[str]:
    hertz = (("LFF", style.low_hz), ("HFF", style.high_hz), ("notch", style.notch_hz))
    filters = [f"{name} {f'{hz:g}' if hz else 'off'}" for name, hz in hertz if hz is not None]
    return [f"×{style.gain:g}"] * (style.gain != 1) + filters


class LineList(QListWidget):
    def __init__(self, draft: Draft, settings: Settings) -> None:
        super().__init__()
        self._draft, self._settings = draft, settings
        self._pressed: QPoint | None = None
        self._drop: int | None = None
        """The line above which the dragged ones would land."""
        self._following = False
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_LinePainter(draft, self))
        self.setAccessibleName("The montage's traces")
        self.itemSelectionChanged.connect(self._tell_selection)
        draft.changed.connect(self._fill)
        draft.selection_changed.connect(self._show_selection)

    def _fill(self) -> None:
        draft, self._following = self._draft, True
        while self.count() > len(draft.lines):
            self.takeItem(self.count() - 1)
        while self.count() < len(draft.lines):
            self.addItem(QListWidgetItem())
        for place, (line, finding) in enumerate(zip(draft.lines, draft.findings, strict=True)):
            item, name = self.item(place), name_of(line, finding)
            item.setText(old_names(name) if self._settings.values.old_names else name)
            item.setSizeHint(QSize(50, 11 if line == SPACER else 21))
            item.setToolTip(plain_tip(finding.mistake or finding.note or what_is(line)[:400]))
        self._following = False
        self.viewport().update()

    def _selected(self) -> tuple[int, ...]:
        return tuple(sorted(index.row() for index in self.selectedIndexes()))

    def _tell_selection(self) -> None:
        if not self._following:
            self._draft.select(self._selected())

    def _show_selection(self) -> None:
        if self._selected() == (selection := self._draft.selection):
            return
        self._following, flags = True, QItemSelectionModel.SelectionFlag
        indexes, chosen = [self.model().index(place, 0) for place in selection], QItemSelection()
        for index in indexes:
            chosen.select(index, index)
        if indexes:
            self.selectionModel().setCurrentIndex(indexes[-1], flags.NoUpdate)
        self.selectionModel().select(chosen, flags.ClearAndSelect)
        self._following = False

    def event(self, event: QEvent) -> bool:
        return takes_key(event, *_KEYS) or super().event(event)

    # Dragging is done here and not by Qt's drag and drop, so that a move is one edit of the draft.

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = self.indexAt(point := event.position().toPoint()).row()
        plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._pressed = point if plain and place >= 0 else None
        if self._pressed is None:
            super().mousePressEvent(event)
        elif place not in self._draft.selection:
            self._draft.select([place])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed is None:
            super().mouseMoveEvent(event)
        elif self._drop is not None or abs(point.y() - self._pressed.y()) >= _DRAG_PX:
            outside = (point.y() > self.viewport().height()) - (point.y() < 0)
            self.verticalScrollBar().setValue(self.verticalScrollBar().value() + outside)
            y = min(max(point.y(), 0), self.viewport().height())
            self._drop = sum(self._box(place).center().y() < y for place in range(self.count()))
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, drop, self._pressed, self._drop = self._pressed, self._drop, None, None
        if pressed is None:
            super().mouseReleaseEvent(event)
        elif drop is None:
            self._draft.select({self.indexAt(pressed).row()} - {-1})
        elif self._draft.selection:
            self._draft.move_before(drop)
        self.viewport().update()

    def _box(self, place: int) -> QRect:
        return self.visualItemRect(self.item(place))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            if not self.count():
                painter.setPen(QColor(current_theme().faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                text = "No traces yet. Click electrodes on the head, or open a montage to copy."
                painter.drawText(self.viewport().rect().adjusted(20, 0, -20, 0), flags, text)
            elif self._drop is not None:
                y = self._box(self._drop - 1).bottom() if self._drop else 1
                painter.setPen(QPen(QColor(current_theme().cursor), 3))
                painter.drawLine(0, y, self.width(), y)


class _LinePainter(QStyledItemDelegate):
    def __init__(self, draft: Draft, parent: LineList) -> None:
        super().__init__(parent)
        self._draft = draft

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        line, finding = self._draft.lines[index.row()], self._draft.findings[index.row()]
        theme, box = current_theme(), option.rect.adjusted(6, 0, -4, 0)
        painter.save()
        if finding.mistake:
            painter.fillRect(option.rect, QColor(theme.warning))
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, translucent(theme.accent, 0.25))
        if line == SPACER:
            painter.setPen(QPen(translucent(theme.faint, 0.6), 1, Qt.PenStyle.DotLine))
            painter.drawLine(box.left(), box.center().y(), box.right(), box.center().y())
        else:
            row = finding.rows[0] if finding.weights and not can_split(line) else None
            computed = bool(row and row.computed)
            colour = colour_of(row, theme) if row else theme.faint if finding.note else theme.ink
            remark = (
                finding.mistake or finding.note or " · ".join([*_own(line.style), what_is(line)])
            )
            name = "⚠ " * bool(finding.mistake) + "≈" * computed + index.data()
            for text, font, pen, share in (
                (name, drawing_font(13, italic=computed), colour, 0.65),
                (remark, drawing_font(11), theme.ink if finding.mistake else theme.faint, 1),
            ):
                painter.setFont(font)
                painter.setPen(QColor(pen))
                metrics, room = painter.fontMetrics(), int(box.width() * share)
                text = metrics.elidedText(text[:200], Qt.TextElideMode.ElideRight, room)
                painter.drawText(box, _MIDDLE, text)
                box.setLeft(box.left() + max(metrics.horizontalAdvance(text) + 10, 92))
        painter.restore()
