"""What a result is made from. While that stays the same, a rerun keeps the result."""

import glob
import hashlib
from collections.abc import Iterable
from pathlib import Path

from brainward import __version__

from ..montage.montage import Montage
from ..readers.side_files import bids_files
from ..recording.recording import Recording
from ..review.homes import SUFFIX
from ..review.review import Review, sections
from ..review.stored_anatomy import stored_anatomy


def fingerprint_of(
    path: Path, recording: Recording, review: Review, options: object, files: Iterable[Path] = ()
) -> str:
    """Of a recording with its review, the `options` of the work, and other `files` it reads."""
    anatomy = stored_anatomy(review)
    named = [
        recording.path,
        recording.data_path,
        *([anatomy.path, anatomy.trans] if anatomy else []),
    ]
    files = [*filter(None, named), *files, *_beside(path)]
    entries = sorted((name, sorted(section.items())) for name, section in sections(review).items())
    described = recording.channels, recording.bad_channels, recording.notices
    return _digest((__version__, options, states(*files), entries, described))


def montage_digest(montage: Montage) -> str:
    """The same in every process, which a hash and the order of a set are not."""
    fields = montage.__getstate__().values()
    return _digest([sorted(each) if isinstance(each, frozenset) else each for each in fields])


def states(*paths: Path) -> list[list[int] | None]:
    """The size and time of each file, as JSON keeps them."""
    found = [path.stat() if path.exists() else None for path in paths]
    return [state and [state.st_size, state.st_mtime_ns] for state in found]


def _digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _beside(path: Path) -> list[Path]:
    """The other files of a recording's set, which hold its events. The review counts by content."""
    found = [*path.parent.glob(f"{glob.escape(path.stem)}.*"), *bids_files(path)]
    return sorted(each for each in found if SUFFIX not in each.name)
