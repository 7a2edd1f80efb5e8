"""The one table of commands. Keys, menus and the list of shortcuts are all made from it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QMainWindow,
    QMenu,
    QPlainTextEdit,
)

from ...core.errors import BrainwardError
from .pauses import Breather
from .widgets import plain_caption, plain_tip

T = TypeVar("T")

MENUS = ("File", "Edit", "Go", "View", "Montage", "Marks", "Spikes", "Sources", "Tools", "Help")

_YIELDING = "*"
_TEXT_FIELDS = (QLineEdit, QAbstractSpinBox, QPlainTextEdit)
# All but Esc, the function keys, and keys held with Ctrl or Alt.
_TYPED = re.compile(r"(?!(Shift\+)?(Esc|F\d|Ctrl|Alt|Meta)).+")


@dataclass(frozen=True)
class Command:
    id: str
    menu: str
    """One of MENUS, or 'File/Export' for a submenu."""
    label: str
    run: Callable[[], object]
    keys: tuple[str, ...] = ()
    disabled_reason: Callable[[], str] = str
    """Why the command cannot run now; empty if it can."""
    checked: Callable[[], bool] | None = None
    caption: Callable[[], str] | None = None
    """The menu's text, where it changes."""
    workspace: str = ""
    """If named, the keys hold there alone, and there they come before any other command's."""
    repeats: bool = False
    """Whether a held key repeats it."""
    divides: bool = False
    """Whether a line stands above it in the menu."""
    yields: bool = False
    """Whether any other command, such as a user's montage, has its keys first."""

    @property
    def shown_keys(self) -> list[str]:
        native = QKeySequence.SequenceFormat.NativeText
        return [QKeySequence(key).toString(native) for key in self.keys]


@dataclass(frozen=True)
class CommandsOn(Generic[T]):
    """Declares commands that act on one thing, such as a workspace, while `find` gives it."""

    find: Callable[[], T | None]
    absent: Callable[[], str]
    """Why they are disabled otherwise."""
    menu: str
    prefix: str = ""
    workspace: str = ""
    prepare: Callable[[], object] = str

    def __call__(
        self,
        id: str,
        label: str,
        run: Callable[[T], object],
        *keys: str,
        menu: str = "",
        disabled_reason: Callable[[T], str] = lambda _: "",
        checked: Callable[[T], object] | None = None,
        caption: Callable[[], str] | None = None,
        repeats: bool = False,
        divides: bool = False,
        yields: bool = False,
    ) -> Command:
        def reason() -> str:
            target = self.find()
            return self.absent() if target is None else disabled_reason(target)

        def act() -> None:
            self.prepare()
            if (target := self.find()) is not None and not disabled_reason(target):
                run(target)

        def is_checked() -> bool:
            return bool(checked and (target := self.find()) is not None and checked(target))

        return Command(
            self.prefix + id,
            menu or self.menu,
            label,
            act,
            keys,
            reason,
            is_checked if checked else None,
            caption,
            workspace=self.workspace,
            repeats=repeats,
            divides=divides,
            yields=yields,
        )


class Commands(QObject):
    switched = Signal()
    """What a command's `checked` gives may have changed."""

    def __init__(
        self,
        window: QMainWindow,
        workspace: Callable[[], str],
        refuse: Callable[[str], None],
        fail: Callable[[str], None],
        breather: Breather,
    ) -> None:
        """`refuse` is told why a command is disabled, and `fail` why one did not succeed."""
        super().__init__(window)
        self._window, self._workspace, self._refuse, self._fail = window, workspace, refuse, fail
        self._breather = breather
        self._table: dict[str, Command] = {}
        self._shortcuts: dict[str, QShortcut] = {}
        self._by_key: dict[tuple[str, str], Command] = {}
        self.menus = {name: window.menuBar().addMenu(name) for name in MENUS}
        for name, menu in self.menus.items():
            menu.aboutToShow.connect(partial(self._fill, name))
            menu.menuAction().setVisible(False)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self.arm)

    def __iter__(self) -> Iterator[Command]:
        return iter(self._table.values())

    def __getitem__(self, id: str) -> Command:
        return self._table[id]

    def add(self, *commands: Command) -> None:
        for command in commands:
            if command.id in self._table:
                raise ValueError(f"two commands are called {command.id}")
            for key in map(_spelled, command.keys):
                slot = key, _YIELDING if command.yields else command.workspace
                if other := self._by_key.get(slot):
                    raise ValueError(f"{key} is the key of {other.id} and of {command.id}")
                self._by_key[slot] = command
                if key not in self._shortcuts:
                    self._shortcuts[key] = QShortcut(QKeySequence(key), self._window)
                    self._shortcuts[key].activated.connect(partial(self._pressed, key))
            self._table[command.id] = command
            menu = self.menus[command.menu.partition("/")[0]]
            menu.menuAction().setVisible(True)
            if menu.isEmpty():
                # macOS leaves an empty menu out of the bar, so it would never be filled.
                menu.addAction(plain_caption(command.label))
            self._arm(map(_spelled, command.keys))

    def arm(self) -> None:
        """Let each key that is no command's here and now through to the widget with the focus."""
        self._arm(self._shortcuts)

    def _arm(self, keys: Iterable[str]) -> None:
        typing = isinstance(self._window.focusWidget(), _TEXT_FIELDS)
        for key in keys:
            command = self.on_key(key)
            self._shortcuts[key].setEnabled(
                bool(command) and not (typing and _TYPED.fullmatch(key))
            )
            self._shortcuts[key].setAutoRepeat(bool(command and command.repeats))

    def remove(self, prefix: str) -> None:
        """Drop the commands whose id starts so, to add a new set."""
        self._table = {id: c for id, c in self._table.items() if not id.startswith(prefix)}
        self._by_key = {key: c for key, c in self._by_key.items() if c.id in self._table}

    def owner(self, key: str, workspace: str = "") -> Command | None:
        return self._by_key.get((_spelled(key), workspace))

    def on_key(self, key: str, workspace: str | None = None) -> Command | None:
        """What the key does in a workspace; by default in the one in front."""
        workspace = self._workspace() if workspace is None else workspace
        return self.owner(key, workspace) or self.owner(key) or self.owner(key, _YIELDING)

    def tip(self, id: str) -> str:
        """A tool tip for a button that runs the command."""
        command = self._table[id]
        keys = f" ({' or '.join(command.shown_keys)})" * bool(command.keys)
        return plain_tip(command.label.rstrip("…") + keys)

    def fill(self, menu: QMenu, commands: Iterable[Command]) -> None:
        """Make these the menu's items. They need not be in the table."""
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        menu.clear()
        menus = {"": menu}
        for command in commands:
            submenu = command.menu.partition("/")[2]
            if submenu not in menus:
                menus[submenu] = menu.addMenu(submenu)
            self._add_item(menus[submenu], command)

    def fill_with_submenu(self, menu: QMenu, name: str) -> None:
        """Give a menu the items of one such as 'File/Export'."""
        self.fill(menu, (replace(command, menu="") for command in self if command.menu == name))

    def run(self, id: str) -> None:
        self._run(self._table[id])

    def _run(self, command: Command) -> None:
        if reason := command.disabled_reason():
            self._refuse(f"{command.label.rstrip('…')}: {reason}")
        else:
            try:
                with self._breather.working():
                    command.run()
            except BrainwardError as error:
                self._fail(str(error))
        if command.checked:
            self.switched.emit()

    def _pressed(self, key: str) -> None:
        if command := self.on_key(key):
            self.run(command.id)

    def _fill(self, name: str) -> None:
        self.fill(self.menus[name], (c for c in self if c.menu.partition("/")[0] == name))

    def _add_item(self, menu: QMenu, command: Command) -> None:
        if command.divides:
            menu.addSeparator()
        text = plain_caption(command.caption() if command.caption else command.label)
        # The workspace in front may have taken the key for a command of its own.
        taken = command.keys and self.on_key(command.keys[0])
        keys = () if taken and taken.id != command.id else command.shown_keys[:1]
        action = QAction("\t".join([text, *keys]), menu)
        reason = command.disabled_reason()
        action.setEnabled(not reason)
        action.setStatusTip(reason)
        action.setToolTip(plain_tip(reason))
        if command.checked:
            action.setCheckable(True)
            action.setChecked(not reason and command.checked())
        action.triggered.connect(lambda: self._run(command))
        menu.setToolTipsVisible(True)
        menu.addAction(action)


@cache
def _spelled(key: str) -> str:
    return QKeySequence(key).toString()
