"""The commands of the spectrum and the ruler. Every page of traces gets calipers."""

from functools import partial

from PySide6.QtCore import Qt

from ...framework.commands import CommandsOn
from ...views.traces.view import TraceView
from ...window.window import Window
from .calipers import CalipersLayer
from .spectrum_card import SpectrumCard


def install(window: Window) -> None:
    def switch(traces: TraceView) -> None:
        (traces.findChild(SpectrumCard) or SpectrumCard(window, traces)).switch()

    def is_open(traces: TraceView) -> bool:
        card = traces.findChild(SpectrumCard)
        return card is not None and not card.isHidden()

    def switch_ruler(traces: TraceView) -> None:
        traces.measures = not traces.measures
        shapes = Qt.CursorShape
        traces.viewport().setCursor(shapes.CrossCursor if traces.measures else shapes.ArrowCursor)
        window.say("Drag along a trace to measure or select." * traces.measures)

    command = CommandsOn(
        partial(_traces, window),
        lambda: window.needs_recording() or "this workspace has no traces.",
        "View",
    )
    window.workspace_changed.connect(partial(_lay_calipers, window))
    window.commands.add(
        command(
            "spectrum", "Spectrum of the selection", switch, "L", checked=is_open, divides=True
        ),
        command(
            "calipers",
            "Ruler",
            switch_ruler,
            "Ctrl+Shift+L",
            checked=lambda t: t.measures,
            yields=True,
        ),
    )


def _traces(window: Window) -> TraceView | None:
    """Of several in one workspace, the one that was clicked last."""
    if window.workspace is None:
        return None
    focused = window.workspace.focusWidget()
    return focused if isinstance(focused, TraceView) else window.workspace.traces


def _lay_calipers(window: Window) -> None:
    for traces in window.workspace.findChildren(TraceView) if window.workspace else ():
        if not any(isinstance(layer, CalipersLayer) for layer in traces.layers):
            traces.layers.append(CalipersLayer(traces.view_state))
