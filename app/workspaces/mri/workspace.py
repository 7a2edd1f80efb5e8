"""The workspace that shows the cursor's sources on the patient's own MRI."""

import math
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout

from ....core.cortex.imaging import METHODS
from ....core.errors import BrainwardError, Failure, attempt
from ....core.mri.placement import VOLUME_METHODS
from ....core.mri.stored import StoredMri, stored_mri
from ....core.review.clock import time_text
from ....core.review.stored_models import StoredModel, stored_models
from ....core.spikes.average import Average
from ...framework.command_bar import CommandBar
from ...framework.jobs import BackgroundResult
from ...framework.widgets import Choice
from ...state.view_state import ViewState
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from .choices import MriChoices
from .figure import Scene
from .scenes import Request, Scenes
from .view import SliceView

_SHOWN = {id: METHODS[id] for id in VOLUME_METHODS} | {"": "Model alone"}
_SAME_WAVE_S = 0.2
_BUTTONS = {
    "volume": "MRI…",
    "trans": "Transform…",
    "nasion": "Nasion",
    "lpa": "Left ear",
    "rpa": "Right ear",
    "picture": "Picture…",
}


class MriWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(
        self, window: Window, seen: ViewState, average: Average | None, model: str = ""
    ) -> None:
        """It takes up the EEG, place and filters of `seen`. Running EEG has no `average`.

        `model` is the key of the one to show; without it, the EEG's newest is shown.
        """
        super().__init__()
        self._window, self._session, self._average = window, seen.session, average
        session, self._model, self.method = seen.session, model, "eloreta"
        self._job = BackgroundResult(window.jobs, "Placing on the MRI", quiet=True, serial=True)
        self._scenes, self.choices = Scenes(), MriChoices(window, session)

        shown = None if seen.recording is session.recording else seen.recording
        self.view_state = view_state = ViewState(session, window.settings, seen.display, shown)
        view_state.start_s, view_state.span_s = seen.start_s, seen.span_s
        view_state.cursor_s = seen.cursor_s
        self.bar = DisplayToolbar(view_state, window.montages)
        self.traces, self.slices = TraceView(view_state), SliceView(window.jobs)
        self.method_choice = Choice("What the slices show", self.set_method)
        self.strip = CommandBar(window.commands)
        self._across = QSplitter(childrenCollapsible=False)
        self._arrange_parts()

        # Several signals may come of one edit, and one scene serves them all.
        self._starter = QTimer(self, singleShot=True, interval=0)
        self._starter.timeout.connect(self._start)
        view_state.display_changed.connect(self._refresh)
        view_state.cursor_moved.connect(self._refresh)
        session.review_changed.connect(self._refresh)
        session.average_changed.connect(self._take_average)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)

    def _arrange_parts(self) -> None:
        self.strip.add(self.strip.summary, self.method_choice)
        for id, text in _BUTTONS.items():
            self.strip.add_command(f"mri.{id}", text)
        self._across.addWidget(self.traces)
        self._across.addWidget(self.slices)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for widget in (self.bar, self.strip, self._across):
            column.addWidget(widget, widget is self._across)

    @property
    def busy(self) -> bool:
        return self._job.busy or self._starter.isActive() or self.choices.busy

    def notices(self) -> list[str]:
        overlay = self.slices.scene.overlay
        return overlay.notices if overlay else []

    def set_method(self, method: str) -> None:
        self.method = method
        self._refresh()

    def next_method(self) -> None:
        methods = list(_SHOWN)
        self.set_method(methods[(methods.index(self.method) + 1) % len(methods)])

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = round(0.72 * self.width())
        self._across.setSizes([self.width() - side, side])

    def closing(self) -> None:
        self._starter.stop()
        self._job.cancel()
        self.choices.cancel()
        self._session.review_changed.disconnect(self._refresh)
        self._session.average_changed.disconnect(self._take_average)
        self._window.montages_changed.disconnect(self.bar.refresh)

    def _take_average(self) -> None:
        average = self._session.average
        if average and self.view_state.recording is not self._session.recording:
            self._average, self._model = average, ""
            self.view_state.set_average(average.recording)

    def _refresh(self) -> None:
        self.method_choice.offer([(text, id) for id, text in _SHOWN.items()], self.method)
        parts = [self._average.name if self._average else "Running EEG"]
        if self._session.recording.averaged is not None:
            parts = ["Average"]
        stored = attempt(lambda: stored_mri(self._session.recording, self._session.review))
        if isinstance(stored, StoredMri) and not self._window.settings.values.hide_patient:
            parts.append(stored.path.name)
        self.strip.tell(" · ".join(parts))
        if self.isVisible():
            self._starter.start()

    def _model_at(self, time_s: float | None) -> StoredModel | None:
        """In running EEG, a model belongs only to the wave that it was fitted to."""
        models = stored_models(self._session.review)
        average = self._average.name if self._average else ""
        from_file = self._session.recording.averaged is not None
        for stored in reversed([*models.values(), *filter(None, [models.get(self._model)])]):
            start_s, stop_s = stored.window_s or (math.inf, math.inf)
            near = time_s is not None and start_s - _SAME_WAVE_S <= time_s <= stop_s + _SAME_WAVE_S
            if from_file or (stored.average == average and (average or near)):
                return stored
        return None

    def _request(self) -> Request:
        view_state, session = self.view_state, self._session
        recording, time_s = view_state.recording, view_state.cursor_s
        if not (stored := stored_mri(session.recording, session.review)):
            raise BrainwardError("Choose the patient's MRI above: a NIfTI or MGZ volume.")
        blank = Scene(radiological=view_state.settings.values.radiological)
        if time_s is not None:
            time = f"{time_text(recording, time_s)} · {view_state.display.filters}"
            blank = replace(blank, time=time)
        moment = (
            Failure("Click a wave to see its image.")
            if time_s is None
            else attempt(lambda: (view_state.sample(time_s), time_s))
        )
        eeg, scalp = self._average or recording, session.scalp(recording)
        return Request(blank, stored, eeg, scalp, self._model_at(time_s), self.method, moment)

    def _start(self) -> None:
        def show(scene: Scene) -> None:
            self.slices.show_scene(scene)
            self._window.status.count_notices()

        request, scenes = attempt(self._request), self._scenes
        if isinstance(request, Failure):
            self._job.cancel()
            show(Scene(message=request.reason))
            return
        self.slices.expect_scene()
        self._job.start(lambda _: scenes.make(request), show, lambda why: show(Scene(message=why)))
