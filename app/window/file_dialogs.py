"""File dialogs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from ...core.errors import BrainwardError
from ...core.readers.opening import FILE_PATTERNS

if TYPE_CHECKING:
    from .window import Window

Formats = Mapping[str, Sequence[str]]
"""The endings of each format, by its name: {"CSV": (".csv",)}."""


def choose_to_open(window: Window, title: str, formats: Formats) -> Path | None:
    filters = [*_filters(formats), "All files (*)"]
    name, _ = QFileDialog.getOpenFileName(window, title, str(_folder(window)), ";;".join(filters))
    return Path(name) if name else None


def choose_recording(window: Window, title: str) -> Path | None:
    endings = [pattern.removeprefix("*") for pattern in FILE_PATTERNS]
    return choose_to_open(window, title, {"EEG recordings": endings + [e.upper() for e in endings]})


def choose_folder(window: Window, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(window, title, str(_folder(window)))
    return Path(name) if name else None


def choose_several_to_open(window: Window, title: str) -> list[Path]:
    return [
        Path(name) for name in QFileDialog.getOpenFileNames(window, title, str(_folder(window)))[0]
    ]


def choose_to_save(window: Window, title: str, formats: Formats, name: str) -> Path | None:
    """A name without one of the endings gets that of the chosen format."""
    filters = _filters(formats)
    chosen, chosen_filter = QFileDialog.getSaveFileName(
        window, title, str(_folder(window) / name), ";;".join(filters)
    )
    if not chosen:
        return None
    endings = [tuple(each) for each in formats.values()]
    if chosen.lower().endswith(sum(endings, ())):
        return Path(chosen)
    path = Path(
        chosen + endings[filters.index(chosen_filter) if chosen_filter in filters else 0][0]
    )
    # The dialog asked about replacing another name than this.
    if path.exists():
        raise BrainwardError(f"{path} exists. To replace it, choose it by its full name.")
    return path


def _filters(formats: Formats) -> list[str]:
    return [
        f"{name} ({' '.join(f'*{ending}' for ending in endings)})"
        for name, endings in formats.items()
    ]


def _folder(window: Window) -> Path:
    recent = window.settings.values.recent
    return Path(recent[0]).parent if recent else Path.home()
