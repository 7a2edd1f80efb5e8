"""The plots of each kind of result, for the window, the report and notebooks alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .arrays import Floats
from .cortex.imaging import METHODS, SourceImage
from .cortex.pictures import cortex_picture, facing, faintest_of, on_vertices, slices_through
from .maps.colouring import round_limit
from .montage.operator import Operator
from .plots import MODEL_COLOUR, Axis, Plot, Rule, Series, Shade, plots_of, with_unit
from .recording.traces import SCALP_KINDS, Traces
from .roi_templates.export import FACTOR, UNIT
from .roi_templates.fitting import TemplateFit
from .roi_templates.templates import without_side
from .seizures.onset import Onset
from .signal.bands import ROUTINE_BANDS_HZ
from .signal.decimation import extremes
from .signal.peaks import field_strength
from .sources.data import FitData
from .sources.moving import MovingDipole
from .sources.probe import RISE, Probe
from .sources.result import Fit
from .spectra.colours import Range
from .spectra.measures import SpectralMeasure
from .spectra.spectra import Spectra
from .spikes.average import Average
from .spikes.focality import HEADLINE, Focality, p_text
from .trends.lanes import OF_QEEG, qeeg_lane
from .trends.qeeg import SCALP, Qeeg
from .trends.sides import SIDES
from .trends.spectrum import Spectrum
from .trends.trends import Trends
from .units import shown_unit

# Neither is the blue or the red that stand for the two sides.
SCALP_COLOUR, SOURCE_COLOUR = "#c77c00", "#12967a"
BAND_LETTERS = dict(zip(ROUTINE_BANDS_HZ, "δθαβ", strict=True))

_MOST_POINTS, _MOST_DOTS = 2000, 3000
_LOWEST_BAR = 0.4
_LONGEST_IN_MS_S = 2.0
_BARE = Axis(0, 1, names={})


def focality_curves(result: Focality, rows: slice, title: str) -> Plot:
    """The mean of these `rows` in each space, in the band that holds the middle half of them."""
    n, series = np.arange(1.0, result.scalp_curves.shape[1] + 1), []
    several = len(result.scalp_curves[rows]) > 1
    for name, space, colour in (
        ("Source space 25", "source_curves", SOURCE_COLOUR),
        ("Scalp, average 25", "scalp_curves", SCALP_COLOUR),
    ):
        curves = getattr(result, space)[rows]
        if several:
            low, high = np.percentile(curves, [25, 75], axis=0)
            series.append(Series(n, high, colour, kind="band", opacity=0.2, base=low))
        lines = [Series(n, curves.mean(axis=0), colour, name, size=2)]
        if result.background:
            random = getattr(result.background, space).mean(axis=0)
            lines.append(Series(n, random, colour, "at random times", style="dotted", size=1.4))
        for line in lines:
            series.append(replace(line, legend=f"F({HEADLINE}) {line.y[HEADLINE - 1]:.1f} %"))
            at = slice(HEADLINE - 1, HEADLINE)
            series.append(Series(n[at], line.y[at], colour, kind="dots", size=4 * line.size))
    return Plot(
        title,
        Axis(1, len(n), label="Number of traces, n"),
        Axis(0, 100, "%", "F(n)"),
        sorted(series, key=lambda each: each.kind == "dots"),
        rules=[Rule(HEADLINE, style="dotted")],
        note="Mean, and the middle half of the spikes" if several else "",
    )


def focality_pairs(result: Focality, current: int | None = None) -> Plot:
    """Each spike's F(3) in both spaces. The `current` one has a ring."""

    def points(of: Focality, rows: slice) -> tuple[Floats, Floats]:
        return of.scalp_curves[rows, HEADLINE - 1], of.source_curves[rows, HEADLINE - 1]

    series = [Series(np.array([0.0, 100]), np.array([0.0, 100]), "faint")]
    if random := result.background:
        pairs = points(random, slice(None))
        series.append(Series(*pairs, "faint", "A random time", "rings", size=4, opacity=0.5))
    pairs = points(result, slice(None, None, len(result.times_s) // _MOST_DOTS + 1))
    opacity = 0.75 if len(pairs[0]) < 200 else 0.3
    series.append(Series(*pairs, "ink", "A spike", "dots", size=6, opacity=opacity))
    if current is not None:
        pairs = points(result, slice(current, current + 1))
        series.append(Series(*pairs, "accent", kind="rings", size=14))
    p_value = result.p_background
    return Plot(
        "Each spike" if p_value is None else f"Against random times, {p_text(p_value)}",
        Axis(0, 100, "%", f"F({HEADLINE}) on the scalp"),
        Axis(0, 100, "%", f"F({HEADLINE}) in source space"),
        series,
        note="Dots are spikes; rings are random times" if random else "",
    )


def spectrum_plot(spectra: Sequence[tuple[str, Spectrum]], highest_hz: float) -> Plot:
    """Amplitude in each √Hz, which shows fast rhythms that power would flatten."""
    first = spectra[0][1]
    (unit, factor), highest_hz = shown_unit(first.row.unit), min(highest_hz, first.hz[-1])
    series = [Series(s.hz, np.sqrt(s.density) * factor, s.row.side, name) for name, s in spectra]
    top = round_limit(max(each.y[each.x <= highest_hz].max() for each in series))
    shades = [
        Shade(*band_hz, "grid", 0.5 if number % 2 else 0.2, BAND_LETTERS[name])
        for number, (name, band_hz) in enumerate(ROUTINE_BANDS_HZ.items())
    ]
    note = f"{unit}/√Hz; resolution {first.resolution_hz:.1f} Hz"
    return Plot(
        "", Axis(0, highest_hz, "Hz"), Axis(0, top, f"{unit}/√Hz"), series, shades, note=note
    )


def measure_curve(measure: SpectralMeasure, index: int) -> Plot:
    """One trace's amplitude, coherence, phase or r² by frequency, under the columns of a matrix."""
    row, values, hz = measure.rows[index], measure.matrix[index], measure.spectra.frequencies_hz
    span, half_hz = Range.holding(values, measure.measure.scale), hz[0] / 2
    curve = Series(hz, values, row.side, row.label, size=1.4)
    # A line between phases would cross the whole plot wherever they wrap.
    if span.scale == "cyclic" or len(hz) == 1:
        curve = replace(curve, kind="dots", size=4)
    return Plot(
        f"{row.label}: {measure.text(index)} at {measure.band_text}",
        Axis(half_hz, hz[-1] + half_hz, "Hz"),
        Axis(span.lowest, span.limit, measure.units[index]),
        [curve],
        [Shade(measure.band_hz[0] - half_hz, measure.band_hz[1] + half_hz, opacity=0.16)],
    )


def probe_bars(probe: Probe) -> Plot:
    """What each region carries in the interval, as a multiple of its baseline."""
    rises = np.array([max(region.rise, 1.05 * _LOWEST_BAR) for region in probe.regions])
    places, named = (
        np.arange(len(rises), dtype=float),
        np.array([r in probe.named for r in probe.regions]),
    )
    # Every other name stands a line lower, so that all fit a narrow panel.
    names = {float(n): "\n" * (n % 2) + region.name for n, region in enumerate(probe.regions)}
    return Plot(
        "",
        Axis(-0.5, len(rises) - 0.5, names=names),
        Axis(
            _LOWEST_BAR,
            1.05 * max(1.4 * RISE, *rises),
            "×",
            log=True,
            names={1: "1×", RISE: f"{RISE}×"},
        ),
        [
            Series(
                places[own],
                rises[own],
                colour,
                "against its baseline",
                "bars",
                opacity=opacity,
                base=_LOWEST_BAR,
            )
            for own, colour, opacity in ((~named, "faint", 0.45), (named, MODEL_COLOUR, 1))
        ],
        rules=[Rule(1, "y", "ink", "dotted"), Rule(RISE, "y", "ink", "dashed")],
        note="Each region against its baseline",
    )


def strength_plot(data: FitData) -> Plot:
    # The MEG's two kinds of sensor have no unit in common but their usual noise.
    strength = field_strength(data.potentials) * 1e6
    y = Axis(0, round_limit(strength.max()), "× noise" if data.sensors.is_meg else "µV")
    return _over_interval("Field strength", data, y, strength)


def residual_plot(fit: Fit) -> Plot:
    """On a logarithmic scale: a good fit and a very good one differ by a per cent."""
    y = Axis(0.1, 100, "%", log=True, names={0.1: "0.1", 1: "1", 10: "10", 100: "100 %"})
    return _over_interval("Residual variance", fit.data, y, fit.residual_variance_in_time.clip(0.1))


def _over_interval(title: str, data: FitData, y: Axis, values: Floats) -> Plot:
    series = Series(data.times_s, values, name=title)
    return Plot(title, _time_axis(data.times_s), y, [series], [Shade(*data.window_s)])


@plots_of.register
def template_waveforms(fit: TemplateFit) -> list[Plot]:
    """A plot for each region, with its two sides."""
    in_ms = np.abs(fit.times_s).max() <= _LONGEST_IN_MS_S
    times = fit.times_s * (1e3 if in_ms else 1)
    parts = (fit.waveforms, fit.low, fit.high)
    limit = round_limit(FACTOR * max(np.abs(part).max() for part in parts if part is not None))
    regions: dict[str, list[Series]] = {}
    for index, row in enumerate(fit.rows):
        series = regions.setdefault(without_side(row.label), [])
        if fit.low is not None and fit.high is not None and fit.active is not None:
            low, high = fit.low[index] * FACTOR, fit.high[index] * FACTOR
            bar = np.where(fit.active[index], -limit * (0.86 + 0.08 * bool(series)), np.nan)
            series.append(Series(times, high, row.side, kind="band", opacity=0.2, base=low))
            series.append(Series(times, bar, row.side, size=2))
        wave = Series(times, fit.waveforms[index] * FACTOR, row.side, row.label)
        series.append(wave if len(times) > 1 else replace(wave, kind="dots", size=5))
    x = replace(_time_axis(times), unit="ms" if in_ms else "s")
    y, rules = Axis(-limit, limit, UNIT), [Rule(0), Rule(0, "y", "grid")]
    return [Plot(name, x, y, series, rules=rules) for name, series in regions.items()]


def l_curve(fit: TemplateFit) -> Plot:
    residual, size = fit.l_curve.clip(1e-30)
    x, y = 100 * residual**2, size / size.max()
    return Plot(
        f"Size against residual variance ({fit.chosen})",
        Axis(x.min() / 1.1, x.max() * 1.1, "%", log=True),
        Axis(y.min() / 1.1, 1.1, log=True),
        [
            Series(x[:-1], y[:-1], name="Solution's size"),
            Series(x[-1:], y[-1:], "cursor", kind="rings", size=9),
        ],
    )


def _time_axis(times_s: Floats) -> Axis:
    room_s = 0.5 if len(times_s) == 1 else 0.0
    return Axis(float(times_s[0]) - room_s, float(times_s[-1]) + room_s, "s")


@plots_of.register
def _traces(traces: Traces) -> list[Plot]:
    """Stacked as on a page. The traces of one unit share a scale."""
    data = np.nan_to_num(traces.data - np.nanmedian(traces.data, axis=1, keepdims=True))
    data, times_s = extremes(data, traces.times_s, 0, len(traces.times_s) // _MOST_POINTS)
    kinds = [(row.kind in SCALP_KINDS, row.unit) for row in traces.rows]
    apart = {kind: np.abs(data[[k == kind for k in kinds]]).max() or 1 for kind in kinds}
    series = [
        Series(times_s, row.up * wave / apart[kind] - number, row.side)
        for number, (row, wave, kind) in enumerate(zip(traces.rows, data, kinds, strict=True))
    ]
    unit, factor = shown_unit(traces.units[0])
    sign = "Positive" if traces.rows[0].up > 0 else "Negative"
    title = f"{sign} is up; traces are {with_unit(apart[kinds[0]] * factor, unit, 3)} apart"
    y = Axis(-len(data), 1, names={-number: label for number, label in enumerate(traces.labels)})
    return [Plot(title, _time_axis(traces.times_s), y, series)]


@plots_of.register
def _average(average: Average) -> list[Plot]:
    note = f"{average}; unfiltered, in the recorded reference"
    return [replace(plot, note=note) for plot in _traces(average.recording.read())]


@plots_of.register
def _operator(operator: Operator) -> list[Plot]:
    weights = operator.matrix / np.abs(operator.matrix).max(axis=1, keepdims=True).clip(1e-30)
    rgb = Range("signed", 1).colours(weights)
    x = Axis(-0.5, rgb.shape[1] - 0.5, label="Channel")
    y = Axis(0.5 - len(rgb), 0.5, names={-n: label for n, label in enumerate(operator.labels)})
    return [Plot(operator.title, x, y, note="Weights: red is positive", image=rgb)]


@plots_of.register
def _focality(result: Focality) -> list[Plot]:
    return [focality_curves(result, slice(None), "Focality"), focality_pairs(result)]


@plots_of.register
def _fit(fit: Fit) -> list[Plot]:
    waves = _traces(fit.waveforms) if fit.model.active else []
    shaded = [replace(plot, shades=[Shade(*fit.data.window_s)]) for plot in waves]
    return [*shaded, residual_plot(fit)]


@plots_of.register
def _moving(moving: MovingDipole) -> list[Plot]:
    series = [
        Series(moving.times_s, values_m * 1e3, colour, name, legend=toward)
        for values_m, colour, name, toward in zip(
            moving.positions_m.T,
            ("right", "left", "ink"),
            "xyz",
            ("right", "front", "up"),
            strict=True,
        )
    ]
    y = Axis(-75, 75, "mm", "Position in the sphere")
    return [Plot("Moving dipole", _time_axis(moving.times_s), y, series)]


@plots_of.register
def _probe(probe: Probe) -> list[Plot]:
    return [replace(probe_bars(probe), title=probe.headline)]


@plots_of.register
def _image(image: SourceImage) -> list[Plot]:
    place, shares = image.peaks[0].place, image.moments / np.abs(image.moments).max()
    if image.cortex:
        rgba = cortex_picture(-on_vertices(image.cortex, shares), facing(place.mni_mm), 400)
        side = "left" if place.mni_mm[0] < 0 else "right"
        note = f"Largest on the {side}; blue is inward"
        return [Plot(METHODS[image.method], _BARE, _BARE, note=note, image=rgba)]
    titles = METHODS[image.method], place.name, f"MNI {place.coordinates} mm; left is left"
    return [
        Plot(title, _BARE, _BARE, image=cut.picture(shares, faintest_of(image.method)))
        for title, cut in zip(titles, slices_through(place.mni_mm), strict=True)
    ]


@plots_of.register
def _spectrum(spectrum: Spectrum) -> list[Plot]:
    return [replace(spectrum_plot([(spectrum.row.label, spectrum)], 45), title=spectrum.row.label)]


@plots_of.register
def _spectra(spectra: Spectra) -> list[Plot]:
    (unit, factor), hz = shown_unit(spectra.units[0]), spectra.frequencies_hz
    series = [
        Series(hz, amplitudes * factor, row.side, opacity=0.6)
        for row, amplitudes in zip(spectra.rows, spectra.amplitude(), strict=True)
        if (row.kind, row.unit) == (spectra.rows[0].kind, spectra.units[0])
    ]
    y = Axis(0, round_limit(np.nanmax([each.y for each in series])), unit, "Amplitude")
    return [Plot(f"{spectra.name}: {spectra.title}", Axis(0, hz[-1], "Hz"), y, series)]


@plots_of.register
def _trends(trends: Trends) -> list[Plot]:
    margins_uv = trends.aeeg.clip(1e-7).transpose(0, 2, 1) * 1e6
    series = [
        Series(trends.times_s, upper, side, kind="band", opacity=0.4, base=lower)
        for side, (lower, upper) in zip(SIDES, margins_uv, strict=True)
    ]
    title = "aEEG of {} (blue) and {} (red)".format(*trends.aeeg_traces)
    return [Plot(title, _time_axis(trends.times_s), Axis(1, 300, "µV", log=True), series)]


@plots_of.register
def _(qeeg: Qeeg) -> list[Plot]:
    half_s = qeeg.step_s / 2
    x = Axis(qeeg.times_s[0] - half_s, qeeg.times_s[-1] + half_s, "s", "Time")
    return [qeeg_lane(qeeg, name, SCALP, x, _MOST_POINTS) for name in OF_QEEG]


@plots_of.register
def _(onset: Onset) -> list[Plot]:
    if not onset.average:
        return [Plot(onset.verdict, _BARE, _BARE)]
    return [
        replace(plot, note=onset.verdict.partition(". ")[0]) for plot in plots_of(onset.average)
    ]
