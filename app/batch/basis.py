"""What a result is made from. While that stays the same, a rerun keeps the result."""

import argparse
import glob
import hashlib
from importlib.metadata import version
from pathlib import Path

from ...core.montage.montage import Montage
from ...core.readers.side_files import bids_files
from ...core.recording.recording import Recording
from ...core.review.review import Review, sections
from ...core.review.store import SUFFIX
from ...core.review.stored_anatomy import stored_anatomy
from ..cli.display_arguments import chosen_montage

_OPTIONS_THAT_MAY_BE_FILES = ("marks", "positions", "text_file", "head", "trans")


def basis_of(arguments: argparse.Namespace, recording: Recording, review: Review) -> str:
    options = {name: value for name, value in sorted(vars(arguments).items()) if name != "run"}
    named = [recording.path, recording.data_path, *map(options.get, _OPTIONS_THAT_MAY_BE_FILES)]
    if anatomy := stored_anatomy(review):
        named += [anatomy.path, anatomy.trans]
    files = [*(Path(path) for path in named if path), *_beside(Path(arguments.file))]
    montage = None
    if options.get("montage"):
        chosen = chosen_montage(options["montage"], review)
        montage = montage_digest(chosen)
        recipes = (group.recipe.entry() for group in chosen.groups if group.recipe)
        files += [Path(entry["file"]) for entry in recipes if "file" in entry]
    entries = sorted((name, sorted(section.items())) for name, section in sections(review).items())
    described = recording.channels, recording.bad_channels, recording.notices
    return _digest((version("brainward"), options, states(*files), montage, entries, described))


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
