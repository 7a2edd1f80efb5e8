"""Train the spike detector, and write resources/detector.npz.

    pip install -e '.[train]' && python tools/train_detector.py DATA

DATA is the folder of public recordings. All is seeded. It uses `background/` alone, and not the
people there who are kept for the trial. The others fall into four groups, and each of four networks
is trained without one. The threshold comes from what each finds in the group that it has not seen.
"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from anatomies import CAP_19
from detection_trial import training_people
from detector_examples import DURATION_S, ROW, Example
from foreign_head import background_of
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits

from brainward.core.detection.array import detector_array
from brainward.core.detection.bands import in_bands
from brainward.core.detection.features import MARGIN_S, waves_in
from brainward.core.detection.network import Network
from brainward.core.detection.scan import scan
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.review.review import Review

GROUPS, LAYERS = 4, (160, 64)
# The rate of learning, and for how many passes through the examples.
STAGES = ((2e-3, 4), (6e-4, 3), (1e-4, 2))
# The four together make fewer mistakes than each, so this errs on the safe side.
FALSE_PER_MINUTE = 0.5
# A wave this near a discharge's peak is that discharge. Later ones are its slow wave.
SAME_S, AFTER_S = 0.075, 0.3
# The arrays: whole, with bad electrodes, and the double banana without its midline.
_RNG = np.random.default_rng(0)
ARRAYS = [CAP_19] * 16 + [STANDARD_25] * 8 + [tuple(n for n in CAP_19 if not n.endswith("z"))] * 2
ARRAYS += [
    tuple(name for name in names if _RNG.random() > 0.08)
    for names in [CAP_19, CAP_19, STANDARD_25] * 4
]


def examples_of(count, numbered):
    """Features, and whether each wave is a discharge."""
    number, path = numbered
    rng, background = np.random.default_rng(number), background_of(path, STANDARD_25).read().data
    features, labels = [], []
    for _ in range(count):
        example, names = Example(background, rng).fill(), ARRAYS[rng.integers(len(ARRAYS))]
        data = example.data[[ROW[name] for name in names]] * 1e-6
        bands = in_bands(data - data.mean(axis=0), example.sfreq)
        sought = slice(*(round(t * bands.sfreq) for t in (MARGIN_S - 1, DURATION_S - MARGIN_S + 1)))
        # Some recordings last only ten seconds.
        if rng.random() < 0.1:
            sought = slice(sought.start, sought.start + round(10 * bands.sfreq))
        waves = waves_in(bands, detector_array(names), sought, sought)
        since_s = waves.peaks[:, None] / bands.sfreq - [*example.peaks_s, *example.parts_s]
        found = (np.abs(since_s) < SAME_S).any(axis=1)
        kept = found | ~((since_s > -0.15) & (since_s < AFTER_S)).any(axis=1)
        features.append(waves.features[kept].astype("f2"))
        labels.append(found[kept])
    return np.vstack(features), np.concatenate(labels)


def trained(examples, group):
    """One network's layers, with the scaling of the features taken into the first."""
    own = [each for number, each in enumerate(examples) if number % GROUPS != group]
    features = np.vstack([features for features, _ in own], dtype="f4")
    labels = np.concatenate([labels for _, labels in own])
    mean, deviation = features.mean(axis=0, dtype="f8"), features[::7].std(axis=0, dtype="f8")
    features -= mean
    features /= deviation
    model = MLPClassifier(LAYERS, alpha=0.03, batch_size=512, random_state=group, warm_start=True)
    for rate, passes in STAGES:
        with warnings.catch_warnings(action="ignore"):
            model.set_params(learning_rate_init=rate, max_iter=passes).fit(features, labels)
    weights, biases = list(model.coefs_), list(model.intercepts_)
    weights[0] = weights[0] / deviation[:, None]
    biases[0] = biases[0] - mean @ weights[0]
    return weights, biases


def network_of(members):
    stacked = (zip(*part, strict=True) for part in zip(*members, strict=True))
    return Network(*(tuple(np.array(layer, "f4") for layer in part) for part in stacked))


def evidence_of(network, waves):
    return network.evidence(waves.features)


def threshold_of(members, people):
    """The evidence that keeps both kinds of background within `FALSE_PER_MINUTE`."""
    thresholds = []
    for kind in ("raw", "cleaned"):
        evidence, minutes = [], 0
        for number, path in enumerate(people):
            if path.name.startswith(kind):
                recording = background_of(path, CAP_19)
                judge = partial(evidence_of, network_of([members[number % GROUPS]]))
                evidence += scan(recording, Review(), 0.1, judge=judge).evidence.tolist()
                minutes += recording.duration_s / 60
        thresholds.append(sorted(evidence, reverse=True)[int(FALSE_PER_MINUTE * minutes)])
        print(f"{kind}: {FALSE_PER_MINUTE} a minute in {minutes:.0f} min at {thresholds[-1]:.2f}")
    return max(thresholds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--examples", type=int, default=600, help="stretches for each person")
    arguments = parser.parse_args()
    people = training_people(arguments.data)
    with threadpool_limits(1), ProcessPoolExecutor(2) as pool:
        examples = list(pool.map(partial(examples_of, arguments.examples), enumerate(people)))
        labels = np.concatenate([labels for _, labels in examples])
        print(
            f"{len(people)} people, {len(labels):,} waves, {labels.sum():,} discharges", flush=True
        )
        members = list(pool.map(partial(trained, examples), range(GROUPS)))
    network = network_of(members)
    network.biases[-1][:] -= threshold_of(members, people)
    arrays = {f"weights{n}": each for n, each in enumerate(network.weights)}
    arrays |= {f"biases{n}": each for n, each in enumerate(network.biases)}
    np.savez_compressed(Path(__file__).parents[1] / "resources" / "detector.npz", **arrays)


if __name__ == "__main__":
    main()
