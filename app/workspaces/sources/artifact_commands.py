"""The commands of artifact correction."""

from functools import partial

from ....core.review.stored_models import active_artifacts, stored_artifacts, with_artifact
from ...framework.commands import Command
from ...window.window import Window


def install(window: Window) -> None:
    def needs_running_eeg() -> str:
        if window.session and window.session.recording.averaged is not None:
            return "artifacts are measured in running EEG, and this is an average."
        return window.needs_recording()

    def needs_artifact() -> str:
        if window.session and not stored_artifacts(window.session.review):
            return "find blinks or heartbeats first, with Ctrl+B."
        return window.needs_recording()

    window.commands.add(
        Command(
            "artifacts",
            "Sources",
            "Correct blinks and heartbeats",
            partial(_show_panel, window),
            ("Ctrl+B",),
            needs_running_eeg,
            divides=True,
        ),
        Command(
            "correction",
            "Sources",
            "Artifact correction",
            partial(_switch, window),
            ("F10",),
            needs_artifact,
            lambda: bool(window.session and active_artifacts(window.session.review)),
        ),
    )


def _show_panel(window: Window) -> None:
    from .artifact_panel import ArtifactPanel

    assert window.review
    panel = window.review.findChild(ArtifactPanel) or ArtifactPanel(window, window.review)
    window.review.show_panel("Artifacts", panel)
    window.show_review()


def _switch(window: Window) -> None:
    """All off if any is on, and else all on."""
    session = window.session
    assert session
    review, on = session.review, not active_artifacts(session.review)
    for stored in stored_artifacts(review).values():
        review = with_artifact(review, stored.artifact, on=on)
    session.edit(f"Switch the correction {'on' if on else 'off'}", review)
    window.say(f"Artifact correction is {'on' if on else 'off'}.")
