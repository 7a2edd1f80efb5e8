"""Videos whose frames show their own number."""

from fractions import Fraction

import av
import numpy as np

_BITS, _CELL = 12, 16


def write_video(path, times_s, codec="mpeg4", first_number=0):
    """Frames at the given times, which may be uneven. Each has its number as bars."""
    steady = np.ptp(np.diff(times_s)) < 1e-6
    rate = round(1 / (times_s[1] - times_s[0])) if steady else 1000
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=rate)
        stream.width, stream.height, stream.pix_fmt = _BITS * _CELL, 4 * _CELL, "yuv420p"
        stream.codec_context.gop_size, stream.codec_context.max_b_frames = 50, 2
        for number, time_s in enumerate(times_s, first_number):
            bars = np.repeat(255 * (number >> np.arange(_BITS) & 1), _CELL).astype(np.uint8)
            frame = av.VideoFrame.from_ndarray(np.tile(bars, (4 * _CELL, 1)), format="gray")
            frame.pts, frame.time_base = round(time_s * rate), Fraction(1, rate)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def number_in(pixels):
    bars = pixels[len(pixels) // 2, _CELL // 2 :: _CELL, 0] > 127
    return int(bars @ 2 ** np.arange(_BITS))
