"""Work for another process that says when it has started, and when it has been stopped."""

import time
from pathlib import Path


def work(_arguments):
    try:
        Path("started").touch()
        for _ in range(6000):
            time.sleep(0.01)
    except SystemExit:
        Path("stopped").touch()
        raise
