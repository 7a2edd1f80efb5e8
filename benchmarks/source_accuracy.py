"""The simulations behind the figures in docs/methods/sources.md.

Run: python benchmarks/source_accuracy.py [PART …], with parts from the list at the end. Data and
fit share the head model, so these are the errors that noise causes, not those of a real head.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from source_simulations import (
    FIGURE_5,
    FORTY,
    averaged,
    correction_shares,
    errors_mm,
    random_dipole,
)

from brainward.core import SourceAnalysis, measure_artifact, simulate

RUNS = 30


def medians(values, digits=1):
    return " / ".join(f"{value:.{digits}f}" for value in np.median(values, axis=0))


def figure_5():
    """Medians for cingulate / right / left. Delays are those of the two later sources."""
    peaks_ms = np.array([dipole.peak_ms for dipole in FIGURE_5])
    print("noise µV | fit | position mm | peak ms | delay by onset ms | onsets in order")
    for noise_uv in (0, 0.5, 1, 2):
        results = {}
        for seed in range(RUNS if noise_uv else 1):
            eeg = averaged(FIGURE_5, FORTY, noise_uv=noise_uv, seed=seed)
            for weighted in (False, True)[: 1 + bool(noise_uv)]:
                analysis = SourceAnalysis(eeg, (-0.05, 0.1), weighted=weighted)
                fits = {"free": analysis.fit(dipoles=3)}
                for phases in (2, 3):
                    fits[f"{phases} phases"] = analysis.fit_shapes(
                        fits["free"].model, phases=phases
                    )
                for name, fit in fits.items():
                    errors, found = errors_mm(fit, FIGURE_5)
                    late_ms = np.abs([source.peak_s * 1e3 for source in found] - peaks_ms)
                    onsets_ms = np.array([source.onset_s for source in found], dtype=float) * 1e3
                    delay_ms = np.abs((onsets_ms - peaks_ms)[1:] - (onsets_ms - peaks_ms)[0])
                    row = errors, late_ms, np.nan_to_num(delay_ms, nan=np.inf)
                    in_order = bool(np.all(np.diff(onsets_ms) > 0))
                    results.setdefault(name + ", weighted" * weighted, []).append((*row, in_order))
        for name, rows in results.items():
            *columns, in_order = zip(*rows, strict=True)
            figures = " | ".join(map(medians, columns))
            print(f"{noise_uv} | {name} | {figures} | {sum(in_order)} of {len(rows)}")


def two_dipoles():
    """Random pairs 25 ms apart at 25 electrodes, from a cold start: the worse of the two."""
    for noise_uv in (0.25, 0.5, 1):
        rng, worst = np.random.default_rng(0), []
        for seed in range(100):
            first = random_dipole(rng)
            dipoles = first, random_dipole(rng, peak_ms=25, away_from=[first])
            analysis = SourceAnalysis(
                averaged(dipoles, noise_uv=noise_uv, seed=seed), (-0.03, 0.06)
            )
            worst.append(errors_mm(analysis.fit(dipoles=2), dipoles)[0].max())
        print(
            f"{noise_uv} µV: median {np.median(worst):.1f} mm, worst {max(worst):.1f} mm, "
            f"{np.sum(np.array(worst) <= 4)} of 100 within 4 mm"
        )


def correction():
    """Five minutes of the demo: what is left of each field's peak, in per cent."""
    simulation = simulate(300)
    blink, heart = (measure_artifact(simulation.recording, k) for k in ("blink", "heartbeat"))
    print(f"{len(blink.times_s)} of {len(simulation.blinks_s)} blinks found")
    print(f"{len(heart.times_s)} of {len(simulation.heartbeats_s)} heartbeats found")
    for artifacts in ([blink], [heart], [blink, heart]):
        shares = correction_shares(simulation, artifacts)
        figures = ", ".join(f"{name} {100 * share:.0f}" for name, share in shares.items())
        print(f"{' and '.join(artifact.name for artifact in artifacts)}: {figures}")


PARTS = {part.__name__: part for part in (figure_5, two_dipoles, correction)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name]()
