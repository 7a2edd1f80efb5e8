"""The trial of a seizure's onset: rhythms from the foreign head, in real background."""

from collections import Counter

import numpy as np
from anatomies import CAP_19
from foreign_head import Trial

from brainward.core import analyse_onset
from brainward.core.anatomy.places import from_mni_to_sphere
from brainward.core.recording.recording import ArrayRecording

WINDOW_S = 3.0
KINDS = ("steady", "evolving", "muscle", "bilateral")


def rhythm_case(trial, number, kind="steady", size_uv=45):
    """A recording, the window, the focus and the frequency in the window's middle.

    An evolving rhythm slows by a quarter and doubles in size within the window. Muscle has 30 µV
    at the temporal and frontal electrodes. A bilateral one has a mirror image, lagging at random.
    """
    rng = trial.rng(number, 17)
    focus, background = trial.case(number, spikes=1).foci[0], trial.background(number)
    hz, start_s = rng.uniform(2, 12), rng.uniform(35, background.duration_s - 10)
    traces = background.read()
    since_s = traces.times_s - start_s
    share = (since_s / WINDOW_S - 0.5).clip(-0.5, 0.5) * (kind == "evolving")
    phase = np.cumsum(hz * (1 - 0.28 * share)) * 2 * np.pi / traces.sfreq + rng.uniform(0, 7)
    size_v = size_uv * 1e-6 * (since_s >= 0) * (1 + 2 / 3 * share)
    harmonic = rng.uniform(0, 0.4)

    def wave(lag):
        return (
            size_v * (np.cos(phase - lag) + harmonic * np.cos(2 * (phase - lag))) / (1 + harmonic)
        )

    data, sites = (
        traces.data + np.outer(focus.field, wave(0)),
        np.array([c.site for c in background.channels]),
    )
    if kind == "bilateral":
        mirrored = focus.field[(sites * [-1, 1, 1] @ sites.T).argmax(axis=1)]
        data += np.outer(mirrored, wave(rng.uniform(0, 1))) * rng.uniform(0.8, 1)
    if kind == "muscle":
        rows = [CAP_19.index(name) for name in ("T7", "T8", "F7", "F8", "Fp1", "Fp2")]
        noise = np.diff(rng.standard_normal((len(rows), len(since_s) + 1))) / np.sqrt(2)
        data[rows] += 30e-6 * noise * (since_s >= 0)
    return ArrayRecording(data, background.channels), (start_s, start_s + WINDOW_S), focus, hz


def rhythm_scores(data, cases, kind="steady", size_uv=45, split="report"):
    """Shares of all cases, and the errors in mm of those that get a place."""
    trial, tally, errors_mm = Trial(data, split), Counter(), []
    for number in range(cases):
        recording, window_s, focus, hz = rhythm_case(trial, number, kind, size_uv)
        onset, side = (
            analyse_onset(recording, *window_s),
            {"L": "left", "R": "right"}[focus.lobe[-1]],
        )
        answer = "right side" if onset.side == side else "wrong side" if onset.place else onset.side
        tally[answer] += 1
        tally["frequency"] += abs((onset.frequency_hz or 0) - hz) <= 0.3
        if onset.place:
            errors_mm.append(np.linalg.norm(np.subtract(onset.place.mni_mm, focus.mni_mm)))
            held = onset.confidence and onset.confidence.holds(
                from_mni_to_sphere(focus.mni_mm[None])[0]
            )
            tally["held"] += bool(held)
    return {name: count / cases for name, count in tally.items()}, np.array(errors_mm)


def background_sides(data, each=10, split="report"):
    trial, sides = Trial(data, split), Counter()
    for number in range(len(trial.people)):
        recording = trial.background(number)
        for start_s in np.linspace(20, recording.duration_s - 5, each):
            sides[analyse_onset(recording, start_s, start_s + WINDOW_S).side] += 1
    return sides
