"""The commands of the montage editor, and the import and export of montages."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from ....core.errors import BrainwardError
from ....core.montage.library import MONTAGE_ENDINGS, montage_problems
from ...framework.commands import Command, CommandsOn
from ...state.view_state import ViewState
from ...window.file_dialogs import choose_to_open, choose_to_save
from ...window.window import Window
from .keys import key_problems

if TYPE_CHECKING:
    from .workspace import EditorWorkspace

EDITOR = "Montage editor"


def install(window: Window) -> None:
    window.commands.add(
        Command("editor", "Montage", "Edit montages", partial(_edit, window), ("Ctrl+Shift+M",)),
        Command("editor.import", "Montage", "Import a montage…", partial(_import, window)),
        window.on_view("Montage")("editor.export", "Export the montage…", partial(_export, window)),
    )
    own: CommandsOn[EditorWorkspace] = CommandsOn(
        lambda: cast("EditorWorkspace | None", window.find_workspace(EDITOR)),
        lambda: "open the editor first.",
        "Montage/In the editor",
        prefix="editor.",
        workspace=EDITOR,
        # Buttons leave the keyboard in a field, so what is typed there has not been entered.
        prepare=lambda: _show(window).inspector.take_typed(),
    )
    window.commands.add(
        own("save", "Save", lambda e: e.keeper.save(), "Ctrl+S"),
        own("show", "Save and show", lambda e: e.keeper.save_and_show(), "Ctrl+Return"),
        own(
            "delete",
            "Delete the saved montage",
            lambda e: e.keeper.delete(),
            disabled_reason=_needs_file,
        ),
        own(
            "undo", "Undo", lambda e: e.draft.undo(), "Ctrl+Z", disabled_reason=_nothing_to("undo")
        ),
        own(
            "redo",
            "Redo",
            lambda e: e.draft.redo(),
            "Ctrl+Shift+Z",
            "Ctrl+Y",
            disabled_reason=_nothing_to("redo"),
        ),
        own("spacer", "Add a spacer", lambda e: e.add_spacer(), "Ins"),
        own(
            "mirror",
            "Add the selected traces for the other side",
            lambda e: e.add_mirror_image(),
            disabled_reason=_needs_lines,
        ),
        own(
            "remove",
            "Remove the selected traces",
            lambda e: e.draft.remove(),
            "Del",
            "Backspace",
            disabled_reason=_needs_lines,
        ),
        own(
            "up",
            "Move up",
            lambda e: e.draft.move(-1),
            "Ctrl+Up",
            repeats=True,
            disabled_reason=_needs_lines,
        ),
        own(
            "down",
            "Move down",
            lambda e: e.draft.move(1),
            "Ctrl+Down",
            repeats=True,
            disabled_reason=_needs_lines,
        ),
        own("all", "Select all traces", lambda e: e.list.selectAll(), "Ctrl+A"),
        own("finish", "End the chain", partial(_finish, window), "Esc"),
    )
    window.session_changed.connect(partial(_tell_problems, window, set()))


def _needs_lines(editor: EditorWorkspace) -> str:
    return "" if editor.draft.selection else "select a trace first."


def _needs_file(editor: EditorWorkspace) -> str:
    return "" if editor.draft.saved else "this montage has not been saved."


def _nothing_to(verb: str) -> Callable[[EditorWorkspace], str]:
    return lambda e: "" if getattr(e.draft, f"{verb}_label") else f"there is nothing to {verb}."


def _finish(window: Window, editor: EditorWorkspace) -> None:
    if editor.tools.is_begun:
        editor.tools.finish()
    else:
        window.banner.dismiss()


def _show(window: Window) -> EditorWorkspace:
    from .workspace import EditorWorkspace

    if window.workspace_name == EDITOR:
        # Bringing it to the front again would take the keyboard from a field.
        return window.workspace  # type: ignore[return-value]
    if window.review is None:
        from ....core.simulation import simulate

        window.open_session(simulate(30).recording)
        window.say("No recording is open, so the preview shows a simulated one.")
    assert window.review
    return window.show_workspace(EDITOR, partial(EditorWorkspace, window, window.review.view_state))


def _edit(window: Window) -> None:
    """Open the editor on the montage that is shown: the user's own, or a copy of any other."""
    from .draft import EMPTY

    shown = window.view_state.display.montages[_pane(window)] if window.view_state else EMPTY
    is_new = window.find_workspace(EDITOR) is None
    editor = _show(window)
    if is_new:
        editor.keeper.open(shown)


def _pane(window: Window) -> int:
    """Of two montages, the one whose trace was clicked last."""
    traces = window.workspace.traces if window.workspace else None
    if not traces or not traces.pointed:
        return 0
    return min(traces.pointed[0], len(traces.view_state.display.montages) - 1)


def _import(window: Window) -> None:
    if path := choose_to_open(window, "Import a montage", {"Montages": MONTAGE_ENDINGS}):
        _edit(window)
        _show(window).keeper.open_file(path)


def _export(window: Window, view_state: ViewState) -> None:
    from ....core.export.operator import EXPORT_FORMATS, export_operator

    if window.workspace_name == EDITOR and any(f.mistake for f in _show(window).draft.findings):
        raise BrainwardError("Mend or remove the traces that cannot be shown, and export again.")
    pane = _pane(window)
    operator, montage = view_state.whole_operator(pane), view_state.display.montages[pane]
    name = montage.name or "montage"
    if path := choose_to_save(window, f"Export {montage.title}", EXPORT_FORMATS, name):
        notices = export_operator(operator, path, view_state.session.recording)
        window.say(f"Exported {montage.title} to {path}.")
        if notices:
            window.warn(" ".join(notices), topic="editor")


def _tell_problems(window: Window, tooltip_at: set[tuple[str, bool]]) -> None:
    """Say once on the empty window, and once on a recording, what is wrong in the user's folder."""
    for problem in [*montage_problems(), *key_problems(window)]:
        if (occasion := (problem, window.session is None)) not in tooltip_at:
            tooltip_at.add(occasion)
            window.warn(problem, topic=problem)
