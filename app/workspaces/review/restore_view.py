"""How a recording looks when it opens: as the reader left the last, at their place in this one."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ....core.errors import BrainwardError
from ....core.montage.library import list_montages, load_montage
from ....core.montage.montage import Montage
from ...state.session import NotReadyError, Session
from ...state.settings import Preferences, Settings
from ...state.view_state import DisplaySettings, ViewState, preferred_display

_STAND_INS = ("bipolar", "average", "recorded")
_MOST_PLACES = 50


def opening_display(
    session: Session, preferences: Preferences, montages: list[Montage]
) -> tuple[DisplaySettings, list[str]]:
    """The preferred look as far as the recording supports it, and notices on the rest."""
    by_name, notices = {montage.name: montage for montage in reversed(montages)}, []

    def supported(name: str) -> Montage | None:
        try:
            montage = by_name.get(name) or load_montage(name)
            with suppress(NotReadyError):
                session.operator(montage, spline=preferences.spline, soon=True)
        except BrainwardError as error:
            notices.append(str(error))
            return None
        return montage

    first = next(filter(None, map(supported, (preferences.montage, *_STAND_INS))))
    del notices[1:]
    second = supported(preferences.second_montage) if preferences.two_montages else None
    display = preferred_display(preferences, *filter(None, (first, second)))
    if session.recording.averaged is not None:
        display = replace(display, zoom_s=session.recording.duration_s)
    return display, notices


def remember_display(settings: Settings, display: DisplaySettings, before: DisplaySettings) -> None:
    """Keep what the reader has changed, and not what a recording has forced on them."""
    now, then = _as_preferences(display), _as_preferences(before)
    changes = {key: value for key, value in now.items() if value != then.get(key)}
    if display.filters != before.filters:
        changes |= {key: now[key] for key in ("low_hz", "high_hz")}
    # A source model's montage belongs to one patient.
    for key, montage in zip(("montage", "second_montage"), display.montages, strict=False):
        if montage not in list_montages():
            changes.pop(key, None)
    if display.zoom_s is None:
        settings.update(**changes)


def _as_preferences(display: DisplaySettings) -> dict[str, Any]:
    second = {"second_montage": display.montages[1].name} if len(display.montages) > 1 else {}
    return second | {
        "montage": display.montages[0].name,
        "two_montages": len(display.montages) > 1,
        "low_hz": float(display.filters.low_hz or 0),
        "high_hz": float(display.filters.high_hz or 0),
        "notch_hz": float(display.filters.notch_hz or 0),
        "phase": display.filters.phase,
        "gains": dict(display.gains),
        "mm_per_s": display.mm_per_s,
        "csd_m": display.spline.m,
        "csd_lambda": float(display.spline.smoothing),
        "csd_maps": display.csd_maps,
    }


def place_of(view_state: ViewState) -> dict[str, Any]:
    return {"start_s": float(view_state.start_s), "cursor_s": view_state.cursor_s}


def remember_place(view_state: ViewState) -> None:
    """Mere reading leaves no file beside a recording, so that place goes into the settings."""
    store, settings = view_state.session.store, view_state.settings
    if store.keeps and not store.path:
        others = [item for item in settings.values.places.items() if item[0] != store.digest]
        settings.update(places=dict([(store.digest, place_of(view_state)), *others][:_MOST_PLACES]))


def return_to(view_state: ViewState, place: dict[str, Any]) -> None:
    recording = view_state.recording
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if recording.start_s <= float(place["start_s"]) < recording.stop_s:
            view_state.start_s = float(place["start_s"])
        if view_state.on_page(cursor_s := float(place["cursor_s"])):
            view_state.set_cursor(cursor_s)
