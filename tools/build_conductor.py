"""Build resources/conductor.npz: a three-layer boundary-element head, solved by MNE.

The scalp and the inner skull are fsaverage's, as MNE ships them. Each of three skulls takes a few
minutes, and its compact head is compared with MNE's solution at electrodes and dipoles that it was
not fitted to. Run build_head.py and build_anatomy.py first.
"""

from pathlib import Path

import mne
import numpy as np
from mne.io.constants import FIFF

from brainward.core.anatomy.boundaries import (
    CLEARANCE_M,
    scalp_knots,
    solved_conductor,
    solved_fields,
)
from brainward.core.anatomy.mri import CENTRE_M
from brainward.core.anatomy.shape import Shape, exits_m, spread_directions
from brainward.core.anatomy.surface import template_cortex
from brainward.core.anatomy.template import SKULLS_S_PER_M
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import VIRTUAL_81, standard_sites
from brainward.core.head.mesh import head_mesh

DATA = Path(mne.__file__).parent / "data"
LAYERS = FIFF.FIFFV_BEM_SURF_ID_HEAD, FIFF.FIFFV_BEM_SURF_ID_SKULL, FIFF.FIFFV_BEM_SURF_ID_BRAIN
SOFT_S_PER_M = 0.33
THICKEST_SKULL_M = 0.007
NECK_M = 0.135


def radii_m(name, directions):
    (surface,) = mne.read_bem_surfaces(DATA / "fsaverage" / name, verbose="error")
    return exits_m(surface["rr"] - CENTRE_M, surface["tris"], directions)


def boundaries(skull_s_per_m):
    """2,562 vertices each. fsaverage has no outer skull: it goes halfway to the scalp."""
    ball = mne.read_bem_surfaces(DATA / "icos.fif.gz", s_id=9004, verbose="error")
    directions = unit_vectors(ball["rr"])
    scalp = np.minimum(radii_m("fsaverage-head.fif", directions), NECK_M)
    inner = radii_m("fsaverage-inner_skull-bem.fif", directions)
    outer = inner + np.minimum((scalp - inner) / 2, THICKEST_SKULL_M)
    sigmas = SOFT_S_PER_M, skull_s_per_m, SOFT_S_PER_M
    return [
        mne.surface.complete_surface_info(
            {
                "id": number,
                "sigma": sigma,
                "coord_frame": FIFF.FIFFV_COORD_MRI,
                "rr": directions * radii[:, None],
                "tris": ball["tris"],
                "np": len(radii),
                "ntri": len(ball["tris"]),
            },
            verbose="error",
        )
        for number, sigma, radii in zip(LAYERS, sigmas, (scalp, outer, inner), strict=True)
    ]


def brain_shape():
    """Both sides alike, so that a symmetric pair of sources stays symmetric."""
    directions = spread_directions(1500)
    both = np.vstack([directions, directions * [-1, 1, 1]])
    radii = radii_m("fsaverage-inner_skull-bem.fif", both).reshape(2, -1).min(axis=0)
    return Shape.through(both, np.tile(radii - CLEARANCE_M, 2))


def compare(conductor, solution):
    sites = standard_sites(VIRTUAL_81)
    cortex = template_cortex()
    positions_m, exact = solved_fields(
        solution, head_mesh().place(sites)[0], cortex.positions_m[::10]
    )
    compact = conductor.lead_field(sites, conductor.shape.to_sphere(positions_m))
    exact, compact = exact - exact.mean(axis=0), compact - compact.mean(axis=0)
    errors = np.linalg.norm(compact - exact, axis=(0, 2)) / np.linalg.norm(exact, axis=(0, 2))
    median, most = np.percentile(errors, [50, 95]) * 100
    print(f"{len(errors)} cortical places: median error {median:.1f} %, 95 % within {most:.1f} %")


def solved(skull_s_per_m):
    solution = mne.make_bem_solution(boundaries(skull_s_per_m), verbose="error")
    electrodes_m = head_mesh().place(scalp_knots())[0]
    conductor = solved_conductor(solution, brain_shape(), electrodes_m, np.eye(4))
    compare(conductor, solution)
    return conductor


def save(conductors):
    np.savez_compressed(
        Path(__file__).parents[1] / "resources" / "conductor.npz",
        shape_m=conductors[0].shape.weights_m,
        knots=conductors[0].knots,
        weights=np.array([conductor.weights for conductor in conductors], dtype="f4"),
    )


if __name__ == "__main__":
    save([solved(skull_s_per_m) for skull_s_per_m in SKULLS_S_PER_M])
