"""Times as a reader sees and types them."""

import math
import re
from datetime import timedelta

from ..errors import BrainwardError
from ..recording.recording import Recording

_DAY_S = 86_400
_TICKS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, _DAY_S)


def clock_text(recording: Recording, time_s: float, decimals: int = 0) -> str:
    """The local clock; time since the start for a file without one; ms in an average."""
    if recording.averaged is not None:
        return f"{round(time_s * 1000, 1) + 0.0:g} ms".replace("-", "−")
    scale = 10**decimals
    total_s = time_s + _start_of_day_s(recording)
    # Whole seconds are cut, as on a clock.
    ticks = round(total_s * scale) if decimals else math.floor(total_s + 1e-6)
    seconds, fraction = divmod(ticks, scale)
    hours = seconds // 3600 % 24 if recording.start else seconds // 3600
    text = f"{'' if recording.start else '+'}{hours:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return text + f".{fraction:0{decimals}}" * bool(decimals)


def time_text(recording: Recording, time_s: float) -> str:
    """An instant in full: '10:11:39.383 (27.383 s)'."""
    if recording.averaged is not None:
        return clock_text(recording, time_s)
    return f"{clock_text(recording, time_s, 3)} ({time_s:.3f} s)"


def day_text(recording: Recording, time_s: float) -> str:
    """The date at a time, or the number of the day in a long recording without a date."""
    if recording.start and recording.date_known:
        return f"{recording.start + timedelta(seconds=time_s):%Y-%m-%d}"
    day = int((time_s + _start_of_day_s(recording)) // _DAY_S) + 1
    return f"day {day}" if recording.start and day > 1 else ""


def clock_ticks(
    recording: Recording, start_s: float, stop_s: float, most: float
) -> dict[float, str]:
    """Round times of the clock within a stretch."""
    least_s, lag_s = (stop_s - start_s) / most, _start_of_day_s(recording)
    step_s = next((each for each in _TICKS_S if each >= least_s), least_s)
    numbers = range(math.ceil((start_s + lag_s) / step_s), int((stop_s + lag_s) / step_s) + 1)
    times_s = (number * step_s - lag_s for number in numbers)
    return {time_s: clock_text(recording, time_s) for time_s in times_s}


def parse_time_s(recording: Recording, text: str, near_s: float = 0.0) -> float:
    """'27.38' is seconds, '10:11' or '10:11:39' the clock, '+2:30' minutes since the start.

    In an average a number is milliseconds. Of several days, the clock means the one nearest
    to `near_s`.
    """
    typed = text.strip().replace(",", ".").replace("−", "-")
    if match := re.fullmatch(r"([+-]?(?:\d{1,9}\.?\d*|\.\d+))\s*(s|ms)?", typed):
        unit = match[2] or ("s" if recording.averaged is None else "ms")
        time_s = float(match[1]) / (1000 if unit == "ms" else 1)
    elif match := re.fullmatch(r"(\+?)(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?(\.\d+)?", typed):
        parts = [int(part) for part in match.groups()[1:4] if part]
        elapsed = bool(match[1]) or recording.start is None
        if len(parts) == 2:
            parts = [0, *parts] if elapsed else [*parts, 0]
        hours, minutes, seconds = parts
        time_s = hours * 3600 + minutes * 60 + seconds + float(match[5] or 0)
        if not elapsed and hours > 23:
            raise BrainwardError(f"{text!r} is not a time of day.")
        if not elapsed:
            first_s = time_s - _start_of_day_s(recording)
            days = [first_s + day * _DAY_S for day in range(int(recording.stop_s // _DAY_S) + 2)]
            # The first page's clock is cut to whole seconds, and may be typed so.
            within = [max(t, 0.0) for t in days if -1 < t < recording.stop_s] or [-1.0]
            time_s = min(within, key=lambda t: abs(t - near_s))
    else:
        raise BrainwardError(
            f"{text!r} is not a time. Type seconds (27.4), the clock (10:11:39) "
            "or the time since the start (+2:30)."
        )
    if not recording.start_s <= time_s <= recording.stop_s:
        first, last = (time_text(recording, t) for t in (recording.start_s, recording.stop_s))
        raise BrainwardError(
            f"{text.strip()} is outside the recording, which runs from {first} to {last}."
            + f" For minutes since the start, type +{typed}."
            * bool(re.fullmatch(r"\d+:\d+", typed))
        )
    return time_s


def _start_of_day_s(recording: Recording) -> float:
    start = recording.start
    if start is None:
        return 0.0
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6
