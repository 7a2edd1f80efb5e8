"""The commands of artifact correction."""

from functools import partial

from ....core.errors import BrainwardError
from ....core.review.stored_models import active_artifacts, stored_artifacts, with_artifact
from ....core.sources.stimulus import measure_stimulus_artifact
from ....core.text import counted
from ...framework.commands import Command
from ...state.view_state import ViewState
from ...window.window import Window


def install(window: Window) -> None:
    def needs_artifact() -> str:
        if window.session and not stored_artifacts(window.session.review):
            return "measure an artifact first, with Ctrl+B."
        return window.needs_recording()

    window.commands.add(
        Command(
            "artifacts",
            "Sources",
            "Correct blinks, heartbeats or a stimulus",
            partial(_show_panel, window),
            ("Ctrl+B",),
            window.needs_recording,
            divides=True,
        ),
        window.on_view("Sources")(
            "stimulus",
            "Correct the selected stimulus artifact",
            partial(correct_stimulus, window),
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


def correct_stimulus(window: Window, view_state: ViewState) -> None:
    """In whichever EEG is looked at, since an average shows the artifact best."""
    if not (selection := view_state.selection):
        raise BrainwardError("Drag over the stimulus artifact with Shift first.")
    session, window_s = view_state.session, (selection.start_s, selection.stop_s)
    artifact = measure_stimulus_artifact(view_state.recording, window_s, session.review)
    session.edit("Measure the stimulus", with_artifact(session.review, artifact))
    window.say(f"The stimulus is removed by {counted(len(artifact.topographies), 'map')}.")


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
