"""The frames of a video file, by their time. PyAV decodes them, without a graphics card."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import BrainwardError

# Decoding on from here is quicker than a seek to the key frame before.
_DECODED_AHEAD_S = 2.0
_ROUNDING_S = 1e-4
_WIDEST_PX = 1280
# A playlist would make FFmpeg open other files and addresses.
_FORMATS = "mov,mp4,matroska,webm,avi,asf,mpeg,mpegts,mpegvideo,flv,ogg,mxf"


@dataclass(frozen=True, eq=False)
class Frame:
    time_s: float
    """From the video's first frame."""
    pixels: NDArray[np.uint8]
    """RGB, of shape (rows, columns, 3)."""


class Video:
    """Any thread may call it. No message names the file, which may name the patient."""

    def __init__(self, path: Path) -> None:
        try:
            import av
        except ImportError as error:
            raise BrainwardError("Video needs PyAV: install brainward[video].") from error
        self._errors = av.FFmpegError, OSError, ValueError, EOFError
        self._lock, self._container = threading.Lock(), None
        try:
            if not path.is_file():
                raise BrainwardError("The video file is missing.")
            options = {"format_whitelist": _FORMATS, "protocol_whitelist": "file"}
            self._container = av.open(f"file:{path.absolute()}", options=options)
            if not self._container.streams.video:
                raise BrainwardError("The file holds no video.")
            self._stream = stream = self._container.streams.video[0]
            self._frames = self._decoded()
            self._shown, self._next = next(self._frames, None), None
            if self._shown is None:
                raise BrainwardError("The video holds no frame.")
        except (BrainwardError, *self._errors) as error:
            self.close()
            raise error if isinstance(error, BrainwardError) else _damaged(error) from None
        self._zero_s = self._seconds(self._shown)
        self.rate_hz = float(stream.average_rate or stream.guessed_rate or 25)
        stated_s = (self._container.duration or 0) / av.time_base
        own_s = float(stream.duration * stream.time_base) if stream.duration else stated_s
        self.duration_s = own_s or float("inf")

    def frame_at(self, time_s: float) -> Frame | None:
        """The last that begins at or before a time; None before the first and after the last."""
        if not -_ROUNDING_S <= time_s <= self.duration_s + 1:
            return None
        with self._lock:
            try:
                return (
                    self._frame_at(self._zero_s + time_s + _ROUNDING_S) if self._container else None
                )
            except self._errors as error:
                self._shown = self._next = None
                raise _damaged(error) from None

    def close(self) -> None:
        with self._lock:
            if self._container:
                self._container.close()
            self._container = self._shown = self._next = None

    def _seconds(self, frame: Any) -> float:
        return float(frame.pts * self._stream.time_base)

    def _decoded(self) -> Iterator[Any]:
        assert self._container
        for frame in self._container.decode(self._stream):
            # AVI stores no times of presentation.
            frame.pts = frame.dts if frame.pts is None else frame.pts
            if frame.pts is not None:
                yield frame

    def _seek(self, wanted_s: float) -> None:
        assert self._container
        # Some containers land after the place that was asked for.
        # After a seek in an MPEG program stream, the first frames' times are guesses.
        least_s = 4 * (self._container.format.name == "mpeg")
        for back_s in (least_s, least_s + 1, 8, 16, 64, wanted_s - self._zero_s + 10):
            offset = int((wanted_s - back_s) / self._stream.time_base)
            self._container.seek(max(offset, 0), stream=self._stream)
            self._frames = self._decoded()
            self._shown, self._next = next(self._frames, None), None
            if self._shown is not None and self._seconds(self._shown) <= wanted_s:
                return
        raise ValueError("no frame is found there")

    def _frame_at(self, wanted_s: float) -> Frame | None:
        since_s = -1.0 if self._shown is None else wanted_s - self._seconds(self._shown)
        waits = self._next is not None and self._seconds(self._next) > wanted_s
        if since_s < 0 or (since_s > _DECODED_AHEAD_S and not waits):
            self._seek(wanted_s)
        while True:
            if self._next is None:
                self._next = next(self._frames, None)
            if self._next is None or self._seconds(self._next) > wanted_s:
                break
            self._shown, self._next = self._next, None
        shown: Any = self._shown
        if self._next is None and wanted_s - self._seconds(shown) > 2 / self.rate_hz:
            if wanted_s - self._zero_s < self.duration_s - 1 < float("inf"):
                raise ValueError("it ends before its stated length")
            return None
        scale = min(_WIDEST_PX / shown.width, 1.0)
        width = round(shown.width * scale * float(self._stream.sample_aspect_ratio or 1))
        pixels = shown.to_ndarray(format="rgb24", width=width, height=round(shown.height * scale))
        # A telephone stores its picture on its side, and says so.
        upright = np.rot90(pixels, round(shown.rotation / 90))
        return Frame(self._seconds(shown) - self._zero_s, np.ascontiguousarray(upright))


def _damaged(error: BaseException) -> BrainwardError:
    reason = getattr(error, "strerror", None) or str(error)
    return BrainwardError(f"The video is damaged, or of a kind that cannot be read ({reason}).")
