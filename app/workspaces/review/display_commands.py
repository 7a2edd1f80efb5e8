"""The commands that change how traces and maps look."""

from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from ....core.maps.view import STANDARD_ANGLES
from ....core.meg.helmet import has_meg
from ....core.meg.montage_groups import turned_to
from ....core.montage.library import is_built_in, load_montage
from ....core.montage.montage import Montage
from ....core.recording.traces import MEG_KINDS, SCALP_KINDS
from ....core.signal.filters import ROUTINE_FILTERS, SPIKE_FILTERS, Filters
from ....core.signal.mains import mains_in
from ....core.spikes.fields import PEAK_REACH_S
from ...state.view_state import GAIN_STEPS, PAGE_STEPS_S, SPEED_STEPS, ViewState, stepped
from ...window.window import Window

_SHORTEST_ZOOM_S = 0.01


def install(window: Window) -> None:
    view = window.on_view("View")
    before_preset: WeakKeyDictionary[ViewState, Filters] = WeakKeyDictionary()

    def switch_preset(view_state: ViewState) -> None:
        filters = view_state.display.filters
        if _has_preset(view_state):
            wanted = before_preset.get(view_state, _routine(view_state))
        else:
            before_preset[view_state], wanted = filters, SPIKE_FILTERS
        view_state.change(
            replace(view_state.display, filters=replace(wanted, notch_hz=filters.notch_hz))
        )

    def turn_head(view_state: ViewState) -> None:
        if window.workspace and (maps := window.workspace.maps):
            angles = list(STANDARD_ANGLES.values())
            place = angles.index(maps.angle) + 1 if maps.angle in angles else 0
            maps.turn_to(angles[place % len(angles)])

    def follows(view_state: ViewState) -> bool:
        return bool(window.workspace and window.workspace.maps and window.workspace.maps.follows)

    def follow(view_state: ViewState) -> None:
        if window.workspace and (maps := window.workspace.maps):
            maps.follow(not maps.follows)

    window.commands.add(
        view("larger", "Increase sensitivity", partial(_gain, -1, "brain"), "Up"),
        view("smaller", "Decrease sensitivity", partial(_gain, 1, "brain"), "Down"),
        view(
            "second-larger",
            "Increase sensitivity of the second montage",
            partial(_gain, -1, "second"),
            "Shift+Up",
        ),
        view(
            "second-smaller",
            "Decrease sensitivity of the second montage",
            partial(_gain, 1, "second"),
            "Shift+Down",
        ),
        view(
            "ecg-larger",
            "Increase sensitivity of ECG, EOG and EMG",
            partial(_gain, -1, "body"),
            "Alt+Up",
        ),
        view(
            "ecg-smaller",
            "Decrease sensitivity of ECG, EOG and EMG",
            partial(_gain, 1, "body"),
            "Alt+Down",
        ),
        view("stretch", "Expand time base", partial(_stretch, 1), "+", "="),
        view("compress", "Compress time base", partial(_stretch, -1), "-"),
        view(
            "spike-filters",
            "Spike filters, 2–35 Hz",
            switch_preset,
            "F",
            checked=_has_preset,
            divides=True,
        ),
        view(
            "notch", "Notch filter", _notch, "N", checked=lambda v: bool(v.display.filters.notch_hz)
        ),
        view(
            "csd-maps",
            "CSD maps",
            lambda v: v.change(replace(v.display, csd_maps=not v.display.csd_maps)),
            "M",
            checked=lambda v: v.display.csd_maps,
            divides=True,
        ),
        view(
            "series",
            "Maps from onset to the cursor",
            lambda v: v.change(replace(v.display, series=not v.display.series)),
            "O",
            checked=lambda v: v.display.series,
        ),
        view("turn-head", "Next view of the head", turn_head, "I"),
        view("follow", "Turn the head to the field", follow, "Shift+I", checked=follows),
        window.on_view("Sources")(
            "turn-meg",
            "Turn the MEG sources to the selection or cursor",
            _turn_meg_sources,
            disabled_reason=_why_no_turn,
        ),
        window.on_view("Montage")(
            "two-montages",
            "Two montages",
            _switch_second,
            "D",
            checked=lambda v: len(v.display.montages) > 1,
        ),
        window.on_view("Montage")(
            "source-space", "Source space beside the scalp", _switch_sources, checked=_has_sources
        ),
    )
    window.montages_changed.connect(partial(_list_montages, window))
    window.session_changed.connect(partial(_follow_session, window))


def _follow_session(window: Window) -> None:
    def follow_models() -> None:
        if listed != (now := window.montages()):
            listed[:] = now
            window.montages_changed.emit()

    listed = window.montages()
    if window.session:
        window.session.models_changed.connect(follow_models)
    window.montages_changed.emit()


def _list_montages(window: Window) -> None:
    window.commands.remove("montage.")
    montages = sorted(window.montages(), key=_is_rare)
    for pane, menu, modifier in ((0, "Montage", ""), (1, "Montage/On the right", "Shift+")):
        for number, montage in enumerate(montages):
            key = modifier + montage.key
            free = montage.key and not window.commands.owner(key)
            window.commands.add(
                window.on_view("Montage/More montages" if not pane and _is_rare(montage) else menu)(
                    f"montage.{pane}.{number}",
                    montage.title + ", on the right" * pane,
                    partial(_show, montage, pane),
                    *([key] if free else []),
                    checked=partial(_shows, montage, pane),
                    divides=(pane, number) == (0, 0),
                )
            )


def _is_rare(montage: Montage) -> bool:
    """These go in a submenu, so that the menu fits a laptop's screen with the user's own."""
    return not montage.key and is_built_in(montage)


def _show(montage: Montage, pane: int, view_state: ViewState) -> None:
    view_state.show_montage(montage, pane)


def _shows(montage: Montage, pane: int, view_state: ViewState) -> bool:
    return montage in view_state.display.montages[pane : pane + 1]


def _switch_second(view_state: ViewState) -> None:
    if len(view_state.display.montages) > 1:
        view_state.change(replace(view_state.display, montages=view_state.display.montages[:1]))
    else:
        view_state.show_montage(view_state.second_montage, 1)


def _has_sources(view_state: ViewState) -> bool:
    return any(montage.name == "source25" for montage in view_state.display.montages[1:])


def _switch_sources(view_state: ViewState) -> None:
    if _has_sources(view_state):
        _switch_second(view_state)
    else:
        view_state.show_montage(load_montage("source25"), 1)


def _routine(view_state: ViewState) -> Filters:
    standard = replace(view_state.settings.values.filters, notch_hz=None)
    return ROUTINE_FILTERS if standard == SPIKE_FILTERS else standard


def _has_preset(view_state: ViewState) -> bool:
    return replace(view_state.display.filters, notch_hz=None) == SPIKE_FILTERS


def _notch(view_state: ViewState) -> None:
    filters = view_state.display.filters
    notch_hz = None
    if not filters.notch_hz:
        page = view_state.recording.read(view_state.start_s, view_state.stop_s)
        eeg = page.data[[row.kind == "eeg" for row in page.rows]]
        notch_hz = mains_in(eeg, page.sfreq) or view_state.settings.values.mains_hz
    view_state.change(replace(view_state.display, filters=replace(filters, notch_hz=notch_hz)))


def _gain(direction: int, which: str, view_state: ViewState) -> None:
    shown = view_state.kinds(len(view_state.display.montages) - 1 if which == "second" else None)
    kinds = [kind for kind in shown if (kind in SCALP_KINDS) != (which == "body")]
    if which == "brain":
        # Hidden kinds keep in step, so that the next montage comes at a like size.
        meg = has_meg(view_state.recording)
        kinds = [kind for kind in SCALP_KINDS if meg or kind not in MEG_KINDS]
    gains = {kind: stepped(view_state.display.gain(kind), GAIN_STEPS, direction) for kind in kinds}
    if all(gain != view_state.display.gain(kind) for kind, gain in gains.items()):
        view_state.change(view_state.display.with_gains(**gains))


def _why_no_turn(view_state: ViewState) -> str:
    if all(turned_to(montage, (0, 0)) == montage for montage in view_state.display.montages):
        return "show MEG source space 29 first."
    return "" if view_state.selection or view_state.cursor_s is not None else "click a wave first."


def _turn_meg_sources(view_state: ViewState) -> None:
    if selection := view_state.selection:
        window_s = selection.start_s, selection.stop_s
    else:
        assert view_state.cursor_s is not None
        window_s = view_state.cursor_s - PEAK_REACH_S, view_state.cursor_s + PEAK_REACH_S
    montages = tuple(turned_to(montage, window_s) for montage in view_state.display.montages)
    view_state.change(replace(view_state.display, montages=montages))


def _stretch(direction: int, view_state: ViewState) -> None:
    display = view_state.display
    if display.zoom_s:
        zoom_s = display.zoom_s / 1.5**direction
        zoom_s = min(max(zoom_s, _SHORTEST_ZOOM_S), view_state.recording.duration_s)
        view_state.change(replace(display, zoom_s=zoom_s))
    elif display.seconds_per_page:
        span_s = stepped(display.seconds_per_page, PAGE_STEPS_S, -direction)
        view_state.change(replace(display, seconds_per_page=span_s))
    else:
        view_state.change(
            replace(display, mm_per_s=stepped(display.mm_per_s, SPEED_STEPS, direction))
        )
