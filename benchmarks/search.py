"""Search a long EDF file and detect its spikes, against MNE's time to load and filter it.

    python benchmarks/search.py [--hours 24]

Each side runs in a process of its own, imports included. MNE needs over 9 GB for 24 h.
"""

import argparse
import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import brainward.app.cli  # noqa: F401  One thread for matrices, as on the command line.

LOOP_S = 600
EXAMPLE_S = 2.5


def write_night(path, hours, rare):
    """25 channels at 256 Hz: ten simulated minutes over and over. Returns the left spikes' times.

    With `rare`, only the first half minute has spikes, so the template's two rebuilds find too
    few to stop early, and the search makes three whole passes.
    """
    import numpy as np

    from brainward.core import export_traces, load_montage, simulate
    from brainward.core.recording.recording import Recording, Segment

    spiking = simulate(LOOP_S, foci=["left polar", "right basal"])
    opening = simulate(30, foci=["left polar", "right basal"])
    loop = (simulate(LOOP_S, foci=[]) if rare else spiking).recording.read().data
    start = opening.recording.read().data

    class Night(Recording):
        def _samples(self, channels, segment, first, stop):
            data = loop[channels].take(np.arange(first, stop), axis=1, mode="wrap")
            if rare and first < start.shape[1]:
                head = start[channels, first:stop]
                data[:, : head.shape[1]] = head
            return data

    night = Night(spiking.recording.channels[:25], [Segment(0, hours * 3600)], [])
    export_traces(night, load_montage("recorded").operator(night), path)
    left_s = [s.peak_s for s in (opening if rare else spiking).spikes if s.focus == "left polar"]
    times_s = np.add.outer(np.arange(0, 1 if rare else night.duration_s, LOOP_S), left_s).ravel()
    return times_s[times_s < night.duration_s].tolist()


def with_brainward(path):
    from brainward.core import open_recording, search_spikes

    return [find.onset_s for find in search_spikes(open_recording(path), EXAMPLE_S)]


def with_detector(path):
    from brainward.core import detect_spikes, open_recording

    return [find.cluster for find in detect_spikes(open_recording(path))]


def with_mne(path):
    import mne

    mne.io.read_raw_edf(path, preload=True, verbose="error").filter(2, 35, verbose="error")


def in_own_process(*words):
    command = [sys.executable, __file__, "--run", *map(str, words)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def run_here(job, path, *more):
    began = time.perf_counter()
    if job == "write":
        result = write_night(path, float(more[0]), more[1] == "rare")
    else:
        result = {"brainward": with_brainward, "detector": with_detector, "mne": with_mne}[job](
            path
        )
    usage = resource.getrusage(resource.RUSAGE_SELF)
    figures = {
        "wall_s": time.perf_counter() - began,
        "cpu_s": usage.ru_utime + usage.ru_stime,
        "mb": usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
    }
    print(json.dumps(figures | {"result": result}))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--run", nargs="+", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        run_here(*arguments.run)
        return
    print(f"{arguments.hours:g} h, {platform.machine()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "night.edf"
        for spikes in ("frequent", "rare"):
            true_s = in_own_process("write", path, arguments.hours, spikes)["result"]
            ours, theirs = in_own_process("brainward", path), in_own_process("mne", path)
            near = {round(time_s * 256) + step for time_s in true_s for step in range(-5, 6)}
            hits = sum(round(time_s * 256) in near for time_s in ours["result"])
            print(f"{spikes} spikes: {len(ours['result'])} found, {hits} of {len(true_s)} true")
            found = in_own_process("detector", path)
            print(f"  the detector's clusters: {sorted(Counter(found['result']).items())}")
            for name, run in (("search", ours), ("detector", found), ("MNE", theirs)):
                print(
                    f"  {name}: {run['wall_s']:.1f} s ({run['cpu_s']:.1f} s of processor), "
                    f"{run['mb']:.0f} MB, {run['wall_s'] / theirs['wall_s']:.2f} of MNE's time"
                )


if __name__ == "__main__":
    main()
