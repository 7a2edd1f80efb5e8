"""The trial of docs/methods/validation.md: spikes from a head that Brainward never saw.

    python benchmarks/trial.py DATA [--split tuning] [--cases N] [PART …]

DATA is the folder of public recordings. All is seeded. Shares are means, and the rest are medians.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import foreign_head_scores as scores
from anatomies import CAP_19
from foreign_head import SPIKE_COUNTS, SPLITS, Trial

from brainward.core import open_recording, search_spikes
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.spikes.tiers import doubt_about, tiers_text

CAPS = (CAP_19, STANDARD_25)
FRONTAL, TEMPORAL = ["frontal-L", "frontal-R"], ["temporal-L", "temporal-R"]


def show(title, rows):
    figures = (
        f"{name} {value:.0%}" if scores.is_share(name, rows[0][name]) else f"{name} {value:.1f}"
        for name, value in scores.summary(rows).items()
    )
    print(f"  {title} ({len(rows)}): {', '.join(figures)}", flush=True)


def scored(score, cases):
    return [score(case, case.average()) for case in cases]


def probe(trial, count):
    """From −20 to 20 ms, and on the rise that the window offers."""
    for names in CAPS:
        for second in (0, 0.7, 0.33):
            what = f"a second focus of {second}" if second else "one focus"
            for title, score in (("", scores.probed), (", on the rise", scores.probed_on_rise)):
                cases = (trial.case(n, names, second=second) for n in range(count))
                show(f"{len(names)} electrodes, {what}{title}", scored(score, cases))
    rows = [
        scores.probed_in_background(trial.background(n), trial.rng(1, n), SPIKE_COUNTS[n % 3])
        for n in range(count)
    ]
    show("random times, realigned and averaged", rows)


def fits(trial, count):
    """One regional source on the rise, and its 95 % region."""
    for names in CAPS:
        rows = scored(scores.fitted, (trial.case(n, names) for n in range(count)))
        show(f"{len(names)} electrodes", rows)
        for number, spikes in enumerate(SPIKE_COUNTS):
            show(f"  {spikes} spikes", rows[number :: len(SPIKE_COUNTS)])
        temporal = (trial.case(n, names, lobes=TEMPORAL) for n in range(count // 2))
        show("  temporal foci", scored(scores.fitted, temporal))
        few = (trial.case(n, names, spikes=3) for n in range(count))
        show("  3 spikes", scored(scores.fitted, few))


def images(trial, count):
    """The largest peak, at the average's peak."""
    for names in CAPS:
        rows = scored(scores.imaged, (trial.case(n, names) for n in range(count)))
        for method in rows[0]:
            show(f"{len(names)} electrodes, {method}", [row[method] for row in rows])
        rows = scored(
            scores.imaged, (trial.case(n, names, lobes=TEMPORAL) for n in range(count // 2))
        )
        show("  eLORETA, temporal foci", [row["eLORETA"] for row in rows])


def search(trial, count):
    """From one example, at the default threshold."""
    for names in CAPS:
        cases = (
            trial.case(n, names, spikes=30, size_uv=35, lobes=FRONTAL) for n in range(count // 3)
        )
        show(f"{len(names)} electrodes, 35 µV frontal", list(map(scores.searched, cases)))
    rows = [
        scores.searched_in_background(trial.background(n), trial.rng(2, n)) for n in range(count)
    ]
    show("a wave of the background", rows)
    for name, example_s in (("periodic-right-a", 22.29), ("periodic-right-b", 27.38)):
        finds = search_spikes(open_recording(trial.data / "recordings" / f"{name}.edf"), example_s)
        print(f"  {name}: {tiers_text(finds)}. {doubt_about(finds, example_s)}")


def focality(trial, count):
    """Thirty spikes, or thirty random times."""
    cases = (trial.case(n, spikes=30) for n in range(count // 3))
    show("one focus", [scores.focality(case.recording, case.peaks_s.tolist()) for case in cases])
    recordings = [(trial.background(n), trial.rng(3, n)) for n in range(2 * count)]
    rows = [scores.focality(r, scores.random_times_s(r, rng, 30)) for r, rng in recordings]
    show("background", rows)


PARTS = {part.__name__: part for part in (probe, fits, images, search, focality)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--split", choices=SPLITS, default="report")
    parser.add_argument("--cases", type=int, default=240)
    arguments = parser.parse_intermixed_args()
    for name in arguments.parts or PARTS:
        print(f"{name}: {PARTS[name].__doc__}")
        PARTS[name](Trial(arguments.data, arguments.split), arguments.cases)
