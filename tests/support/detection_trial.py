"""The trial of the spike detector, on people and in a head that it was not trained on."""

from collections import Counter
from pathlib import Path

import numpy as np
from anatomies import CAP_19
from foreign_head import Trial

from brainward.core import detect_spikes, open_recording

LOWEST = 0.05


def unseen_people(data):
    """A third of the public background, which tools/train_detector.py leaves out."""
    return sorted((Path(data) / "background").glob("*.edf"))[2::3]


def training_people(data):
    return sorted({*(Path(data) / "background").glob("*.edf")} - {*unseen_people(data)})


def false_scores(data, kind):
    """The scores of all finds down to 0.05 in "raw" or "cleaned" background, and its minutes."""
    recordings = [open_recording(p) for p in unseen_people(data) if p.name.startswith(kind)]
    scores = [find.score for each in recordings for find in detect_spikes(each, threshold=LOWEST)]
    return np.array(scores), sum(each.duration_s for each in recordings) / 60


def timed_scores(data):
    """For each clip, the best score within 0.2 s of each discharge that its expert marked."""
    scores = []
    for path in sorted((Path(data) / "patients").glob("timed-*.edf")):
        times_s = np.loadtxt(path.with_suffix(".tsv"), skiprows=1, usecols=0)
        finds = detect_spikes(open_recording(path), threshold=LOWEST)
        scores.append(_scores_at(times_s[(times_s >= 0.6) & (times_s <= 9.4)], finds, 0.2))
    return scores


def _scores_at(times_s, finds, within_s):
    near = ([f.score for f in finds if abs(f.onset_s - time_s) <= within_s] for time_s in times_s)
    return np.array([max(scores, default=0) for scores in near])


def _trial(data, split):
    trial = Trial(data, split)
    trial.people = unseen_people(data) if split == "report" else training_people(data)
    return trial


def focus_scores(data, cases, names=CAP_19, size_uv=50, split="report"):
    """The same for foci in the foreign head, 20 spikes each, within 50 ms."""
    trial = _trial(data, split)
    made = (trial.case(number, names, spikes=20, size_uv=size_uv) for number in range(cases))
    return np.concatenate(
        [_scores_at(c.peaks_s, detect_spikes(c.recording, threshold=LOWEST), 0.05) for c in made]
    )


def two_foci(data, cases, names=CAP_19, split="report"):
    """For pairs of 50 µV, 50 mm or more apart: whether each has a cluster, and nothing else has.

    A focus has one if that holds 80 % of its finds, and 80 % of the cluster are its own.
    Clusters of fewer than five finds do not count.
    """
    trial, results = _trial(data, split), []
    for number in range(cases):
        case = trial.case(number, names, second=1, spikes=30, size_uv=50, in_turn=True)
        finds = detect_spikes(case.recording)
        sizes = Counter(find.cluster for find in finds)
        owned = set()
        for peaks_s in (case.peaks_s[::2], case.peaks_s[1::2]):
            own = Counter(f.cluster for f in finds if np.abs(peaks_s - f.onset_s).min() < 0.05)
            for cluster, count in own.most_common(1):
                owned |= {cluster} if count >= 0.8 * max(own.total(), sizes[cluster]) else set()
        results.append(len(owned) == 2 == sum(size >= 5 for size in sizes.values()))
    return results
