"""What the window shows until a recording is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ..framework.theme import drawing_font
from ..framework.widgets import button, plain_label
from ..plotting.export import DISCLAIMER


class Welcome(QWidget):
    def __init__(self, run: Callable[[str], None], recent: list[str]) -> None:
        super().__init__()
        title = plain_label("Brainward")
        title.setFont(drawing_font(34, bold=True))
        column = QVBoxLayout(self)
        column.addStretch(2)
        widgets: list[QWidget] = [
            title,
            plain_label("Open a recording, or drop one on this window.\n"),
            button("Open a recording…", partial(run, "open")),
            button("Open a folder as a worklist…", partial(run, "worklist")),
            button("Try a simulated recording", partial(run, "demo")),
        ]
        if recent:
            widgets.append(plain_label("\nRecent"))
        for number, path in enumerate(recent[:6]):
            widgets.append(button(Path(path).name, partial(run, f"recent.{number}"), path))
        for widget in widgets:
            if widget.inherits("QPushButton"):
                widget.setFixedWidth(320)
            column.addWidget(widget, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)
        column.addWidget(plain_label(DISCLAIMER), 0, Qt.AlignmentFlag.AlignHCenter)
