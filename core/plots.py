"""A plot as plain values. The window draws it with pyqtgraph, and a notebook with Matplotlib.

A colour is #rrggbb, or the name of one of the theme's: ink, faint, grid, accent, cursor, left,
right or midline.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from io import BytesIO
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .arrays import Floats
from .errors import BrainwardError
from .files import PathLike, replacing

LineStyle = Literal["solid", "dashed", "dotted"]

MODEL_COLOUR = "#e08a00"
"""Neither side's colour, and clear on both themes."""

_ON_PAPER = {"left": "#12449c", "right": "#b3212b", "faint": "#74777d", "grid": "#cccccc"}
_ON_PAPER |= {"ink": "#22252a", "midline": "#22252a", "accent": "#2a6fd6", "cursor": "#12967a"}


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    unit: str = ""
    label: str = ""
    log: bool = False
    names: Mapping[float, str] | None = None
    """Ticks of its own, in the place of round numbers. An empty mapping gives none."""
    zooms: bool = True
    text: Callable[[float], str] | None = field(default=None, compare=False)
    """How a place is read out, if not as a number."""


@dataclass(frozen=True, eq=False)
class Series:
    """A band lies between `base` and `y`, and bars stand on `base`."""

    x: Floats
    y: Floats
    colour: str = "ink"
    name: str = ""
    """Only a series with a name is read out under the pointer."""
    kind: Literal["line", "dots", "rings", "band", "bars"] = "line"
    style: LineStyle = "solid"
    size: float = 1.0
    """The width of a line or the diameter of a dot, in pixels."""
    opacity: float = 1.0
    base: Floats | float = 0.0
    legend: str = ""
    """What the legend says after the name. Without it the series is not listed there."""


@dataclass(frozen=True)
class Shade:
    """A stretch along x."""

    start: float
    stop: float
    colour: str = "accent"
    opacity: float = 0.12
    label: str = ""


@dataclass(frozen=True)
class Rule:
    at: float
    axis: Literal["x", "y"] = "x"
    colour: str = "faint"
    style: LineStyle = "solid"


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    shades: Sequence[Shade] = ()
    rules: Sequence[Rule] = ()
    note: str = ""
    image: Any = None
    """RGB or RGBA pixels, the top row first."""
    image_box: tuple[float, float, float, float] | None = None
    """Its left, right, bottom and top; by default those of the axes."""

    def readout(self, x: float, y: float) -> str:
        """The values of the named series at `x`; among dots, those of the nearest to (x, y)."""
        found: list[tuple[float, Series, int]] = []
        for series in (each for each in self.series if each.name and len(each.x)):
            apart = np.abs(series.x - x) / (self.x.high - self.x.low)
            if scattered := series.kind in ("dots", "rings"):
                apart = np.hypot(apart, (series.y - y) / (self.y.high - self.y.low))
            index = int(np.nan_to_num(apart, nan=np.inf).argmin())
            found.append((float(apart[index]) if scattered else 0.0, series, index))
            if series.kind == "bars" and abs(series.x[index] - x) > 0.5:
                found.pop()
        if not found:
            return ""
        nearest = [each for each in found if each[0] == min(apart for apart, _, _ in found)]
        at = float(nearest[0][1].x[nearest[0][2]])
        place = (self.x.names or {}).get(at, "").strip() or with_unit(at, self.x.unit, 6)
        place = self.x.text(at) if self.x.text else place
        values = [f"{s.name} {with_unit(s.y[index], self.y.unit)}" for _, s, index in nearest]
        return "\n".join([place, *values])


def with_unit(value: float, unit: str = "", digits: int = 4) -> str:
    return f"{f'{value + 0:.{digits}g}'.replace('-', '−')} {unit}".strip()


@singledispatch
def plots_of(result: object) -> list[Plot]:
    """`core.figures` registers each kind of result."""
    raise NotImplementedError(type(result))


class HasPicture:
    """A result that a notebook shows as a picture."""

    def save_picture(self, path: PathLike) -> None:
        """Save the picture that a notebook shows.

        Args:
            path: A file that ends in .png, .pdf or .svg.
        """
        path = Path(path)
        if path.suffix.lower() not in (".png", ".pdf", ".svg"):
            raise BrainwardError(f"Cannot write {path}: its name must end in .png, .pdf or .svg.")
        with replacing(path) as draft:
            _figure(plots_of(self)).savefig(draft)

    def _repr_png_(self) -> bytes:
        _figure(plots_of(self)).savefig(picture := BytesIO(), format="png")
        return picture.getvalue()


def _figure(plots: Sequence[Plot]) -> Any:
    """Matplotlib comes with MNE, and unlike Qt it needs no display and no system library."""
    from matplotlib.figure import Figure

    columns = min(len(plots), 4 if len(plots) > 3 else 3)
    rows = -(-len(plots) // columns)
    tall = max(3.6 if rows == 1 else 2.2, 0.16 * min(len(plots[0].y.names or ()), 70))
    figure = Figure((max(8.0, 3.6 * columns), tall * rows), layout="constrained")
    for number, plot in enumerate(plots, start=1):
        _draw(figure.add_subplot(rows, columns, number), plot)
    return figure


def _draw(axes: Any, plot: Plot) -> None:
    def colour(name: str) -> str:
        return _ON_PAPER.get(name, name)

    if plot.image is not None:
        ends = plot.image_box or (plot.x.low, plot.x.high, plot.y.low, plot.y.high)
        axes.imshow(plot.image, extent=ends, aspect="equal" if plot.x == plot.y else "auto")
    for shade in plot.shades:
        axes.axvspan(shade.start, shade.stop, color=colour(shade.colour), alpha=shade.opacity, lw=0)
    for rule in plot.rules:
        line = axes.axvline if rule.axis == "x" else axes.axhline
        line(rule.at, color=colour(rule.colour), ls=rule.style, lw=0.8)
    for each in plot.series:
        look = {"color": colour(each.colour), "alpha": each.opacity}
        if each.kind == "band":
            axes.fill_between(each.x, each.base, each.y, lw=0, **look)
        elif each.kind == "bars":
            axes.bar(each.x, each.y - each.base, bottom=each.base, **look)
        elif each.kind == "line":
            label = f"{each.name} {each.legend}" if each.legend else None
            axes.plot(each.x, each.y, ls=each.style, lw=0.8 * each.size, label=label, **look)
        else:
            fill = "none" if each.kind == "rings" else None
            axes.plot(each.x, each.y, "o", ms=0.7 * each.size, mfc=fill, **look)
    for name, axis in (("x", plot.x), ("y", plot.y)):
        label = ", ".join(filter(None, [axis.label, axis.unit]))
        axes.set(**{f"{name}scale": "log" if axis.log else "linear", f"{name}label": label})
        if axis.names is not None:
            texts = list(axis.names.values())
            getattr(axes, f"set_{name}ticks")(list(axis.names), texts, size=8, parse_math=False)
            getattr(axes, f"set_{name}ticks")([], minor=True)
        axes.set(**{f"{name}lim": (axis.low, axis.high)})
    axes.set_title("\n".join(filter(None, [plot.title, plot.note])), size=10, parse_math=False)
    if any(each.legend for each in plot.series):
        axes.legend(fontsize=8, frameon=False)
