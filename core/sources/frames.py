"""From the sphere, in which sources keep their positions, to MNE's head frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..anatomy.anatomy import TEMPLATE
from ..anatomy.mri import CENTRE_M
from ..anatomy.shape import Shape
from ..anatomy.template import template_shape
from ..arrays import Floats
from ..errors import BrainwardError
from ..head.leadfield import HEAD_RADIUS_M
from ..head.mesh import head_mesh
from ..head.sensors import SensorArray
from ..meg.helmet import Helmet
from ..montage.scalp import Scalp

FRAMES = ("sphere", "head")

# From fsaverage's MRI to its head frame: the inverse of MNE's fsaverage-trans.fif.
_FSAVERAGE = np.array(
    [
        [0.999994, 0.003552, 0.000202, -0.001763],
        [-0.003558, 0.998389, 0.056626, 0.031094],
        [-1e-06, -0.056626, 0.998395, 0.039597],
    ]
)
_FEWEST_DIGITISED = 8
# A head's electrodes lie this far from their own middle. Other sizes are not metres.
_SPREADS_M = (0.04, 0.15)


@dataclass(frozen=True, eq=False)
class HeadFrame:
    """x runs through the ears to the right, y through the nasion, and z up."""

    whose: str
    """"anatomy", "electrodes", "helmet" or, for a recording that has none, "fsaverage"."""
    shape: Shape | None
    matrix: Floats
    shift_m: Floats

    def positions_m(self, in_sphere_m: ArrayLike) -> Floats:
        points_m = self.shape.to_head(in_sphere_m) if self.shape else np.asarray(in_sphere_m)
        return np.asarray(points_m @ self.matrix.T + self.shift_m)

    def directions(self, vectors: ArrayLike) -> Floats:
        """Turned, and as long as they were."""
        return np.asarray(np.asarray(vectors) @ self.matrix.T / np.linalg.norm(self.matrix[0]))


SPHERE = HeadFrame("sphere", None, np.eye(3), np.zeros(3))


def frame_named(name: str, sensors: SensorArray) -> HeadFrame:
    if name not in FRAMES:
        raise BrainwardError(f"The frame is 'sphere' or 'head', not {name!r}.")
    return head_frame(sensors) if name == "head" else SPHERE


def head_frame(sensors: SensorArray) -> HeadFrame:
    """That of the person's own anatomy, else of the digitised electrodes, else fsaverage's."""
    if isinstance(sensors, Helmet):
        return HeadFrame("helmet", None, sensors.scale * np.eye(3), sensors.device.sphere_m[0])
    if not isinstance(scalp := sensors, Scalp):
        return _of_fsaverage()
    anatomy = scalp.anatomy
    if anatomy and anatomy != TEMPLATE:
        shape = anatomy.conductor(scalp).shape
        return HeadFrame("anatomy", shape, np.eye(3), np.array(anatomy.model.centre_m))
    sites, digitised_m = _digitised(scalp)
    if not len(sites):
        return _of_fsaverage()
    # The head that the sources were fitted in is turned, scaled and shifted onto the electrodes.
    model_m = head_mesh().place(sites)[0] if anatomy else sites * HEAD_RADIUS_M
    ours, theirs = (points - points.mean(axis=0) for points in (model_m, digitised_m))
    left, sizes, right = np.linalg.svd(theirs.T @ ours)
    matrix = left @ right * sizes.sum() / np.sum(ours**2)
    shift_m = digitised_m.mean(axis=0) - matrix @ model_m.mean(axis=0)
    return HeadFrame("electrodes", template_shape() if anatomy else None, matrix, shift_m)


def _of_fsaverage() -> HeadFrame:
    turn = _FSAVERAGE[:, :3]
    return HeadFrame("fsaverage", template_shape(), turn, turn @ CENTRE_M + _FSAVERAGE[:, 3])


def _digitised(scalp: Scalp) -> tuple[Floats, Floats]:
    """Sites, and where MNE has them. Angles on a sphere about the origin say nothing of a head."""
    located = [
        (channel.site, channel.stated.position)
        for channel in scalp.channels
        if channel.site and channel.stated and channel.stated.position
    ]
    if len(located) >= _FEWEST_DIGITISED:
        sites, positions_m = np.array(located).transpose(1, 0, 2)
        radii_m = np.linalg.norm(positions_m, axis=1)
        spread_m = np.linalg.norm(positions_m.std(axis=0))
        if _SPREADS_M[0] < spread_m < _SPREADS_M[1] and np.ptp(radii_m) > 1e-3 * radii_m.max():
            return sites, positions_m
    return np.empty((0, 3)), np.empty((0, 3))
