"""Finding montages: the built-in ones, the user's own, and files of any format."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files
from itertools import count
from pathlib import Path

from ..errors import BrainwardError, Failure, attempt, required
from ..files import PathLike, read_bytes, replacing, user_folder
from ..text import decode, one_line
from .montage import Montage
from .native import montage_text, parse_montage

MONTAGE_ENDINGS = [".toml", ".mon", ".mtg"]
_SUPPLIED_FILES: dict[str, Callable[[Path], Montage]] = {}

# From the scalp inward. Variants follow the montage that their name starts with.
_MENU_ORDER = (
    *("recorded", "scalp", "bipolar", "transverse", "ears", "cz"),
    *("average", "av25", "hjorth", "csd", "source25", "cortex", "auditory", "somatosensory"),
    *("meg29", "meg"),
)
_LARGEST_BYTES = 50_000_000
# Windows keeps these names for devices, whatever their ending.
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def list_montages() -> list[Montage]:
    """The built-in montages for EEG, and then those in the user's folder that can be read."""
    return [*(m for m in _built_in().values() if not is_for_meg(m.name)), *own_montages()]


def meg_montages() -> list[Montage]:
    """The built-in montages that only a recording with MEG can show."""
    return [m for m in _built_in().values() if is_for_meg(m.name) and not _own_path(m.name)]


def is_for_meg(name: str) -> bool:
    return name.startswith("meg") and name in _built_in()


def _is_reserved(name: str) -> bool:
    """The first release left the MEG's names free, so a user's own montage keeps such a name."""
    return name in _built_in() and not is_for_meg(name)


def supply_file_kind(ending: str, read: Callable[[Path], Montage]) -> None:
    """Let a later layer's files be loaded as montages."""
    MONTAGE_ENDINGS.append(ending)
    _SUPPLIED_FILES[ending] = read


def load_montage(name: PathLike) -> Montage:
    """A montage that is built in, among your own, or in a file.

    Args:
        name: Its name, or the path of a .toml, .mon, .mtg or .mat file.
    """
    if isinstance(name, str):
        if not _is_reserved(name.lower()) and (own := _own_path(name)):
            return _read_own(own)
        if name.lower() in _built_in():
            return _built_in()[name.lower()]
    path = Path(name)
    if not path.suffix and not path.is_file():
        names = ", ".join(montage.name for montage in [*list_montages(), *meg_montages()])
        raise BrainwardError(f"There is no montage '{name}'. Choose from {names}.")
    if path.suffix.lower() in _SUPPLIED_FILES:
        return _SUPPLIED_FILES[path.suffix.lower()](path)
    return _read(path)


def is_built_in(montage: Montage) -> bool:
    return _built_in().get(montage.name) == montage


def montage_folder() -> Path:
    return user_folder() / "montages"


def own_montages() -> list[Montage]:
    return _scan()[0]


def montage_problems() -> list[str]:
    """Why each file in the user's folder that is not listed is not."""
    return _scan()[1]


def save_montage(montage: Montage, *, replaces: Montage | None = None) -> Montage:
    """Keep a montage among the user's own, and return it as it is listed from now on.

    Args:
        montage: It gets a new file, named after its title.
        replaces: An own montage whose file it takes, unless that has changed since it was read.
    """
    text = montage_text(montage)
    try:
        parse_montage(montage.name, text, montage_folder())
    except BrainwardError as error:
        reason = re.sub(r"^in line \d+, ", "", str(error)).rstrip(".")
        raise BrainwardError(f"Cannot save {montage.title}: {reason}.") from error
    path = _own_path(replaces.name) if replaces in own_montages() and replaces else None
    path = path or montage_folder() / f"{_unused_name(montage.title)}.toml"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
    _read_unchanged.cache_clear()
    return _read_own(path)


def delete_montage(name: str) -> None:
    if path := _own_path(name):
        try:
            path.unlink()
        except OSError as error:
            raise BrainwardError(f"Cannot delete {path}: {error.strerror or error}.") from error


@cache
def _built_in() -> dict[str, Montage]:
    found = {
        entry.name.removesuffix(".toml"): entry
        for entry in files("brainward.montages").iterdir()
        if entry.name.endswith(".toml")
    }
    places = {name: place for place, name in enumerate(_MENU_ORDER)}
    names = sorted(found, key=lambda name: (places.get(name.split("-")[0], len(places)), name))
    return {name: parse_montage(name, _text(found[name].read_bytes())) for name in names}


def _text(raw: bytes) -> str:
    return decode(raw).replace("\r\n", "\n").replace("\r", "\n")


def _read(path: Path) -> Montage:
    with suppress(OSError):
        if path.stat().st_size > _LARGEST_BYTES or not path.is_file():
            reason = "too large to be one" if path.is_file() else "not a file"
            raise BrainwardError(f"Cannot use the montage {path}: it is {reason}.")
    raw = read_bytes(path)
    try:
        montage = _parse(path, _text(raw))
    except BrainwardError as error:
        reason = one_line(error).rstrip(".")
        raise BrainwardError(f"Cannot use the montage {path}: {reason}.") from error
    if not raw.isascii() and decode(raw) == raw.decode("cp1252", errors="replace"):
        guess = f"{montage.title} is not in Unicode, and is read as Western text: check its labels."
        return replace(montage, notices=(*montage.notices, guess))
    return montage


def _parse(path: Path, text: str) -> Montage:
    if path.suffix.lower() == ".mon":
        from .brainstorm import parse_mon

        return parse_mon(path.stem, text)
    if path.suffix.lower() == ".mtg":
        from .mtg import parse_mtg

        return parse_mtg(path.stem, text)
    return parse_montage(path.stem, text, path.parent)


def _own_paths() -> list[Path]:
    try:
        paths = sorted(montage_folder().iterdir(), key=lambda path: path.name.lower())
    except OSError:
        return []
    # Drafts that are being written start with a dot, and so do the side files of macOS.
    return [p for p in paths if p.suffix.lower() == ".toml" and not p.name.startswith(".")]


def _own_path(name: str) -> Path | None:
    return next((path for path in _own_paths() if path.stem.lower() == name.lower()), None)


def _read_own(path: Path) -> Montage:
    version = None
    with suppress(OSError):
        version = (status := path.stat()).st_mtime_ns, status.st_size, status.st_ino
    return required(_read_unchanged(path, version))


@lru_cache(maxsize=256)
def _read_unchanged(path: Path, version: object) -> Montage | Failure:
    """The window lists the montages at every change of look, so a file is read only once."""
    return attempt(lambda: _read(path))


def _scan() -> tuple[list[Montage], list[str]]:
    montages, problems, taken = [], [], set(filter(_is_reserved, _built_in()))
    for path in _own_paths():
        try:
            if path.stem.lower() in taken:
                raise BrainwardError(
                    f"Cannot use the montage {path}: another is called {path.stem}. Rename it."
                )
            taken.add(path.stem.lower())
            montages.append(_read_own(path))
        except BrainwardError as error:
            problems.append(str(error))
    return montages, problems


def _unused_name(title: str) -> str:
    stem = "-".join(re.findall(r"\w+", title.lower()))[:50] or "montage"
    taken = {*_built_in(), *(path.stem.lower() for path in _own_paths())}
    names = (stem + f"-{number}" * (number > 1) for number in count(1))
    return next(name for name in names if name not in taken and not _DEVICE.fullmatch(name))
