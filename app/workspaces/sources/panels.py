"""The two panels under the heads: the model, and the probe."""

from collections.abc import Sequence
from functools import partial
from math import hypot

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....core.anatomy.places import locate_source
from ....core.errors import Failure
from ....core.sources.regions import place_words
from ...framework.commands import Commands
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import Choice, button, plain_label, plain_tip
from ...state.view_state import ViewState
from .model_state import SourceModelState
from .probe_plots import CrossTalkScale, RegionBars
from .table import SourceTable
from .text import when_text

_MENUS = {
    "Add": ("add-regional", "add-dipole", "add-regional-pair", "add-dipole-pair", "add-component"),
    "Source": (
        "fit-one",
        "hold",
        "switch",
        "orient",
        "split",
        "mirror",
        "place",
        "rename",
        "remove",
    ),
    "More": (
        "fit-directions",
        "moving",
        "shapes-2",
        "shapes-3",
        "export",
        "export-waves",
    ),
    "Montage": ("read-alone", "read-mixed", "unlist"),
}


def command_button(commands: Commands, text: str, id: str) -> QPushButton:
    command = commands[f"sources.{id}"]
    tip = "  ".join([command.label, *command.shown_keys[:1]])
    return button(text, partial(commands.run, command.id), tip)


def menu_button(commands: Commands, text: str, ids: Sequence[str]) -> QPushButton:
    result = button(text, str)
    result.setMenu(menu := QMenu(result))
    menu.setToolTipsVisible(True)

    def fill() -> None:
        menu.clear()
        for command in (commands[f"sources.{id}"] for id in ids):
            label = command.caption() if command.caption else command.label
            action = menu.addAction("\t".join([label, *command.shown_keys[:1]]))
            action.setEnabled(not (reason := command.disabled_reason()))
            action.setToolTip(plain_tip(reason))
            action.triggered.connect(lambda _=False, id=command.id: commands.run(id))

    menu.aboutToShow.connect(fill)
    return result


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(4)
    for widget in widgets:
        widget.setMinimumWidth(50)
        row.addWidget(widget)
    return row


def _column(parent: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(parent)
    column.setContentsMargins(6, 4, 6, 0)
    column.setSpacing(4)
    return column


class ModelPanel(QWidget):
    def __init__(self, state: SourceModelState, view_state: ViewState, commands: Commands) -> None:
        super().__init__()
        self._state, self._view_state = state, view_state
        self.fit_button = command_button(commands, "Fit", "fit")
        self.fit_button.setFont(drawing_font(13, bold=True))
        self.menus = {text: menu_button(commands, text, ids) for text, ids in _MENUS.items()}
        self.table = SourceTable(state)
        self.summary = plain_label()
        self.summary.setFont(drawing_font(13, bold=True))
        self.weighted = QCheckBox("Weight by noise")
        self.weighted.setToolTip("Misfit counts less where the baseline is noisy.")
        self.weighted.clicked.connect(lambda: commands.run("sources.weighted"))
        self.notes = QPlainTextEdit(readOnly=True)
        for widget in (self.weighted, self.notes):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.notes.setFrameShape(QFrame.Shape.NoFrame)
        self.notes.setMinimumHeight(40)
        self.notes.setMaximumHeight(110)
        column = _column(self)
        column.addLayout(_row(self.fit_button, *self.menus.values()))
        column.addWidget(self.table, 3)
        column.addLayout(row := _row(self.summary, self.weighted))
        row.setStretch(0, 1)
        column.addWidget(self.notes, 2)
        state.changed.connect(self._show)
        view_state.cursor_moved.connect(self._show)

    def _show(self) -> None:
        state = self._state
        fit = state.reported
        self.weighted.setChecked(state.stored.weighted)
        if isinstance(fit, Failure):
            summary, warnings = "No fit", [fit.reason]
        elif fit.model.active:
            summary = f"Residual variance {fit.residual_variance:.2f} %"
            summary += ", not fitted" * (state.stored.fitted_residual is None)
            warnings = fit.warnings if state.shaped else state.results.warnings
        else:
            summary, warnings = "No source yet", fit.warnings
        self.summary.setText(summary)
        text = "\n".join([*warnings, *self._findings()])
        if text != self.notes.toPlainText():
            self.notes.setPlainText(text)
        ground = current_theme().warning if warnings else "transparent"
        if (style := f"QPlainTextEdit {{ background: {ground} }}") != self.notes.styleSheet():
            self.notes.setStyleSheet(style)
        self.notes.setVisible(bool(text))

    def _findings(self) -> list[str]:
        state, lines = self._state, []
        if shaped := state.shaped:
            (first, _), *later = shaped.delays_s.items()
            order = "".join(f", {name} {delay_s * 1e3:.1f} ms later" for name, delay_s in later)
            lines.append(f"With shaped waveforms, {first} starts first{order}.")
        if not isinstance(fit := state.reported, Failure):
            lines += fit.notes
        if moving := state.moving:
            if (at := moving.index_at(self._view_state.cursor_s)) is None:
                lines.append("Put the cursor in the window to follow the moving dipole.")
            else:
                lines.append(
                    f"Moving dipole at {when_text(state.recording, moving.times_s[at])}: "
                    f"{locate_source(moving.positions_m[at])}, "
                    f"{hypot(*moving.moments[at]) * 1e9:.0f} nAm, "
                    f"{moving.residual_variance[at]:.1f} % unexplained."
                )
        return lines


class ProbePanel(QWidget):
    def __init__(self, state: SourceModelState, commands: Commands) -> None:
        super().__init__()
        self._state = state
        self.subject = Choice("What stands among the 25 regions", state.set_mode)
        self.optimise_button = command_button(commands, "Optimise", "optimise")
        self.scan_button = command_button(commands, "Scan", "scan")
        self.adopt_button = command_button(commands, "Add to model", "adopt")
        self.verdict, self.figures = plain_label(wrap=True), plain_label(wrap=True)
        self.verdict.setFont(drawing_font(13, bold=True))
        self.figures.setFont(drawing_font(11))
        column = _column(self)
        column.addLayout(
            _row(self.subject, self.optimise_button, self.scan_button, self.adopt_button)
        )
        column.addWidget(self.verdict)
        column.addWidget(CrossTalkScale(state))
        column.addWidget(self.figures)
        column.addWidget(RegionBars(state), 1)
        state.changed.connect(self._show)

    def _show(self) -> None:
        state = self._state
        if state.mode == "model":
            return
        self.subject.offer([("Probe", "probe"), ("Model", "model among 25")], state.mode)
        if isinstance(probe := state.probe, Failure):
            self.verdict.setText(probe.reason)
            self.figures.setText("")
            return
        self.verdict.setText(probe.headline)
        sentences = [probe.verdict.removeprefix(probe.headline).strip()]
        if state.mode == "probe":
            place = locate_source(probe.sources[0].position_m)
            sentences.append(f"The probe is at MNI {place.coordinates} mm.")
        if scan := state.scan:
            best = place_words(scan.positions_m[scan.cross_talk.argmin()])
            sentences.append(f"The scan is deepest orange where cross-talk is least: {best}.")
        self.figures.setText(" ".join(sentences).strip())
