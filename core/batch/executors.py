"""Spreading tasks over this machine's cores or a Dask cluster. Outcomes come as they are ready."""

import logging
import os
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from contextlib import suppress

from ..errors import BrainwardError
from ..text import one_line
from .task import Outcome, Task
from .worker import end_idle, interrupt_busy, run_task

Outcomes = Generator[tuple[int, Outcome], None, None]
"""Each with the place of its task."""

_CONNECT_S = 10


def cores() -> int:
    """Those that this process may use, which a batch system may have limited."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_this_machine(tasks: Sequence[Task], jobs: int) -> Outcomes:
    pool = futures.ThreadPoolExecutor(jobs)
    places = {pool.submit(run_task, task): place for place, task in enumerate(tasks)}
    try:
        for future in futures.as_completed(places):
            yield places[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [future for future in places if future.running()]:
            interrupt_busy({task.record for task in tasks})
            futures.wait(running, timeout=0.2)
        pool.shutdown()
        end_idle()


def on_cluster(tasks: Sequence[Task], address: str, tell: Callable[[str], object]) -> Outcomes:
    """The scheduler gives the tasks of a worker that is lost to the others."""
    try:
        import distributed
    except ImportError as error:
        raise BrainwardError(
            "A scheduler needs the extra 'cluster': pip install 'brainward[cluster]'"
        ) from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BrainwardError(f"Cannot reach the scheduler {address}: {one_line(error)}") from error
    with client:
        if not client.nthreads():
            tell("The cluster has no workers yet. Waiting for one.")
        records = {task.record for task in tasks}
        # A batch that was killed could not call its tasks back.
        client.run(interrupt_busy, records, on_error="ignore")
        places = {client.submit(run_task, task, pure=False): n for n, task in enumerate(tasks)}
        try:
            for future in distributed.as_completed(places, loop=client.loop):
                try:
                    outcome = future.result()
                except Exception as error:
                    reason = f"{type(error).__name__}: {one_line(error)}"
                    outcome = Outcome("failed", error=f"The cluster did not carry it out. {reason}")
                yield places[future], outcome
        finally:
            with suppress(Exception):
                client.cancel(list(places))
                client.run(interrupt_busy, records, on_error="ignore")
                client.run(end_idle, on_error="ignore")
