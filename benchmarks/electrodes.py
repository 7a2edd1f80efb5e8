"""The figures of docs/methods/electrodes.md: faults put into real recordings.

    python benchmarks/electrodes.py DATA [--split tuning] [--cases N]

DATA is the folder of public recordings. All is seeded.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from electrode_trial import SPLITS, people, trial

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--split", choices=SPLITS, default="report")
    parser.add_argument("--cases", type=int, default=20, help="of each kind, for each person")
    arguments = parser.parse_args()
    for name, results in trial(people(arguments.data, arguments.split), arguments.cases).items():
        print(f"{name}: {sum(results)} of {len(results)}, {sum(results) / len(results):.1%}")
