"""The commands that choose the trend."""

from functools import partial

from ...framework.commands import Command
from ...window.window import Window
from .strip import TrendStrip, chosen_trend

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

    window.session_changed.connect(follow_session)
    window.commands.add(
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
