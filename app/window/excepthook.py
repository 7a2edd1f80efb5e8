"""An error that nobody foresaw: tell the reader, and log where it arose but not what it held."""

import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from brainward import __version__

from ...core.errors import BrainwardError
from ...core.files import user_folder
from .window import Window

_MOST_LOG_BYTES = 1_000_000


def report_faults(window: Window) -> None:
    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, BrainwardError):
            window.warn(str(error))
            return
        log = user_folder() / "errors.log"
        # An error's message may quote a path, a note or a name, so it is left out.
        frames = [
            f"  {'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} in {frame.name}\n"
            for frame in traceback.extract_tb(trace)
        ]
        heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} {__version__} {kind.__name__}\n"
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            full = log.exists() and log.stat().st_size > _MOST_LOG_BYTES
            with log.open("w" if full else "a", encoding="utf-8") as file:
                file.writelines([heading, *frames])
        kept = window.session and window.session.store.keeps and not window.session.unsaved
        window.warn(
            f"An unexpected error stopped that step ({kind.__name__}). "
            f"{'The review is saved. ' if kept else ''}Details are in {log}.",
            topic="fault",
        )

    sys.excepthook = report
