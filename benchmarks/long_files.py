"""The recordings that benchmarks/speed.py pages through."""

import numpy as np

from brainward.core import (
    Mark,
    Review,
    export_operator,
    export_traces,
    load_montage,
    open_recording,
    save_review,
    simulate,
)
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.splines import INTERPOLATION
from brainward.core.recording.channels import StatedChannel, resolve_channels
from brainward.core.recording.recording import Event, Recording, Segment


class Looped(Recording):
    def __init__(self, channels, loop, duration_s, events=()):
        super().__init__(channels, [Segment(0, duration_s)], [])
        self._loop, self._events = loop, tuple(events)

    def _samples(self, channels, segment, first, stop):
        return self._loop[channels].take(np.arange(first, stop), axis=1, mode="wrap")


def make_files(folder):
    def write(name, recording):
        if not (folder / name).exists():
            export_traces(recording, load_montage("recorded").operator(recording), folder / name)

    simulated = simulate(600).recording
    channels, loop = simulated.channels[:25], simulated.read().data[:25]
    write("hour.edf", Looped(channels, loop, 3600))
    for name in ("marked.edf", "case.edf"):
        write(name, Looped(channels, loop, 3600))
    for review in folder.glob("*.brainward.json"):
        review.unlink()
    hour = open_recording(folder / "hour.edf")
    export_operator(load_montage("recorded").operator(hour), folder / "hour.mtg")
    events = [Event(300.0 * number + 5, 0, "Note") for number in range(288)]
    write("day.edf", Looped(channels, loop, 86_400, events))
    marks = [Mark(0.36 * number, type=1 + number % 3) for number in range(10_000)]
    save_review(open_recording(folder / "marked.edf"), Review().with_marks(marks))

    up, around = np.linspace(0.998, -0.55, 256), np.arange(256) * np.pi * (3 - np.sqrt(5))
    sites = np.c_[np.sqrt(1 - up**2) * np.cos(around), np.sqrt(1 - up**2) * np.sin(around), up]
    lines = (f"E{n} {x:.4f} {y:.4f} {z:.4f}\n" for n, (x, y, z) in enumerate(sites * 9, 1))
    (folder / "dense.sfp").write_text("".join(lines))
    times_s = np.arange(20_000) / 1000
    fast = [np.interp(times_s, np.arange(loop.shape[1]) / 256, row) for row in loop]
    dense = INTERPOLATION.interpolation(standard_sites(STANDARD_25), sites) @ fast
    stated = [StatedChannel(f"E{number}", 1000.0) for number in range(1, 257)]
    write("dense.edf", Looped(resolve_channels(stated)[0], dense, 400))
