"""The figures of docs/guide/live.md: the delay and the memory of `brainward stream`.

    python benchmarks/live.py [--seconds 60] [--montage source25] [--chunk 1] [--band]

It runs itself in a network namespace with loopback alone. 64 channels are sent at 1 kHz, filtered,
recorded and sent on. A sample's delay runs from its push here until its result is pulled here.
"""

import argparse
import os
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

# Last, so that the tests' stand-in for pylsl does not hide the real one.
sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

import loopback
import numpy as np

SFREQ, SETTLING_S = 1000, 3
LABELS = """Fp1 AF7 AF3 F1 F3 F5 F7 FT7 FC5 FC3 FC1 C1 C3 C5 T7 TP7 CP5 CP3 CP1 P1 P3 P5 P7 P9 PO7
PO3 O1 Iz Oz POz Pz CPz Fpz Fp2 AF8 AF4 AFz Fz F2 F4 F6 F8 FT8 FC6 FC4 FC2 FCz Cz C2 C4 C6 T8 TP8
CP6 CP4 CP2 P2 P4 P6 P8 P10 PO8 PO4 O2"""


def resident_mb(process):
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4096 / 1e6


def send(lsl, amplifier, chunk, stop):
    noise = np.random.default_rng(0).normal(0, 20, (SFREQ, chunk, 64)).astype("f4")
    start_s, count = time.monotonic(), 0
    while not stop.is_set():
        count += 1
        time.sleep(max(start_s + count * chunk / SFREQ - time.monotonic(), 0))
        amplifier.push_chunk(noise[count % SFREQ], [lsl.local_clock()] * chunk)


def main(arguments, folder):
    lsl, stop = loopback.enter(), threading.Event()
    amplifier = loopback.outlet("amp", LABELS.split(), SFREQ)
    sender = threading.Thread(
        target=send, args=(lsl, amplifier, arguments.chunk, stop), daemon=True
    )
    sender.start()
    options = ["--filter", 1, 70, "--notch", 50, "--record", folder / "live.bdf"]
    options += ["--montage", arguments.montage, *["--band", 8, 13] * arguments.band]
    command = loopback.brainward("stream", "amp", "--outlet", "out", *options)
    receiver = loopback.inlet("out")
    start_s, delays_s, memory_mb = lsl.local_clock() + SETTLING_S, [], []
    while (now_s := lsl.local_clock()) < start_s + arguments.seconds:
        _, stamps_s = receiver.pull_chunk(1.0, min_samples=1)
        delays_s.extend(lsl.local_clock() - stamps_s[stamps_s > start_s])
        if now_s > start_s + len(memory_mb):
            memory_mb.append(resident_mb(command))
    command.send_signal(signal.SIGINT)
    assert command.wait() == 0
    stop.set()
    sender.join()
    median, high, most = 1e3 * np.percentile(delays_s, [50, 99, 100])
    load = os.getloadavg()[0]
    print(f"{len(delays_s)} values in {arguments.seconds} s, at a load average of {load:.1f}")
    print(f"Delay: median {median:.2f} ms, 99th percentile {high:.2f} ms, most {most:.1f} ms")
    first, middle, last = (memory_mb[i] for i in (0, len(memory_mb) // 2, -1))
    print(f"Memory: {first:.1f} MB at first, {middle:.1f} MB halfway, {last:.1f} MB at the end")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--montage", default="source25")
    parser.add_argument("--chunk", type=int, default=1, help="samples in each push")
    parser.add_argument("--band", action="store_true", help="send alpha power, not the traces")
    chosen = parser.parse_args()
    if not loopback.inside():
        sys.exit(loopback.unshare()[1] or loopback.run(__file__, *sys.argv[1:]).returncode)
    with tempfile.TemporaryDirectory() as temporary:
        main(chosen, Path(temporary))
