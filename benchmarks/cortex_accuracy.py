"""How often each mean of a cortical montage finds a patch's lobe, and which way it points.

    python benchmarks/cortex_accuracy.py [BEM TRANS]

The EEG comes from the four-shell sphere or, if given, from a person's BEM. The inverse uses the
template head. Patches are 15 mm in radius, anywhere in the five lobes; noise is a tenth of the
signal. "Radial" keeps those whose net current is within 30° of pointing to the centre.
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from anatomies import CAP_19, CAP_64, average_of, patch, sphere_volts

from brainward.core import Filters, load_montage, simulate
from brainward.core.anatomy.anatomy import load_anatomy
from brainward.core.anatomy.surface import template_cortex
from brainward.core.arrays import unit_vectors
from brainward.core.cortex.minimum_norm import minimum_norm
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.montage.scalp import Scalp

PATCHES = 1000
CORTEX = template_cortex()
LOBES = CORTEX.regions("lobes")


def simulated(names, seeds, anatomy, rng):
    if anatomy:
        gain = anatomy.model.gain(Scalp(average_of(names, np.zeros(len(names)))))
        volts = np.array([gain[:, p] @ CORTEX.areas_m2[p] * 1e-4 for p in map(patch, seeds)]).T
    else:
        volts = np.array([sphere_volts(names, patch(seed)) for seed in seeds]).T
    return volts + rng.normal(size=volts.shape) * volts.std(axis=0) / 10


def found_lobes(volts, scalp):
    """For each way of reading the estimate, the lobe that it gives each patch."""
    ours, papers = minimum_norm(scalp), minimum_norm(scalp, depth=1)
    gyri = CORTEX.regions("desikan")
    lobe_of = np.zeros(68, dtype=int)
    lobe_of[gyri] = LOBES

    def largest(weights):
        return np.abs(weights @ volts).argmax(axis=0)

    shown = (np.arange(14) % 7 < 5)[:, None]
    plain = papers.regional("desikan", "plain")
    return {
        "peak on the cortex": LOBES[largest(ours.weighted @ ours.solver)],
        "largest trace of cortex": lobe_of[largest(ours.regional("desikan"))],
        "largest of cortex-aligned": lobe_of[largest(ours.regional("desikan", "aligned"))],
        "largest of cortex-plain": lobe_of[largest(ours.regional("desikan", "plain"))],
        "largest of cortex-lobes": largest(ours.regional("lobes") * shown),
        "the paper's weights: peak": LOBES[largest(papers.weighted @ papers.solver)],
        "the paper's weights and mean": lobe_of[largest(plain / np.bincount(gyri)[:, None])],
    }


def paging():
    recording, best_s = simulate(60).recording, {}
    operators = {name: load_montage(name).operator(recording) for name in ("source25", "cortex")}
    for name, operator in list(operators.items()) * 30:
        start_s = time.perf_counter()
        operator.apply(recording.read(20, 30, Filters(1, 70)))
        best_s[name] = min(best_s.get(name, 1), time.perf_counter() - start_s)
    print(f"Computing a page: cortex takes {best_s['cortex'] / best_s['source25']:.2f} × source25")


def main():
    anatomy = load_anatomy(*sys.argv[1:]) if sys.argv[1:] else None
    rng = np.random.default_rng(7)
    seeds = rng.choice(np.flatnonzero(LOBES % 7 < 5), PATCHES)
    nets = unit_vectors([CORTEX.areas_m2[p] @ CORTEX.inward[p] for p in map(patch, seeds)])
    radial = (nets * unit_vectors(CORTEX.positions_m[seeds])).sum(axis=1) < -np.cos(np.radians(30))
    for names in (CAP_19, STANDARD_25, CAP_64):
        volts = simulated(names, seeds, anatomy, rng)
        scalp = Scalp(average_of(names, volts))
        print(f"{len(names)} electrodes, {minimum_norm(scalp).regularisation}")
        for name, found in found_lobes(volts, scalp).items():
            lobe, side = found == LOBES[seeds], found // 7 == LOBES[seeds] // 7
            print(
                f"  {name:30} lobe {lobe.mean():4.0%}, side {side.mean():4.0%}; "
                f"radial ({radial.sum()}): lobe {lobe[radial].mean():4.0%}"
            )
        for montage in ("cortex", "cortex-aligned", "cortex-plain", "cortex-lobes"):
            values = load_montage(montage).operator(scalp.recording).matrix @ volts[:, radial]
            upward = np.mean(values.max(axis=0) > -values.min(axis=0))
            print(f"  radial patches point up in {montage}: {upward:.0%}")
    paging()


if __name__ == "__main__":
    main()
