"""Stepping through a recording's rhythmic episodes, the strongest first."""

from ....core.review.clock import clock_text
from ....core.trends.episodes import Episode
from ....core.trends.qeeg import Qeeg, measure_qeeg
from ...framework.jobs import BackgroundResult
from ...window.window import Window

_LEAD_S = 2.0


class EpisodeSteps:
    def __init__(self, window: Window) -> None:
        self._window, self._job = window, BackgroundResult(window.jobs, "Looking for rhythms")
        self._episodes: tuple[Episode, ...] | None = None
        self._number = -1
        window.session_changed.connect(self._follow_session)

    def step(self, by: int) -> None:
        session = self._window.session
        assert session
        recording, review = session.recording, session.review

        def take(qeeg: Qeeg) -> None:
            self._episodes = qeeg.episodes
            self._go(by)

        if self._episodes is not None:
            self._go(by)
        elif not self._job.busy:
            self._job.start(lambda tell: measure_qeeg(recording, review, progress=tell), take)

    def _go(self, by: int) -> None:
        window = self._window
        if not self._episodes or not window.review:
            window.say("No rhythm stands out from the rest. That does not exclude a seizure.")
            return
        self._number = min(max(self._number + by, 0), len(self._episodes) - 1)
        episode, view_state = self._episodes[self._number], window.review.view_state
        window.show_review()
        view_state.scroll_to(round(episode.start_s - _LEAD_S))
        window.say(
            f"A place to look, {self._number + 1} of {len(self._episodes)}: "
            f"{episode.frequency_hz:.1f} Hz, {episode.place}, for about "
            f"{episode.stop_s - episode.start_s:.0f} s from "
            f"{clock_text(view_state.recording, episode.start_s)}. It may be normal or an artifact."
        )

    def _follow_session(self) -> None:
        self._forget()
        if self._window.session:
            self._window.session.operators_changed.connect(self._forget)

    def _forget(self) -> None:
        self._job.cancel()
        self._episodes, self._number = None, -1
