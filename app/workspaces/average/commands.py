"""The commands that average spikes and measure their focality."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from ....core.anonymity import NameRemover
from ....core.exchange.averages import AVERAGE_FORMATS, write_average
from ....core.review.marks import TYPE_NUMBERS
from ....core.spikes.average import Average
from ...framework.commands import Command, CommandsOn
from ...window.file_dialogs import choose_to_save
from ...window.name_replacements import replacements_accepted
from ...window.window import Window
from ...window.workspace import REVIEW
from .current_average import Averaging, averaging_of
from .focality import FocalityWorkspace
from .spike_selection import (
    AVERAGE,
    FOCALITY,
    SpikeSelection,
    chosen_spikes,
    needs_spikes,
    unmarked_cursor_s,
)
from .workspace import AverageWorkspace


def install(window: Window) -> None:
    averaging = Averaging(window)

    def average() -> None:
        if _is_average_file(window):
            averaging.show_file()
        elif selection := chosen_spikes(window):
            averaging.average(selection)

    window.commands.add(
        Command(
            "average",
            "Spikes",
            "Average this type",
            average,
            ("Ctrl+G",),
            lambda: "" if _is_average_file(window) else needs_spikes(window),
        ),
        Command(
            "focality",
            "Spikes",
            "Measure the focality",
            partial(_focality, window),
            ("Ctrl+L",),
            lambda: "" if _lone_wave_s(window) is not None else needs_spikes(window),
        ),
        Command(
            "export-average",
            "Spikes",
            "Export the average…",
            partial(_export, window),
            ("Ctrl+Shift+E",),
            lambda: (
                window.needs_recording()
                or (
                    ""
                    if window.session and window.session.average
                    else "average some spikes first (Ctrl+G)."
                )
            ),
        ),
    )
    _install_average_keys(window, averaging)
    _install_focality_keys(window)


def _install_average_keys(window: Window, averaging: Averaging) -> None:
    command: CommandsOn[AverageWorkspace] = window.in_workspace(AVERAGE, f"Spikes/{AVERAGE}")

    def of_marks(fewest: int) -> Callable[[AverageWorkspace], str]:
        def disabled_reason(workspace: AverageWorkspace) -> str:
            if workspace.selection is None:
                return "an average from a file has no single epochs."
            return "" if workspace.shown.average.count >= fewest else "it takes two spikes or more."

        return disabled_reason

    def has_type(number: int, workspace: AverageWorkspace) -> str:
        has = workspace.selection and workspace.view_state.session.review.spikes(number)
        return "" if has else "no spike has this type."

    def average_type(number: int, workspace: AverageWorkspace) -> None:
        averaging.average(SpikeSelection(number))

    window.commands.add(
        command(
            "preset",
            "Onset filters, 5 Hz forward to 40 Hz",
            AverageWorkspace.switch_preset,
            "F5",
            checked=lambda w: w.has_preset,
        ),
        command(
            "butterfly",
            "Butterfly view",
            AverageWorkspace.switch_butterfly,
            "W",
            checked=lambda w: not w.butterfly.isHidden(),
        ),
        command(
            "singles",
            "Single spikes",
            AverageWorkspace.switch_singles,
            "J",
            disabled_reason=of_marks(1),
            checked=lambda w: w.shown.singles,
        ),
        command(
            "noise",
            "Residual noise",
            AverageWorkspace.switch_noise,
            "Y",
            disabled_reason=of_marks(2),
            checked=lambda w: w.shown.noise,
        ),
        command(
            "phase",
            "Cursor to onset, half rise, peak",
            AverageWorkspace.step_phase,
            "Return",
            "Enter",
        ),
        *(
            command(
                f"type.{n}",
                f"Average type {n}",
                partial(average_type, n),
                str(n),
                disabled_reason=partial(has_type, n),
            )
            for n in TYPE_NUMBERS
        ),
    )


def _install_focality_keys(window: Window) -> None:
    def measured(workspace: FocalityWorkspace) -> str:
        return "" if workspace.plots.result else "nothing is measured."

    def step(by: int, workspace: FocalityWorkspace) -> None:
        workspace.plots.choose(workspace.plots.current + by)

    def show(workspace: FocalityWorkspace) -> None:
        assert window.review
        window.show_review()
        window.review.view_state.set_cursor(workspace.current_s, centre=True)

    def copy(workspace: FocalityWorkspace) -> None:
        content = QMimeData()
        content.setImageData(workspace.plots.grab().toImage())
        content.setText(f"{workspace.plots.result}. {workspace.reading.text()}")
        QGuiApplication.clipboard().setMimeData(content)
        window.say("Copied the plots as a picture, and the figures as text.")

    command = partial(window.in_workspace(FOCALITY, f"Spikes/{FOCALITY}"), disabled_reason=measured)
    window.commands.add(
        command("next", "Next spike", partial(step, 1), "Right", repeats=True),
        command("last", "Previous spike", partial(step, -1), "Left", repeats=True),
        command("show", "Show this spike in the EEG", show, "Return", "Enter"),
        command("copy", "Copy the plots and figures", copy, "Ctrl+C"),
    )


def _is_average_file(window: Window) -> bool:
    return bool(window.session and window.session.recording.averaged is not None)


def _lone_wave_s(window: Window) -> float | None:
    """The time of the one wave to measure, where the reader points at no marked spike."""
    if window.workspace_name == AVERAGE and _is_average_file(window) and window.view_state:
        return window.view_state.cursor_s
    return unmarked_cursor_s(window) if window.workspace_name == REVIEW else None


def _focality(window: Window) -> None:
    session, view_state = window.session, window.view_state
    assert session
    lone_s, selection = _lone_wave_s(window), chosen_spikes(window)
    if window.review and not (view_state and view_state.recording is session.recording):
        view_state = window.review.view_state
    near_s = view_state.cursor_s if view_state else None
    workspace = window.show_workspace(FOCALITY, lambda: FocalityWorkspace(window, session))
    if lone_s is not None:
        workspace.measure_at(lone_s)
    elif selection:
        workspace.measure(selection, near_s)


def _export(window: Window) -> None:
    def write(average: Average) -> None:
        assert path
        assert window.session
        (unnamed := NameRemover(window.session.recording.identity_words))(average.name)
        if not replacements_accepted(window, unnamed):
            return
        notices = write_average(path, average, window.session.recording)
        window.say(f"Exported the unfiltered average to {path}.")
        if notices:
            window.warn(" ".join(notices))

    if path := choose_to_save(window, "Export the average", AVERAGE_FORMATS, "average"):
        averaging_of(window).bring_up_to_date(write)
