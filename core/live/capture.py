"""Recording the stream of a name until told to stop."""

import threading
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from .chunks import Tell, read_chunks
from .description import Description
from .lsl import Inlet
from .recorder import Recorder


def capture(
    name: str,
    path: Path,
    stop: threading.Event,
    *,
    network: bool,
    ready: Callable[[Description], object],
    tell: Tell,
    flowing: Callable[[bool], object],
) -> float:
    """Returns the seconds that were recorded. `ready` is called once the file can be reviewed."""
    with closing(Inlet(name, network=network, stop=stop)) as inlet:
        description = inlet.description
        with Recorder(path, description, tell, lambda: ready(description)) as recorder:
            for chunk in read_chunks(inlet, tell, stop, flowing):
                recorder.add(chunk)
    return recorder.recorded_s
