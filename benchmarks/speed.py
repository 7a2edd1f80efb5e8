"""The real window beside mne-qt-browser and EDFbrowser, under Xvfb at 1920×1080.

    pip install -e '.[benchmark]' && python benchmarks/speed.py [--folder DIR] [--only PART]

It makes its own files (1.3 GB) and runs each viewer in a process and on a display of its own. The
viewers take turns, so that a machine whose speed drifts slows all of them alike.
"""

import argparse
import compileall
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from long_files import make_files

ROUNDS, LAUNCHES, CASES = 15, 5, 3
LONGEST_HOLD_MS = 100


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, text=True, stdout=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def desktop():
    """The environment of a new user at an empty display."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-dpi", "96"]
    with running(command, stderr=subprocess.DEVNULL) as server, tempfile.TemporaryDirectory() as at:
        screen = f":{int(server.stdout.readline())}"
        own = {"DISPLAY": screen, "QT_QPA_PLATFORM": "xcb", "BRAINWARD_HOME": at, "HOME": at}
        yield os.environ | own


@contextmanager
def viewer(name, path):
    """Gives `ask(work, …)`, which has one of the works in viewers.py done."""
    script = Path(__file__).with_name("viewers.py")
    with desktop() as variables:
        command = [sys.executable, script, name, path, str(time.time())]
        with running(command, env=variables, stdin=subprocess.PIPE) as process:

            def ask(*words):
                print(*words, file=process.stdin, flush=True)
                return json.loads(process.stdout.readline())

            ask("launch")
            yield ask


@contextmanager
def edfbrowser(path):
    """Gives a function that turns two pages, and returns the CPU time of each."""
    with desktop() as variables:

        def xdotool(*words):
            done = subprocess.run(
                ["xdotool", *words],
                env=variables,
                capture_output=True,
                text=True,
                check=True,
                timeout=30,
            )
            return done.stdout.split()

        def turn():
            before = cpu_ms()
            xdotool("key", "Next")
            time.sleep(0.25)
            return cpu_ms() - before

        def cpu_ms():
            threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
            return sum(int(each.read_text().split()[0]) for each in threads) / 1e6

        command = ["edfbrowser", path, path.with_suffix(".mtg")]
        with running(command, env=variables, stderr=subprocess.DEVNULL) as process:
            time.sleep(5)
            window = xdotool("search", "--sync", "--onlyvisible", "--name", "EDFbrowser")[-1]
            xdotool("windowmove", window, "0", "0", "windowsize", window, "1920", "1080")
            xdotool("windowfocus", "--sync", window)
            time.sleep(1)
            yield lambda: [turn(), turn()]


def line(work, ours, other, against, aim, unit="ms"):
    verdict = f"{aim:g}" + ", missed" * bool(ours / other > aim)
    print(f"| {work} | {ours:.3g} {unit} | {other:.3g} {unit}, {against} ", end="")
    print(f"| {ours / other:.2f} | {verdict} |", flush=True)


def paging(folder):
    with ExitStack() as stack:
        mne, mne_day, hour, day, marked, dense = (
            stack.enter_context(viewer(name, folder / f"{file}.edf"))
            for name, file in [("mne", "hour"), ("mne", "day")]
            + [("brainward", file) for file in ("hour", "day", "marked", "dense")]
        )
        works = {
            "jump": lambda: hour("jump", "B"),
            "montage": lambda: hour("montage"),
            "mne": lambda: mne("page"),
            "filter": lambda: hour("filter"),
            **{key: lambda key=key: hour("page", key) for key in "AVCSB"},
            "marked": lambda: marked("page", "B"),
            "two": lambda: hour("page", "B", "Shift+S"),
            "day": lambda: day("page", "B"),
            "mne day": lambda: mne_day("page"),
            "dense": lambda: dense("page", "S"),
            "source jump": lambda: hour("jump", "S"),
            "dense jump": lambda: dense("jump", "S"),
            "cpu": lambda: hour("unfiltered"),
            "mark": lambda: hour("mark"),
            "mark among": lambda: marked("mark"),
        }
        if shutil.which("edfbrowser") and shutil.which("xdotool"):
            works["edfbrowser"] = stack.enter_context(edfbrowser(folder / "hour.edf"))
        taken = defaultdict(list)
        for _ in range(ROUNDS):
            for name, work in works.items():
                taken[name] += work()
        ms = {name: median(each) for name, each in taken.items()}

        slowest, other = max(ms[key] for key in "AVCSB"), "mne-qt-browser"
        line("Next page, 1 h, slowest of five montages", slowest, ms["mne"], other, 0.1)
        line("The same, two montages", ms["two"], ms["mne"], other, 0.1)
        line("Next page, 24 h with 288 events", ms["day"], ms["mne day"], other, 0.1)
        line("Jump to a far page", ms["jump"], ms["mne"], "its page turn", 0.3)
        line("Change of montage", ms["montage"], ms["mne"], "its page turn", 0.3)
        line("Change of filter", ms["filter"], ms["mne"], "its page turn", 0.3)
        line("Next page among 10,000 marks", ms["marked"], ms["B"], "without marks", 1.2)
        line("Next page, 256 channels in source space 25", ms["dense"], ms["S"], "25 channels", 3)
        line("Jump, the same", ms["dense jump"], ms["source jump"], "25 channels", 2)
        if "edfbrowser" in ms:
            line("CPU for an unfiltered page", ms["cpu"], ms["edfbrowser"], "EDFbrowser", 0.6)
        line("Marking among 10,000 marks", ms["mark among"], ms["mark"], "among none", 2)
        before, after, peak = day("memory", 100), day("memory", 5000), day("peak")
        line("Memory after 5,000 pages", after, before, "after 100", 1.05, "MB")
        theirs = mne_day("peak")
        line("Peak memory, 24 h", peak, theirs, other, 0.36, "MB")
        return [
            f"Pages turned without a pause: {1000 / median(hour('held')):.0f} a second",
            f"Maps under a dragged cursor: {1000 / median(hour('cursor')):.0f} frames a second",
            f"A dragged head: {1000 / median(hour('head')):.0f} frames a second",
        ]


def launching(folder):
    taken = defaultdict(list)
    for _ in range(LAUNCHES):
        for name, file in (("brainward", "day"), ("mne", "day"), ("brainward", "hour")):
            with viewer(name, folder / f"{file}.edf") as ask:
                taken[name, file].append(ask("launch"))
    day_s, mne_s, hour_s = map(median, taken.values())
    line("Launch to first page, 24 h", day_s, mne_s, "mne-qt-browser", 0.21, "s")
    line("The same", day_s, hour_s, "our 1 h", 1.3, "s")
    return []


def holding(folder):
    return [
        *holds(folder / "case.edf", "25 channels"),
        *holds(folder / "dense.edf", "256 channels"),
    ]


def holds(path, name):
    """How long the window does not answer, at worst, in each step of a whole case."""
    taken = defaultdict(list)
    for _ in range(CASES):
        with viewer("brainward", path) as ask:
            for step, held_ms in ask("case"):
                taken[step].append(held_ms)
        path.with_suffix(".edf.brainward.json").unlink()
    worst = sorted(((median(each), step) for step, each in taken.items()), reverse=True)
    over = sum(held_ms > LONGEST_HOLD_MS for held_ms, _ in worst)
    return [
        f"Steps that hold the window for over {LONGEST_HOLD_MS} ms, {name}: {over} of {len(worst)}",
        *(f"  {held_ms:.0f} ms: {step}" for held_ms, step in worst[: over + 3]),
    ]


def main():
    parts = {"paging": paging, "launching": launching, "holding": holding}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--folder", type=Path, help="keep the files here for the next run")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch)
        folder.mkdir(exist_ok=True)
        make_files(folder)
        # As installing does, and as a first run would.
        for part in ("app", "core"):
            compileall.compile_dir(Path(__file__).parents[1] / part, quiet=1)
        print(f"{platform.platform()}, {os.cpu_count()} cores\n")
        print("| Work | Brainward | Against | Ratio | Aim |\n|---|---|---|---|---|")
        chosen = [part for name, part in parts.items() if arguments.only in (None, name)]
        print("", *[remark for part in chosen for remark in part(folder)], sep="\n")


if __name__ == "__main__":
    main()
