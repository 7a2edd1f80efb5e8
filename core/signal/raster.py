"""Antialiased traces as pixels, a column at a time.

A trace has one height at each x. So each column of pixels gets one stroke, and NumPy makes all
strokes at once, which is quicker than Qt's way, segment by segment.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints

Pixels = NDArray[np.uint32]
"""0xAARRGGBB."""
_Singles = NDArray[np.float32]

# Most strokes are no taller than this, and all get this many pixels in one step.
_USUAL_PX = 3
_FULL = 256
_RED_BLUE, _GREEN, _OPAQUE = np.uint32(0xFF00FF), np.uint32(0xFF00), np.uint32(0xFF000000)


@dataclass(frozen=True)
class Canvas:
    """An opaque picture, and the columns and rows of it that may be drawn on."""

    pixels: Pixels
    columns: range
    rows: range


def draw_curves(canvas: Canvas, xs: Floats, ys: _Singles, colours: Pixels, width_px: float) -> None:
    """A line of 1 to 3 pixels' width for each row of `ys`, which holds no missing value.

    `xs` rise, by few to a pixel. Every sample that is a peak gets its pixel, however narrow.
    """
    first = max(math.floor(xs[0]), canvas.columns.start)
    columns = np.arange(first, min(math.ceil(xs[-1]), canvas.columns.stop))
    if not len(columns) or len(canvas.rows) < _USUAL_PX:
        return
    groups = _groups_apart(ys, canvas.rows)
    order = [row for group in groups for row in group]
    # From here on a pixel's number is its middle.
    strokes = _strokes(xs - 0.5, ys[order] - np.float32(0.5), columns)
    if width_px > 1:
        strokes = _widened(strokes, min((width_px - 1) / 2, 1))
    done = 0
    for group in groups:
        top, upper, lower, bottom = (each[done : done + len(group)] for each in strokes)
        _paint(canvas, columns, top, upper, lower, bottom, colours[group])
        done += len(group)


def _groups_apart(ys: _Singles, rows: range) -> list[list[int]]:
    """Lines that are painted at once must share no pixel, or one would wipe out the other."""
    groups: list[list[int]] = []
    reached: list[float] = []
    tops, bottoms = np.clip([ys.min(axis=1), ys.max(axis=1)], rows.start, rows.stop).tolist()
    for row in sorted(range(len(ys)), key=tops.__getitem__):
        room = tops[row] - 2 * _USUAL_PX
        number = next((n for n, y in enumerate(reached) if y < room), len(groups))
        if number == len(groups):
            groups.append([])
        groups[number].append(row)
        reached[number : number + 1] = [bottoms[row]]
    return groups


def _strokes(xs: Floats, ys: _Singles, columns: Ints) -> list[_Singles]:
    """Where in each column a line's ink begins, becomes full, begins to fade, and ends.

    It fades over the heights of the neighbouring columns, so a flank passes from one to the next.
    """
    places = np.interp(np.arange(columns[0] - 1, columns[-1] + 2), xs, np.arange(len(xs)))
    before = np.minimum(places.astype(np.intp), len(xs) - 2)
    heights = ys.take(before, 1)
    heights += (places - before).astype(np.float32) * (ys.take(before + 1, 1) - heights)
    left, middle, right = heights[:, :-2], heights[:, 1:-1], heights[:, 2:]
    top, bottom = np.minimum(left, right), np.maximum(left, right)

    # The samples within each column. One that has none takes its own height.
    edges = np.searchsorted(xs, np.arange(columns[0] - 0.5, columns[-1] + 1))
    counts, own = np.diff(edges), len(xs) + np.arange(len(columns))
    both, upper, lower = np.hstack([ys, middle]), middle.copy(), middle.copy()
    for step in range(counts.max()):
        samples = both.take(np.where(step < counts, edges[:-1] + step, own), 1)
        np.minimum(upper, samples, out=upper)
        np.maximum(lower, samples, out=lower)
    # They count only where the line turns: on a flank they would make it uneven.
    upper += (upper >= top) * (middle - upper)
    lower += (lower <= bottom) * (middle - lower)
    return [np.minimum(top, upper - 1), upper, lower, np.maximum(bottom, lower + 1)]


def _widened(strokes: list[_Singles], by_px: float) -> list[_Singles]:
    result = []
    for each, sign in zip(strokes, (-1, -1, 1, 1), strict=True):
        beside = np.pad(each, ((0, 0), (1, 1)), mode="edge")
        farthest = np.maximum if sign > 0 else np.minimum
        reach = farthest(farthest(beside[:, :-2], beside[:, 2:]), each)
        result.append(each + by_px * (reach - each + sign))
    return result


def _paint(
    canvas: Canvas,
    columns: Ints,
    top: _Singles,
    upper: _Singles,
    lower: _Singles,
    bottom: _Singles,
    colours: Pixels,
) -> None:
    rows, stride = canvas.rows, canvas.pixels.shape[1]
    first = (np.floor(top) + 1).clip(rows.start, rows.stop - _USUAL_PX)
    places = (first.astype(np.intp) * stride + columns).ravel()
    inks = colours.repeat(len(columns))
    ramps = np.array([top - first, _FULL / (upper - top), bottom - first, _FULL / (bottom - lower)])
    ramps = ramps.reshape(4, -1)
    _blend(canvas.pixels, places, ramps, inks, np.arange(_USUAL_PX)[:, None])

    more = (np.minimum(np.ceil(bottom), rows.stop) - first - _USUAL_PX).ravel()
    tall = np.flatnonzero(more > 0)
    counts = more.take(tall).astype(np.intp)
    of_tall = np.arange(len(tall)).repeat(counts)
    down = np.arange(len(of_tall)) - (counts.cumsum() - counts - _USUAL_PX).take(of_tall)
    stroke = tall.take(of_tall)
    _blend(canvas.pixels, places.take(stroke), ramps.take(stroke, 1), inks.take(stroke), down)


def _blend(pixels: Pixels, places: Ints, ramps: _Singles, inks: Pixels, down: Ints) -> None:
    """Ink the pixels that lie so far `down` from the first of their strokes."""
    (top, rise, bottom, fall), steps = ramps, down.astype(np.float32)
    cover = np.minimum((steps - top) * rise, (bottom - steps) * fall).clip(0, _FULL)
    shares = cover.astype(np.int32).view(np.uint32)
    if inks.min(initial=_OPAQUE) < _OPAQUE:
        shares = shares * (inks >> 24) // 255
    flat, places = pixels.reshape(-1), places + down * pixels.shape[1]
    under, result = flat.take(places), _OPAQUE
    # Red and blue lie so far apart in a pixel that one product serves both.
    for part in (_RED_BLUE, _GREEN):
        old = under & part
        mixed = (inks & part) - old
        mixed *= shares
        mixed >>= 8
        mixed += old
        mixed &= part
        mixed |= result
        result = mixed
    flat[places.ravel()] = result.ravel()
