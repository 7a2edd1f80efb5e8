"""From three boundaries (scalp, outer skull, inner skull) to a `Conductor`, solved by MNE."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..head.leadfield import BRAIN_RADIUS_M
from .conductor import Conductor
from .shape import Shape, exits_m, spread_directions

# Boundary elements go wrong for a dipole that is nearer to them than their size.
CLEARANCE_M = 0.004


def scalp_knots() -> Floats:
    """Sites some 7° apart, down to 150° from the vertex."""
    sites = spread_directions(800)
    return np.asarray(sites[sites[:, 2] > np.cos(np.radians(150))])


def shape_within(vertices_m: Floats, triangles: Ints, clearance_m: float = CLEARANCE_M) -> Shape:
    """The shape that keeps clear of a surface around the origin."""
    directions = spread_directions(1500)
    return Shape.through(directions, exits_m(vertices_m, triangles, directions) - clearance_m)


def solved_fields(
    solution: Any, electrodes_m: Floats, positions_m: Floats
) -> tuple[Floats, Floats]:
    """The positions that MNE accepts, and its lead field there: (electrodes, positions, 3).

    Electrodes and positions are in the frame of the boundaries.
    """
    import mne

    names = [str(number) for number in range(len(electrodes_m))]
    with mne.use_log_level("error"):
        info = mne.create_info(names, 1000.0, "eeg")
        places = dict(zip(names, electrodes_m, strict=True))
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        normals = np.tile([0.0, 0.0, 1.0], (len(positions_m), 1))
        space = mne.setup_volume_source_space(pos={"rr": positions_m, "nn": normals})
        forward = mne.make_forward_solution(info, None, space, solution, meg=False)
    return forward["source_rr"], forward["sol"]["data"].reshape(len(names), -1, 3).astype(float)


def solved_conductor(
    solution: Any, shape: Shape, electrodes_m: Floats, to_mri: Floats
) -> Conductor:
    """Compress a solution. `to_mri` (4 × 4) leads from the centred head to its boundaries.

    `electrodes_m` are where `scalp_knots` lie on this head.
    """
    turn, shift = to_mri[:3, :3], to_mri[:3, 3]
    layers = [spread_directions(n) * share for n, share in ((2000, 1), (700, 0.88), (300, 0.6))]
    samples_m = shape.to_head(np.vstack(layers) * BRAIN_RADIUS_M)
    kept_m, fields = solved_fields(
        solution, electrodes_m @ turn.T + shift, samples_m @ turn.T + shift
    )
    return Conductor.fitted(
        shape,
        scalp_knots(),
        np.repeat((kept_m - shift) @ turn, 3, axis=0),
        np.tile(turn, (len(kept_m), 1)),
        fields.reshape(len(fields), -1),
    )
