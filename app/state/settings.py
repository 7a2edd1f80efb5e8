"""What the window remembers of a user. docs/reference/review-file.md describes the file."""

import json
import math
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ...core.errors import BrainwardError
from ...core.files import read_bytes, replacing, user_folder
from ...core.head.splines import Spline
from ...core.signal.filters import Filters
from ...core.text import decode, listing, one_line

FORMAT = 1

DEFAULT_GAINS = {"eeg": 7.0, "csd": 0.3, "source": 20.0, "ecg": 150.0, "eog": 15.0, "emg": 7.0}
MEG_GAINS = {"mag": 150.0, "grad": 50.0}
"""They enter the settings only of those who change them."""
_MOST_RECENT = 10
_TREND_LANES = ("spectrogram", "rhythmicity", "asymmetry", "suppression", "alpha_delta")
DEFAULT_ANNOTATIONS = {
    "Eyes open": "Alt+O",
    "Eyes closed": "Alt+C",
    "Hyperventilation starts": "Alt+H",
    "Hyperventilation ends": "Alt+E",
    "Photic ? Hz": "Alt+P",
    "Drowsy": "Alt+D",
    "Awake": "Alt+W",
    "Sleep N1": "Ctrl+1",
    "Sleep N2": "Ctrl+2",
    "Sleep N3": "Ctrl+3",
    "Sleep REM": "Alt+R",
}
# A newer key, the older ones that show that the user has chosen without it, and what they chose.
_IMPLIED = {
    "seconds_per_page": ({"mm_per_s"}, 0.0),
    "second_needs_room": ({"two_montages", "second_montage"}, False),
}


@dataclass(frozen=True)
class Preferences:
    montage: str = "bipolar"
    second_montage: str = "source25"
    two_montages: bool = True
    second_needs_room: bool = True
    """Whether the second montage opens only on a wide screen."""
    low_hz: float = 1.0
    """Zero is off, for each filter."""
    high_hz: float = 70.0
    notch_hz: float = 0.0
    phase: str = "forward-low"
    mains_hz: float = 50.0
    gains: dict[str, float] = field(default_factory=lambda: dict(DEFAULT_GAINS))
    """For each kind of trace, the µV, µV/cm² or nAm in a millimetre."""
    mm_per_s: float = 30.0
    seconds_per_page: float = 10.0
    """Zero leaves the time base to `mm_per_s`."""
    presets: dict[str, Any] = field(default_factory=dict)
    """By name, values for the keys above and those of the CSD."""
    screen_scale: float = 1.0
    """The reader's correction of the size that the screen reports."""
    pages_per_s: float = 1.0
    csd_m: int = 4
    csd_lambda: float = 1e-5
    csd_maps: bool = False
    click_snaps: bool = True
    dark: bool = False
    clip_traces: bool = False
    black_traces: bool = False
    fine_grid: bool = False
    radiological: bool = False
    right_over_left: bool = False
    old_names: bool = False
    time_constant: bool = False
    hide_patient: bool = False
    reader_name: str = ""
    """For the marks that this user makes. Empty stands for the account's name."""
    export_authors: bool = False
    annotations: dict[str, str] = field(default_factory=lambda: dict(DEFAULT_ANNOTATIONS))
    """The key of each text. A question mark that stands alone is filled in when it is used."""
    report_templates: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each section of the report, texts by name."""
    report_omits: list[str] = field(default_factory=list)
    worklist_folder: str = ""
    trend: str = ""
    trend_lanes: list[str] = field(default_factory=lambda: list(_TREND_LANES))
    """Those of the workspace Trends."""
    recent: list[str] = field(default_factory=list)
    places: dict[str, Any] = field(default_factory=dict)
    """Where the reader was in the last recordings that have no review, by their digests."""
    geometry: str = ""

    def __post_init__(self) -> None:
        sizes = [self.mm_per_s, self.screen_scale, self.pages_per_s, self.mains_hz]
        if not all(1e-4 <= size <= 1e5 for size in [*sizes, *self.gains.values()]):
            raise BrainwardError("A gain, speed or size must be a positive number.")
        if not all(isinstance(path, str) for path in self.recent):
            raise BrainwardError("The recent files must be paths.")
        if self.seconds_per_page and not 0.1 <= self.seconds_per_page <= 600:
            raise BrainwardError("A page holds 0.1 to 600 seconds.")
        templates = (text for each in self.report_templates.values() for text in each.values())
        if not all(
            isinstance(text, str)
            for text in (
                *self.annotations.values(),
                *templates,
                *self.report_omits,
                *self.trend_lanes,
            )
        ):
            raise BrainwardError("Keys, templates and parts must be text.")
        _ = self.filters, self.spline

    @property
    def filters(self) -> Filters:
        hertz = (hz or None for hz in (self.low_hz, self.high_hz, self.notch_hz))
        return Filters(*hertz, self.phase)  # type: ignore[arg-type, call-arg]

    @property
    def spline(self) -> Spline:
        return Spline(self.csd_m, self.csd_lambda)


class Settings(QObject):
    """The preferences in force. A file that is damaged or newer is never written over."""

    changed = Signal()

    def __init__(self, *, stored: bool = True) -> None:
        super().__init__()
        self.values = Preferences()
        self.notices: list[str] = []
        self._path = user_folder() / "settings.json" if stored else None
        self._unsaved: set[str] = set()
        self._load()

    def update(self, **changes: Any) -> None:
        changes = {k: v for k, v in changes.items() if getattr(self.values, k) != v}
        if changes:
            self.values = replace(self.values, **changes)
            self._unsaved |= changes.keys()
            self.changed.emit()

    def remember_file(self, path: str) -> None:
        others = [recent for recent in self.values.recent if recent != path]
        self.update(recent=[path, *others][:_MOST_RECENT])

    def save(self) -> None:
        """Write what this window has changed, and keep what another window has."""
        if self._path and self._unsaved:
            values = asdict(self.values)
            self._unsaved |= {key for key, (older, _) in _IMPLIED.items() if older & self._unsaved}
            table = self._stored() | {key: values[key] for key in sorted(self._unsaved)}
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as draft:
                draft.write_text(json.dumps(table, indent=1) + "\n", encoding="utf-8")
            self._unsaved.clear()

    def _stored(self) -> dict[str, Any]:
        if not self._path or not self._path.exists():
            return {"format": FORMAT}
        try:
            table = json.loads(decode(read_bytes(self._path)))
        except (ValueError, RecursionError) as error:
            raise BrainwardError(f"{self._path} is damaged ({one_line(error)})") from error
        if not isinstance(table, dict) or table.get("format") != FORMAT:
            raise BrainwardError(f"{self._path} is not in format {FORMAT}")
        return table

    def _load(self) -> None:
        try:
            table = self._stored()
        except BrainwardError as error:
            reason = str(error).rstrip(".")
            self.notices.append(f"Settings are not remembered until this is mended: {reason}.")
            self._path = None
            return
        implied = {key: value for key, (older, value) in _IMPLIED.items() if older & table.keys()}
        self.values, refused = with_usable(self.values, implied | table)
        if refused:
            self.notices.append(f"Unusable in {self._path}, and reset: {listing(sorted(refused))}.")


def with_usable(preferences: Preferences, table: dict[str, Any]) -> tuple[Preferences, set[str]]:
    """The preferences with the values of a table, and the keys whose values cannot be used."""
    present = vars(preferences)
    stated = {key: value for key, value in table.items() if key in present}
    waiting = {k: v for k, v in stated.items() if _same_type(v, present[k])}
    if "gains" in waiting:
        waiting["gains"] = preferences.gains | waiting["gains"]
    refused = stated.keys() - waiting.keys()
    # Twice, because a low filter may be valid only once the high filter has been read.
    for key in [*waiting, *waiting]:
        with suppress(BrainwardError, TypeError, KeyError, AttributeError):
            preferences = replace(preferences, **{key: waiting[key]})
            del waiting[key]
    return preferences, refused | waiting.keys()


def _same_type(value: object, default: object) -> bool:
    if type(default) is float and type(value) is int:
        return abs(value) < 1e9
    return type(value) is type(default) and (not isinstance(value, float) or math.isfinite(value))
