"""The worklist with 5,000 recordings: how soon it shows them, and how long it holds the window.

xvfb-run python benchmarks/worklist.py
"""

import os
import tempfile
import time
from pathlib import Path

from PySide6.QtTest import QTest

from brainward.app.framework.launch import start_qt
from brainward.app.main import create_window
from brainward.app.workspaces.worklist.dialog import Worklist
from brainward.core import export_traces, load_montage, open_recording, simulate

COUNT = 5000


def main(folder):
    recording = simulate(12).recording
    export_traces(
        recording, load_montage("recorded").operator(recording), first := folder / "0.edf"
    )
    for number in range(1, COUNT):
        (folder / f"{number}.edf").write_bytes(first.read_bytes())
    time.sleep(4)
    start = time.perf_counter()
    for path in folder.iterdir():
        open_recording(path)
    bare_s = time.perf_counter() - start

    application, window = start_qt(for_window=True), create_window()
    window.settings.update(worklist_folder=str(folder))
    window.show()
    start, listed_s, longest_s = time.perf_counter(), 0, 0
    window.commands.run("worklist")
    worklist = window.findChild(Worklist)
    while worklist.jobs.busy:
        time.sleep(0.005)
        before = time.perf_counter()
        application.processEvents()
        longest_s = max(longest_s, time.perf_counter() - before)
        listed_s = listed_s or (time.perf_counter() - start) * bool(worklist.table.shown)
    whole_s, start = time.perf_counter() - start, time.perf_counter()
    QTest.keyClicks(worklist.words, "4")
    application.processEvents()
    print(f"Names listed after {listed_s:.1f} s; all filled in after {whole_s:.1f} s")
    print(f"That is {whole_s / bare_s:.1f} times the {bare_s:.1f} s of opening each file")
    print(f"The window is held for at most {1e3 * longest_s:.0f} ms meanwhile")
    print(f"A letter in the filter takes {1e3 * (time.perf_counter() - start):.0f} ms")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as files:
        os.environ["BRAINWARD_HOME"] = home
        main(Path(files))
