"""What a file may claim. Each limit lies well above real use, and is checked before allocating."""

from pathlib import Path

from ..errors import BrainwardError
from ..text import decode

MOST_CHANNELS = 4096
LOWEST_RATE_HZ = 0.001
HIGHEST_RATE_HZ = 200_000
MOST_DAYS = 1000
MOST_EVENTS = 2_000_000
MOST_SIDE_FILE_BYTES = 100_000_000
MOST_TEXT_RECORDING_BYTES = 500_000_000


def check_channel_count(count: int) -> None:
    if not 1 <= count <= MOST_CHANNELS:
        raise BrainwardError(f"it states {count} channels, and 1 to {MOST_CHANNELS} are read")


def check_rate(sfreq: float) -> None:
    if not LOWEST_RATE_HZ <= sfreq <= HIGHEST_RATE_HZ:
        raise BrainwardError(
            f"it states a sampling rate of {sfreq:g} Hz, and {LOWEST_RATE_HZ} to "
            f"{HIGHEST_RATE_HZ} Hz are read"
        )


def check_time(time_s: float) -> None:
    if not abs(time_s) <= MOST_DAYS * 86400:
        raise BrainwardError(f"it states a time of {time_s:g} s, and {MOST_DAYS} days are read")


def check_event_count(count: int) -> None:
    if count > MOST_EVENTS:
        raise BrainwardError(f"it holds more than the {MOST_EVENTS:,} events that are read")


def limited_bytes(path: Path, most: int = MOST_SIDE_FILE_BYTES) -> bytes:
    """The whole of a file that ought to be small."""
    try:
        # A device or a pipe has no size, and may have no end.
        if (size := path.stat().st_size) <= most:
            with path.open("rb") as file:
                if len(raw := file.read() if size else file.read(most + 1)) <= most:
                    return raw
        raise BrainwardError(f"{path.name} is larger than the {most // 10**6} MB that are read")
    except OSError as error:
        raise BrainwardError(f"{path.name} cannot be read ({error.strerror or error})") from error


def limited_text(path: Path, most: int = MOST_SIDE_FILE_BYTES) -> str:
    """The text of such a file in any encoding, without the end mark that DOS programs add."""
    return decode(limited_bytes(path, most)).rstrip("\x1a\0")
