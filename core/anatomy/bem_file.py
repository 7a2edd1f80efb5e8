"""A person's boundary-element model, with the transform from head to MRI."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from ..files import read_bytes, replacing, user_folder
from ..text import counted, one_line
from .boundaries import scalp_knots, shape_within, solved_conductor
from .conductor import Conductor
from .shape import exits_m
from .solved import Solved
from .template_fallback import borrowed_cortex, brain_centre_m

# Changes whenever a head that was solved earlier would be read wrongly.
_KEPT_FORMAT = b"1"
_BRAIN, _SCALP = 1, 4
_HEAD_FRAME, _MRI_FRAME = 4, 5
_NOTICE = (
    "A BEM has no cortex, so the template's is stretched into its skull. "
    "Electrodes are placed on its scalp by their direction from the centre."
)


def read_bem(path: Path, trans: Path) -> Solved:
    """Surfaces (-bem.fif) or their solution (-bem-sol.fif)."""
    digest = hashlib.sha256(_KEPT_FORMAT + read_bytes(path) + read_bytes(trans)).hexdigest()
    kept = user_folder() / "heads" / f"{digest[:32]}.npz"
    to_mri, surfaces = _head_to_mri(trans), _surfaces(path)
    centre_m = brain_centre_m(_layer(surfaces, _BRAIN, to_mri)[0])
    try:
        with kept.open("rb") as file:
            head = Conductor.read(file)
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        head = _solve(path, surfaces, to_mri, centre_m)
        # A folder that cannot be written only means solving it again next time.
        with suppress(OSError, BrainwardError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            with replacing(kept) as draft, draft.open("wb") as file:
                head.write(file)
    return Solved(head, borrowed_cortex(head.shape), (_NOTICE,), tuple(centre_m.tolist()))


def _head_to_mri(path: Path) -> Floats:
    import mne

    try:
        trans = mne.read_trans(path, verbose="error")
    except Exception as error:
        raise BrainwardError(f"{path} holds no transform ({one_line(error)})") from error
    matrix = np.asarray(trans["trans"], dtype=float)
    if {trans["from"], trans["to"]} != {_HEAD_FRAME, _MRI_FRAME}:
        raise BrainwardError(f"{path} is not a transform between head and MRI")
    return matrix if trans["from"] == _HEAD_FRAME else np.linalg.inv(matrix).astype(float)


def _surfaces(path: Path) -> list[Any]:
    import mne

    try:
        surfaces: list[Any] = mne.read_bem_surfaces(path, verbose="error")
    except Exception as error:
        raise BrainwardError(f"it holds no BEM surfaces ({one_line(error)})") from error
    if len(surfaces) != 3 or not {_BRAIN, _SCALP} <= {surface["id"] for surface in surfaces}:
        raise BrainwardError(
            f"it has {counted(len(surfaces), 'surface')}; EEG needs scalp, outer and inner skull"
        )
    return surfaces


def _layer(surfaces: list[Any], number: int, to_mri: Floats) -> tuple[Floats, Ints]:
    """Its vertices in the head's frame, and its triangles."""
    surface = next(surface for surface in surfaces if surface["id"] == number)
    return (surface["rr"] - to_mri[:3, 3]) @ to_mri[:3, :3], surface["tris"]


def _solve(path: Path, surfaces: list[Any], to_mri: Floats, centre_m: Floats) -> Conductor:
    (brain_m, brain), (scalp_m, scalp) = (_layer(surfaces, n, to_mri) for n in (_BRAIN, _SCALP))
    centred = to_mri.copy()
    centred[:3, 3] += to_mri[:3, :3] @ centre_m
    shape, knots = shape_within(brain_m - centre_m, brain), scalp_knots()
    electrodes_m = knots * exits_m(scalp_m - centre_m, scalp, knots)[:, None]
    try:
        return solved_conductor(_solution(path, surfaces), shape, electrodes_m, centred)
    except (RuntimeError, ValueError) as error:
        raise BrainwardError(f"MNE cannot solve it ({one_line(error)})") from error


def _solution(path: Path, surfaces: list[Any]) -> Any:
    import mne

    try:
        return mne.read_bem_solution(path, verbose="error")
    except RuntimeError:
        outside_in = sorted(surfaces, key=lambda surface: -surface["id"])
        return mne.make_bem_solution(outside_in, verbose="error")
