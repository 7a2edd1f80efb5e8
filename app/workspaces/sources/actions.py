"""What the commands of the source workspace do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ....core.errors import required
from ....core.head.source import Source
from ....core.montage.source_model import Model, numbered_name, seeded
from ....core.review.operators import reviewed_montages
from ....core.review.stored_models import with_model
from ....core.sources.export import write_result, write_waveforms
from ....core.sources.fitting import fit_directions, fit_sources, oriented, with_component
from ....core.sources.moving import fit_moving_dipole
from ....core.sources.probe import optimised_probe, scan_probe
from ....core.sources.result import Fit
from ....core.sources.shapes import ShapeFit, fit_shapes
from ....core.tables import TABLE_FORMATS
from ...framework.jobs import Progress
from ...window.file_dialogs import choose_to_save
from ...window.window import Window
from .model_state import Mode
from .prompts import QUESTIONS

if TYPE_CHECKING:
    from .workspace import SourcesWorkspace


class Actions:
    def __init__(self, window: Window, workspace: SourcesWorkspace) -> None:
        self._window, self._workspace, self._state = window, workspace, workspace.state

    @property
    def _source(self) -> Source:
        assert self._state.selected
        return self._state.selected

    def add(self, *, regional: bool, symmetric: bool = False) -> None:
        self._add(seeded(self._state.model, regional=regional, symmetric=symmetric))

    def add_component(self) -> None:
        self._add(with_component(self._state.data, self._state.model))

    def adopt_probe(self) -> None:
        model, (probe, *_) = self._state.model, required(self._state.probe).sources
        self._add(model.with_source(replace(probe, name=numbered_name(model, "RS"))))

    def _add(self, model: Model) -> None:
        name = model.sources[-1].name
        self._state.edit(f"Add {name}", model=model)
        self._state.set_mode("model")
        self._state.select(name)

    def fit(self, *, chosen_only: bool = False) -> None:
        """An empty model gets one regional source, so that Fit is all that a first look needs."""
        data, model = self._state.data, self._state.model
        only = [self._source.name] if chosen_only else None
        start = model if model.sources else seeded(model, regional=True)
        self._fit(lambda progress: fit_sources(data, start, only=only, progress=progress))

    def fit_directions(self) -> None:
        data, model = self._state.data, self._state.model
        self._fit(lambda _: fit_directions(data, model))

    def fit_shapes(self, phases: int) -> None:
        data, model = self._state.data, self._state.model
        self._fit(lambda progress: fit_shapes(data, model, phases=phases, progress=progress))

    def _fit(self, work: Callable[[Progress], Fit]) -> None:
        stretch = self._state.data.stretch

        def with_singles(progress: Progress) -> Fit:
            # Both are kept once computed, and would hold up the window if it came to them first.
            _ = stretch.single_potentials
            fit = work(progress)
            _ = fit.residual_variance
            return fit

        self._workspace.compute("Fitting", with_singles, self._fitted)

    def _fitted(self, fit: Fit) -> None:
        state = self._state
        state.keep_fit(fit)
        state.keep_extra("shapes", fit if isinstance(fit, ShapeFit) else None)
        if state.mode == "probe":
            state.set_mode("model")
        self._window.say(f"Fitted: {fit.residual_variance:.2f} % of the window is unexplained.")

    def moving(self) -> None:
        data = self._state.data
        if self._state.moving:
            self._state.keep_extra("moving", None)
        else:
            self._extra("moving", "Moving dipole", lambda p: fit_moving_dipole(data, p))

    def scan(self) -> None:
        data = self._state.data
        self._extra("scan", "Scanning", lambda _: scan_probe(data), mode="probe")

    def _extra(
        self, name: str, title: str, work: Callable[[Progress], object], mode: Mode = "model"
    ) -> None:
        self._state.set_mode(mode)
        self._workspace.compute(title, work, lambda result: self._state.keep_extra(name, result))

    def optimise(self) -> None:
        state, data = self._state, self._state.data
        state.set_mode("probe")
        self._workspace.compute(
            "Optimising the probe",
            lambda _: optimised_probe(data).sources[0].position_m,
            lambda position_m: state.edit("Optimise the probe", probe_m=position_m),
        )

    def switch_panel(self) -> None:
        self._workspace.panels.setCurrentIndex(self._state.mode == "model")

    def step(self, step: int) -> None:
        sources = self._state.model.sources
        self._state.select(sources[(sources.index(self._source) + step) % len(sources)].name)

    def hold(self) -> None:
        name, held = self._source.name, not self._source.held
        self._change("Hold" if held else "Free", self._state.model.holding(name, held=held))

    def switch(self) -> None:
        name, on = self._source.name, not self._source.on
        self._change("Switch on" if on else "Switch off", self._state.model.switched(name, on))

    def mirror(self) -> None:
        model, source = self._state.model, self._source
        if source.pair:
            self._change("Unpair", model.unpaired(source.name))
        else:
            self._change("Mirror", model.mirrored(source.name))

    def split(self) -> None:
        self._change("Split", self._state.model.split(self._source.name))

    def remove(self) -> None:
        self._change("Remove", self._state.model.without(self._source.name))

    def orient(self) -> None:
        state, cursor_s = self._state, self._workspace.view_state.cursor_s
        assert cursor_s is not None
        self._change("Orient", oriented(state.data, state.model, self._source.name, cursor_s))

    def _change(self, verb: str, model: Model) -> None:
        self._state.edit(f"{verb} {self._source.name}", model=model)

    def ask(self, what: str) -> None:
        QUESTIONS[what](self._workspace)

    def weighted(self) -> None:
        weighted = not self._state.stored.weighted
        self._state.edit("Weight by noise" if weighted else "Weight alike", weighted=weighted)

    def new_model(self, *, copy: bool = False) -> None:
        state, stored = self._state, self._state.stored
        state.start_model(state.window_s, stored.filters)
        if copy:
            model = replace(stored.model, name=state.model.name)
            state.edit(
                "Copy the model",
                model=model,
                weighted=stored.weighted,
                baseline_s=stored.baseline_s,
            )

    def delete_model(self) -> None:
        session = self._state.session
        session.edit(
            f"Delete {self._state.model.name}",
            with_model(session.review, self._state.key, None),
        )

    def read_through(self, kind: str) -> None:
        """List the model among the montages, and show it beside the review's first."""
        state, review = self._state, self._window.review
        assert review
        wanted = state.model.montage(mixed=kind == "mixed")
        state.session.operator(wanted)
        kinds = tuple(dict.fromkeys([*state.stored.montages, kind]))
        state.edit("Make a montage of the model", montages=kinds)
        listed = [m for m in reviewed_montages(state.session.review) if m.groups == wanted.groups]
        montage = min(listed, key=lambda montage: montage.name != wanted.name)
        review.view_state.show_montage(montage, 1)
        self._window.show_review()
        self._window.say(f"{montage.title} is among the montages now, and follows the model.")

    def unlist(self) -> None:
        self._state.edit("Remove from the list of montages", montages=())

    def export(self) -> None:
        state = self._state
        result = state.moving or required(state.reported)
        what = "moving dipole" if state.moving else "sources"
        formats = TABLE_FORMATS | {"MNE dipoles": (".dip",)}
        if path := choose_to_save(self._window, f"Export the {what}", formats, what):
            write_result(path, result, state.session.recording, "head")
            frame = ", in MNE's head frame" if path.suffix == ".dip" else ""
            self._window.say(f"Saved the {what} as {path}{frame}.")

    def export_waves(self) -> None:
        state = self._state
        shown = required(state.reported) if state.mode == "model" else required(state.probe)
        if path := choose_to_save(self._window, "Export the waveforms", TABLE_FORMATS, "waveforms"):
            write_waveforms(path, shown.waveforms, state.session.recording)
            self._window.say(f"Saved {path}.")
