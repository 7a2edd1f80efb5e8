"""The commands that make, change and exchange marks, and undo."""

from __future__ import annotations

from functools import partial

from ....core.errors import BrainwardError
from ....core.review.marks import IFCN_CRITERIA, TYPE_NUMBERS, MarkKind
from ....core.text import counted
from ...framework.commands import Command
from ...state.view_state import ViewState, needs_cursor
from ...window.window import Window
from . import mark_exchange
from .spike_types_dialog import TypesDialog
from .workspace import ReviewWorkspace, on_review


def install(window: Window) -> None:
    marks = on_review(window, "Marks")

    def type_name(number: int) -> str:
        return window.session.review.types[number].name if window.session else f"Spike {number}"

    window.commands.add(_history(window, "undo", "Ctrl+Z"))
    window.commands.add(_history(window, "redo", "Ctrl+Shift+Z", "Ctrl+Y"))
    for number in TYPE_NUMBERS:
        window.commands.add(
            marks(
                f"spike.{number}",
                f"Mark a spike of type {number}",
                partial(_mark_spike, number),
                str(number),
                disabled_reason=lambda r: (
                    "" if len(r.marking.in_hand) > 1 else needs_cursor(r.view_state)
                ),
                menu="Marks/Spike",
                caption=partial(type_name, number),
            )
        )
    window.commands.add(
        marks("comment", "Comment…", partial(_comment, window), "K"),
        marks(
            "seizure",
            "Seizure",
            partial(_span, window, "seizure"),
            "Q",
            disabled_reason=_needs_place,
        ),
        marks(
            "artifact",
            "Artifact",
            partial(_span, window, "artifact"),
            "X",
            disabled_reason=_needs_place,
        ),
        marks(
            "next-mark",
            "Next mark",
            partial(_step, window, 1),
            "Ctrl+Right",
            repeats=True,
            divides=True,
        ),
        marks("last-mark", "Previous mark", partial(_step, window, -1), "Ctrl+Left", repeats=True),
        marks(
            "move-mark",
            "Move the mark to the cursor",
            lambda r: r.marking.move(r.marking.in_hand[0], r.view_state.cursor_s or 0.0),
            "Ctrl+M",
            disabled_reason=lambda r: _needs_one(r) or needs_cursor(r.view_state),
            divides=True,
        ),
        marks(
            "delete-mark",
            "Delete",
            partial(_delete, window),
            "Del",
            "Backspace",
            disabled_reason=lambda r: "" if r.marking.in_hand else "click a mark first.",
        ),
        marks(
            "select-marks", "Select all in the list", lambda r: r.marks.list.selectAll(), "Ctrl+A"
        ),
    )
    for number, name in enumerate(IFCN_CRITERIA, 1):
        window.commands.add(
            marks(
                f"criterion.{number}",
                f"Tick: {name[0].lower()}{name[1:]}",
                partial(_tick, number),
                f"Alt+{number}",
                disabled_reason=lambda r: _needs_one(r, "spike"),
                menu="Marks/IFCN criteria",
            )
        )
    window.commands.add(
        marks("types", "Spike types…", lambda r: TypesDialog(window, r.marking.session).show()),
        *mark_exchange.commands(window),
    )


def _history(window: Window, verb: str, *keys: str) -> Command:
    def label() -> str:
        return str(getattr(window.session.history, f"{verb}_label")) if window.session else ""

    def run() -> None:
        window.say(f"{verb.title()}: {label()}")
        getattr(window.session, verb)()

    return Command(
        verb,
        "Edit",
        verb.title(),
        run,
        keys,
        lambda: window.needs_recording() or ("" if label() else f"there is nothing to {verb}."),
        caption=lambda: f"{verb.title()}: {label()}" if label() else verb.title(),
    )


def _needs_place(review: ReviewWorkspace) -> str:
    return "" if review.view_state.selection else needs_cursor(review.view_state)


def _needs_one(review: ReviewWorkspace, kind: str | None = None) -> str:
    held = review.marking.in_hand
    return (
        ""
        if len(held) == 1 and kind in (None, held[0].kind)
        else f"click one {kind or 'mark'} first."
    )


def _mark_spike(number: int, review: ReviewWorkspace) -> None:
    marking = review.marking
    if len(marking.in_hand) > 1:
        spikes = [mark for mark in marking.in_hand if mark.kind == "spike"]
        marking.alter(f"Change the type of {counted(len(spikes), 'spike')}", spikes, type=number)
    else:
        marking.mark_spike(number)


def comment_span_s(view_state: ViewState) -> tuple[float, float]:
    """The selection, the cursor, or else the middle of the page."""
    # Were the key refused, the comment's letters would all be taken for commands.
    if not view_state.selection and not view_state.on_page(view_state.cursor_s):
        view_state.set_cursor(
            (view_state.start_s + min(view_state.stop_s, view_state.recording.stop_s)) / 2
        )
    selection, cursor_s = view_state.selection, view_state.cursor_s or 0.0
    return (selection.start_s, selection.stop_s) if selection else (cursor_s, cursor_s)


def _comment(window: Window, review: ReviewWorkspace) -> None:
    span = comment_span_s(review.view_state)

    def add(text: str) -> None:
        if not text.strip():
            raise BrainwardError("Type the comment, or press Esc.")
        review.marking.mark_span("comment", *span, text.strip())

    window.prompt.ask("Comment", add, keeps=True)


def _span(window: Window, kind: MarkKind, review: ReviewWorkspace) -> None:
    marking, view_state = review.marking, review.view_state
    cursor_s = view_state.cursor_s or 0.0
    if view_state.selection:
        marking.mark_span(kind, view_state.selection.start_s, view_state.selection.stop_s)
    elif marking.begun and marking.begun.kind == kind:
        marking.end_span(cursor_s)
        window.say("")
    else:
        marking.begin_span(kind, cursor_s)
        window.say(f"The {kind} starts here. Click its end and press the key again.")


def _step(window: Window, direction: int, review: ReviewWorkspace) -> None:
    if item := review.marks.neighbour(direction):
        review.marking.go_to(item)
    else:
        window.say(f"The list has no {'later' if direction > 0 else 'earlier'} mark.")


def _delete(window: Window, review: ReviewWorkspace) -> None:
    marks = review.marking.in_hand
    review.marking.delete(marks)
    window.say(f"Deleted {counted(len(marks), 'mark')}. Ctrl+Z brings back what was deleted.")


def _tick(number: int, review: ReviewWorkspace) -> None:
    review.marks.inspector.switch_criterion(number)
