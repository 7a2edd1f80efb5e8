"""How well a search, an average and a sorting recover the demo's spikes, by the clear finds.

python benchmarks/spike_accuracy.py
"""

from collections import Counter

import numpy as np

from brainward.core import (
    Mark,
    average_spikes,
    search_spikes,
    simulate,
    sort_spikes,
)

SETS = {
    "left polar, right basal": ["left polar", "right basal"],
    "mirrored polar": ["left polar", "right polar"],
    "mirrored basal": ["left basal", "right basal"],
    "all five foci": None,
}
SEEDS = range(10, 13)
EXAMPLES_A_FOCUS = 4
NEAR_S = 0.02


def from_one_example(simulation, spike):
    """Recall, precision, and the correlation of the average's map with the true one."""
    true_s = np.array([other.peak_s for other in simulation.spikes if other.focus == spike.focus])
    finds = search_spikes(simulation.recording, spike.peak_s)
    found_s = np.array([find.onset_s for find in finds if find.tier == "clear"])
    if not len(found_s):
        return 0, 0, 0
    near = np.abs(found_s[:, None] - true_s) <= NEAR_S
    at_zero = average_spikes(simulation.recording, found_s).recording.read(0, 0.001).data[:25, 0]
    fit = np.corrcoef(at_zero, simulation.maps[spike.focus])[0, 1]
    return near.any(axis=0).mean(), near.any(axis=1).mean(), fit


def sorted_rightly(simulation):
    """The spikes that lie in their focus's largest group, if that focus also leads there."""
    marks = [Mark(spike.peak_s, text=spike.focus) for spike in simulation.spikes]
    best = Counter()
    for group in sort_spikes(simulation.recording, marks):
        ((focus, count),) = Counter(mark.text for mark in group.marks).most_common(1)
        best[focus] = max(best[focus], count)
    return best.total() / len(marks)


def main():
    print("5 min each; mean (worst) over the examples, at the default threshold")
    for name, foci in SETS.items():
        simulations = [simulate(300, seed=seed, foci=foci) for seed in SEEDS]
        results = {"temporal": [], "frontal": []}
        for simulation in simulations:
            for spike in simulation.spikes[: EXAMPLES_A_FOCUS * len(simulation.foci)]:
                lobe = "frontal" if spike.focus == "frontal" else "temporal"
                results[lobe].append(from_one_example(simulation, spike))
        for lobe, rows in results.items():
            if rows:
                pairs = zip(np.mean(rows, axis=0), np.min(rows, axis=0), strict=True)
                recall, precision, fit = (f"{mean:.3f} ({worst:.3f})" for mean, worst in pairs)
                print(
                    f"{name}, {len(rows)} {lobe}: recall {recall}, precision {precision}, map {fit}"
                )
        print(f"  sorted rightly: {np.mean([sorted_rightly(each) for each in simulations]):.1%}")


if __name__ == "__main__":
    main()
