"""The figures of docs/methods/seizures.md: rhythms from a foreign head, in real background.

    python benchmarks/onset.py DATA [--split tuning]

DATA is the folder of public recordings. All is seeded.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from foreign_head import SPLITS
from onset_trial import KINDS, background_sides, rhythm_scores

from brainward.core import analyse_onset, open_recording

ANSWERS = ("frequency", "right side", "wrong side", "bilateral", "unclear")


def main(data, split):
    print("Kind |", " | ".join(ANSWERS), "| median error | the region holds it")
    for kind, size_uv in (*((kind, 45) for kind in KINDS), ("steady", 22.5)):
        shares, errors_mm = rhythm_scores(data, 200, kind, size_uv, split)
        cells = [f"{100 * shares.get(answer, 0):g} %" for answer in ANSWERS]
        if len(errors_mm):
            cells += [
                f"{np.median(errors_mm):.0f} mm",
                f"{200 * shares['held'] / len(errors_mm):.0%}",
            ]
        print(f"{kind}, {size_uv} µV |", " | ".join(cells))
    print("Background:", dict(background_sides(data, 20, split)))
    for path in sorted((data / "patients").glob("[rs]*.edf")):
        recording = open_recording(path)
        sides = Counter(analyse_onset(recording, t, t + 3).side for t in range(5, 47, 2))
        print(f"{path.stem}: {dict(sides)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--split", choices=SPLITS, default="report")
    main(*vars(parser.parse_args()).values())
