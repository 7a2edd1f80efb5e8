"""Processes that carry out tasks, so that a file which crashes one takes no other file with it.

Each takes pickled tasks from its parent through a pipe, and ends when that pipe closes, even in
the middle of a task: one that outlived its parent would write over the next batch's results.
"""

import _thread
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from .task import Outcome, Task, carry_out

# Files run side by side, so libraries that also spread over the cores would only contend.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
_busy: dict[subprocess.Popen[bytes], Task] = {}


def run_task(task: Task) -> Outcome:
    """Wait for the task to be done by an idle process, or by a new one. Any thread may call."""
    process = _process()
    assert process.stdin
    assert process.stdout
    _busy[process] = task
    try:
        pickle.dump(task, process.stdin)
        process.stdin.flush()
        outcome: Outcome = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        status = _end(process)
        cause = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return Outcome("failed", error=f"The process that worked on it {cause}.")
    finally:
        del _busy[process]
    _idle.put(process)
    return outcome


def end_idle() -> None:
    with suppress(queue.Empty):
        while True:
            _end(_idle.get_nowait())


def interrupt_busy(records: Collection[Path]) -> None:
    """Stop the tasks that have these records. A cluster may be running other batches too."""
    for process, task in list(_busy.items()):
        if task.record in records:
            process.terminate()


def _process() -> subprocess.Popen[bytes]:
    with suppress(queue.Empty):
        while (process := _idle.get_nowait()).poll() is not None:
            _end(process)
        return process
    return subprocess.Popen(
        # -P keeps a stray numpy.py among the recordings from being imported.
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
    )


def _end(process: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def serve() -> None:
    # The parent decides what Ctrl+C stops. Leaving by an exception removes a half-written draft.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    answers = os.fdopen(os.dup(1), "wb")
    # What a library prints must not get into the answers.
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()
    with suppress(BrokenPipeError):
        while task := tasks.get():
            pickle.dump(carry_out(task), answers)
            answers.flush()


def _listen(tasks: queue.SimpleQueue[Task | None]) -> None:
    # Not sys.stdin, whose lock Python needs in order to end.
    with os.fdopen(os.dup(0), "rb") as pipe, suppress(Exception):
        while True:
            tasks.put(pickle.load(pipe))
    _thread.interrupt_main(signal.SIGTERM)
    tasks.put(None)
