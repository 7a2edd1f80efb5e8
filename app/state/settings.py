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
_MOST_RECENT = 10


@dataclass(frozen=True)
class Preferences:
    montage: str = "bipolar"
    second_montage: str = "source25"
    two_montages: bool = True
    low_hz: float = 1.0
    """Zero is off, for each filter."""
    high_hz: float = 70.0
    notch_hz: float = 0.0
    phase: str = "zero"
    mains_hz: float = 50.0
    gains: dict[str, float] = field(default_factory=lambda: dict(DEFAULT_GAINS))
    """For each kind of trace, the µV, µV/cm² or nAm in a millimetre."""
    mm_per_s: float = 30.0
    screen_scale: float = 1.0
    """The reader's correction of the size that the screen reports."""
    pages_per_s: float = 1.0
    csd_m: int = 4
    csd_lambda: float = 1e-5
    csd_maps: bool = False
    click_snaps: bool = True
    dark: bool = False
    right_over_left: bool = False
    old_names: bool = False
    time_constant: bool = False
    hide_patient: bool = False
    reader_name: str = ""
    """For the marks that this user makes. Empty stands for the account's name."""
    export_authors: bool = False
    trend: str = ""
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
        defaults = asdict(self.values)
        stated = {key: value for key, value in table.items() if key in defaults}
        waiting = {k: v for k, v in stated.items() if _same_type(v, defaults[k])}
        if "gains" in waiting:
            waiting["gains"] = DEFAULT_GAINS | waiting["gains"]
        refused = stated.keys() - waiting.keys()
        # Twice, because a low filter may be valid only once the high filter has been read.
        for key in [*waiting, *waiting]:
            with suppress(BrainwardError, TypeError, KeyError):
                self.values = replace(self.values, **{key: waiting[key]})
                del waiting[key]
        if refused := refused | waiting.keys():
            self.notices.append(f"Unusable in {self._path}, and reset: {listing(sorted(refused))}.")


def _same_type(value: object, default: object) -> bool:
    if type(default) is float and type(value) is int:
        return abs(value) < 1e9
    return type(value) is type(default) and (not isinstance(value, float) or math.isfinite(value))
