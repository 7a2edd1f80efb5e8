"""A finding on the 3D cortex, for montages whose traces are the regions of an atlas."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..cortex.pictures import by_region, shown_mesh
from ..maps.view import Angle, rasterise
from .colours import Range, phase_opacity, veil
from .measures import SpectralMeasure

# The sulci show through.
_OPACITY = 0.85
_PICKING_PX = 160


def traces_by_vertex(finding: SpectralMeasure) -> Ints | None:
    """For each vertex of the cortex its trace, or −1; None if the traces are not regions."""
    numbers = by_region({finding.rows[index].label: index + 1 for index in finding.main})
    return None if numbers is None else numbers.astype(np.intp) - 1


def region_veil(
    finding: SpectralMeasure,
    traces: Ints,
    colours: Range,
    angle: Angle,
    side_px: int,
    side: str = "",
) -> NDArray[np.uint8]:
    """An RGBA picture to lay over the bare cortex, or over one `side` of it."""
    raster, opacity = (
        rasterise(shown_mesh(side), angle, side_px),
        _OPACITY * np.isfinite(finding.values),
    )
    if colours.scale == "cyclic":
        sizes = np.nan_to_num(finding.sizes)
        opacity *= phase_opacity(sizes / (sizes[finding.main].max() or 1))
    # Each pixel takes one region's colour, since a mix of two would stand for a third value.
    seen = traces[np.take_along_axis(raster.corners, raster.weights.argmax(axis=0)[None], 0)[0]]
    return veil(raster, colours.colours(finding.values)[seen], opacity[seen] * (seen >= 0))


def trace_at(traces: Ints, angle: Angle, right: float, down: float) -> int | None:
    """The trace at a point of the picture, given in shares of its side."""
    raster = rasterise(shown_mesh(""), angle, _PICKING_PX)
    pixel = int(down * _PICKING_PX) * _PICKING_PX + int(right * _PICKING_PX)
    found = traces[raster.corners[0, raster.pixels == pixel]]
    return int(found[0]) if len(found) and found[0] >= 0 else None
