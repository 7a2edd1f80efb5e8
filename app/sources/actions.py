"""What the commands of the source workspace do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.errors import required
from ...core.head.source import Source
from ...core.montage.source_model import Model, numbered_name, seeded
from ...core.review.operators import reviewed_montages
from ...core.review.stored_models import with_model
from ...core.sources.export import write_result, write_waveforms
from ...core.sources.fitting import fit_directions, fit_sources, oriented, with_component
from ...core.sources.moving import fit_moving_dipole
from ...core.sources.probe import optimised_probe, scan_probe
from ...core.sources.result import Fit
from ...core.sources.shapes import ShapeFit, fit_shapes
from ..window.choosing import choose_to_save
from ..window.jobs import Progress
from .asking import QUESTIONS
from .modelling import Mode

if TYPE_CHECKING:
    from ..window.window import Window
    from .workspace import SourcesWorkspace

_TABLES = {"CSV": (".csv",), "Tab-separated": (".tsv",)}


class Actions:
    def __init__(self, window: Window, workspace: SourcesWorkspace) -> None:
        self._window, self._workspace, self._modelling = window, workspace, workspace.modelling

    @property
    def _source(self) -> Source:
        assert self._modelling.selected
        return self._modelling.selected

    def add(self, *, regional: bool, symmetric: bool = False) -> None:
        self._add(seeded(self._modelling.model, regional=regional, symmetric=symmetric))

    def add_component(self) -> None:
        self._add(with_component(self._modelling.data, self._modelling.model))

    def adopt_probe(self) -> None:
        model, (probe, *_) = self._modelling.model, required(self._modelling.probe).sources
        self._add(model.with_source(replace(probe, name=numbered_name(model, "RS"))))

    def _add(self, model: Model) -> None:
        name = model.sources[-1].name
        self._modelling.edit(f"Add {name}", model=model)
        self._modelling.set_mode("model")
        self._modelling.select(name)

    def fit(self, *, chosen_only: bool = False) -> None:
        """An empty model gets one regional source, so that Fit is all that a first look needs."""
        data, model = self._modelling.data, self._modelling.model
        only = [self._source.name] if chosen_only else None
        start = model if model.sources else seeded(model, regional=True)
        self._workspace.compute(
            "Fitting", lambda p: fit_sources(data, start, only=only, progress=p), self._fitted
        )

    def fit_directions(self) -> None:
        data, model = self._modelling.data, self._modelling.model
        self._workspace.compute("Fitting", lambda _: fit_directions(data, model), self._fitted)

    def fit_shapes(self, phases: int) -> None:
        data, model = self._modelling.data, self._modelling.model
        self._workspace.compute(
            "Fitting", lambda p: fit_shapes(data, model, phases=phases, progress=p), self._fitted
        )

    def _fitted(self, fit: Fit) -> None:
        modelling = self._modelling
        modelling.keep_fit(fit.model)
        modelling.keep_extra("shapes", fit if isinstance(fit, ShapeFit) else None)
        if modelling.mode == "probe":
            modelling.set_mode("model")
        self._window.say(f"Fitted: {fit.residual_variance:.2f} % of the window is unexplained.")

    def moving(self) -> None:
        data = self._modelling.data
        if self._modelling.moving:
            self._modelling.keep_extra("moving", None)
        else:
            self._extra("moving", "Moving dipole", lambda p: fit_moving_dipole(data, p))

    def scan(self) -> None:
        data = self._modelling.data
        self._extra("scan", "Scanning", lambda _: scan_probe(data), mode="probe")

    def _extra(
        self, name: str, title: str, work: Callable[[Progress], object], mode: Mode = "model"
    ) -> None:
        self._modelling.set_mode(mode)
        self._workspace.compute(
            title, work, lambda result: self._modelling.keep_extra(name, result)
        )

    def optimise(self) -> None:
        modelling, data = self._modelling, self._modelling.data
        modelling.set_mode("probe")
        self._workspace.compute(
            "Optimising the probe",
            lambda _: optimised_probe(data).sources[0].position_m,
            lambda position_m: modelling.edit("Optimise the probe", probe_m=position_m),
        )

    def switch_panel(self) -> None:
        self._workspace.panels.setCurrentIndex(self._modelling.mode == "model")

    def step(self, step: int) -> None:
        sources = self._modelling.model.sources
        self._modelling.select(sources[(sources.index(self._source) + step) % len(sources)].name)

    def hold(self) -> None:
        name, held = self._source.name, not self._source.held
        self._change("Hold" if held else "Free", self._modelling.model.holding(name, held=held))

    def switch(self) -> None:
        name, on = self._source.name, not self._source.on
        self._change("Switch on" if on else "Switch off", self._modelling.model.switched(name, on))

    def mirror(self) -> None:
        model, source = self._modelling.model, self._source
        if source.pair:
            self._change("Unpair", model.unpaired(source.name))
        else:
            self._change("Mirror", model.mirrored(source.name))

    def split(self) -> None:
        self._change("Split", self._modelling.model.split(self._source.name))

    def remove(self) -> None:
        self._change("Remove", self._modelling.model.without(self._source.name))

    def orient(self) -> None:
        modelling, cursor_s = self._modelling, self._workspace.viewing.cursor_s
        assert cursor_s is not None
        self._change(
            "Orient", oriented(modelling.data, modelling.model, self._source.name, cursor_s)
        )

    def _change(self, verb: str, model: Model) -> None:
        self._modelling.edit(f"{verb} {self._source.name}", model=model)

    def ask(self, what: str) -> None:
        QUESTIONS[what](self._workspace)

    def weighted(self) -> None:
        weighted = not self._modelling.stored.weighted
        self._modelling.edit("Weight by noise" if weighted else "Weight alike", weighted=weighted)

    def new_model(self, *, copy: bool = False) -> None:
        modelling, stored = self._modelling, self._modelling.stored
        modelling.start_model(modelling.window_s, stored.filters)
        if copy:
            model = replace(stored.model, name=modelling.model.name)
            modelling.edit(
                "Copy the model",
                model=model,
                weighted=stored.weighted,
                baseline_s=stored.baseline_s,
            )

    def delete_model(self) -> None:
        case = self._modelling.case
        case.edit(
            f"Delete {self._modelling.model.name}",
            with_model(case.review, self._modelling.key, None),
        )

    def read_through(self, kind: str) -> None:
        """List the model among the montages, and show it beside the review's first."""
        modelling, review = self._modelling, self._window.review
        assert review
        wanted = modelling.model.montage(mixed=kind == "mixed")
        modelling.case.operator(wanted)
        kinds = tuple(dict.fromkeys([*modelling.stored.montages, kind]))
        modelling.edit("Make a montage of the model", montages=kinds)
        listed = [m for m in reviewed_montages(modelling.case.review) if m.groups == wanted.groups]
        montage = min(listed, key=lambda montage: montage.name != wanted.name)
        review.viewing.show_montage(montage, 1)
        self._window.show_review()
        self._window.say(f"{montage.title} is among the montages now, and follows the model.")

    def unlist(self) -> None:
        self._modelling.edit("Take the model off the montages", montages=())

    def export(self) -> None:
        modelling = self._modelling
        result = modelling.moving or required(modelling.reported)
        what = "moving dipole" if modelling.moving else "sources"
        formats = _TABLES | {"MNE dipoles": (".dip",)}
        if path := choose_to_save(self._window, f"Export the {what}", formats, what):
            write_result(path, result, modelling.case.recording, "head")
            frame = ", in MNE's head frame" if path.suffix == ".dip" else ""
            self._window.say(f"Saved the {what} as {path}{frame}.")

    def export_waves(self) -> None:
        modelling = self._modelling
        shown = (
            required(modelling.reported) if modelling.mode == "model" else required(modelling.probe)
        )
        if path := choose_to_save(self._window, "Export the waveforms", _TABLES, "waveforms"):
            write_waveforms(path, shown.waveforms, modelling.case.recording)
            self._window.say(f"Saved {path}.")
