"""Models, artifacts and the head as a review keeps them. See docs/reference/review-file.md.

An entry that cannot be read stays in the review untouched, and gets a notice.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from ..errors import BrainwardError
from ..head.leadfield import SphereHead
from ..head.source import Vector, source_entry, source_from
from ..montage.correction import Artifact
from ..montage.source_model import Model
from ..signal.filters import NO_FILTERS, Filters
from ..text import one_line
from .review import Review, changed, entries

_Value = TypeVar("_Value")
_MONTAGES = ("alone", "mixed")


@dataclass(frozen=True)
class StoredModel:
    """A model with the settings that it is fitted under."""

    model: Model
    window_s: tuple[float, float] | None = None
    weighted: bool = False
    montages: tuple[str, ...] = ()
    """The montages that the reader has made of it: "alone", "mixed" or both."""
    average: str = ""
    """The name of the average that it belongs to; empty for the running EEG."""
    filters: Filters = NO_FILTERS
    probe_m: Vector | None = None
    baseline_s: tuple[float, float] | None = None
    fitted_residual: float | None = None
    """The residual variance when the sources were fitted; None once they are moved by hand."""
    sensors: str | None = None
    """"meg" for a model of the MEG in a recording that has EEG too."""

    def outdated(self, residual_variance: float) -> list[str]:
        """A warning if the same sources now leave another residual: their data have changed."""
        then = self.fitted_residual
        if then is None or math.isclose(then, residual_variance, rel_tol=1e-3, abs_tol=1e-3):
            return []
        return [
            "The marks, channels or settings have changed since these positions were fitted "
            f"(residual then {then:.2f} %). Fit again."
        ]


@dataclass(frozen=True)
class StoredArtifact:
    artifact: Artifact
    on: bool = True


def stored_models(review: Review) -> dict[str, StoredModel]:
    """The readable models by their keys."""
    return _readable(review, "models", _model)[0]


def stored_artifacts(review: Review) -> dict[str, StoredArtifact]:
    """The readable artifacts by their names."""
    return _readable(review, "artifacts", _artifact)[0]


def active_artifacts(review: Review) -> list[Artifact]:
    return [stored.artifact for stored in stored_artifacts(review).values() if stored.on]


def stored_head(review: Review) -> SphereHead:
    return _readable(review, "head", _head)[0].get("skull_s_per_m", SphereHead())


def unreadable(review: Review, *sections: str) -> list[str]:
    """A notice for each entry of "models", "artifacts" or "head" that cannot be used."""
    readers: dict[str, Callable[[str, Any], object]] = {
        "models": _model,
        "artifacts": _artifact,
        "head": _head,
    }
    return [text for name in sections for text in _readable(review, name, readers[name])[1]]


def with_model(review: Review, key: str, stored: StoredModel | None) -> Review:
    """Set the model under `key`, or remove it."""
    entry = stored and {
        "name": stored.model.name,
        "sources": [source_entry(source) for source in stored.model.sources],
        "window_s": stored.window_s and [float(time_s) for time_s in stored.window_s],
        "baseline_s": stored.baseline_s and [float(time_s) for time_s in stored.baseline_s],
        "weighted": stored.weighted,
        "fitted_residual": stored.fitted_residual,
        "montages": list(stored.montages),
        "average": stored.average,
        "filters": asdict(stored.filters),
        "probe_mm": stored.probe_m and [round(metres * 1e3, 6) for metres in stored.probe_m],
    }
    if entry and stored and stored.sensors:
        entry["sensors"] = stored.sensors
    return changed(review, {("models", key): entry})


def with_artifact(review: Review, artifact: Artifact, *, on: bool = True) -> Review:
    entry = {
        "on": on,
        "times_s": list(artifact.times_s),
        "channels": list(artifact.channels),
        "topographies": [list(row) for row in artifact.topographies],
    }
    return changed(review, {("artifacts", artifact.name): entry})


def without_artifact(review: Review, name: str) -> Review:
    return changed(review, {("artifacts", name): None})


def with_skull(review: Review, skull_s_per_m: float) -> Review:
    standard = SphereHead(skull_s_per_m) == SphereHead()
    return changed(review, {("head", "skull_s_per_m"): None if standard else float(skull_s_per_m)})


def _readable(
    review: Review, section: str, read: Callable[[str, Any], _Value]
) -> tuple[dict[str, _Value], list[str]]:
    values, notices = {}, []
    for key, entry in entries(review, section).items():
        try:
            values[key] = read(key, entry)
        except (BrainwardError, KeyError, TypeError, ValueError, OverflowError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else one_line(error)
            notices.append(
                f"The review's entry {key!r} under '{section}' is kept but not used: "
                f"{reason.rstrip('.')}."
            )
    return values, notices


def _typed(entry: Any, key: str, kind: type, default: object = None) -> Any:
    if not isinstance(entry, Mapping):
        raise TypeError("it is not a table")
    value = entry[key] if default is None else entry.get(key, default)
    if not isinstance(value, kind):
        raise TypeError(f"'{key}' cannot be {value!r:.60}")
    return value


def _model(_: str, entry: Any) -> StoredModel:
    model = Model(tuple(map(source_from, _typed(entry, "sources", list))), entry["name"])
    window_s, baseline_s = _span(entry, "window_s"), _span(entry, "baseline_s")
    montages = tuple(kind for kind in _MONTAGES if kind in _typed(entry, "montages", list, []))
    weighted, average = _typed(entry, "weighted", bool, False), _typed(entry, "average", str, "")
    filters, probe_m = Filters(**_typed(entry, "filters", dict, {})), None
    if entry.get("probe_mm") is not None:
        probe_m = source_from({"name": "the probe", "position_mm": entry["probe_mm"]}).position_m
    residual = None if entry.get("fitted_residual") is None else float(entry["fitted_residual"])
    sensors = _typed(entry, "sensors", str, "") or None
    return StoredModel(
        model,
        window_s,
        weighted,
        montages,
        average,
        filters,
        probe_m,
        baseline_s,
        residual,
        sensors,
    )


def _span(entry: Any, key: str) -> tuple[float, float] | None:
    if entry.get(key) is None:
        return None
    start_s, stop_s = map(float, _typed(entry, key, list))
    if not -1e9 < start_s <= stop_s < 1e9:
        raise ValueError(f"'{key}' runs from {start_s:g} to {stop_s:g} s")
    return start_s, stop_s


def _artifact(name: str, entry: Any) -> StoredArtifact:
    channels = tuple(map(str, _typed(entry, "channels", list)))
    topographies = tuple(map(tuple, _typed(entry, "topographies", list)))
    times_s = tuple(map(float, _typed(entry, "times_s", list, [])))
    return StoredArtifact(
        Artifact(name, channels, topographies, times_s), _typed(entry, "on", bool)
    )


def _head(key: str, entry: Any) -> SphereHead:
    if key != "skull_s_per_m" or not isinstance(entry, int | float):
        raise ValueError(f"{entry!r:.60} is not a setting of the head")
    return SphereHead(float(entry))
