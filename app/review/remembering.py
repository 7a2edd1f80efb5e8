"""How a recording looks when it opens: as the reader left the last, at their place in this one."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...core.errors import BrainwardError
from ...core.montage.library import list_montages, load_montage
from ...core.montage.montage import Montage
from ..case import Case, NotReadyError
from ..settings import Preferences, Settings
from ..traces.viewing import Look, Viewing, preferred_look

_STAND_INS = ("bipolar", "average", "recorded")
_MOST_PLACES = 50


def opening_look(
    case: Case, preferences: Preferences, montages: list[Montage]
) -> tuple[Look, list[str]]:
    """The preferred look as far as the recording supports it, and notices on the rest."""
    by_name, notices = {montage.name: montage for montage in reversed(montages)}, []

    def supported(name: str) -> Montage | None:
        try:
            montage = by_name.get(name) or load_montage(name)
            with suppress(NotReadyError):
                case.operator(montage, spline=preferences.spline, soon=True)
        except BrainwardError as error:
            notices.append(str(error))
            return None
        return montage

    first = next(filter(None, map(supported, (preferences.montage, *_STAND_INS))))
    del notices[1:]
    second = supported(preferences.second_montage) if preferences.two_montages else None
    look = preferred_look(preferences, *filter(None, (first, second)))
    if case.recording.averaged is not None:
        look = replace(look, zoom_s=case.recording.duration_s)
    return look, notices


def remember_look(settings: Settings, look: Look, before: Look) -> None:
    """Keep what the reader has changed, and not what a recording has forced on them."""
    now, then = _as_preferences(look), _as_preferences(before)
    changes = {key: value for key, value in now.items() if value != then.get(key)}
    if look.filters != before.filters:
        changes |= {key: now[key] for key in ("low_hz", "high_hz")}
    # A source model's montage belongs to one patient.
    for key, montage in zip(("montage", "second_montage"), look.montages, strict=False):
        if montage not in list_montages():
            changes.pop(key, None)
    if look.zoom_s is None:
        settings.update(**changes)


def _as_preferences(look: Look) -> dict[str, Any]:
    second = {"second_montage": look.montages[1].name} if len(look.montages) > 1 else {}
    return second | {
        "montage": look.montages[0].name,
        "two_montages": len(look.montages) > 1,
        "low_hz": float(look.filters.low_hz or 0),
        "high_hz": float(look.filters.high_hz or 0),
        "notch_hz": float(look.filters.notch_hz or 0),
        "phase": look.filters.phase,
        "gains": dict(look.gains),
        "mm_per_s": look.mm_per_s,
        "csd_m": look.spline.m,
        "csd_lambda": float(look.spline.smoothing),
        "csd_maps": look.csd_maps,
    }


def place_of(viewing: Viewing) -> dict[str, Any]:
    return {"start_s": float(viewing.start_s), "cursor_s": viewing.cursor_s}


def remember_place(viewing: Viewing) -> None:
    """Mere reading leaves no file beside a recording, so that place goes into the settings."""
    store, settings = viewing.case.store, viewing.settings
    if store.keeps and not store.path:
        others = [item for item in settings.values.places.items() if item[0] != store.digest]
        settings.update(places=dict([(store.digest, place_of(viewing)), *others][:_MOST_PLACES]))


def return_to(viewing: Viewing, place: dict[str, Any]) -> None:
    recording = viewing.recording
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if recording.start_s <= float(place["start_s"]) < recording.stop_s:
            viewing.start_s = float(place["start_s"])
        if viewing.on_page(cursor_s := float(place["cursor_s"])):
            viewing.set_cursor(cursor_s)
