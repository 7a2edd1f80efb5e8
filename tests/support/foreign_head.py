"""The trial: spikes from patches of cortex in another person's head, added to real background EEG.

MNE makes the potentials, in a head that Brainward never sees. The template's cortex and MNE's
electrodes are fitted into that head by an affine map, so the truth has MNI coordinates and a lobe.
The people and patches of "tuning" set Brainward's thresholds; only those of "report" are reported.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mne
import numpy as np
from anatomies import CAP_19
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from brainward.core import average_spikes, open_recording
from brainward.core.anatomy.mri import CENTRE_M
from brainward.core.anatomy.places import vertices_mni_mm
from brainward.core.anatomy.shape import exits_m
from brainward.core.anatomy.surface import template_cortex, template_surface
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.splines import INTERPOLATION
from brainward.core.recording.channels import StatedChannel, resolve_channels
from brainward.core.recording.recording import ArrayRecording

SKULLS_S_PER_M = (0.004, 0.0062, 0.0097, 0.015)
SPIKE_COUNTS = (10, 30, 100)
SPLITS = ("tuning", "report")
PATCH_M, TURN_DEG, MISPLACED_M = 0.015, 25, 0.003
PAIR_APART_MM = 50

_CAPS = 6
_CLEARANCE_M = 0.004
FSAVERAGE = Path(mne.__file__).parent / "data" / "fsaverage"
_ABOVE = {"F9": "F7", "F10": "F8", "T9": "T7", "T10": "T8", "P9": "P7", "P10": "P8"}


@dataclass(frozen=True, eq=False)
class Focus:
    """`field` holds the electrodes against their average, and is −1 or 1 where it is largest."""

    mni_mm: np.ndarray
    lobe: str
    gyrus: str
    field: np.ndarray


@dataclass(frozen=True, eq=False)
class Case:
    recording: ArrayRecording
    peaks_s: np.ndarray
    foci: tuple[Focus, ...]
    skull_s_per_m: float
    delay_s: float

    def average(self):
        return average_spikes(self.recording, self.peaks_s.tolist())


class Trial:
    def __init__(self, data, split="report"):
        self.data, self.number = Path(data), SPLITS.index(split)
        self.people = sorted((self.data / "background").glob("*.edf"))[self.number :: 2]

    def rng(self, *keys):
        return np.random.default_rng([self.number, *keys])

    def background(self, number, names=CAP_19):
        return background_of(self.people[number % len(self.people)], names)

    def case(
        self,
        number,
        names=CAP_19,
        *,
        second=0.0,
        spikes=None,
        size_uv=None,
        lobes=None,
        in_turn=False,
    ):
        """One focus, or with a `second` of that relative size, two. Half of the pairs are mirror
        images, and half are simultaneous; in the others the second follows by up to 20 ms.
        Two that fire `in_turn` take every other peak.
        """
        rng = self.rng(number)
        skull_s_per_m = SKULLS_S_PER_M[rng.integers(len(SKULLS_S_PER_M))]
        lead = _lead_field(self.data, skull_s_per_m)[rng.integers(_CAPS)]
        lead = lead[[STANDARD_25.index(name) for name in names]]
        seeds = np.flatnonzero(np.isin(_labels("lobes"), lobes or _LOBES))
        foci = [_focus(lead, rng.choice(seeds), rng)]
        count = spikes or SPIKE_COUNTS[number % len(SPIKE_COUNTS)]
        size_v = (size_uv or rng.uniform(40, 100)) * 1e-6
        background = self.background(int(rng.integers(1000)), names)
        step_s = (background.duration_s - 3) / count
        peaks_s = 1.5 + (np.arange(count) + rng.uniform(0.3, 0.7, count)) * step_s
        peaks_s = np.rint(peaks_s * background.sfreq) / background.sfreq
        sizes, width = size_v * rng.uniform(0.8, 1.2, count), rng.uniform(0.9, 1.5)
        delay_s = 0.0
        if second:
            foci.append(_focus(lead, _second_seed(foci[0], rng), rng))
            delay_s = rng.choice([0, rng.uniform(0.005, 0.02)])
        data, times_s = background.read().data.copy(), background.read().times_s
        turns = (slice(0, None, 2), slice(1, None, 2)) if in_turn else (slice(None),) * 2
        lags_s = 0, delay_s * (not in_turn)
        for focus, share, late_s, own in zip(foci, (1, second), lags_s, turns, strict=False):
            wave = np.zeros(len(times_s))
            for peak_s, size in zip(peaks_s[own] + late_s, sizes[own], strict=True):
                near = slice(*np.searchsorted(times_s, [peak_s - 0.2, peak_s + 0.7]))
                wave[near] += share * size * _spike((times_s[near] - peak_s) / width)
            data += np.outer(focus.field, wave)
        recording = ArrayRecording(data, background.channels)
        return Case(recording, peaks_s, tuple(foci), skull_s_per_m, delay_s)


_LOBES = [
    f"{lobe}-{side}"
    for lobe in ("frontal", "central", "temporal", "parietal", "occipital")
    for side in "LR"
]


def _spike(times_s):
    """A spike of some 60 ms, its overshoot and its slow wave. It peaks at 1."""

    def bump(peak_s, rise_s, fall_s):
        return np.exp(-0.5 * ((times_s - peak_s) / np.where(times_s < peak_s, rise_s, fall_s)) ** 2)

    return bump(0, 0.011, 0.015) - 0.35 * bump(0.055, 0.016, 0.03) + 0.35 * bump(0.18, 0.05, 0.07)


@cache
def _dipoles():
    """Every fourth dipole of the template's cortex: they come in order of ever finer meshes."""
    return np.flatnonzero(template_cortex().vertices % 10242 < 2562)


@cache
def _vertices():
    return template_cortex().vertices[_dipoles()]


@cache
def _labels(atlas):
    return np.array([template_surface().label(vertex, atlas) for vertex in _vertices()])


def _focus(lead, seed, rng):
    shown_m, lobes = template_surface().shown.vertices_m[_vertices()], _labels("lobes")
    near = (np.linalg.norm(shown_m - shown_m[seed], axis=1) < PATCH_M) & (lobes == lobes[seed])
    cortex, own = template_cortex(), _dipoles()[near]
    moments = cortex.inward[own] * cortex.areas_m2[own, None]
    # Another person's cortex is folded otherwise.
    axis = unit_vectors(np.cross(moments.sum(axis=0), rng.standard_normal(3)))
    moments = Rotation.from_rotvec(axis * np.radians(TURN_DEG)).apply(moments)
    field = np.einsum("edx,dx->e", lead[:, near], moments)
    field -= field.mean()
    mni_mm = vertices_mni_mm()[_vertices()[near]].mean(axis=0)
    return Focus(mni_mm, str(lobes[seed]), str(_labels("desikan")[seed]), field / abs(field).max())


def _second_seed(first, rng):
    places_mm = vertices_mni_mm()[_vertices()]
    apart = np.linalg.norm(places_mm - first.mni_mm, axis=1) > PAIR_APART_MM
    seeds = np.flatnonzero(apart & np.isin(_labels("lobes"), _LOBES))
    if rng.random() < 0.5:
        return rng.choice(seeds)
    return seeds[np.linalg.norm(places_mm[seeds] - first.mni_mm * [-1, 1, 1], axis=1).argmin()]


@cache
def _surfaces(data):
    path = data / "formats" / "bem" / "sample-1280-1280-1280-bem.fif"
    return mne.read_bem_surfaces(path, verbose="error")


@cache
def _from_fsaverage(data):
    """The affine map that lays fsaverage's inner skull on this person's, from their ears on."""
    path = data / "formats" / "bem" / "sample_audvis_trunc-trans.fif"
    ours, theirs = (mne.read_trans(each) for each in (FSAVERAGE / "fsaverage-trans.fif", path))
    (skull,) = mne.read_bem_surfaces(FSAVERAGE / "fsaverage-inner_skull-bem.fif", verbose="error")
    points = np.column_stack([skull["rr"], np.ones(len(skull["rr"]))])
    target_m = _surfaces(data)[-1]["rr"]
    affine = (theirs["trans"] @ np.linalg.inv(ours["trans"]))[:3].T
    affine[3] += target_m.mean(axis=0) - (points @ affine).mean(axis=0)
    for _ in range(30):
        affine = np.linalg.lstsq(points[KDTree(points @ affine).query(target_m)[1]], target_m)[0]
    return affine


@cache
def _lead_field(data, skull_s_per_m):
    """Shape (caps, the 25 electrodes, dipoles, 3), for moments in the template's axes."""
    scalp, skull, brain = _surfaces(data)
    affine = _from_fsaverage(data)
    centre_m = CENTRE_M @ affine[:3] + affine[3]

    def from_centre(points_m, surface):
        offsets_m = points_m @ affine[:3] + affine[3] - centre_m
        directions = unit_vectors(offsets_m)
        edges_m = exits_m(surface["rr"] - centre_m, surface["tris"], directions)
        return directions, np.linalg.norm(offsets_m, axis=1), edges_m

    directions, lengths_m, edges_m = from_centre(
        template_cortex().positions_m[_dipoles()] + CENTRE_M, brain
    )
    dipoles_m = centre_m + directions * np.minimum(lengths_m, edges_m - _CLEARANCE_M)[:, None]
    placed = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
    misplaced_m = np.random.default_rng(0).normal(0, MISPLACED_M, (_CAPS, len(STANDARD_25), 3))
    caps_m = np.array([placed[name] for name in STANDARD_25]) + misplaced_m
    directions, _, edges_m = from_centre(caps_m.reshape(-1, 3), scalp)
    electrodes_m = dict(enumerate(centre_m + directions * edges_m[:, None]))
    with mne.use_log_level("error"):
        info = mne.create_info(list(map(str, electrodes_m)), 1000.0, "eeg")
        places = {str(number): place for number, place in electrodes_m.items()}
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        normals = np.tile([0.0, 0.0, 1.0], (len(dipoles_m), 1))
        space = mne.setup_volume_source_space(pos={"rr": dipoles_m, "nn": normals})
        solution = mne.make_bem_solution([scalp, skull | {"sigma": skull_s_per_m}, brain])
        forward = mne.make_forward_solution(info, None, space, solution, meg=False)
    left, _, right = np.linalg.svd(affine[:3])
    lead = forward["sol"]["data"].reshape(_CAPS, len(STANDARD_25), len(dipoles_m), 3)
    return (lead @ (left @ right).T).astype("f4")


@cache
def background_of(path, names):
    """The recordings have 19 electrodes. A lower one gets the spline's value, and what the spline
    cannot predict of the electrode above it at another time.
    """
    recording = open_recording(path)
    rows = dict(zip((c.electrode for c in recording.channels), recording.read().data, strict=True))

    def predicted(name, others):
        weights = INTERPOLATION.interpolation(standard_sites(others), standard_sites([name]))
        return weights[0] @ np.array([rows[other] for other in others])

    for number, (name, above) in enumerate(_ABOVE.items(), 1):
        own = rows[above] - predicted(above, [other for other in CAP_19 if other != above])
        rows[name] = predicted(name, CAP_19) + np.roll(own, number * len(own) // 7)
    channels, _ = resolve_channels([StatedChannel(name, recording.sfreq) for name in names])
    return ArrayRecording(np.array([rows[name] for name in names]), channels)
