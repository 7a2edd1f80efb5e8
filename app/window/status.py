"""The status bar: the clock, the value at the cursor, and the notices."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QStatusBar, QWidget

from ...core.errors import BrainwardError
from ...core.review.clock import clock_text, day_text
from ...core.signal.mixing import mix
from ...core.text import counted
from ...core.units import shown_unit
from ..framework.widgets import button, plain_label, plain_tip
from ..state.view_state import ViewState

_SAID_MS = 7000


class Status(QStatusBar):
    def __init__(
        self, jobs: QWidget, notices: Callable[[], list[str]], is_remark: Callable[[str], bool]
    ) -> None:
        super().__init__()
        self._notices, self._is_remark = notices, is_remark
        self.value, self.clock = plain_label(), plain_label()
        self.notices_button = button("", self.show_notices)
        self.notices_button.setFlat(True)
        # A text field that is itself the popup takes Esc and every click, and never closes.
        self.notices_popup = QWidget(self, Qt.WindowType.Popup)
        self.notices_popup.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.notices_list = QPlainTextEdit(self.notices_popup, readOnly=True)
        # A label of fixed size asks for no new layout when its text changes with each page.
        self.clock.setFixedSize(self.fontMetrics().horizontalAdvance("0" * 43), 22)
        self.value.setFixedSize(self.fontMetrics().horizontalAdvance("0" * 34), 22)
        for label in (self.value, self.clock):
            label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setSizeGripEnabled(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for widget in (jobs, self.value, self.clock, self.notices_button):
            self.addPermanentWidget(widget)
        jobs.hide()

    def say(self, text: str) -> None:
        self.showMessage(text, _SAID_MS)

    def show_place(self, view_state: ViewState | None) -> None:
        text = ""
        if view_state and view_state.recording.averaged is None:
            recording, start_s = view_state.recording, view_state.start_s
            clock = f"{day_text(recording, start_s)} {clock_text(recording, start_s)}".strip()
            text = f"{clock}  ·  {int(start_s)} of {recording.stop_s:.0f} s"
        self.clock.setText(text)

    def show_value(self, view_state: ViewState | None, pointed: tuple[int, int] | None) -> None:
        """The value at the cursor of the trace that was last clicked."""
        self.value.setText("")
        if view_state and view_state.cursor_s is not None and pointed:
            try:
                operator = view_state.operator(pointed[0])
                row, weights = operator.rows[pointed[1]], operator.matrix[[pointed[1]]]
                filters = row.style.filters(view_state.display.filters)
                sample = view_state.sample(view_state.cursor_s, filters)
                value = mix(weights, sample[:, None])[0, 0]
            except (BrainwardError, IndexError):
                return
            unit, factor = shown_unit(row.unit)
            number = f"{value * factor:+.{2 if row.kind == 'csd' else 1}f}".replace("-", "−")
            self.value.setText(f"{row.label}  {number} {unit} ({filters.band})")
            self.value.setToolTip(plain_tip(f"{operator.title}; {filters}"))

    def count_notices(self) -> None:
        notices = self._notices()
        sign = "" if all(map(self._is_remark, notices)) else "⚠ "
        text = sign + counted(len(notices), "notice")
        self.notices_button.setText(text if notices else "No notices")
        self.notices_button.setEnabled(bool(notices))

    def show_notices(self) -> None:
        self.notices_list.setPlainText(
            "\n\n".join(sorted(self._notices(), key=self._is_remark)) or "There are no notices."
        )
        self.notices_list.resize(560, 260)
        corner = self.mapToGlobal(self.rect().topRight())
        self.notices_popup.setGeometry(corner.x() - 564, corner.y() - 262, 560, 260)
        self.notices_popup.show()
