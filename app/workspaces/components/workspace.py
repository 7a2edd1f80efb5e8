"""The workspace in which SVD and ICA components stand beside the source waveforms."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QVBoxLayout

from ....core.errors import BrainwardError, Failure
from ....core.montage.library import load_montage
from ....core.montage.source_model import Model
from ....core.recording.levels import centred, largest_shown
from ....core.review.clock import time_text
from ....core.review.stored_models import active_artifacts, with_artifact
from ....core.sources.artifacts import cautions
from ....core.sources.components import NOT_SOURCES, Components, unused_artifact_name
from ....core.sources.export import write_waveforms
from ....core.tables import TABLE_FORMATS
from ...framework.command_bar import CommandBar
from ...framework.theme import translucent
from ...framework.widgets import Choice
from ...state.view_state import GAIN_STEPS, ViewState, stepped
from ...views.traces.layers import Layer
from ...views.traces.layout import Page, Pane
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from ...window.workspace import Workspace
from .maps import ComponentMaps
from .view_state import ComponentsViewState

_COUNTS = (2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 24)
_BUTTONS = {
    "components.decompose": "Decompose",
    "components.remove": "Remove as an artifact",
    "components.save": "Waveforms…",
}
_LEAST_ROOM_PX = 36


class ComponentsWorkspace(Workspace):
    view_state: ComponentsViewState
    traces: TraceView

    def __init__(self, window: Window, seen: ViewState, model: Model | None) -> None:
        """Without a model, the first pane has the source montage of `seen`, or source space 25."""
        super().__init__()
        self._window, self._session = window, seen.session
        montages = [model.montage()] if model and model.active else []
        montages += [m for m in seen.display.montages if m.groups and m.groups[0].kind == "model"]
        montage = montages[0] if montages else load_montage("source25")
        self.view_state = view_state = ComponentsViewState(seen, montage, window.jobs)
        self.bar = DisplayToolbar(view_state, window.montages)
        self.bar.actions()[1].setVisible(False)
        self.traces, self.component_maps = TraceView(view_state), ComponentMaps(view_state)
        self.traces.layers.insert(0, _ComponentsLayer(view_state))
        self.count_choice = Choice("How many components", view_state.set_count)
        self.strip = CommandBar(window.commands)
        self.strip.add(self.strip.summary, self.count_choice)
        for id, text in _BUTTONS.items():
            self.strip.add_command(id, text)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for widget in (self.bar, self.strip, self.traces, self.component_maps):
            column.addWidget(widget, widget is self.traces)

        # Gains are fitted once the page has been laid out for the new components.
        self._fitter = QTimer(self, singleShot=True, interval=0)
        self._fitter.timeout.connect(self._fit_gains)
        self._gains_for: object = None
        view_state.display_changed.connect(self._follow)
        view_state.chosen_changed.connect(self.traces.viewport().update)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)
        self._follow()

    @property
    def busy(self) -> bool:
        return self._fitter.isActive()

    def notices(self) -> list[str]:
        found = self.view_state.found
        return [text for each in found if isinstance(each, Components) for text in each.notices]

    def remove_chosen(self) -> None:
        session, chosen = self._session, self.view_state.chosen
        assert chosen
        (components, index), name = chosen, unused_artifact_name(session.review)
        review = with_artifact(session.review, components.artifact(index + 1, name=name))
        label = components.operator.labels[index]
        session.edit(f"Remove {label}", review)
        scalp = session.scalp(self.view_state.recording)
        if name not in scalp.corrected_for:
            raise BrainwardError(" ".join(text for text in scalp.notices if "not applied" in text))
        costs = cautions(session.recording, review, active_artifacts(review))
        self._window.say(" ".join([f"{label} is removed as '{name}'.", *costs[-1:]]))

    def save_waveforms(self) -> None:
        """Of the chosen component's method."""
        chosen = self.view_state.chosen
        assert chosen
        name = f"{chosen[0].method}.csv"
        if path := choose_to_save(self._window, "Save the waveforms", TABLE_FORMATS, name):
            write_waveforms(path, chosen[0].waveforms, self._session.recording)
            self._window.say(f"Saved {path.name}.")

    def closing(self) -> None:
        self._fitter.stop()
        self._window.montages_changed.disconnect(self.bar.refresh)

    def _follow(self) -> None:
        view_state = self.view_state
        counts = [("Up to 99 %", None), *((f"{count} components", count) for count in _COUNTS)]
        self.count_choice.offer(counts, view_state.count)
        start, stop = (time_text(view_state.recording, at_s) for at_s in view_state.interval_s)
        self.strip.tell(f"From {start} to {stop}. {NOT_SOURCES}")
        if (shown := (view_state.found, view_state.display.montages)) != self._gains_for:
            self._gains_for = shown
            self._fitter.start()

    def _fit_gains(self) -> None:
        """So that the interval's largest wave of each kind reaches about the next trace."""
        view_state, page, gains = self.view_state, self.traces.page, dict[str, float]()
        if not (chosen := view_state.chosen):
            return
        data = chosen[0].data
        channels = replace(data.stretch.traces, data=data.stretch.traces.data[:, data.window])
        for pane in page.panes:
            if not isinstance(pane.operator, Failure):
                room_mm = max(0.9 * pane.pitch, _LEAST_ROOM_PX) / page.px_per_mm
                traces = pane.operator.apply(channels)
                if view_state.recording.averaged is None:
                    traces = replace(traces, data=centred(traces.data))
                for kind, largest in largest_shown(traces).items():
                    if largest and kind in dict(view_state.display.gains):
                        needed = stepped(largest / room_mm, GAIN_STEPS, 1)
                        gains[kind] = max(gains.get(kind, 0), needed)
        view_state.change(view_state.display.with_gains(**gains))


class _ComponentsLayer(Layer):
    """Shades the interval and the chosen component. A click on a component chooses it."""

    def __init__(self, view_state: ComponentsViewState) -> None:
        self._view_state = view_state

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        box, (start_s, stop_s) = page.plot(pane), self._view_state.interval_s
        if start_s < page.stop_s and stop_s > page.start_s:
            box.setLeft(page.x(pane, max(start_s, page.start_s)))
            box.setRight(page.x(pane, min(stop_s, page.stop_s)))
            painter.fillRect(box, translucent(page.theme.accent, 0.06))
        if (chosen := self._view_state.chosen) and pane.operator is chosen[0].operator:
            top = pane.baselines[chosen[1]] - pane.pitch / 2
            band = QRectF(pane.plot_left, top, pane.right - pane.plot_left, pane.pitch)
            painter.fillRect(band, translucent(page.theme.accent, 0.14))

    def press(self, page: Page, pane: Pane, point: QPointF) -> None:
        for components, index in self._view_state.listed:
            if pane.operator is components.operator and pane.row_at(point.y()) == index:
                self._view_state.choose(components, index)
