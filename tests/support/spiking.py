"""Simulated spikes, and recordings made of them with something wrong."""

from dataclasses import replace
from functools import cache

import numpy as np

from brainward.core import Mark, Review, export_traces, load_montage, simulate
from brainward.core.recording.recording import ArrayRecording, Recording, Segment

BOTH_SIDES = ("left polar", "right basal")


@cache
def simulated(duration_s=120, foci=BOTH_SIDES, seed=0):
    return simulate(duration_s, foci=foci, seed=seed)


def peaks_s(simulation, focus):
    return np.array([spike.peak_s for spike in simulation.spikes if spike.focus == focus])


def recall_and_precision(found_s, true_s, tolerance_s=0.02):
    near = np.abs(np.array(found_s)[:, None] - true_s) <= tolerance_s
    return near.any(axis=0).mean(), near.any(axis=1).mean()


def altered(recording, change):
    """A copy after `change(data)` has worked on its samples in place."""
    data = recording.read().data.copy()
    change(data)
    return ArrayRecording(data, recording.channels)


def with_channels(recording, keep, step=1):
    """A copy with the channels whose label `keep` accepts, and each `step`-th sample."""
    rows = [row for row, channel in enumerate(recording.channels) if keep(channel.label)]
    channels = [replace(recording.channels[row], sfreq=recording.sfreq / step) for row in rows]
    return ArrayRecording(recording.read().data[rows, ::step], channels)


class Paused(Recording):
    """The samples of `source`, with a gap put in at `at_s`."""

    def __init__(self, source, at_s, gap_s):
        segments = [Segment(0, at_s), Segment(at_s + gap_s, source.duration_s - at_s)]
        super().__init__(source.channels, segments, [])
        self._parts = np.split(source.read().data, [round(at_s * source.sfreq)], axis=1)

    def _samples(self, channels, segment, first, stop):
        return self._parts[segment][channels, first:stop]


def saved(recording, path):
    export_traces(recording, load_montage("recorded").operator(recording), path)
    return path


def open_marked(reader, left=6, right=0):
    """Open the simulation with its first left spikes marked as type 1, and right ones as 2."""
    simulation = simulated()
    reader.open(simulation.recording)
    marks = [
        Mark(peak_s, type=number)
        for number, focus, count in ((1, BOTH_SIDES[0], left), (2, BOTH_SIDES[1], right))
        for peak_s in peaks_s(simulation, focus)[:count]
    ]
    reader.window.session.edit("Mark", Review().with_marks(marks))
    return marks
