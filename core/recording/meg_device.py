"""What a file says of its MEG system: the coils, the head among them, projectors, compensation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..text import one_line

if TYPE_CHECKING:
    import mne

# MNE's choice for a head that nobody has measured.
_USUAL_CENTRE_M, _USUAL_RADIUS_M = (0.0, 0.0, 0.04), 0.09
_HEAD_RADII_M = (0.045, 0.12)


@dataclass(frozen=True, eq=False)
class Coils:
    """Integration points in MNE's head frame. Both arrays have the shape (coils, points, 3)."""

    points_m: Floats
    normals: Floats
    """Each as long as its point weighs."""
    to_sensors: Floats
    """From the coils, the reference coils included, to the sensors: the compensation."""


class MegDevice:
    """Shared by the MEG channels of one recording and of its averages."""

    def __init__(self, info: mne.Info) -> None:
        import mne

        self.info = mne.pick_info(info, mne.pick_types(info, meg=True, ref_meg=True, exclude=()))
        own = mne.pick_types(self.info, meg=True, ref_meg=False, exclude=())
        self._channels = [self.info["chs"][index] for index in own]
        self.labels = [channel["ch_name"] for channel in self._channels]

    @cached_property
    def _fitted_sphere(self) -> tuple[Floats, float] | None:
        import mne

        try:
            radius_m, centre_m, _ = mne.bem.fit_sphere_to_headshape(self.info, verbose="error")
        except (RuntimeError, ValueError):
            return None
        return (centre_m, radius_m) if _HEAD_RADII_M[0] < radius_m < _HEAD_RADII_M[1] else None

    @property
    def sphere_m(self) -> tuple[Floats, float]:
        """The centre in the head frame, and the radius."""
        return self._fitted_sphere or (np.array(_USUAL_CENTRE_M), _USUAL_RADIUS_M)

    @property
    def doubts(self) -> list[str]:
        """What must be assumed to place a source."""
        doubts = []
        if self._fitted_sphere is None:
            doubts.append(
                "The file has no usable shape of the head, so MEG sources are placed in a usual "
                "sphere, 90 mm in radius and 40 mm above the ears."
            )
        to_head = self.info["dev_head_t"]
        if to_head is not None and np.allclose(to_head["trans"], np.eye(4)):
            doubts.append(
                "The file puts the head at the helmet's origin, as if it had not been located. "
                "MEG maps and sources may be displaced."
            )
        return doubts

    @cached_property
    def from_centre_m(self) -> Floats:
        """Each sensor from the head's centre, or from the helmet's if the head is not located."""
        positions_m = np.nan_to_num([channel["loc"][:3] for channel in self._channels])
        if (to_head := self.info["dev_head_t"]) is None:
            return np.asarray(positions_m)
        turn, shift_m = to_head["trans"][:3, :3], to_head["trans"][:3, 3]
        return np.asarray(positions_m @ turn.T + shift_m - self.sphere_m[0])

    @cached_property
    def sites(self) -> Floats:
        return unit_vectors(self.from_centre_m)

    @cached_property
    def coils(self) -> Coils:
        # MNE has no public way to its table of coils, and its forward solution is too slow to fit.
        from mne.forward._make_forward import _prep_meg_channels

        if self.info["dev_head_t"] is None:
            raise BrainwardError("the file does not say where the head is in the MEG helmet")
        try:
            plain = not self.info["comps"]
            made = _prep_meg_channels(self.info, "accurate", ignore_ref=plain, verbose="error")
        except (RuntimeError, ValueError) as error:
            raise BrainwardError(f"MNE cannot model the MEG coils ({one_line(error)})") from error
        coils = made["defs"]
        most = max(len(coil["w"]) for coil in coils)
        points_m = np.array([np.resize(coil["rmag"], (most, 3)) for coil in coils])
        normals = np.zeros_like(points_m)
        for own, coil in zip(normals, coils, strict=True):
            own[: len(coil["w"])] = coil["cosmag"] * coil["w"][:, None]
        if not np.isfinite(points_m + normals).all() or not self.from_centre_m.any(axis=1).all():
            raise BrainwardError("the file does not say where its MEG sensors are")
        mixing = np.eye(len(coils)) if made["compensator"] is None else made["compensator"]
        kept = slice(None) if made["post_picks"] is None else made["post_picks"]
        return Coils(points_m, normals, mixing[kept])

    def projectors(self, labels: Sequence[str]) -> Floats:
        """The patterns that the file's projectors (SSP) take out, a column each."""
        patterns = [np.empty((len(labels), 0))]
        for projector in self.info["projs"]:
            values = dict(
                zip(projector["data"]["col_names"], projector["data"]["data"].T, strict=True)
            )
            if not values.keys().isdisjoint(labels):
                absent = np.zeros(projector["data"]["nrow"])
                patterns.append(np.array([values.get(label, absent) for label in labels]))
        return np.hstack(patterns)
