"""Template files as Poncet and Ales publish them: a MATLAB structure."""

import io
import warnings
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats, read_only
from ..errors import BrainwardError
from ..files import PathLike, read_bytes, replacing
from ..text import listing, one_line
from .templates import Templates

_LABELS = ("label", "labels", "chanLabels")
_POSITIONS = ("chanpos", "elecpos")


def load_templates(path: PathLike, regions: Iterable[str] | None = None) -> Templates:
    """The templates of a file.

    Args:
        path: A .mat file with `weights`, `listROIs` and `label`.
        regions: Labels to keep; by default all. One without -L or -R stands for both.
    """
    path = Path(path)
    raw = read_bytes(path)
    try:
        templates = _templates(_structure(raw), path.absolute())
    except BrainwardError as error:
        raise BrainwardError(f"Cannot use the templates in {path}: {error}.") from error
    return templates.only(regions)


def save_templates(path: PathLike, templates: Templates) -> None:
    """Write a .mat file that `load_templates` reads, against the electrodes' average.

    Args:
        path: A .mat file.
        templates: From `load_templates` or `atlas_templates`.
    """
    from scipy.io import savemat

    if Path(path).resolve() == Path(templates.origin).resolve():
        raise BrainwardError(f"Cannot write {path}: these templates come from it.")
    structure: dict[str, Any] = {
        "label": np.array(templates.electrodes, dtype=object)[:, None],
        "listROIs": np.array(templates.regions, dtype=object),
        "weights": templates.weights - templates.weights.mean(axis=0),
        "reference": 0.0,
    }
    if templates.positions is not None:
        structure |= dict.fromkeys(_POSITIONS, templates.positions)
    with replacing(Path(path)) as draft:
        savemat(str(draft), {"templates": structure}, appendmat=False)


def _structure(raw: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if raw.startswith(b"MATLAB 7.3"):
        raise BrainwardError("it is a MATLAB 7.3 file; save it again with -v7")
    try:
        with warnings.catch_warnings(action="ignore"):
            file: Any = io.BytesIO(raw)
            variables: dict[str, Any] = loadmat(file, simplify_cells=True)
    # SciPy meets a damaged file with whatever error its parser runs into.
    except Exception as error:
        raise BrainwardError("it is not a whole MATLAB file") from error
    found = [v for v in (variables, *variables.values()) if isinstance(v, dict) and "weights" in v]
    if len(found) != 1:
        raise BrainwardError(f"it must hold one structure with weights, and holds {len(found)}")
    return found[0]


def _templates(structure: dict[str, Any], path: Path) -> Templates:
    regions = _names(structure, "listROIs")
    electrodes = _names(structure, next((key for key in _LABELS if key in structure), _LABELS[0]))
    weights = _numbers(structure["weights"])
    if weights is None or not np.isfinite(weights).all():
        raise BrainwardError("its weights are not all real numbers")
    if weights.ndim == 1:
        weights = weights[:, None]
    if weights.shape != (len(electrodes), len(regions)):
        raise BrainwardError(
            f"it has {' × '.join(map(str, weights.shape)) or 1} weights for "
            f"{len(electrodes)} electrodes and {len(regions)} regions"
        )
    positions = _numbers(next((structure[key] for key in _POSITIONS if key in structure), ()))
    if positions is not None and positions.shape != (len(electrodes), 3):
        positions = None
    return Templates(regions, electrodes, read_only(weights), positions, path)


def _names(structure: dict[str, Any], key: str) -> tuple[str, ...]:
    values = np.ravel(np.array(structure.get(key, ()), dtype=object)).tolist()
    if not values or not all(isinstance(value, str) and value.strip() for value in values):
        raise BrainwardError(f"it has no list of names called {key}")
    names = tuple(map(one_line, values))
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise BrainwardError(f"its {key} names {listing(twice)} twice")
    return names


def _numbers(value: object) -> Floats | None:
    array = np.asarray(value, dtype=object if isinstance(value, list) else None)
    return array.astype(float) if array.dtype.kind in "fiu" else None
