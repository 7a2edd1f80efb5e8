"""The workspace of templates: which ones, what they are fitted to, and the figure of the fit."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPointF, QRectF

from ....core.errors import BrainwardError
from ....core.montage.library import own_montages, save_montage
from ....core.plots import with_unit
from ....core.readers.guard import require_other_file
from ....core.recording.recording import Recording
from ....core.review.corrections import open_reviewed
from ....core.roi_templates.export import write_cross_talk, write_waveforms
from ....core.roi_templates.files import save_templates
from ....core.roi_templates.fitting import TemplateFit, fit_templates
from ....core.roi_templates.montage_group import TemplateRecipe, templates_montage
from ....core.roi_templates.ridge import RULES, checked_rule
from ....core.signal.filters import NO_FILTERS, Filters
from ....core.spectra.epochs import Span
from ....core.spectra.study import typed_span
from ....core.tables import TABLE_ENDINGS, TABLE_FORMATS
from ....core.text import counted
from ...framework.jobs import Progress
from ...framework.widgets import button
from ...plotting.export import save_figure
from ...state.session import Session
from ...state.view_state import ViewState
from ...window.file_dialogs import choose_several_to_open, choose_to_open, choose_to_save
from ...window.window import Window
from ..spectra.canvas import ASK, Canvas, ChoiceBar
from ..spectra.figure_workspace import RESULT_FORMATS, FigureWorkspace
from .figure import TemplateFigure

_ATLASES = {"lobes": "Lobes", "desikan": "Desikan–Killiany gyri", "brodmann": "Brodmann areas"}
_MAT = {"Templates": (".mat",)}
_LAMBDAS = (1e-4, 1e-3, 0.01, 0.1, 1.0)


class FitView(Canvas[TemplateFigure]):
    def tooltip_at(self, point: QPointF) -> str:
        return self.shown.tooltip_at(QRectF(self.rect()), point) if self.shown else ""


class TemplatesWorkspace(FigureWorkspace):
    view: FitView
    bar: "TemplatesBar"

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__(window, session, session.operators_changed)
        self.recipe = TemplateRecipe("lobes")
        self.group: tuple[Path, ...] = ()
        """The people's files. Without any, the open recording is fitted."""
        self.window_s: Span | None = None
        self._own_window_s: Span | None = None
        self._average: Recording | None = None
        self._filters: Filters = NO_FILTERS
        self.view, self.bar = (
            FitView("Templates", window.jobs),
            TemplatesBar(self, window.commands.run),
        )
        self._lay_out()

    def take(self, view_state: ViewState) -> None:
        """Fit the selection of another workspace, or else its average or page, as filtered."""
        self._average = (
            None if view_state.recording is self.session.recording else view_state.recording
        )
        shown = view_state.selection or (
            view_state if view_state.recording.averaged is None else None
        )
        self._own_window_s = (shown.start_s, shown.stop_s) if shown else None
        self._filters = view_state.display.filters
        self.choose_people(())

    def notices(self) -> list[str]:
        return list(self.view.shown.fit.notices) if self.view.shown else []

    def change(self, **changes: Any) -> None:
        self.recipe = replace(self.recipe, **changes)
        self.compute()

    def choose_templates(self, origin: Path | str) -> None:
        if origin == ASK:
            self.bar.refresh()
            if not (path := choose_to_open(self._window, "Open templates", _MAT)):
                return
            origin = path
        self.change(origin=origin, regions=None)

    def choose_people(self, group: Any) -> None:
        if group == ASK:
            self.bar.refresh()
            paths = choose_several_to_open(self._window, "Choose each person's average")
            if not (group := tuple(paths)):
                return
        self.group, self.window_s = group, None if group else self._own_window_s
        self.compute()

    def choose_regions(self, regions: Any) -> None:
        def answered(text: str) -> None:
            names = tuple(name.strip() for name in text.split(",") if name.strip()) or None
            replace(self.recipe, regions=names).templates()
            self.change(regions=names)

        if regions == ASK:
            self._ask("Regions, separated by commas", answered, "A name stands for both sides.")
        else:
            self.change(regions=regions)

    def choose_times(self, window_s: Any) -> None:
        if window_s == ASK:
            hint = "For instance 0 to 0.3."
            self._ask("Seconds to fit", lambda text: self.choose_times(typed_span(text)), hint)
        else:
            self.window_s = window_s
            self.compute()

    def choose_rule(self, rule: Any) -> None:
        if rule == ASK:
            hint = "A share of the mean eigenvalue, such as 0.02."
            self._ask("λ", lambda text: self.change(rule=checked_rule(text)), hint)
        else:
            self.change(rule=rule)

    def page_through(self) -> None:
        """Keep the templates among the reader's montages, and show them in the review."""
        window, montage = self._window, templates_montage(self.recipe.templates(), self.recipe.rule)
        assert window.review
        self.session.operator(montage)
        kept = next((own for own in own_montages() if own.groups == montage.groups), None)
        kept = kept or save_montage(montage)
        window.montages_changed.emit()
        window.review.view_state.show_montage(kept, 1)
        window.show_review()

    def save(self, what: str = "fit") -> None:
        self._require_done()
        if not (figure := self.view.shown):
            raise BrainwardError("There is no fit to save.")
        formats = {"fit": RESULT_FORMATS, "cross-talk": TABLE_FORMATS, "templates": _MAT}[what]
        if not (path := choose_to_save(self._window, "Save", formats, what)):
            return
        require_other_file(self.session.recording, path)
        if what == "templates":
            save_templates(path, self.recipe.templates())
        elif what == "cross-talk":
            write_cross_talk(path, figure.fit)
        elif path.suffix.lower() in TABLE_ENDINGS:
            write_waveforms(path, figure.fit)
        else:
            save_figure(path, figure.draw)
        self._window.say(f"Saved {path}.")

    def _ask(self, question: str, answered: Callable[[str], object], hint: str) -> None:
        self.bar.refresh()
        self._window.prompt.ask(question, answered, hint=hint)

    def _begin(self) -> None:
        recipe, group, window_s = self.recipe, self.group, self.window_s
        own = self._average or self.session.recording, self.session.review
        # The review's filters are for running EEG, and would bend the averages of a group.
        filters = NO_FILTERS if group else self._filters

        def work(progress: Progress) -> TemplateFit:
            people = [(r, store.review) for r, store in map(open_reviewed, group)] or [own]
            fit = fit_templates(
                recipe.templates(),
                [recording for recording, _ in people],
                [review for _, review in people],
                regularisation=recipe.rule,
                window_s=window_s,
                filters=filters,
                progress=progress,
            )
            tooltip_at = [
                notice for recording, _ in people for notice in recording.notices if group
            ]
            return replace(fit, notices=(*fit.notices, *dict.fromkeys(tooltip_at)))

        def done(fit: TemplateFit) -> None:
            self.view.figure = TemplateFigure(fit, f"Filtered {filters}" * (filters != NO_FILTERS))

        self._start("Fitting templates", work, done)


class TemplatesBar(ChoiceBar):
    def __init__(self, workspace: TemplatesWorkspace, run: Callable[[str], None]) -> None:
        super().__init__()
        self._workspace = workspace
        self.add("templates", "The templates", workspace.choose_templates)
        self.add("regions", "The regions that may be active", workspace.choose_regions)
        self.add("people", "Whose EEG is fitted", workspace.choose_people)
        self.add("times", "The time that is fitted", workspace.choose_times)
        self.add("rule", "How λ is chosen", workspace.choose_rule)
        self.addSeparator()
        self.buttons = {
            id: button(text, partial(run, f"templates.{id}"), tip)
            for id, text, tip in (
                ("montage", "Use as montage", "Keep them as a montage, and page through it"),
                ("save", "Save…", "As a picture or a table (Ctrl+S)"),
            )
        }
        for each in self.buttons.values():
            self.addWidget(each)

    def refresh(self) -> None:
        workspace = self._workspace
        recipe, group, window_s = workspace.recipe, workspace.group, workspace.window_s
        files = [(recipe.origin.stem, recipe.origin)] if isinstance(recipe.origin, Path) else []
        atlases = [(title, name) for name, title in _ATLASES.items()]
        self.offer("templates", [*atlases, *files, ("Open a .mat file…", ASK)], recipe.origin)
        some = [(", ".join(recipe.regions), recipe.regions)] if recipe.regions else []
        self.offer("regions", [("All regions", None), *some, ("Some…", ASK)], recipe.regions)
        chosen = [(counted(len(group), "file"), group)] if group else []
        self.offer("people", [("This recording", ()), *chosen, ("A group of files…", ASK)], group)
        times = [(f"{window_s[0]:.3f} to {window_s[1]:.3f} s", window_s)] if window_s else []
        self.offer("times", [("All times", None), *times, ("Other times…", ASK)], window_s)
        given = sorted({*_LAMBDAS, *([] if isinstance(recipe.rule, str) else [recipe.rule])})
        rules: list[tuple[str, Any]] = [(f"λ by {title}", name) for name, title in RULES.items()]
        rules += [(f"λ = {with_unit(value)}", value) for value in given]
        self.offer("rule", [*rules, ("Another λ…", ASK)], recipe.rule)
        self.buttons["save"].setEnabled(workspace.view.shown is not None)
