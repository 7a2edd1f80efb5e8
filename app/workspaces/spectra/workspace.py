"""The workspace of spectra: the choices above, and the figure that follows them."""

from dataclasses import replace
from typing import Any

from ....core.errors import BrainwardError, Failure
from ....core.head.splines import Spline
from ....core.montage.library import load_montage
from ....core.montage.montage import Montage
from ....core.montage.operator import Operator
from ....core.readers.guard import require_other_file
from ....core.recording.recording import Recording
from ....core.recording.traces import Row
from ....core.review.operators import as_modelled_now
from ....core.seizures.rhythm import dominant_hz
from ....core.spectra.comparison import Comparison
from ....core.spectra.epochs import Span, classes
from ....core.spectra.export import write_findings
from ....core.spectra.measures import MEASURES, STIFFNESSES
from ....core.spectra.study import Steps, Study, like_trace, typed_band, typed_span
from ....core.spikes.summary import brain_rows
from ....core.tables import TABLE_ENDINGS
from ...plotting.export import save_figure
from ...state.session import Session
from ...state.view_state import ViewState
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from .figure_workspace import RESULT_FORMATS, FigureWorkspace
from .toolbar import SpectraBar
from .view import SpectraView

_LOOKED_AT_S = 20


class SpectraWorkspace(FigureWorkspace):
    view: SpectraView
    bar: SpectraBar

    def __init__(self, window: Window, session: Session, view_state: ViewState) -> None:
        super().__init__(
            window,
            session,
            session.operators_changed,
            session.models_changed,
            session.marks_changed,
            session.events_changed,
        )
        self.study = Study()
        self.montage, self.spline = view_state.display.montages[0], view_state.display.spline
        self.stiffnesses = False
        """Whether CSD of several stiffnesses stands beside the montage."""
        self.spans: dict[Span, str] = {}
        """The stretches that the reader has brought here, with what each was."""
        self.seed: Row | None = None
        self._average: Recording | None = None
        self._steps: Steps = {}
        self.view = SpectraView(window.jobs)
        self.bar = SpectraBar(self, window)
        self._lay_out()
        self.view.band_chosen.connect(lambda *band_hz: self.change(band_hz=band_hz))
        self.view.seed_chosen.connect(self.set_seed)
        self.view.front_changed.connect(self.bar.refresh)

    @property
    def recording(self) -> Recording:
        return self._average or self.session.recording

    def notices(self) -> list[str]:
        return self.view.shown.comparison.notices if self.view.shown else []

    def class_sizes(self) -> dict[str, int]:
        known = {} if self._average else classes(self.session.events, self.session.review)
        return {name: len(members) for name, members in known.items()}

    def take(self, view_state: ViewState) -> None:
        """Go on with the selection of another workspace, or else its page, in its montage."""
        average = None if view_state.recording is self.session.recording else view_state.recording
        if average is not self._average:
            self._average, self._steps, self.spans = average, {}, {}
            self.study = replace(self.study, against=None)
        recording, selection = view_state.recording, view_state.selection
        pane = min(selection.pane, len(view_state.display.montages) - 1) if selection else 0
        self.montage, self.spline = view_state.display.montages[pane], view_state.display.spline
        shown = selection or view_state
        span = max(shown.start_s, recording.start_s), min(shown.stop_s, recording.stop_s)
        self.spans[span] = "Selection" if selection else "Page"
        if selection and not isinstance(operator := view_state.operators()[pane], Failure):
            self.seed = operator.rows[min(selection.row, len(operator.rows) - 1)]
            read = operator.apply(recording.read(span[0], min(span[1], span[0] + _LOOKED_AT_S)))
            if len(read.times_s) > 1 and (
                hz := dominant_hz(read.data[brain_rows(read)], read.sfreq)
            ):
                self.study = replace(self.study, band_hz=(round(hz, 1),) * 2)
        self.study = self._with_two_classes(replace(self.study, epochs=span))
        self.compute()

    def change(self, **changes: Any) -> None:
        study = self._with_two_classes(replace(self.study, **changes))
        if study != self.study:
            self.study = study
            self.compute()

    def show_montage(self, montage: Montage) -> None:
        self.montage = montage
        self.view.change(front=0)
        self.compute()

    def set_stiffness(self, m: int) -> None:
        self.spline = replace(self.spline, m=m)
        self.compute()

    def switch_stiffnesses(self) -> None:
        self.stiffnesses = not self.stiffnesses
        self.compute()

    def set_seed(self, label: str = "") -> None:
        """A trace of the montage in front, by default the chosen one."""
        if figure := self.view.figure:
            finding = figure.finding
            self.seed = finding.rows[finding.spectra.index(label) if label else figure.pointed]
            self.view.change(trace="")
            if not MEASURES[self.study.measure].seeded:
                self.study = replace(self.study, measure="coherence")
            self.compute()

    def step_band(self, step: int) -> None:
        if figure := self.view.shown:
            spectra = figure.finding.spectra
            bins, frequencies_hz = spectra.bins(self.study.band_hz), spectra.frequencies_hz.tolist()
            if bins.start + step >= 0 and bins.stop + step <= len(frequencies_hz):
                moved = frequencies_hz[bins.start + step : bins.stop + step]
                self.change(band_hz=(moved[0], moved[-1]))

    def ask_band(self) -> None:
        self._window.prompt.ask(
            "Frequency or band, in Hz",
            lambda text: self.change(band_hz=typed_band(text)),
            hint="For instance 10, 8-12 or beta.",
        )

    def ask_around(self) -> None:
        self._window.prompt.ask(
            "Seconds from each onset",
            lambda text: self.change(around_s=typed_span(text)),
            hint="For instance 0.5 to 4, or -1 to 1.",
        )

    def save(self) -> None:
        self._require_done()
        figure = self.view.shown
        if figure and (path := choose_to_save(self._window, "Save", RESULT_FORMATS, "spectra")):
            require_other_file(self.session.recording, path)
            if path.suffix.lower() in TABLE_ENDINGS:
                write_findings(path, figure.comparison.findings)
            else:
                save_figure(path, figure.draw)
            self._window.say(f"Saved {path}.")

    def _with_two_classes(self, study: Study) -> Study:
        """r² needs a pair. The bar and the figure name the one that is chosen here."""
        if study.measure != "r2" or study.against not in (None, study.epochs):
            return study
        sizes = self.class_sizes()
        named = sorted(sizes, key=lambda name: -sizes[name])
        spans = [span for span in reversed(self.spans) if span != study.epochs]
        if not isinstance(study.epochs, str):
            if spans:
                return replace(study, against=spans[0])
            if len(named) > 1:
                return replace(study, epochs=named[1], against=named[0])
        others: list[str | Span] = [*(name for name in named if name != study.epochs), *spans]
        return replace(study, against=others[0] if others else None)

    def _restart(self) -> None:
        self._steps, self.montage = {}, as_modelled_now(self.montage, self.session.review)
        super()._restart()

    def _operators(self) -> list[Operator]:
        wanted = [(self.montage, self.spline)]
        if self.stiffnesses:
            csd = self.montage if self.montage.has_csd else load_montage("csd")
            wanted = wanted * (csd is not self.montage)
            wanted += [(csd, Spline(m, self.spline.smoothing)) for m in STIFFNESSES]
        return [
            self.session.operator(montage, self.recording, spline) for montage, spline in wanted
        ]

    def _begin(self) -> None:
        if self.study.measure == "r2" and self.study.against is None:
            raise BrainwardError(
                "r² compares two classes. Select another stretch in the review and bring it here, "
                "or mark epochs of two kinds."
            )
        operators = self._operators()
        seeds = tuple(like_trace(operator.rows, self.seed).label for operator in operators)
        study, steps = replace(self.study, seeds=seeds), self._steps
        recording, review = self.recording, self.session.review
        self._start(
            "Measuring spectra",
            lambda progress: study.run(recording, review, operators, steps, progress),
            self._show,
        )

    def _show(self, result: tuple[Comparison, Steps]) -> None:
        comparison, self._steps = result
        self.view.show_comparison(comparison)
