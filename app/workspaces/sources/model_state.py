"""The one owner of what the source workspace works on: the EEG, the model and its results."""

import secrets
from dataclasses import replace
from itertools import count
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QObject, Signal

from ....core.errors import Failure, attempt, required
from ....core.head.source import Source
from ....core.meg.helmet import has_meg, only_meg
from ....core.montage.source_model import Model
from ....core.recording.recording import Recording
from ....core.review.review import signal_settings
from ....core.review.stored_models import StoredModel, stored_models, with_model
from ....core.signal.filters import NO_FILTERS, ONSET_FILTERS, SPIKE_FILTERS, Filters
from ....core.sources.data import FitData, Span, Stretch
from ....core.sources.model_results import ModelResults, span_needed_s, stretch_for
from ....core.sources.moving import MovingDipole
from ....core.sources.probe import Probe, Scan
from ....core.sources.result import Fit
from ....core.sources.shapes import ShapeFit
from ....core.spikes.average import Average
from ...state.session import Session

T = TypeVar("T")
_NOTHING_YET = Failure("There is nothing to fit yet.")
Mode = Literal["model", "probe", "model among 25"]


class SourceModelState(QObject):
    """Edits go to the review. A `preview` shows a drag before it is dropped."""

    changed = Signal()
    eeg_changed = Signal()
    """Another average, another model, or another part of the running EEG."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.average: Average | None = None
        """None for the running EEG."""
        self.key = ""
        self.mode: Mode = "model"
        self.stored = self._blank = StoredModel(Model())
        self.results = ModelResults(self.stored, _NOTHING_YET)
        self._selected = ""
        self._stretch: tuple[object, Stretch | Failure] = (None, _NOTHING_YET)
        self._extras: dict[str, tuple[object, Any]] = {}
        session.operators_changed.connect(self._follow_review)
        session.models_changed.connect(self._follow_review)

    def close(self) -> None:
        self.session.operators_changed.disconnect(self._follow_review)
        self.session.models_changed.disconnect(self._follow_review)

    @property
    def recording(self) -> Recording:
        # An average file is the case's own recording, whose channels the reader may correct.
        own = self.average is None or self.session.recording.averaged is not None
        return self.session.recording if own or not self.average else self.average.recording

    @property
    def model(self) -> Model:
        return self.stored.model

    @property
    def data(self) -> FitData:
        return required(self.results.data)

    @property
    def window_s(self) -> Span | None:
        data = self.results.data
        return self.stored.window_s if isinstance(data, Failure) else data.window_s

    @property
    def selected(self) -> Source | None:
        sources = self.model.sources
        return next(
            (s for s in sources if s.name == self._selected), sources[-1] if sources else None
        )

    def select(self, name: str) -> None:
        if name != self._selected:
            self._selected = name
            self.changed.emit()

    def set_mode(self, mode: Mode) -> None:
        self.mode = mode
        self._show(self.stored)

    def work_on(self, average: Average | None, window_s: Span | None = None) -> None:
        """Take up the last model of this average or this place in the EEG, or start one."""
        self.average = average
        name = average.name if average else ""
        for key, stored in reversed(stored_models(self.session.review).items()):
            if stored.average == name and (average or _overlap(stored.window_s, window_s)):
                self.choose(key, average)
                return
        self.start_model(window_s)

    def choose(self, key: str, average: Average | None) -> None:
        self.key, self.average = key, average
        stored = stored_models(self.session.review)[key]
        # What is left if the reader undoes the model's first step.
        self._blank = replace(stored, model=Model(name=stored.model.name), montages=())
        self._follow_review()
        self.eeg_changed.emit()

    def start_model(self, window_s: Span | None, filters: Filters | None = None) -> None:
        """An empty model. It enters the review with its first edit."""
        taken = {stored.model.name for stored in stored_models(self.session.review).values()}
        name = next(name for n in count(1) if (name := f"Model {n}") not in taken)
        if filters is None and self.average is None:
            filters = SPIKE_FILTERS
        elif filters is None:
            filters = ONSET_FILTERS if self.session.recording.averaged is None else NO_FILTERS
        average = self.average.name if self.average else ""
        self.key = secrets.token_hex(6)
        self._blank = StoredModel(Model(name=name), window_s, average=average, filters=filters)
        self._follow_review()
        self.eeg_changed.emit()

    def preview(self, **changes: Any) -> None:
        self._show(self._with(changes))

    def edit(self, label: str, **changes: Any) -> None:
        """Keep `changes` and any preview, as one step of undo."""
        stored = self._with({"window_s": self.window_s} | changes)
        self.session.edit(label, with_model(self.session.review, self.key, stored))
        self._follow_review()

    def keep_fit(self, fit: Fit) -> None:
        # A fit of shapes has a residual of its own.
        model = fit.model
        residual = (fit if type(fit) is Fit else Fit(self.data, model)).residual_variance
        self.edit("Fit", model=model, fitted_residual=float(residual))

    def _with(self, changes: dict[str, Any]) -> StoredModel:
        def placed(model: Model) -> list[Source]:
            return [replace(source, name="any", held=False) for source in model.active]

        moved = placed(changes.get("model", self.model)) != placed(self.model)
        return replace(
            replace(self.stored, fitted_residual=None) if moved else self.stored, **changes
        )

    def keep_extra(self, name: str, result: object) -> None:
        """Show a result that is not saved, for as long as what it was made from stands."""
        self._extras[name] = self._basis(name), result
        self.changed.emit()

    @property
    def moving(self) -> MovingDipole | None:
        return self._extra("moving", MovingDipole)

    @property
    def scan(self) -> Scan | None:
        return self._extra("scan", Scan)

    @property
    def shaped(self) -> ShapeFit | None:
        return self._extra("shapes", ShapeFit)

    @property
    def reported(self) -> Fit | Failure:
        """The fit whose figures are shown and exported."""
        return self.shaped or self.results.fit

    @property
    def probe(self) -> Probe | Failure:
        """What stands among the 25 regions."""
        if self.mode != "probe":
            return self.results.among_25
        # Finding its best place takes too long to be done here.
        if self.stored.probe_m is None and not isinstance(self.results.data, Failure):
            return Failure("The probe has no place yet. Optimise it, or click in an upper head.")
        return self.results.probe

    @property
    def meg(self) -> bool:
        """Whether the model is fitted to the MEG."""
        return self.stored.sensors == "meg" or only_meg(self.session.scalp(self.recording))

    @property
    def has_both(self) -> bool:
        return has_meg(self.recording) and self.session.scalp(self.recording).has_field

    def _extra(self, name: str, kind: type[T]) -> T | None:
        basis, result = self._extras.get(name, (None, None))
        return result if basis == self._basis(name) and isinstance(result, kind) else None

    def _basis(self, name: str) -> object:
        model = self.model.sources if name == "shapes" else None
        return (
            self.results.stretch,
            self.window_s,
            self.stored.baseline_s,
            self.stored.weighted,
            model,
        )

    def _follow_review(self) -> None:
        self._show(stored_models(self.session.review).get(self.key, self._blank))

    def _show(self, stored: StoredModel) -> None:
        self.stored, stretch = stored, self._stretch_for(stored)
        if (self.results.stored, self.results.stretch) != (stored, stretch):
            self.results = self.results.updated(stored, stretch)
        self.changed.emit()

    def _stretch_for(self, stored: StoredModel) -> Stretch | Failure:
        session, recording, average = self.session, self.recording, self.average
        span_s = None if average else span_needed_s(stored)
        basis = recording, stored.sensors, stored.filters, span_s, signal_settings(session.review)
        if basis != self._stretch[0]:
            eeg = replace(average, recording=recording) if average else recording
            self._stretch = (
                basis,
                attempt(lambda: stretch_for(stored, eeg, session.scalp(recording))),
            )
        return self._stretch[1]


def _overlap(one: Span | None, other: Span | None) -> bool:
    return bool(one and other and one[0] <= other[1] and other[0] <= one[1])
