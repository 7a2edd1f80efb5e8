"""The choices over the figure of spectra."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ....core.plots import with_unit
from ....core.spectra.epochs import Span
from ....core.spectra.measures import BANDS, MEASURES
from ...framework.widgets import button
from ...window.window import Window
from .canvas import ASK, ChoiceBar

if TYPE_CHECKING:
    from .workspace import SpectraWorkspace

_SEVERAL = "several"
_WINDOWS_S = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_UP_TO_HZ = (20.0, 30.0, 45.0, 70.0, 100.0, 250.0, 500.0)


class SpectraBar(ChoiceBar):
    def __init__(self, workspace: SpectraWorkspace, window: Window) -> None:
        super().__init__()
        self._workspace, self._montages = workspace, window.montages
        self.add("measure", "What is shown; the keys 1 to 6", partial(self._set, "measure"))
        self.add("epochs", "The time or the epochs", partial(self._set, "epochs"))
        self.add("against", "The second class", partial(self._set, "against"))
        self.add("around", "The part of each epoch", partial(self._set, "around_s"))
        self.add("seed", "The seed; double-click a trace", workspace.set_seed)
        self.add("band", "The band of the maps; drag in the matrix", partial(self._set, "band_hz"))
        self.addSeparator()
        self.add("montage", "Montage", workspace.show_montage)
        self.add("csd", "Stiffness of the CSD spline", self._set_csd)
        self.addSeparator()
        self.add("window", "The length of each window", partial(self._set, "window_s"))
        self.add("top", "The highest frequency", self._set_top)
        self.save_button = button(
            "Save…",
            partial(window.commands.run, "spectra.save"),
            "As a picture or a table (Ctrl+S)",
        )
        self.addWidget(self.save_button)

    def refresh(self) -> None:
        workspace = self._workspace
        study, figure = workspace.study, workspace.view.figure
        self.offer("measure", [(m.title, name) for name, m in MEASURES.items()], study.measure)
        epochs: list[tuple[str, Any]] = [
            (f"{what}, {_span_text(span)}", span) for span, what in workspace.spans.items()
        ]
        epochs += [(f"{name} ({size})", name) for name, size in workspace.class_sizes().items()]
        self.offer("epochs", [("The whole recording", None), *epochs], study.epochs)
        others = [
            (f"against {text if isinstance(value, str) else text.partition(', ')[2]}", value)
            for text, value in epochs
            if value != study.epochs
        ]
        self.offer("against", others, study.against, shown=study.measure == "r2")
        around: list[tuple[str, Any]] = [("Whole epochs", None), ("Other times…", ASK)]
        if study.around_s:
            around.insert(1, (" to ".join(map(with_unit, study.around_s)) + " s", study.around_s))
        used = (study.epochs, study.against if study.measure == "r2" else None)
        self.offer("around", around, study.around_s, shown=any(isinstance(e, str) for e in used))
        seeds = [(f"Seed {name}", name) for name in figure.finding.spectra.labels] if figure else []
        seeded = MEASURES[study.measure].seeded
        self.offer("seed", seeds, figure.finding.seed if figure else None, shown=seeded)

        bands = {band: f"{name.title()}, " for name, band in BANDS.items()}
        bands.setdefault(study.band_hz, "")
        named = [
            (f"{name}{'–'.join(dict.fromkeys(map(with_unit, band)))} Hz", band)
            for band, name in bands.items()
        ]
        self.offer("band", [*named, ("Another band…", ASK)], study.band_hz)
        montages = dict.fromkeys([*self._montages(), workspace.montage])
        self.offer("montage", [(m.title, m) for m in montages], workspace.montage)
        one: list[tuple[str, Any]] = [("Alone", workspace.spline.m)]
        if workspace.montage.has_csd:
            one = [(f"m = {m}", m) for m in range(2, 8)]
        several = "m = 2 to 5" if workspace.montage.has_csd else "With CSD 2 to 5"
        current = _SEVERAL if workspace.stiffnesses else workspace.spline.m
        self.offer("csd", [*one, (several, _SEVERAL)], current)
        windows = [(f"{seconds:g} s windows", seconds) for seconds in _WINDOWS_S]
        if figure and not study.window_s and (used_s := figure.finding.spectra.window_s) < 0.99:
            windows[_WINDOWS_S.index(1.0)] = f"{used_s:.2g} s, to fit", 1.0
        self.offer("window", windows, study.window_s or 1.0)
        tops = [hz for hz in _UP_TO_HZ if hz <= max(workspace.recording.sfreq, study.up_to_hz)]
        self.offer("top", [(f"to {hz:g} Hz", hz) for hz in tops], study.up_to_hz)
        self.save_button.setEnabled(workspace.view.shown is not None)

    def _set(self, field: str, value: Any) -> None:
        workspace = self._workspace
        if value == ASK and field in ("band_hz", "around_s"):
            self.refresh()
            (workspace.ask_band if field == "band_hz" else workspace.ask_around)()
        else:
            # The usual second shrinks to fit a shorter selection.
            workspace.change(**{field: None if (field, value) == ("window_s", 1.0) else value})

    def _set_top(self, hz: float) -> None:
        low_hz, high_hz = self._workspace.study.band_hz
        self._workspace.change(up_to_hz=hz, band_hz=(min(low_hz, hz), min(high_hz, hz)))

    def _set_csd(self, m: Any) -> None:
        workspace = self._workspace
        workspace.stiffnesses = m == _SEVERAL
        workspace.set_stiffness(workspace.spline.m if m == _SEVERAL else m)


def _span_text(span: Span) -> str:
    digits = 1 if span[1] - span[0] > 2 else 2
    return " to ".join(f"{time_s:z.{digits}f}" for time_s in span).replace("-", "−") + " s"
