"""Heads made with MNE alone, and EEG from patches of cortex in a head other than the template."""

from functools import cache

import mne
import numpy as np
from mne.io.constants import FIFF

from brainward.core import open_recording
from brainward.core.anatomy.places import from_mni_to_sphere, vertices_mni_mm
from brainward.core.anatomy.surface import template_cortex, template_surface
from brainward.core.head.electrodes import STANDARD_25, standard_name, standard_sites
from brainward.core.head.leadfield import SphereHead

CENTRE_M = np.array([0.0, 0.01, 0.045])
CAP_19 = tuple(name for name in STANDARD_25 if not name.endswith(("9", "10")))
CAP_64 = tuple(map(standard_name, mne.channels.make_standard_montage("biosemi64").ch_names))


def info_for(names):
    info = mne.create_info(list(names), 250.0, "eeg")
    places = dict(zip(names, standard_sites(names) * 0.085 + CENTRE_M, strict=True))
    return info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))


def average_of(names, volts):
    """A recording whose samples are the columns of `volts`, 4 ms apart."""
    info = mne.create_info(list(names), 250.0, "eeg")
    return open_recording(mne.EvokedArray(np.reshape(volts, (len(names), -1)), info, nave=9))


@cache
def cortex_in_sphere():
    return from_mni_to_sphere(vertices_mni_mm()[template_cortex().vertices]) * 0.985


@cache
def mne_sphere():
    return mne.make_sphere_model(CENTRE_M, 0.085, verbose="error")


@cache
def mne_forward(names=STANDARD_25, *, volume=False):
    """Every twentieth dipole of the template, in MNE's own sphere."""
    positions_m, outward = cortex_in_sphere()[::20], -template_cortex().inward[::20]
    if volume:
        outward = np.tile([0.0, 0.0, 1.0], (len(outward), 1))
    with mne.use_log_level("error"):
        space = mne.setup_volume_source_space(pos={"rr": positions_m + CENTRE_M, "nn": outward})
        return mne.make_forward_solution(info_for(names), None, space, mne_sphere())


def saved_forward(folder, names=STANDARD_25):
    mne.write_forward_solution(path := folder / "own-fwd.fif", mne_forward(names), verbose="error")
    return path


def saved_bem(folder, layers=3):
    """An egg of 162 vertices a layer, in an MRI that is turned and shifted against the head."""
    to_mri = mne.transforms.rotation(0.3, -0.2, 0.5) @ mne.transforms.translation(0.01, -0.03, 0)
    icos = f"{mne.__path__[0]}/data/icos.fif.gz"
    ball = mne.read_bem_surfaces(icos, s_id=9002, verbose="error")
    surfaces = [
        mne.surface.complete_surface_info(
            {
                "id": number,
                "sigma": sigma,
                "coord_frame": FIFF.FIFFV_COORD_MRI,
                "rr": mne.transforms.apply_trans(to_mri, ball["rr"] * [r, r * 1.1, r] + CENTRE_M),
                "tris": ball["tris"],
                "np": 162,
                "ntri": 320,
            },
            verbose="error",
        )
        for number, sigma, r in ((4, 0.3, 0.09), (3, 0.01, 0.082), (1, 0.3, 0.074))[-layers:]
    ]
    mne.write_bem_surfaces(folder / "own-bem.fif", surfaces)
    mne.write_trans(folder / "own-trans.fif", mne.Transform("head", "mri", to_mri))
    return folder / "own-bem.fif", folder / "own-trans.fif"


def patch(seed, radius_m=0.015):
    """The dipoles around one, on the half-inflated cortex and within its lobe."""
    cortex = template_cortex()
    shown_m, lobes = template_surface().shown.vertices_m[cortex.vertices], cortex.regions("lobes")
    near = np.linalg.norm(shown_m - shown_m[seed], axis=1) < radius_m
    return np.flatnonzero(near & (lobes == lobes[seed]))


def dipole_near(mni_mm):
    places_mm = vertices_mni_mm()[template_cortex().vertices]
    return int(np.linalg.norm(places_mm - mni_mm, axis=1).argmin())


def sphere_volts(names, dipoles):
    """From an inward current of 10 nAm/cm² in the four-shell sphere."""
    cortex = template_cortex()
    lead = SphereHead().lead_field(standard_sites(names), cortex_in_sphere()[dipoles])
    moments = cortex.inward[dipoles] * cortex.areas_m2[dipoles, None] * 1e-4
    return np.einsum("esx,sx->e", lead, moments)
