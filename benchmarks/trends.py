"""What the trends of a long recording cost, and whether paging feels them.

    xvfb-run -s "-screen 0 1920x1080x24" python benchmarks/trends.py [HOURS]

It makes its own file (25 channels at 256 Hz; 1.1 GB for the default of 24 hours).
"""

import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

import brainward.app.cli  # noqa: F401  Before NumPy: one thread for matrices, as in the window.

# isort: split
import mne
from long_files import Looped
from viewers import Stopwatch, idle

from brainward.app.framework.launch import start_qt
from brainward.core import (
    export_traces,
    load_montage,
    measure_qeeg,
    measure_trends,
    open_recording,
    simulate,
)
from brainward.core.recording.recording import pieces

# After the longer pause the trends are at work when the key is pressed.
PAUSES_MS = (250, 800)


def cpu_s(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def page_turns(path):
    """For each pace the median in ms, without trends and while they are being computed."""
    start_qt(for_window=True)
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from brainward.app.main import create_window

    window = create_window()
    window.settings.update(trend="spikes")
    window.resize(1920, 1080)
    window.show()
    window.activateWindow()
    window.open(path)
    while window.jobs.busy:
        idle(100)
    traces = window.review.traces
    watch = Stopwatch(traces.viewport())

    def turn():
        QTest.keyClick(traces, Qt.Key.Key_PageDown)

    def turns_ms():
        return [median(watch.taken_ms(turn, pause_ms=ms, times=9)) for ms in PAUSES_MS]

    watch.taken_ms(turn, times=4)
    without = turns_ms()
    window.settings.update(trend="spectrogram")
    during = turns_ms()
    if not window.jobs.busy:
        sys.exit("The trends were done before the paging was. Give more hours.")
    window.close()
    return zip(PAUSES_MS, without, during, strict=True)


def main(folder, hours):
    simulated, path = simulate(600).recording, folder / "long.edf"
    looped = Looped(simulated.channels[:25], simulated.read().data[:25], 3600 * hours)
    export_traces(looped, load_montage("recorded").operator(looped), path)
    for pause_ms, without, during in page_turns(path):
        print(
            f"A page every {pause_ms} ms: {during:.1f} ms while computing, "
            f"{without:.1f} ms without; {during / without:.2f} times"
        )

    recording = open_recording(path)
    spans = pieces(recording, 0, recording.stop_s)
    read_s = cpu_s(lambda: [recording.read(*span).sfreq for span in spans])
    first_s, again_s = (cpu_s(lambda: measure_trends(recording)) for _ in range(2))
    print(f"Trends of {hours} h: {first_s:.1f} s of CPU, {first_s / read_s:.1f} times a bare read")
    all_s = cpu_s(lambda: measure_qeeg(recording))
    print(f"The trends of intensive care: {all_s:.1f} s, {all_s / read_s:.1f} times")
    raw = mne.io.read_raw_edf(path, verbose="error")
    spans = pieces(recording, 0, recording.stop_s)
    mne_s = cpu_s(lambda: [raw.get_data(tmin=low, tmax=high).size for low, high in spans])
    print(f"A bare read: {read_s:.2f} s. The trends take {first_s / mne_s:.1f} times MNE's")
    print(f"From the cache: {1000 * again_s:.0f} ms")
    tracemalloc.start()
    measure_trends(recording, cached=False)
    print(f"Most memory: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["BRAINWARD_HOME"] = scratch
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 24)
