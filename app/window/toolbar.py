"""The window's tool bar: paging, measuring, marking, the display settings, and the way on."""

from functools import partial
from itertools import islice

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from ...core.text import listing
from ..framework.icons import icon
from ..framework.theme import Theme, current_theme
from ..framework.widgets import plain_caption, plain_tip
from ..state.presets import STANDARD, differences
from .window import Window
from .workspace import REVIEW

ANNOTATIONS_MENU, PRESETS_MENU = "Marks/Annotate", "View/Display settings"

# The command, or the menu, of each button; its icon; and its text, if it has one.
_GROUPS = (
    (("open", "open", ""), ("worklist", "worklist", "")),
    (
        ("last-page", "previous", ""),
        ("auto-page", "play", ""),
        ("next-page", "next", ""),
    ),
    (
        ("calipers", "ruler", ""),
        ("pin", "pin", ""),
        ("trends", "trends", ""),
        ("source-space", "beside", "Source space"),
    ),
    (
        ("spike.1", "spike", ""),
        ("comment", "comment", ""),
        ("seizure", "seizure", ""),
        ("artifact", "artifact", ""),
        (ANNOTATIONS_MENU, "annotation", ""),
    ),
    ((PRESETS_MENU, "", STANDARD), ("standard", "standard", "")),
)
_STEPS = (
    ("detect", "detect", "Find spikes"),
    ("find", "find", ""),
    ("average", "average", "Average"),
    ("onset", "seizure", "Onset"),
    ("sources", "sources", "Sources"),
    ("cortex", "cortex", "Cortex"),
    ("report", "report", "Report"),
    ("finish-study", "done", "Read, next"),
)
_AFTER = {
    "Candidates": "average",
    "Average": "sources",
    "Focality": "sources",
    "Onset": "sources",
    "Sources": "cortex",
    "Cortex": "report",
    "MRI": "report",
    "Report": "finish-study",
}


class MainToolbar(QToolBar):
    def __init__(self, window: Window) -> None:
        super().__init__(movable=False)
        self._window = window
        self.buttons: dict[str, QToolButton] = {}
        self._icons: dict[str, str] = {}
        self._looks: dict[str, tuple[Theme, str]] = {}
        self.setIconSize(QSize(18, 18))
        self.toggleViewAction().setVisible(False)
        for number, group in enumerate(_GROUPS):
            if number:
                self.addSeparator()
            for entry in group:
                self._add(*entry)
        self.addWidget(spacer := QWidget())
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for entry in _STEPS:
            self._add(*entry)
        self.buttons[PRESETS_MENU].setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 14))
        for signal in (window.workspace_changed, window.display_changed, window.settings.changed):
            signal.connect(self.refresh)
        window.commands.switched.connect(self.refresh)
        window.session_changed.connect(self._follow_session)

    @property
    def next_step(self) -> str:
        """The command that leads on from here."""
        window = self._window
        if not window.session:
            return "open"
        marks = window.session.review.marks
        spikes = len(list(islice((mark for mark in marks if mark.kind == "spike"), 2)))
        if window.workspace_name == "Clusters":
            return "average" if spikes else ""
        if window.workspace_name != REVIEW:
            return _AFTER.get(window.workspace_name, "")
        if window.session.recording.averaged is not None:
            return "sources"
        if not spikes and any(mark.kind == "seizure" for mark in marks):
            return "onset"
        return "average" if spikes > 1 else "find" if spikes else "detect"

    def refresh(self) -> None:
        window, theme, review = self._window, current_theme(), self._window.review
        changed = differences(review.view_state.display, review.standard) if review else []
        presets = self.buttons[PRESETS_MENU]
        presets.setText("Not standard" if changed else STANDARD)
        unlike = f"Unlike your standard: {listing(changed)}." if changed else "Display settings"
        presets.setToolTip(plain_tip(unlike))
        grounds = {self.next_step: theme.accent}
        if changed:
            grounds |= dict.fromkeys((PRESETS_MENU, "standard"), theme.warning)
        for id, button in self.buttons.items():
            button.setEnabled(bool(window.session) or id in ("open", "worklist"))
            if button.isCheckable() and (checked := window.commands[id].checked):
                button.setChecked(checked())
            if self._looks.get(id) != (look := (theme, grounds.get(id, ""))):
                self._looks[id] = look
                self._paint(id, *look)

    def _paint(self, id: str, theme: Theme, ground: str) -> None:
        button, ink = self.buttons[id], "#ffffff" if ground == theme.accent else theme.ink
        if self._icons[id]:
            button.setIcon(icon(self._icons[id], ink))
        # A style sheet changes a button's size, and its neighbours would move under the pointer.
        palette = self.palette()
        if ground:
            palette.setColor(palette.ColorRole.Button, ground)
            palette.setColor(palette.ColorRole.ButtonText, ink)
        button.setPalette(palette)
        button.setAutoRaise(not ground)

    def _follow_session(self) -> None:
        if self._window.session:
            self._window.session.marks_changed.connect(self.refresh)

    def _add(self, id: str, picture: str, text: str) -> None:
        commands, style = self._window.commands, Qt.ToolButtonStyle
        self.buttons[id], self._icons[id] = (button := QToolButton()), picture
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setText(plain_caption(text))
        if text:
            button.setToolButtonStyle(style.ToolButtonTextBesideIcon)
        if "/" in id:
            button.setMenu(menu := QMenu(button))
            menu.aboutToShow.connect(partial(commands.fill_with_submenu, menu, id))
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setToolTip(id.partition("/")[2])
        else:
            button.setToolTip(commands.tip(id))
            button.setCheckable(bool(commands[id].checked))
            button.setAutoRepeat(commands[id].repeats)
            button.setAutoRepeatInterval(150)
            button.clicked.connect(lambda: commands.run(id))
        button.setAccessibleName(id.partition("/")[2] or commands[id].label)
        self.addWidget(button)


def install(window: Window) -> None:
    window.addToolBar(MainToolbar(window))
