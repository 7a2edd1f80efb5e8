"""The figures of docs/methods/detection.md: the detector on people that it was not trained on.

    python benchmarks/detection.py DATA

DATA is the folder of public recordings. All is seeded. benchmarks/search.py measures its speed.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from detection_trial import false_scores, focus_scores, timed_scores, two_foci

from brainward.core import detect_spikes, open_recording
from brainward.core.head.electrodes import STANDARD_25

CASES = 100


def main(data):
    false = [false_scores(data, kind) for kind in ("raw", "cleaned")]
    timed = timed_scores(data)
    true = [np.concatenate(timed), *(focus_scores(data, CASES, size_uv=uv) for uv in (50, 30))]
    print(f"Minutes: {[minutes for _, minutes in false]}; discharges: {list(map(len, true))}")
    print("| Threshold | False a minute, raw | Cleaned | Timed | 50 µV | 30 µV |")
    for threshold in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8):
        rates = [f"{(scores >= threshold).sum() / minutes:.2f}" for scores, minutes in false]
        shares = [f"{100 * (scores >= threshold).mean():.0f} %" for scores in true]
        print("|", " | ".join([str(threshold), *rates, *shares]), "|")
    print("Each timed clip:", *(f"{(scores >= 0.5).sum()}/{len(scores)}" for scores in timed))
    print(f"50 µV, 25 electrodes: {(focus_scores(data, CASES, STANDARD_25) >= 0.5).mean():.1%}")
    print(f"Two foci give their two clusters in {sum(two_foci(data, CASES))} of {CASES}")
    for path in sorted((data / "patients").glob("[or]*.edf")):
        print(f"{path.stem}: {len(detect_spikes(open_recording(path)))} finds in 50 s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    main(parser.parse_args().data)
