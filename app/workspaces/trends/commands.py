"""The commands of the trends: in the overview, in their workspace, and their episodes."""

from functools import partial

from ...framework.commands import Command
from ...window.window import Window
from .episode_steps import EpisodeSteps
from .strip import TrendStrip, chosen_trend

TRENDS = "Trends"

_TRENDS = {
    "spectrogram": "Spectrogram of each side",
    "aeeg": "Amplitude-integrated EEG",
    "spikes": "Spikes in each minute",
    "all": "All three",
    "none": "None",
}


def install(window: Window) -> None:
    settings, strips = window.settings, list[TrendStrip]()

    def follow_session() -> None:
        while strips:
            strips.pop().stop()
        if window.review:
            strips.append(TrendStrip(window, window.review))

    def needs_running_eeg() -> str:
        average = window.session and window.session.recording.averaged is not None
        return window.needs_recording() or ("an average has no trends." if average else "")

    def is_shown(name: str) -> bool:
        session = window.session
        return (
            session is not None and chosen_trend(settings.values.trend, session.recording) == name
        )

    def next_trend() -> None:
        names = list(_TRENDS)
        name = names[(names.index(next(filter(is_shown, names))) + 1) % len(names)]
        settings.update(trend=name)
        window.say(f"Trend: {_TRENDS[name]}.")

    def show_all() -> None:
        from .workspace import TrendsWorkspace

        session = window.session
        assert session
        window.show_workspace(TRENDS, lambda: TrendsWorkspace(window, session))

    own, steps = window.in_workspace(TRENDS, f"Tools/In {TRENDS}"), EpisodeSteps(window)
    tool = partial(Command, menu="Tools", disabled_reason=needs_running_eeg, yields=True)
    window.session_changed.connect(follow_session)
    window.commands.add(
        tool("trends", label="Trends", run=show_all, keys=("Alt+T",), divides=True),
        tool(
            "next-episode",
            label="Next rhythmic episode",
            run=partial(steps.step, 1),
            keys=("Alt+J",),
        ),
        tool(
            "last-episode",
            label="Previous rhythmic episode",
            run=partial(steps.step, -1),
            keys=("Alt+Shift+J",),
        ),
        own("in", "Zoom in", lambda w: w.zoom(2), "+", "=", repeats=True),
        own("out", "Zoom out", lambda w: w.zoom(0.5), "-", repeats=True),
        own("later", "Later", lambda w: w.pan(0.5), "Right", repeats=True),
        own("earlier", "Earlier", lambda w: w.pan(-0.5), "Left", repeats=True),
        own("all", "Show the whole recording", lambda w: w.zoom(1e-9), "Home"),
        Command(
            "trend.next",
            "View/Trend",
            "Next trend",
            next_trend,
            ("Ctrl+Shift+T",),
            needs_running_eeg,
        ),
        *(
            Command(
                f"trend.{name}",
                "View/Trend",
                label,
                partial(settings.update, trend=name),
                disabled_reason=needs_running_eeg,
                checked=partial(is_shown, name),
                divides=name == "spectrogram",
            )
            for name, label in _TRENDS.items()
        ),
    )
