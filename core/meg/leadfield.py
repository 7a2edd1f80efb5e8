"""The magnetic field of a current dipole in a conducting sphere (Sarvas 1987)."""

import numpy as np

from ..arrays import Floats

_MU_0_OVER_4_PI = 1e-7


def magnetic_lead_field(points_m: Floats, normals: Floats, positions_m: Floats) -> Floats:
    """What each coil measures per A·m along x, y and z: shape (coils, positions, 3).

    All is measured from the sphere's centre. `points_m` and the weighted `normals` have the shape
    (coils, points, 3). Neither the radius nor any conductivity matters.
    """
    squared = np.sum(points_m**2, axis=2)[..., None]
    radius, along = np.sqrt(squared), points_m @ positions_m.T
    apart = np.sqrt(squared - 2 * along + np.sum(positions_m**2, axis=1))
    outward = (squared - along) / apart
    f = apart**2 * (radius + outward)
    slope = (apart**2 / radius + outward + 2 * apart + 2 * radius) * np.sum(
        points_m * normals, axis=2, keepdims=True
    ) - (apart + 2 * radius + outward) * (normals @ positions_m.T)
    summed = (1 / f).transpose(0, 2, 1) @ normals - (slope / f**2).transpose(0, 2, 1) @ points_m
    return np.asarray(_MU_0_OVER_4_PI * np.cross(positions_m, summed))
