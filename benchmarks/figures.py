"""Redraw Figures 2, 5, 6 and 9 of Scherg et al. 2019, for docs/methods/comparisons.md.

    python benchmarks/figures.py DATA OUT

DATA is the folder of public recordings, and OUT gets the pictures. All is seeded.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from matplotlib.figure import Figure
from source_simulations import FIGURE_5, FORTY, averaged, errors_mm

from brainward.core import (
    Model,
    Source,
    SourceAnalysis,
    image_sources,
    load_montage,
    locate_source,
    open_recording,
)
from brainward.core.arrays import unit_vectors
from brainward.core.cortex.imaging import METHODS
from brainward.core.cortex.pictures import cortex_picture, faintest_of, on_vertices, slices_through
from brainward.core.maps.view import Angle
from brainward.core.sources.components import find_components
from brainward.core.sources.stimulus import measure_stimulus_artifact

COLOURS = {"left": "#12449c", "right": "#b3212b", "midline": "#22252a"}
PEAKS_MS = tuple(dipole.peak_ms for dipole in FIGURE_5)


def draw_traces(axes, title, traces, span_ms, marks_ms=()):
    """All on one scale, with source currents positive up and potentials negative up."""
    times_ms = traces.times_s * 1e3
    shown = (span_ms[0] <= times_ms) & (times_ms <= span_ms[1])
    waves = traces.data[:, shown] / np.abs(traces.data[:, shown]).max()
    waves *= 0.9 if len(waves) < 10 else 1.8
    for number, (row, wave) in enumerate(zip(traces.rows, waves, strict=True)):
        axes.plot(times_ms[shown], row.up * wave - number, color=COLOURS[row.side], lw=0.9)
    for mark_ms in marks_ms:
        axes.axvline(mark_ms, color="#bbbbbb", lw=0.6, zorder=0)
    axes.set_yticks(-np.arange(len(waves)), traces.labels, size=8)
    axes.set(title=title, xlabel="ms", xlim=span_ms)


def draw_slice(axes, title, through_mm, sources=(), image=None):
    """Coronal, with the left on the left. Sources are projected onto it."""
    cut = slices_through(through_mm)[1]
    shares = image.moments / image.moments.max() if image else None
    axes.imshow(
        cut.picture(shares, faintest_of(image.method if image else "")), extent=(0, 1, 1, 0)
    )
    for source in sources:
        right, down, _ = cut.project(locate_source(source.position_m).mni_mm)
        axes.plot(right, down, "o", color="#29e0ff", mec="black", ms=5)
    axes.set(title=title, xticks=[], yticks=[])


def draw_image(axes, eeg, time_ms, method, sources=(), regularisation=None):
    image = image_sources(eeg, time_ms / 1e3, method, regularisation=regularisation)
    title = f"{METHODS[method]}, {time_ms:g} ms" + f", λ = {regularisation}" * bool(regularisation)
    print(f"  {title}:", "; ".join(f"({p.place.coordinates}) {p.share:.0%}" for p in image.peaks))
    if not image.cortex:
        draw_slice(axes, title, image.peaks[0].place.mni_mm, sources, image)
        return
    shares = -on_vertices(image.cortex, image.moments / np.abs(image.moments).max())
    # From above, and each hemisphere from the midline.
    views = (Angle(90, 0), "L"), (Angle(0, 90), ""), (Angle(270, 0), "R")
    axes.imshow(np.hstack([cortex_picture(shares, angle, 300, side) for angle, side in views]))
    axes.set_title(title)
    axes.set_axis_off()


def tell_fit(title, fit):
    places = (f"({locate_source(s.position_m).coordinates})" for s in fit.model.active)
    print(f"  {title}: {'; '.join(places)}, residual {fit.residual_variance:.1f} %")


def oriented(analysis, model, times_ms):
    for source, time_ms in zip(model.active, times_ms, strict=True):
        if source.kind == "regional":
            model = analysis.oriented(model, source.name, time_ms / 1e3)
    return analysis.apply(model)


def through(montage, eeg, **options):
    return montage.operator(eeg, **options).apply(eeg.read())


def figure_2(auditory):
    figure = Figure((16, 7), layout="constrained")
    axes = figure.subplot_mosaic("abcfg\ndehfg", width_ratios=(1, 1, 1, 1, 1.2))
    analysis = SourceAnalysis(auditory, (0.07, 0.13))
    single, pair = analysis.fit(dipoles=1), analysis.fit(regional=1, symmetric=True)
    # As in the paper, the third source is seeded in the anterior midline and not fitted.
    three = pair.model.with_source(Source("CG", (0, 0.02, 0.03)))
    three = oriented(analysis, three, (96, 96, 116))
    for key, title, fit in (("a", "A: one dipole", single), ("f", "C: three regions", three)):
        sources = fit.model.active
        draw_slice(axes[key], title, locate_source(sources[0].position_m).mni_mm, sources)
        tell_fit(title, fit)
    tell_fit("The pair alone", pair)
    methods = "beamformer", "symmetric-beamformer", "loreta", "clara"
    for key, method in zip("bcde", methods, strict=True):
        draw_image(axes[key], auditory, 96, method)
    draw_image(axes["h"], auditory, 96, "clara", regularisation=0.01)
    draw_traces(axes["g"], "C: source waveforms", three.waveforms, (-50, 300), [96])
    return figure


def true_sources():
    return [
        Source(name, tuple(dipole.position_m), (tuple(unit_vectors(dipole.direction)),))
        for name, dipole in zip(("CG", "FC R", "FC L"), FIGURE_5, strict=True)
    ]


def figure_5(spike):
    figure = Figure((16, 9), layout="constrained")
    axes = figure.subplot_mosaic("abcf\nabdg\nabeh", width_ratios=(1, 1, 2, 1))
    analysis = SourceAnalysis(spike, (-0.036, 0.02))
    fit = analysis.fit(regional=3)
    errors, found = errors_mm(fit, FIGURE_5)
    print("  True:", "; ".join(f"({locate_source(d.position_m).coordinates})" for d in FIGURE_5))
    print("  Three regional sources are off by", errors.round(1), "mm")
    fit = oriented(analysis, Model([each.source for each in found]), PEAKS_MS)
    print("  They peak at", [round(each.peak_s * 1e3) for each in fit.sources], "ms")
    draw_traces(axes["a"], "A: three fitted sources", fit.waveforms, (-80, 100), PEAKS_MS)
    standard = through(load_montage("source25-frontocentral"), spike)
    draw_traces(axes["b"], "B: standard regions", standard, (-80, 100), PEAKS_MS)
    for keys, method in (("cde", "cortical-clara"), ("fgh", "clara")):
        for key, time_ms in zip(keys, PEAKS_MS, strict=True):
            draw_image(axes[key], spike, time_ms, method, true_sources())
    return figure


def figure_6(spike):
    figure = Figure((12, 9), layout="constrained")
    mixed = Model(true_sources(), "Three dipoles").montage(mixed=True)
    montages = load_montage("av25"), load_montage("source25"), mixed
    for axes, montage in zip(figure.subplots(1, 3), montages, strict=True):
        traces = through(montage, spike)
        draw_traces(axes, montage.title, traces, (-80, 100), PEAKS_MS)
        sizes = np.abs(traces.data[:, np.abs(traces.times_s) < 0.03]).max(axis=1)
        largest = (
            f"{traces.labels[n]} {sizes[n] / sizes.max():.0%}" for n in np.argsort(-sizes)[:7]
        )
        print(f"  {montage.title}:", ", ".join(largest))
    return figure


def figure_9(nerve):
    figure, window_s, marks_ms = Figure((16, 8), layout="constrained"), (0.01, 0.035), (14, 20, 30)
    deep = SourceAnalysis(nerve, (0.0125, 0.0145)).fit(dipoles=1).model.holding()
    analysis = SourceAnalysis(nerve, (0.016, 0.031))
    fit = oriented(analysis, analysis.fit(deep, regional=1).model, (14, 20))
    tell_fit("A deep dipole and a regional source", fit)
    panels = {
        "SVD": find_components(nerve, window_s, "svd", count=4).waveforms,
        "ICA": find_components(nerve, window_s, "ica", count=4).waveforms,
        "Individual sources": fit.waveforms,
        "Somatosensory montage": through(load_montage("somatosensory"), nerve),
    }
    for axes, (title, traces) in zip(figure.subplots(1, 4), panels.items(), strict=True):
        draw_traces(axes, title, traces, (5, 40), marks_ms)
        for mark_ms in marks_ms:
            power = traces.data[:, np.abs(traces.times_s * 1e3 - mark_ms).argmin()] ** 2
            label, share = traces.labels[power.argmax()], power.max() / power.sum()
            print(f"  {title}, {mark_ms} ms: {label} has {share:.0%} of the power")
    return figure


def tell_stimulus(nerve):
    artifact, montage = measure_stimulus_artifact(nerve, (0, 0.002)), load_montage("average")
    before, after = through(montage, nerve), through(montage, nerve, artifacts=[artifact])
    lost = replace(before, data=before.data - after.data)
    print(
        f"The stimulus artifact, by {len(artifact.topographies)} map(s), in µV over the electrodes"
    )
    for time_ms in (-2, 0.5, 14, 20, 30):
        at = np.abs(before.times_s * 1e3 - time_ms).argmin()
        sizes = (traces.data[:, at].std() * 1e6 for traces in (before, after, lost))
        print(f"  {time_ms} ms:", "{:.2f} before, {:.2f} after, {:.3f} removed".format(*sizes))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    auditory, nerve = (
        open_recording(arguments.data / "recordings" / name)
        for name in ("auditory.avr", "median-nerve-ave.fif")
    )
    spike = averaged(FIGURE_5, FORTY, noise_uv=0.5)
    arguments.out.mkdir(parents=True, exist_ok=True)
    drawings = {2: (figure_2, auditory), 5: (figure_5, spike), 6: (figure_6, spike)}
    for number, (draw, eeg) in (drawings | {9: (figure_9, nerve)}).items():
        print(f"Figure {number}")
        draw(eeg).savefig(arguments.out / f"figure-{number}.png", dpi=90)
    tell_stimulus(nerve)


if __name__ == "__main__":
    main()
