"""How a recording looks when it opens: as the reader left this one, or else in their standard."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ....core.errors import BrainwardError
from ....core.meg.helmet import has_meg, only_meg
from ....core.montage.library import is_for_meg, load_montage
from ....core.montage.montage import Montage
from ...state.presets import as_preset
from ...state.session import NotReadyError, Session
from ...state.settings import Preferences
from ...state.view_state import DisplaySettings, ViewState, preferred_display

_STAND_INS = ("bipolar", "average", "recorded")
_MEG_PAGE = "meg-temporal"
_MOST_PLACES = 500
# Beside the maps, two pages of 10 s then have about 85 pixels a second each.
_ROOM_FOR_TWO_PX = 2200


def opening_display(
    session: Session, preferences: Preferences, montages: list[Montage], width_px: int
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

    meg, alone = has_meg(session.recording), only_meg(session.scalp())
    wishes = [preferences.montage, *_STAND_INS]
    if alone and not is_for_meg(preferences.montage):
        wishes.insert(0, _MEG_PAGE)
    first = next(filter(None, map(supported, wishes)))
    del notices[1:]
    average = session.recording.averaged is not None
    room = average or width_px >= _ROOM_FOR_TWO_PX or not preferences.second_needs_room
    beside = preferences.second_montage
    if meg and not is_for_meg(beside):
        beside, room = ("meg29", room) if alone else (_MEG_PAGE, True)
    second = supported(beside) if preferences.two_montages and room else None
    display = preferred_display(preferences, *filter(None, (first, second)))
    if average:
        display = replace(display, zoom_s=session.recording.duration_s)
    return display, notices


def place_of(view_state: ViewState, standard: DisplaySettings) -> dict[str, Any]:
    """With the settings that are unlike the standard; the others go on following it."""
    place: dict[str, Any] = {"start_s": float(view_state.start_s), "cursor_s": view_state.cursor_s}
    now, usual = as_preset(view_state.display), as_preset(standard)
    own = {key: value for key, value in now.items() if value != usual.get(key)}
    if view_state.display.filters != standard.filters:
        # One alone might leave no band open under another standard.
        own |= {key: now[key] for key in ("low_hz", "high_hz")}
    return place | ({"display": own} if own else {})


def remember_place(view_state: ViewState, place: dict[str, Any]) -> None:
    """Mere reading leaves no file beside a recording, so that place goes into the settings."""
    store, settings = view_state.session.store, view_state.settings
    if store.keeps and not store.path:
        others = [item for item in settings.values.places.items() if item[0] != store.digest]
        settings.update(places=dict([(store.digest, place), *others][:_MOST_PLACES]))


def return_to(view_state: ViewState, place: dict[str, Any]) -> None:
    recording = view_state.recording
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if recording.start_s <= float(place["start_s"]) < recording.stop_s:
            view_state.start_s = float(place["start_s"])
        if view_state.on_page(cursor_s := float(place["cursor_s"])):
            view_state.set_cursor(cursor_s)
