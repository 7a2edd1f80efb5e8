"""Colours for findings: the maps' blue to red, its red half for sizes, and a circle for phases."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..maps.colouring import COLOURS, round_limit
from ..maps.view import Raster
from .measures import Scale

# From −180° to 180°: a lag is blue and a lead red, as negative and positive are elsewhere.
_CIRCLE = np.array(
    [
        *([112, 52, 140], [70, 66, 186], [40, 110, 214], [48, 176, 196], [96, 190, 120]),
        *([236, 200, 60], [232, 88, 52], [190, 44, 100], [112, 52, 140]),
    ]
)
_UNKNOWN = (205, 202, 196)
_DECADES = 2
# A phase has its full colour from this share of the largest amplitude on.
_FULL_COLOUR = 0.35


@dataclass(frozen=True)
class Range:
    """What the colours of a picture stand for."""

    scale: Scale
    limit: float
    unit: str = ""
    logarithmic: bool = False

    @classmethod
    def holding(
        cls, values: Floats, scale: Scale, unit: str = "", *, logarithmic: bool = False
    ) -> "Range":
        largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))
        return cls(scale, 180.0 if scale == "cyclic" else round_limit(largest), unit, logarithmic)

    @property
    def lowest(self) -> float:
        if self.scale != "positive":
            return -self.limit
        return self.limit / 10**_DECADES if self.logarithmic else 0.0

    def shares(self, values: Floats) -> Floats:
        """From 0 at the lowest value to 1 at the limit."""
        if self.logarithmic:
            return np.asarray(np.log10(np.maximum(values / self.lowest, 1)) / _DECADES)
        return (values - self.lowest) / (self.limit - self.lowest)

    def colours(self, values: Floats) -> NDArray[np.uint8]:
        """Red, green and blue on a last axis; grey for NaN."""
        colours = self.along(np.nan_to_num(self.shares(values)))
        colours[np.isnan(values)] = _UNKNOWN
        return colours

    def along(self, shares: Floats) -> NDArray[np.uint8]:
        table = {"cyclic": _CIRCLE, "signed": COLOURS, "positive": COLOURS[len(COLOURS) // 2 :]}
        stops = np.linspace(0, 1, len(table[self.scale]))
        parts = [np.interp(shares, stops, part) for part in table[self.scale].T]
        return np.stack(parts, axis=-1).round().astype(np.uint8)


def phase_veil(raster: Raster, degrees: Floats, weights: Floats) -> NDArray[np.uint8]:
    """An RGBA picture to lay over a white head. It fades where there is little to have a phase."""
    # Mixing the angles themselves would draw every colour along the line where they wrap.
    across, up = (raster.mixed(weights * part(np.radians(degrees))) for part in (np.cos, np.sin))
    colours = Range("cyclic", 180).colours(np.degrees(np.arctan2(up, across)).astype(float))
    return veil(raster, colours, phase_opacity(np.hypot(across, up).astype(float)))


def phase_opacity(shares: Floats) -> Floats:
    """For amplitudes as shares of the largest."""
    return (shares / _FULL_COLOUR).clip(0, 1)


def veil(raster: Raster, colours: NDArray[np.uint8], opacity: Floats) -> NDArray[np.uint8]:
    """A lit RGBA picture, from a colour and an opacity for each covered pixel."""
    picture = np.zeros((raster.side_px**2, 4), dtype=np.uint8)
    picture[raster.pixels, :3] = colours * raster.light[:, None]
    picture[raster.pixels, 3] = raster.opacity * opacity
    return picture.reshape(raster.side_px, raster.side_px, 4)
