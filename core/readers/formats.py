"""Which reader a file needs, and which file of its set is the one to open."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from ..errors import BrainwardError
from ..recording.header_fields import ini_sections, named, settings, sibling
from ..recording.limits import limited_text
from ..recording.recording import Recording
from .besa import read_besa
from .brainvision import read_brainvision
from .edf import EdfRecording
from .edf_header import BLOCK_BYTES, looks_like_edf
from .nihon_kohden import looks_like_nihon_kohden, read_nihon_kohden
from .persyst import read_persyst

Reader = Callable[[Path], Recording]


def _through_mne(reader: str, path: Path) -> Recording:
    # MNE is slow to import, and the clinic's formats do not need it.
    from . import mne_files

    read: Reader = getattr(mne_files, f"read_{reader}")
    return read(path)


def _through_library(reader: str, path: Path) -> Recording:
    read: Reader = getattr(import_module(f".{reader}", __package__), f"read_{reader}")
    return read(path)


_BY_ENDING: dict[str, Reader] = {
    ".vhdr": read_brainvision,
    ".ahdr": read_brainvision,
    ".trc": partial(_through_library, "micromed"),
    ".xdf": partial(_through_library, "xdf"),
    ".xdfz": partial(_through_library, "xdf"),
    ".lay": read_persyst,
    ".avr": read_besa,
    ".mul": read_besa,
    ".fif": partial(_through_mne, "fif"),
    ".fif.gz": partial(_through_mne, "fif"),
    ".set": partial(_through_mne, "eeglab"),
    ".gdf": partial(_through_mne, "gdf"),
    ".data": partial(_through_mne, "nicolet"),
    ".cdt": partial(_through_mne, "curry"),
    ".raw": partial(_through_mne, "egi"),
    ".mff": partial(_through_mne, "mff"),
}
# For each other file of a set, the endings that its main file may have.
_MEMBERS = {
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".eeg": (".vhdr", ".ahdr"),
    ".seg": (".vhdr",),
    ".dat": (".lay", ".vhdr", ".ahdr"),
    ".fdt": (".set",),
    ".head": (".data",),
    ".elp": (".avr", ".mul"),
    ".evt": (".cnt",),
    **dict.fromkeys((".21e", ".pnt", ".log", ".11d", ".cmt", ".cn2", ".cn3"), (".eeg",)),
    **dict.fromkeys((".dap", ".rs3", ".cef", ".ceo"), (".dat",)),
}
_ANT_STARTS = (b"RIFF", b"RF64")
_UNSUPPORTED = {
    ".e": "Nicolet (NicoletOne)",
    ".vwr": "Micromed viewer",
    **dict.fromkeys((".erd", ".ent", ".etc", ".stc", ".snc", ".vtc"), "Natus (XLTEK)"),
    **dict.fromkeys((".ezdata", ".ezdataindex", ".arc", ".flex"), "Cadwell"),
    **dict.fromkeys((".sig", ".sts"), "Stellate Harmonie"),
    **dict.fromkeys((".sdy", ".rda", ".slp"), "Compumedics"),
    **dict.fromkeys((".mefd", ".mef", ".medd"), "MEF"),
    **dict.fromkeys((".foc", ".besa"), "BESA binary"),
    **dict.fromkeys((".ncs", ".nev", ".ns3", ".ns5"), "Neuralynx or Blackrock"),
    ".avg": "Neuroscan average",
    ".m00": "Nihon Kohden text",
    ".nwb": "NWB",
    ".dcm": "DICOM",
}

FILE_PATTERNS = tuple(
    f"*{ending}" for ending in (".edf", ".bdf", ".rec", ".eeg", ".cnt", ".dat", *_BY_ENDING)
)


def main_file(path: Path) -> Path:
    """The file that stands for `path`'s set, so that the set has one review."""
    if folder := next((p for p in (path, *path.parents[:2]) if _is_mff(p)), None):
        return folder
    ending = path.suffix.lower()
    if path.is_dir():
        vendor = _UNSUPPORTED.get(ending)
        raise _unsupported(vendor) if vendor else BrainwardError("it is a folder, not a recording")
    first_bytes = _first_bytes(path)
    if path.stem.lower().endswith(".cdt") and ending in (".dpa", ".dpo", ".cef", ".ceo"):
        return named(path.parent, path.stem) or path
    whole = looks_like_edf(first_bytes) or looks_like_nihon_kohden(first_bytes)
    if ending not in _MEMBERS or (whole and ending == ".eeg" and not sibling(path, ".vhdr")):
        return path
    found = sibling(path, *_MEMBERS[ending]) or _header_naming(path)
    if found is None and ending not in (".eeg", ".dat"):
        wanted = " or ".join(_MEMBERS[ending])
        raise BrainwardError(f"it is a side file, and no {wanted} of the same name is beside it")
    return found or path


def is_member(path: Path, main: Path) -> bool:
    """Whether the reader of the `main_file` reads `path` too, or would if it were there."""
    try:
        if path.suffix.lower() == ".evt":
            # Only ANT keeps events there. Beside any other recording it is a file of marks.
            named_so = path.stem.lower() == main.stem.lower() and path.parent.samefile(main.parent)
            ant = main.suffix.lower() == ".cnt" and _first_bytes(main).startswith(_ANT_STARTS)
            return named_so and ant
        return path.exists() and main_file(path).samefile(main)
    except (OSError, BrainwardError):
        return False


def reader_for(path: Path) -> Reader:
    """The reader of a `main_file`."""
    name, ending = path.name.lower(), path.suffix.lower()
    if path.is_dir():
        return _BY_ENDING[".mff"]
    first_bytes = _first_bytes(path)
    if not first_bytes:
        raise BrainwardError("the file is empty")
    if ending == ".dat" and sibling(path, ".dap"):
        return _BY_ENDING[".cdt"]
    if looks_like_edf(first_bytes):
        return EdfRecording
    if looks_like_nihon_kohden(first_bytes):
        return read_nihon_kohden
    if ending == ".cnt":
        ant = first_bytes.startswith(_ANT_STARTS)
        return partial(_through_mne, "ant" if ant else "neuroscan")
    if reader := next((r for end, r in _BY_ENDING.items() if name.endswith(end)), None):
        return reader
    if ending == ".dat":
        raise BrainwardError("its header (.lay, .vhdr or .dap) is not beside it")
    if ending == ".eeg":
        raise BrainwardError(
            "no .vhdr is beside it, and it is not Nihon Kohden's. If it is from Natus, Nicolet or "
            "another vendor, export it as EDF from the program that recorded it"
        )
    if ending in _UNSUPPORTED:
        raise _unsupported(_UNSUPPORTED[ending])
    if ending in (".edf", ".bdf", ".rec"):
        raise BrainwardError("it is not an EEG file: it does not begin as EDF and BDF do")
    raise BrainwardError(
        "it is not an EEG file in a format that Brainward reads. Export the recording as EDF"
    )


def _unsupported(vendor: str) -> BrainwardError:
    return BrainwardError(
        f"Brainward does not read {vendor} files. Export it as EDF from the program that made it"
    )


def _is_mff(path: Path) -> bool:
    return path.suffix.lower() == ".mff" and path.is_dir()


def _first_bytes(path: Path) -> bytes:
    # Opening a pipe would wait for ever.
    if path.exists() and not path.is_file():
        raise BrainwardError("it is not a regular file")
    with path.open("rb") as file:
        return file.read(BLOCK_BYTES)


def _header_naming(path: Path) -> Path | None:
    """A header of another name that says `path` holds its samples or markers."""
    endings = {".vhdr", ".ahdr", ".lay"} & set(_MEMBERS[path.suffix.lower()])
    for header in sorted(p for p in path.parent.iterdir() if p.suffix.lower() in endings):
        sections = ini_sections(limited_text(header)) if header.is_file() else {}
        stated = settings(sections.get("commoninfos", []) + sections.get("fileinfo", []))
        names = (stated.get(key, "") for key in ("datafile", "markerfile", "file"))
        mine = any(n.replace("\\", "/").split("/")[-1].lower() == path.name.lower() for n in names)
        if mine and not sibling(header, path.suffix):
            return header
    return None
