"""`brainward stream` between real LSL ends: the sender restarts, and then the command is killed.

It is run by `loopback.run`, and leaves live.bdf and trial.npz in the folder that it is given.
"""

import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parent))

import loopback
import numpy as np

LABELS, SFREQ, GAP_S = ("F3", "C3", "P3", "F4", "C4", "P4"), 200, 7


def wait(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def main(folder):
    lsl, path = loopback.enter(), folder / "live.bdf"
    sent = np.random.default_rng(0).normal(300, 20, (9 * SFREQ, len(LABELS))).astype("f4")
    stamps_s = lsl.local_clock() + np.arange(len(sent)) / SFREQ
    stamps_s[5 * SFREQ :] += GAP_S
    got, got_stamps_s = [], []

    def push(from_s, to_s):
        part = slice(from_s * SFREQ, to_s * SFREQ)
        amplifier.push_chunk(sent[part], stamps_s[part].tolist())

    def has(seconds):
        samples, stamps = receiver.pull_chunk()
        got.extend(samples)
        got_stamps_s.extend(stamps)
        return len(got) >= seconds * SFREQ

    def recorded(seconds):
        from brainward.core import open_recording

        return path.stat().st_size > 4096 and open_recording(path).stop_s > seconds - 0.01

    # With several on one machine, a query to the shared port may reach only another.
    others = [loopback.outlet("Other", LABELS, SFREQ)]
    amplifier = loopback.outlet("Bob's amp", LABELS, SFREQ)
    others.append(loopback.outlet("Another", LABELS, SFREQ))
    options = "--montage", "average", "--filter", 5, 40, "--outlet", "out", "--record", path
    command = loopback.brainward("stream", "Bob's amp", *options)
    assert amplifier.wait_for_consumers(60)
    push(0, 1)
    receiver = loopback.inlet("out")
    wait(lambda: path.exists() and recorded(1))
    push(1, 5)
    wait(lambda: has(4) and recorded(5))
    del amplifier
    amplifier = loopback.outlet("Bob's amp", LABELS, SFREQ)
    assert amplifier.wait_for_consumers(60)
    push(5, 9)
    wait(lambda: has(0) and got_stamps_s[-1] > stamps_s[-1] - 0.5 / SFREQ)
    wait(lambda: recorded(9 + GAP_S))
    labels = receiver.info().get_channel_labels()
    command.kill()
    command.wait()
    late_s = np.array(got_stamps_s[-8 * SFREQ :]) - stamps_s[SFREQ:]
    np.savez(folder / "trial.npz", sent=sent.T, got=np.array(got).T, late_s=late_s, labels=labels)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
