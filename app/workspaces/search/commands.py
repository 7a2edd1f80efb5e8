"""The commands that find a spike's relatives, decide on them, and sort marks into types."""

from collections.abc import Callable
from functools import partial

from ....core.review.marks import TYPE_NUMBERS
from ....core.spikes.average import Average
from ....core.spikes.sorting import SpikeGroup, free_types, sort_spikes, with_groups
from ....core.spikes.stored_search import kept_searches, undecided
from ....core.text import counted, listing
from ...framework.commands import Command, CommandsOn
from ...window.window import Window
from ...window.workspace import REVIEW
from ..average.spike_selection import (
    CANDIDATES,
    chosen_spikes,
    needs_spikes,
    spikes_at,
    unmarked_cursor_s,
)
from ..average.workspace import AverageWorkspace
from .workspace import CandidatesWorkspace

_THRESHOLD_STEP = 0.02


def install(window: Window) -> None:
    def cannot_find() -> str:
        if window.session and window.session.recording.averaged is not None:
            return "this file is an average, and a search needs running EEG."
        return window.needs_recording() or ("" if _example(window) else "click a spike first.")

    def find() -> None:
        session, example = window.session, _example(window)
        assert session
        assert example
        window.show_workspace(CANDIDATES, lambda: CandidatesWorkspace(window, session)).search(
            *example
        )

    def resume() -> None:
        """The search after the one in view, of those that are not decided to the end."""
        session, shown = window.session, window.find_workspace(CANDIDATES)
        assert session
        types = list(undecided(session.review))
        after = shown.model.type if isinstance(shown, CandidatesWorkspace) else 0
        type = next((each for each in types if each > after), types[0])
        workspace = window.show_workspace(CANDIDATES, lambda: CandidatesWorkspace(window, session))
        workspace.take_up(kept_searches(session.review)[type], type)

    def cannot_resume() -> str:
        waiting = window.session and undecided(window.session.review)
        return window.needs_recording() or ("" if waiting else "no candidate is left to decide on.")

    def remind() -> None:
        if window.session and (counts := undecided(window.session.review, clear_only=True)):
            text = (
                f"Left undecided by a search: {counted(sum(counts.values()), 'clear candidate')}."
            )
            window.warn(text, ("Go on", partial(window.commands.run, "resume")), topic="search")

    window.session_changed.connect(remind)
    window.commands.add(
        Command("find", "Spikes", "Find spikes like this", find, ("Ctrl+F",), cannot_find),
        Command("resume", "Spikes", "Go on with undecided candidates", resume, (), cannot_resume),
        Command(
            "sort-spikes",
            "Spikes",
            "Sort into types",
            partial(_sort, window),
            ("Ctrl+Shift+G",),
            partial(needs_spikes, window),
        ),
    )
    _install_gallery_keys(window)


def _example(window: Window) -> tuple[float | Average, int] | None:
    """What the reader points at, and the type that its relatives should get."""
    workspace = window.workspace
    if own := getattr(workspace, "search_example", None):
        example: tuple[Average, int] | None = own()
        return example
    if isinstance(workspace, AverageWorkspace) and workspace.selection:
        return workspace.shown.average, workspace.selection.type
    if isinstance(workspace, CandidatesWorkspace):
        return (workspace.current.onset_s, workspace.model.type) if workspace.current else None
    if window.workspace_name != REVIEW or not window.review or not window.session:
        return None
    if (cursor_s := unmarked_cursor_s(window)) is not None:
        # What is in hand may be a comment on a marked spike.
        if marked := spikes_at(window.session.review.spikes(), cursor_s):
            return marked[0].onset_s, marked[0].type
        # Relatives of an unmarked wave must not slip into a type that means another spike.
        return cursor_s, next(iter(free_types(window.session.review, [])), TYPE_NUMBERS[-1])
    spikes = [mark for mark in window.review.marking.in_hand if mark.kind == "spike"]
    return (spikes[0].onset_s, spikes[0].type) if spikes else None


def _sort(window: Window) -> None:
    session, selection = window.session, chosen_spikes(window)
    assert session
    assert selection
    recording, review = session.recording, session.review
    marks = selection.marks(review)

    def done(groups: list[SpikeGroup]) -> None:
        if len(groups) == 1:
            crowded = len(free_types(review, marks)) == 1
            window.say(
                "No type is free to sort into."
                if crowded
                else f"The {len(marks)} spikes are of one kind."
            )
            return
        session.edit("Sort into types", with_groups(session.review, groups))
        sizes = listing(f"{len(group.marks)} at {group.electrode}" for group in groups)
        window.say(f"Sorted into {len(groups)} types: {sizes}. Ctrl+Z takes it back.")

    most = len(free_types(review, marks))
    window.jobs.start(
        "Sorting",
        lambda progress: sort_spikes(recording, marks, review, most=most, progress=progress),
        done,
    )


def _install_gallery_keys(window: Window) -> None:
    def after_deciding(workspace: CandidatesWorkspace) -> None:
        if not workspace.model.open:
            window.say("All are decided. Ctrl+G averages the marked spikes.")

    def accept(number: int | None, workspace: CandidatesWorkspace) -> None:
        workspace.model.accept(number)
        after_deciding(workspace)

    def reject(workspace: CandidatesWorkspace) -> None:
        kept = not workspace.model.may_reject
        workspace.model.reject()
        after_deciding(workspace)
        if kept:
            window.say("That one is a mark of your own, and stays. Delete it in the review.")

    def accept_open(up_to_current: bool, workspace: CandidatesWorkspace) -> None:
        count = workspace.model.accept_open(up_to_current=up_to_current)
        left = 0 if up_to_current else len(workspace.model.open)
        doubtful = f" Left for you to decide: {counted(left, 'doubtful one')}." * bool(left)
        accepted = counted(count, "candidate")
        window.say(f"Accepted {accepted}.{doubtful} Ctrl+G averages the marked spikes.")

    def move(by: Callable[[CandidatesWorkspace], int]) -> Callable[[CandidatesWorkspace], None]:
        return lambda w: w.model.go_to(w.model.current + by(w))

    def shift_threshold(steps: int, workspace: CandidatesWorkspace) -> None:
        workspace.model.set_threshold(workspace.model.threshold + steps * _THRESHOLD_STEP)

    always: CommandsOn[CandidatesWorkspace] = window.in_workspace(
        CANDIDATES, f"Spikes/{CANDIDATES}"
    )
    command = partial(
        always, disabled_reason=lambda w: "" if w.current else "there is no candidate."
    )
    going = partial(command, repeats=True)
    window.commands.add(
        command("accept", "Accept and move on", partial(accept, None), "Return", "Enter", "Y"),
        command("reject", "Reject and move on", reject, "Backspace", "Del", "X"),
        command(
            "accept-above", "Accept all up to this one", partial(accept_open, True), "Shift+Return"
        ),
        command(
            "accept-all", "Accept the rest of the clear ones", partial(accept_open, False), "Ctrl+A"
        ),
        command("show", "Show this one in the review", CandidatesWorkspace.show_in_review, "Space"),
        always("stricter", "Higher threshold", partial(shift_threshold, 1), "+", "=", repeats=True),
        always("looser", "Lower threshold", partial(shift_threshold, -1), "-", repeats=True),
        going("next", "Next candidate", move(lambda w: 1), "Right"),
        going("last", "Previous candidate", move(lambda w: -1), "Left"),
        going("down", "A row down", move(lambda w: w.gallery.columns), "Down"),
        going("up", "A row up", move(lambda w: -w.gallery.columns), "Up"),
        going("page-down", "A page down", move(lambda w: w.gallery.per_page), "PgDown"),
        going("page-up", "A page up", move(lambda w: -w.gallery.per_page), "PgUp"),
        going("best", "First candidate", move(lambda w: -w.model.count), "Home"),
        going("worst", "Last candidate", move(lambda w: w.model.count), "End"),
        *(
            command(f"accept.{n}", f"Accept as type {n}", partial(accept, n), str(n))
            for n in TYPE_NUMBERS
        ),
    )
