"""The commands that average spikes and measure their focality."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from ...core.anonymity import NameRemover
from ...core.exchange.averages import AVERAGE_FORMATS, write_average
from ...core.review.marks import TYPE_NUMBERS
from ...core.spikes.average import Average
from ..window.choosing import choose_to_save
from ..window.commands import Command
from ..window.replacements import replacements_accepted
from ..window.workspace import REVIEW
from .acting import in_workspace
from .averaging import Averaging, averaging_of
from .focality import FocalityWorkspace
from .subject import AVERAGE, FOCALITY, Subject, needs_spikes, subject_in_hand, unmarked_cursor_s
from .workspace import AverageWorkspace

if TYPE_CHECKING:
    from ..window.window import Window


def install(window: Window) -> None:
    averaging = Averaging(window)

    def average() -> None:
        if _is_average_file(window):
            averaging.show_file()
        elif subject := subject_in_hand(window):
            averaging.average(subject)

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
                window.needs_case()
                or (
                    ""
                    if window.case and window.case.average
                    else "average some spikes first (Ctrl+G)."
                )
            ),
        ),
    )
    _install_average_keys(window, averaging)
    _install_focality_keys(window)


def _install_average_keys(window: Window, averaging: Averaging) -> None:
    command = partial(in_workspace, window, AVERAGE, AverageWorkspace)

    def of_marks(fewest: int) -> Callable[[AverageWorkspace], str]:
        def why_not(workspace: AverageWorkspace) -> str:
            if workspace.subject is None:
                return "an average from a file has no single epochs."
            return "" if workspace.shown.average.count >= fewest else "it takes two spikes or more."

        return why_not

    def has_type(number: int, workspace: AverageWorkspace) -> str:
        has = workspace.subject and workspace.viewing.case.review.spikes(number)
        return "" if has else "no spike has this type."

    def average_type(number: int, workspace: AverageWorkspace) -> None:
        averaging.average(Subject(number))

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
            why_not=of_marks(1),
            checked=lambda w: w.shown.singles,
        ),
        command(
            "noise",
            "The noise that remains",
            AverageWorkspace.switch_noise,
            "Y",
            why_not=of_marks(2),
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
                why_not=partial(has_type, n),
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
        window.review.viewing.set_cursor(workspace.current_s, centre=True)

    def copy(workspace: FocalityWorkspace) -> None:
        content = QMimeData()
        content.setImageData(workspace.plots.grab().toImage())
        content.setText(f"{workspace.plots.result}. {workspace.reading.text()}")
        QGuiApplication.clipboard().setMimeData(content)
        window.say("Copied the plots as a picture, and the figures as text.")

    command = partial(in_workspace, window, FOCALITY, FocalityWorkspace, why_not=measured)
    window.commands.add(
        command("next", "Next spike", partial(step, 1), "Right", repeats=True),
        command("last", "Previous spike", partial(step, -1), "Left", repeats=True),
        command("show", "Show this spike in the EEG", show, "Return", "Enter"),
        command("copy", "Copy the plots and figures", copy, "Ctrl+C"),
    )


def _is_average_file(window: Window) -> bool:
    return bool(window.case and window.case.recording.averaged is not None)


def _lone_wave_s(window: Window) -> float | None:
    """The time of the one wave to measure, where the reader points at no marked spike."""
    if window.workspace_name == AVERAGE and _is_average_file(window) and window.viewing:
        return window.viewing.cursor_s
    return unmarked_cursor_s(window) if window.workspace_name == REVIEW else None


def _focality(window: Window) -> None:
    case, viewing = window.case, window.viewing
    assert case
    lone_s, subject = _lone_wave_s(window), subject_in_hand(window)
    if window.review and not (viewing and viewing.recording is case.recording):
        viewing = window.review.viewing
    near_s = viewing.cursor_s if viewing else None
    workspace = window.show_workspace(FOCALITY, lambda: FocalityWorkspace(window, case))
    if lone_s is not None:
        workspace.measure_at(lone_s)
    elif subject:
        workspace.measure(subject, near_s)


def _export(window: Window) -> None:
    def write(average: Average) -> None:
        assert path
        assert window.case
        (unnamed := NameRemover(window.case.recording.identity_words))(average.name)
        if not replacements_accepted(window, unnamed):
            return
        notices = write_average(path, average, window.case.recording)
        window.say(f"Exported the unfiltered average to {path}.")
        if notices:
            window.warn(" ".join(notices))

    if path := choose_to_save(window, "Export the average", AVERAGE_FORMATS, "average"):
        averaging_of(window).bring_up_to_date(write)
