"""The commands that find spikes without an example, and decide on their clusters."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ....core.detection.clusters import kept_run
from ....core.detection.deciding import standing_of
from ....core.review.marks import TYPE_NUMBERS
from ....core.text import counted
from ...framework.commands import Command, CommandsOn
from ...window.window import Window
from ..average.spike_selection import CLUSTERS

if TYPE_CHECKING:
    from .workspace import ClustersWorkspace


def install(window: Window) -> None:
    def show() -> None:
        from .workspace import ClustersWorkspace

        session = window.session
        assert session
        window.banner.withdraw("detector")
        workspace = window.show_workspace(CLUSTERS, lambda: ClustersWorkspace(window, session))
        if not workspace.model.run and not workspace.searching:
            workspace.detect()

    def needs_running() -> str:
        if window.session and window.session.recording.averaged is not None:
            return "this file is an average, and it needs running EEG."
        return window.needs_recording()

    def remind() -> None:
        if not (session := window.session) or not (run := kept_run(session.review)):
            return
        if left := sum(bool(standing_of(session.review, c).open.any()) for c in run.clusters):
            text = f"Left undecided: {counted(left, 'cluster')} of the detector's finds."
            window.warn(text, ("Go on", partial(window.commands.run, "detect")), topic="detector")

    window.session_changed.connect(remind)
    window.commands.add(
        Command(
            "detect", "Spikes", "Find spikes", show, ("Ctrl+Shift+F",), needs_running, yields=True
        )
    )
    _install_keys(window)


def _install_keys(window: Window) -> None:
    def needs_cluster(workspace: ClustersWorkspace) -> str:
        if workspace.searching:
            return "wait for the detector."
        return "" if workspace.model.clusters else "there is no cluster."

    def needs_several(workspace: ClustersWorkspace) -> str:
        return needs_cluster(workspace) or "it has only one find." * (
            len(workspace.model.cluster) < 2
        )

    def move(clusters: int, finds: int) -> Callable[[ClustersWorkspace], None]:
        return lambda w: w.model.go_to(w.model.current + clusters, finds and w.model.find + finds)

    def accept_as(type: int) -> Callable[[ClustersWorkspace], None]:
        return lambda workspace: workspace.accept(type)

    always: CommandsOn[ClustersWorkspace] = window.in_workspace(CLUSTERS, f"Spikes/{CLUSTERS}")
    command = partial(always, disabled_reason=needs_cluster)
    going = partial(command, repeats=True)
    window.commands.add(
        command(
            "accept", "Accept the cluster as a spike type", accept_as(0), "Return", "Enter", "Y"
        ),
        command("reject", "Reject the cluster", lambda w: w.reject(), "Backspace", "Del"),
        command("reject-find", "Reject this find", lambda w: w.reject_find(), "X"),
        command("merge", "Merge with the cluster most like it", lambda w: w.merge(), "J"),
        always(
            "split", "Split in two", lambda w: w.split(), "Shift+J", disabled_reason=needs_several
        ),
        command("open", "Open, to decide on each find", lambda w: w.open_cluster(), "O"),
        command("show", "Show this find in the review", lambda w: w.show_in_review(), "Space"),
        always("again", "Search again", lambda w: w.detect()),
        going("down", "Next cluster", move(1, 0), "Down"),
        going("up", "Previous cluster", move(-1, 0), "Up"),
        going("next", "Next find", move(0, 1), "Right"),
        going("last", "Previous find", move(0, -1), "Left"),
        *(
            command(f"accept.{n}", f"Accept as type {n}", accept_as(n), str(n))
            for n in TYPE_NUMBERS
        ),
    )
