"""Display settings as plain values: the user's standard, named presets, a recording's last ones.

All three use the keys of `Preferences`, and a preset may state only some of them.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .settings import Preferences, with_usable
from .view_state import DisplaySettings

Preset = Mapping[str, Any]

STANDARD = "Standard"
BUILT_IN: dict[str, Preset] = {
    "Spikes": {"low_hz": 2.0, "high_hz": 35.0, "phase": "zero", "seconds_per_page": 5.0},
    "Sleep": {"low_hz": 0.3, "high_hz": 35.0, "seconds_per_page": 30.0},
    "Slow waves": {"low_hz": 0.3, "high_hz": 15.0, "seconds_per_page": 20.0},
}

_KEYS = frozenset(
    {"montage", "second_montage", "two_montages", "second_needs_room"}
    | {"low_hz", "high_hz", "notch_hz", "phase", "gains", "mm_per_s", "seconds_per_page"}
    | {"csd_m", "csd_lambda", "csd_maps"}
)


def as_preset(display: DisplaySettings) -> dict[str, Any]:
    second = {"second_montage": display.montages[1].name} if len(display.montages) > 1 else {}
    return second | {
        "montage": display.montages[0].name,
        "two_montages": len(display.montages) > 1,
        "low_hz": float(display.filters.low_hz or 0),
        "high_hz": float(display.filters.high_hz or 0),
        "notch_hz": float(display.filters.notch_hz or 0),
        "phase": display.filters.phase,
        "gains": dict(display.gains),
        "mm_per_s": float(display.mm_per_s),
        "seconds_per_page": float(display.seconds_per_page or 0),
        "csd_m": display.spline.m,
        "csd_lambda": float(display.spline.smoothing),
        "csd_maps": display.csd_maps,
    }


def with_preset(preferences: Preferences, preset: object) -> Preferences:
    """The preferences with whatever is usable of a preset that was read from a file."""
    stated = {k: v for k, v in preset.items() if k in _KEYS} if isinstance(preset, dict) else {}
    result = with_usable(preferences, stated)[0]
    return replace(result, second_needs_room=False) if "two_montages" in stated else result


def named_presets(preferences: Preferences) -> dict[str, Preset]:
    return {STANDARD: {}, **BUILT_IN, **preferences.presets}


def differences(display: DisplaySettings, standard: DisplaySettings) -> list[str]:
    """What is unlike the standard and could be overlooked. Montages change all the time."""
    parts = {
        "filters": display.filters != standard.filters,
        "sensitivity": dict(display.gains) != dict(standard.gains),
        "time base": display.time_base != standard.time_base,
        "single traces": display.traces != standard.traces,
    }
    return [name for name, differs in parts.items() if differs]
