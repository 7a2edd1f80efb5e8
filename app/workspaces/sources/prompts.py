"""The commands of the source workspace that ask for a name or numbers."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ....core.errors import BrainwardError, required
from ....core.head.source import source_from
from ....core.review.stored_models import stored_head, stored_models, with_skull
from ....core.sources.data import read_around

if TYPE_CHECKING:
    from .workspace import SourcesWorkspace


def _source_name(workspace: SourcesWorkspace) -> None:
    state = workspace.state
    assert state.selected
    name = state.selected.name

    def answered(text: str) -> None:
        state.edit(f"Rename {name}", model=state.model.renamed(name, text))
        state.select(text.strip())

    workspace.ask("The source's name", answered, name)


def _position(workspace: SourcesWorkspace) -> None:
    state, source = workspace.state, workspace.state.selected
    assert source

    def answered(text: str) -> None:
        entry = {"name": source.name, "position_mm": _numbers(text, 3)}
        model = state.model.moved(source.name, source_from(entry).position_m)
        state.edit(f"Move {source.name}", model=model)

    now = " ".join(f"{metres * 1e3:.1f}" for metres in source.position_m)
    hint = "Not MNI: in mm from the sphere's centre, x right, y front and z up"
    workspace.ask("Position in the sphere", answered, now, hint)


def _window(workspace: SourcesWorkspace) -> None:
    state = workspace.state
    unit, per_s = ("s", 1) if state.average is None else ("ms", 1000)

    def answered(text: str) -> None:
        start_s, stop_s = (value / per_s for value in _numbers(text, 2))
        if state.average:
            required(state.results.stretch).samples((start_s, stop_s), "window")
        else:
            read_around(state.recording, (start_s, stop_s), state.stored.filters)
        state.edit("Set fit interval", window_s=(min(start_s, stop_s), max(start_s, stop_s)))
        state.eeg_changed.emit()

    now = " ".join(f"{round(time_s * per_s, 3):.10g}" for time_s in state.window_s or ())
    workspace.ask("Window", answered, now, f"From and to, in {unit}")


def _baseline(workspace: SourcesWorkspace) -> None:
    state = workspace.state
    unit, per_s = ("s", 1) if state.average is None else ("ms", 1000)

    def answered(text: str) -> None:
        baseline_s = None
        if text.strip():
            start_s, stop_s = (value / per_s for value in _numbers(text, 2))
            required(state.results.stretch).samples((start_s, stop_s), "baseline")
            baseline_s = start_s, stop_s
        state.edit("Set the baseline", baseline_s=baseline_s)

    now = " ".join(f"{time_s * per_s:.10g}" for time_s in state.stored.baseline_s or ())
    hint = f"From and to, in {unit}; empty for most of what precedes the window"
    workspace.ask("Baseline", answered, now, hint)


def _skull(workspace: SourcesWorkspace) -> None:
    session = workspace.state.session

    def answered(text: str) -> None:
        (value,) = _numbers(text.replace(",", "."), 1)
        session.edit("Set the skull's conductivity", with_skull(session.review, value))

    now = f"{stored_head(session.review).skull_s_per_m:g}"
    hint = "In S/m; the standard is 0.0042. It holds for all source montages of this recording."
    workspace.ask("The skull's conductivity", answered, now, hint)


def _model_name(workspace: SourcesWorkspace) -> None:
    state = workspace.state

    def answered(text: str) -> None:
        model = replace(state.model, name=text.strip())
        others = stored_models(state.session.review)
        if any(k != state.key and s.model.name == model.name for k, s in others.items()):
            raise BrainwardError(f"Another model is called {model.name}.")
        state.edit("Rename the model", model=model)

    workspace.ask("The model's name", answered, state.model.name)


def _numbers(text: str, count: int) -> list[float]:
    try:
        values = [float(word) for word in re.split(r"[\s,;]+", text.replace("−", "-").strip())]
    except ValueError:
        values = []
    if len(values) != count or not np.isfinite(values).all():
        raise BrainwardError("Type a number." if count == 1 else f"Type {count} numbers.")
    return values


QUESTIONS = {
    "source name": _source_name,
    "position": _position,
    "window": _window,
    "baseline": _baseline,
    "skull": _skull,
    "model name": _model_name,
}
