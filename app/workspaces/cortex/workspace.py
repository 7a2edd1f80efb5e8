"""The workspace that shows the cursor's sources on the cortex and on the MRI."""

import math
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout

from ....core.cortex.imaging import METHODS, ON_CORTEX, Imager
from ....core.errors import BrainwardError, Failure
from ....core.montage.library import load_montage
from ....core.montage.source_model import Model
from ....core.review.clock import time_text
from ....core.review.stored_anatomy import stored_anatomy
from ....core.review.stored_models import stored_models
from ....core.sources.export import write_rows
from ....core.tables import TABLE_FORMATS
from ...framework.command_bar import CommandBar
from ...framework.jobs import BackgroundResult
from ...framework.widgets import Choice
from ...plotting.export import PICTURE_FORMATS
from ...state.view_state import ViewState
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from ...window.workspace import Workspace
from ..review.offscreen_page import fitted_gains
from .figure import Scene, save_images
from .head_choice import HEADS, head_in_use
from .view import ImageView

_IN_VOLUME = {id: text for id, text in METHODS.items() if id not in ON_CORTEX} | {"": "Model alone"}
_SAME_WAVE_S = 0.2
_LAMBDAS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)


class CortexWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(self, window: Window, seen: ViewState, average: str, model: str = "") -> None:
        """It takes up the EEG, place and filters of `seen`. Running EEG has no `average` name.

        `model` is the key of the one to show; without it, the EEG's newest is shown.
        """
        super().__init__()
        self._window, self._session, self._average = window, seen.session, average
        session, self.method = seen.session, "eloreta"
        self.cortex_method = ON_CORTEX[0]
        self.regularisation: float | None = None
        self._imager: Imager | None = None
        self._job = BackgroundResult(window.jobs, "Imaging", quiet=True, serial=True)
        self._model = model

        shown = None if seen.recording is session.recording else seen.recording
        display = seen.display.beside_review(load_montage("cortex-lobes"))
        self.view_state = view_state = ViewState(session, window.settings, display, shown)
        view_state.start_s, view_state.span_s, view_state.cursor_s = (
            seen.start_s,
            seen.span_s,
            seen.cursor_s,
        )
        self.bar = DisplayToolbar(view_state, window.montages)
        self.traces, self.images = TraceView(view_state), ImageView(window.jobs)
        self.head_choice = Choice("The head", lambda id: self._run(f"head.{id}"))
        self.cortex_choice = Choice("What the cortex shows", self.set_cortex_method)
        self.method_choice = Choice("What the slices show", self.set_method)
        self.lambda_choice = Choice("The regularisation of the images", self.set_regularisation)
        self.strip = CommandBar(window.commands)
        self._across = QSplitter(childrenCollapsible=False)
        self._arrange_parts()

        # Several signals may come of one edit, and one image serves them all.
        self._starter = QTimer(self, singleShot=True, interval=0)
        self._starter.timeout.connect(self._start)
        self._gains_fitted = False
        self._fit_gains()
        view_state.display_changed.connect(self._fit_gains)
        view_state.display_changed.connect(self._refresh)
        view_state.cursor_moved.connect(self._refresh)
        session.models_changed.connect(self._refresh)
        session.average_changed.connect(self._take_average)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)

    def _arrange_parts(self) -> None:
        strip = self.strip
        strip.add(strip.summary, self.head_choice, self.cortex_choice, self.method_choice)
        strip.add(self.lambda_choice)
        strip.add_command("cortex.picture", "Picture…")
        strip.add_command("cortex.table", "Table…")
        self._across.addWidget(self.traces)
        self._across.addWidget(self.images)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for widget in (self.bar, strip, self._across):
            column.addWidget(widget, widget is self._across)

    @property
    def busy(self) -> bool:
        return self._job.busy or self._starter.isActive()

    def set_method(self, method: str) -> None:
        self.method = method
        self._refresh()

    def next_method(self) -> None:
        methods = list(_IN_VOLUME)
        self.set_method(methods[(methods.index(self.method) + 1) % len(methods)])

    def set_cortex_method(self, method: str) -> None:
        self.cortex_method = method
        self._refresh()

    def next_cortex_method(self) -> None:
        self.set_cortex_method(ON_CORTEX[ON_CORTEX.index(self.cortex_method) - 1])

    def set_regularisation(self, regularisation: float | None) -> None:
        self.regularisation = regularisation
        self._refresh()

    def save_picture(self) -> None:
        images = self.images
        if path := choose_to_save(self._window, "Save the images", PICTURE_FORMATS, "sources.png"):
            self._require_done()
            save_images(path, self._session.recording, images.scene, images.view, images.through_mm)
            self._window.say(f"Saved {path.name}.")

    def save_table(self) -> None:
        if path := choose_to_save(self._window, "Save the places", TABLE_FORMATS, "places.csv"):
            self._require_done()
            rows = [{"name": name} | place.columns() for name, place in self.images.scene.places]
            write_rows(path, rows, self._session.recording)
            self._window.say(f"Saved {path.name}.")

    def _require_done(self) -> None:
        if self.busy:
            raise BrainwardError("Nothing is saved: the images are still being computed.")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = round(min(0.5 * self.width(), 0.98 * self.height()))
        self._across.setSizes([self.width() - side, side])

    def closing(self) -> None:
        self._starter.stop()
        self._job.cancel()
        self._session.models_changed.disconnect(self._refresh)
        self._session.average_changed.disconnect(self._take_average)
        self._window.montages_changed.disconnect(self.bar.refresh)

    def _fit_gains(self) -> None:
        """Once, as soon as the regions' traces have been computed."""
        view_state = self.view_state
        if not self._gains_fitted and not isinstance(
            operator := view_state.operators()[0], Failure
        ):
            self._gains_fitted = True
            view_state.change(fitted_gains(view_state.recording, [operator], view_state.display))

    def _run(self, id: str) -> None:
        self._window.commands.run(id)
        self._offer()

    def _take_average(self) -> None:
        average = self._session.average
        if average and self.view_state.recording is not self._session.recording:
            self._average, self._model = average.name, ""
            self.view_state.set_average(average.recording)

    def _refresh(self) -> None:
        self._offer()
        if self.isVisible():
            self._starter.start()

    def _offer(self) -> None:
        anatomy = stored_anatomy(self._session.review)
        names = HEADS | {"sphere": "Sphere; template cortex"}
        if head_in_use(self._session) == "own":
            names["own"] = f"O{str(anatomy)[1:]}…"
        self.head_choice.offer(
            [(text, id) for id, text in names.items()], head_in_use(self._session)
        )
        self.cortex_choice.offer([(METHODS[id], id) for id in ON_CORTEX], self.cortex_method)
        self.method_choice.offer([(text, id) for id, text in _IN_VOLUME.items()], self.method)
        lambdas = [("Automatic λ", None), *((f"λ = {each:g}", each) for each in _LAMBDAS)]
        self.lambda_choice.offer(lambdas, self.regularisation)
        self.strip.tell(self._average or "Running EEG")

    def _model_at(self, time_s: float | None) -> Model | None:
        """In running EEG, a model belongs only to the wave that it was fitted to."""
        models = stored_models(self._session.review)
        from_file = self._session.recording.averaged is not None
        for stored in reversed([*models.values(), *filter(None, [models.get(self._model)])]):
            start_s, stop_s = stored.window_s or (math.inf, math.inf)
            near = time_s is not None and start_s - _SAME_WAVE_S <= time_s <= stop_s + _SAME_WAVE_S
            if from_file or (stored.average == self._average and (self._average or near)):
                return stored.model
        return None

    def _start(self) -> None:
        view_state, session, method = self.view_state, self._session, self.method
        recording, time_s = view_state.recording, view_state.cursor_s
        model, show = self._model_at(time_s), self.images.show_scene
        scene = Scene(model=model, radiological=view_state.settings.values.radiological)
        if time_s is None:
            self._job.cancel()
            show(replace(scene, absent="Click a wave to see its sources."))
            return
        scene = replace(
            scene, time=f"{time_text(recording, time_s)} · {view_state.display.filters}"
        )
        try:
            scalp, sample = session.scalp(recording), view_state.sample(time_s)
        except BrainwardError as error:
            self._job.cancel()
            show(replace(scene, absent=str(error)))
            return
        imager = self._imager
        if not imager or (imager.scalp, imager.regularisation) != (scalp, self.regularisation):
            self._imager = imager = Imager(scalp, self.regularisation)
        cortex_method, filters = self.cortex_method, view_state.display.filters

        def imaged() -> Scene:
            cortex = imager.image(cortex_method, sample, time_s)
            try:
                volume = imager.image(method, sample, time_s, filters) if method else None
            except BrainwardError as error:
                return replace(scene, cortex=cortex, absent=str(error))
            return replace(scene, cortex=cortex, volume=volume)

        def work(progress: object) -> Scene:
            result = imaged()
            # Finding the peaks takes a while, and the scene keeps them.
            _ = result.places
            return result

        def failed(reason: str) -> None:
            show(replace(scene, absent=reason))

        self.images.expect_scene()
        self._job.start(work, show, failed)
