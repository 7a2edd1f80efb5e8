"""Faults of the electrodes, put into real recordings. Each function gives a row for each case."""

from itertools import combinations
from pathlib import Path

import numpy as np

from brainward.core import check_electrodes, open_recording
from brainward.core.head.electrodes import angles_between_deg
from brainward.core.recording.recording import ArrayRecording

SPLITS = ("tuning", "report")
MISPLACED = ("exchanged", "inverted", "bridged", "mislabelled")


def people(data, split="report"):
    files = [sorted((Path(data) / folder).glob("*.edf")) for folder in ("background", "patients")]
    return [path for paths in files for path in paths[SPLITS.index(split) :: 2]]


class Person:
    def __init__(self, path, seconds=None):
        recording = open_recording(path)
        rows = [row for row, channel in enumerate(recording.channels) if channel.electrode]
        self.channels = [recording.channels[row] for row in rows]
        self.names, self.sfreq = [c.electrode for c in self.channels], recording.sfreq
        self.data = recording.read(0, seconds or recording.stop_s).data[rows]
        sites = np.array([channel.site for channel in self.channels])
        self.pairs = list(combinations(range(len(rows)), 2))
        self.near = [pair for pair in self.pairs if angles_between_deg(sites, sites)[pair] < 48]

    def faults(self, data=None):
        return check_electrodes(ArrayRecording(self.data if data is None else data, self.channels))

    def named(self, data, kind, rows):
        wanted = {self.names[row] for row in rows}
        return [f for f in self.faults(data) if f.kind == kind and set(f.electrodes) == wanted]

    def exchange_named(self, pair):
        data = self.data.copy()
        data[list(pair)] = data[list(pair[::-1])]
        return bool(self.named(data, "exchanged", pair))

    def inversion_named(self, row):
        data = self.data.copy()
        data[row] *= -1
        return bool(self.named(data, "inverted", [row]))

    def bridge_named(self, pair):
        """Each of the two keeps a tenth of what set it apart."""
        data, rows = self.data.copy(), list(pair)
        data[rows] = 0.9 * data[rows].mean(axis=0) + 0.1 * data[rows]
        return bool(self.named(data, "bridged", pair))

    def shuffle_noticed(self, rng):
        shuffled = self.data[rng.permutation(len(self.data))]
        return any(fault.kind == "mislabelled" for fault in self.faults(shuffled))

    def spell_timed(self, row, kind, rng):
        """A fifth of the recording, flat or with 150 µV of noise. Its ends must be within 4 s."""
        data, length = self.data.copy(), self.data.shape[1]
        first = int(rng.integers(length - length // 5))
        part = data[row, first : first + length // 5]
        part[:] = 0 if kind == "flat" else part + rng.normal(0, 150e-6, len(part))
        truth_s = np.array([first, first + len(part)]) / self.sfreq
        spans_s = [span for fault in self.named(data, kind, [row]) for span in fault.spans_s]
        return any(np.abs(span - truth_s).max() <= 4 for span in spans_s)

    def noise_misread(self, row, rng):
        """An electrode that is poor throughout, but not bad enough to be left out."""
        data, size = self.data.copy(), np.median(self.data.std(axis=1))
        noise = np.convolve(rng.normal(size=data.shape[1]), np.ones(8), "same")
        data[row] += 1.5 * size * noise / noise.std()
        return any(fault.kind in MISPLACED for fault in self.faults(data))


def trial(paths, cases, seconds=None):
    """By what was tried, whether it went right in each case."""
    rows = {}
    for number, path in enumerate(paths):
        person, rng = Person(path, seconds), np.random.default_rng(number)
        count, untouched = len(person.names), person.faults()
        found = {
            "untouched: any alarm": [bool(untouched)],
            "untouched: a label is doubted": [any(f.kind in MISPLACED for f in untouched)],
            "an exchange is named": [
                person.exchange_named(p) for p in rng.choice(person.pairs, cases)
            ],
            "one of neighbours": [person.exchange_named(p) for p in rng.choice(person.near, cases)],
            "an inversion is named": [person.inversion_named(r) for r in rng.choice(count, cases)],
            "a bridge is named": [person.bridge_named(rng.choice(person.near))],
            "shuffled labels do not fit": [person.shuffle_noticed(rng)],
            "a poor electrode is taken for misplaced": [
                person.noise_misread(rng.choice(count), rng)
            ],
        }
        if person.data.shape[1] >= 40 * person.sfreq:
            for kind in ("flat", "noisy"):
                found[f"a {kind} spell is timed"] = [
                    person.spell_timed(rng.choice(count), kind, rng)
                ]
        for name, results in found.items():
            rows.setdefault(name, []).extend(results)
    return rows
