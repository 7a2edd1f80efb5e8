"""The video's picture with its time, and the buttons that play it."""

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QHideEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ....core.review.clock import clock_text
from ...framework.command_bar import CommandBar
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import Choice
from ...plotting.text import write
from ...window.window import Window
from .playback import SPEEDS, Playback
from .player import FrameSource

_CAPTION_PX = 16
_BUTTONS = (
    ("video.play", "Play", 52),
    ("video.back", "◂", 26),
    ("video.on", "▸", 26),
    ("video.offset", "Start…", 58),
)


class VideoView(QWidget):
    def __init__(self, window: Window, source: FrameSource, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._window, self._source = window, source
        self.setMinimumSize(120, 80)
        self.setAccessibleName("Video")
        source.changed.connect(self.update)

    @property
    def caption(self) -> str:
        source = self._source
        if not source.image or not source.video:
            return ""
        assumed = " · its start is assumed" * source.video.assumed
        return clock_text(source.view_state.recording, source.frame_s, 2) + assumed

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, image, whole = current_theme(), self._source.image, QRectF(self.rect())
        room = whole.adjusted(0, 0, 0, -_CAPTION_PX)
        with QPainter(self) as painter:
            painter.fillRect(whole, QColor(theme.panel))
            if not image or self._source.hidden:
                painter.setFont(drawing_font(12))
                painter.setPen(QColor(theme.faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(whole.adjusted(10, 0, -10, 0), flags, self._source.message)
                return
            box = QRectF(room)
            box.setSize(
                QSizeF(image.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            box.moveCenter(room.center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, image)
            write(
                painter,
                QRectF(0, box.bottom(), whole.width(), _CAPTION_PX),
                self.caption,
                theme.ink,
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._window.commands.run("video.large")


class VideoPanel(QWidget):
    def __init__(self, window: Window, source: FrameSource, playback: Playback) -> None:
        super().__init__()
        self.source, self.view = source, VideoView(window, source)
        self.large = VideoView(window, source, self)
        """The same in a window of its own."""
        self.large.setWindowFlags(Qt.WindowType.Tool | Qt.WindowType.WindowDoesNotAcceptFocus)
        self.large.setWindowTitle("Video")
        self.large.resize(800, 620)
        self.bar, self.speed = CommandBar(window.commands), Choice("Speed", playback.set_speed)
        self.speed.offer([(f"×{speed:g}", speed) for speed in SPEEDS], playback.speed)
        for id, text, width_px in _BUTTONS:
            self.bar.add_command(id, text)
            self.bar.buttons[id].setFixedWidth(width_px)
        self.bar.add(self.speed)
        window.commands.switched.connect(self.bar.refresh)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.view, 1)
        column.addWidget(self.bar)

    def switch_large(self) -> None:
        self.large.setVisible(self.large.isHidden())
        self._watch()

    def _watch(self) -> None:
        self.source.watched = self.isVisible() or not self.large.isHidden()
        self.source.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._watch()

    def hideEvent(self, event: QHideEvent) -> None:
        self._watch()
