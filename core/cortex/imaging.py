"""Distributed images of one moment of EEG."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..anatomy.anatomy import Anatomy
from ..anatomy.mri import GRID_MM, template_mri
from ..anatomy.places import Place, place_at, vertices_mni_mm
from ..anatomy.surface import Cortex
from ..arrays import Floats
from ..errors import BrainwardError
from ..files import PathLike
from ..montage.scalp import Scalp
from ..plots import HasPicture
from ..recording.recording import Recording, nearest_sample_s, require_recorded
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..review.stored_anatomy import anatomy_notices
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from ..sources.parameters import distinct_best
from ..spikes.average import Average, average_or_recording
from ..text import listing
from .beamformer import Beamformer
from .cortical_clara import CorticalClara
from .eloreta import Eloreta
from .loreta import Loreta
from .minimum_norm import DEPTH, MinimumNorm, checked_depth, minimum_norm
from .regularisation import Regularisation, checked, potentials

if TYPE_CHECKING:
    import mne

METHODS = {
    "minimum-norm": "Minimum norm",
    "eloreta": "eLORETA",
    "loreta": "LORETA",
    "clara": "CLARA",
    "cortical-clara": "Cortical CLARA",
    "beamformer": "Beamformer",
    "symmetric-beamformer": "Symmetric beamformer",
}
ON_CORTEX = ("minimum-norm", "cortical-clara")
BEAMFORMERS = ("beamformer", "symmetric-beamformer")
ANY_MOMENT = "An image has a peak at any moment, in background too."
EASILY_MISLED = "A standard head often misleads a beamformer. To name a region, use eLORETA."

_FLAT_VOLTS = 1e-13
_PEAKS_APART_MM = 25
_LEAST_PEAK = 0.5
_MOST_PEAKS = 4
# A smooth image's top is flat, so its middle is surer than its highest point.
_TOP_SHARE = 0.8


@dataclass(frozen=True)
class Peak:
    place: Place
    moment: float
    """Of one point of the image, in the unit of its `moments`."""
    share: float
    """Of the largest peak's size."""


@dataclass(frozen=True, eq=False)
class SourceImage(HasPicture):
    """A moment in A·m for each of `mni_mm`.

    On the cortex it is signed, positive inward. In the volume it is the size of a vector.
    A beamformer gives no moment, but the share of the map that it passes, from 0 to 1.
    """

    method: str
    time_s: float
    mni_mm: Floats = field(repr=False)
    moments: Floats = field(repr=False)
    settings: str
    """The head and λ, in words."""
    notices: tuple[str, ...] = ()
    cortex: Cortex | None = field(default=None, repr=False)

    @property
    def unit(self) -> str:
        if self.method in BEAMFORMERS:
            return "% of the map"
        return "nAm/cm²" if self.cortex else "nAm/cm³"

    @property
    def densities(self) -> Floats:
        """In `unit`, which unlike a point's moment does not depend on the points' spacing."""
        if self.method in BEAMFORMERS:
            return 100 * self.moments
        size = self.cortex.areas_m2.mean() * 1e4 if self.cortex else (GRID_MM / 10) ** 3
        return np.asarray(self.moments * 1e9 / size)

    @cached_property
    def peaks(self) -> tuple[Peak, ...]:
        """Up to four, the largest first: each the largest within 25 mm, and half as high as any.

        In the volume, a peak lies in the middle of its top fifth, and so between the grid's points.
        """
        sizes, peaks = np.abs(self.moments), []
        for index in distinct_best(self.mni_mm, sizes, 3 * _MOST_PEAKS, _PEAKS_APART_MM):
            near = np.linalg.norm(self.mni_mm - self.mni_mm[index], axis=1) < _PEAKS_APART_MM
            share = float(sizes[index] / sizes.max())
            if share >= _LEAST_PEAK and sizes[index] >= sizes[near].max():
                top = near * (sizes - _TOP_SHARE * sizes[index]).clip(0)
                at_mm = self.mni_mm[index] if self.cortex else top @ self.mni_mm / top.sum()
                peaks.append(Peak(place_at(at_mm), float(self.moments[index]), share))
        return tuple(peaks[:_MOST_PEAKS])

    @property
    def _column(self) -> tuple[str, float]:
        """The name of `moments` in a table, and their factor."""
        return ("passed_percent", 100) if self.method in BEAMFORMERS else ("moment_nam", 1e9)

    def table(self) -> list[dict[str, Any]]:
        """A row for each peak, in mm, nAm and per cent."""
        name, factor = self._column
        return [
            peak.place.columns()
            | {name: float(f"{peak.moment * factor:.4g}"), "share": round(100 * peak.share, 1)}
            for peak in self.peaks
        ]

    def points(self) -> list[dict[str, Any]]:
        """A row for each point."""
        name, factor = self._column
        names = ("mni_x_mm", "mni_y_mm", "mni_z_mm", name)
        rows = zip(self.mni_mm.round(1).tolist(), (self.moments * factor).tolist(), strict=True)
        return [dict(zip(names, (*at, float(f"{nam:.5g}")), strict=True)) for at, nam in rows]

    def __repr__(self) -> str:
        return f"<SourceImage by {METHODS[self.method]} at {self.time_s:g} s: {self.settings}>"


class Imager:
    """Makes the images of one scalp. What a method needs is computed once, at its first image."""

    def __init__(
        self, scalp: Scalp, regularisation: float | None = None, depth: float = DEPTH
    ) -> None:
        self.scalp, self.regularisation = scalp, checked(regularisation)
        self._depth = checked_depth(depth)

    def image(
        self, method: str, sample: Floats, time_s: float, filters: Filters = NO_FILTERS
    ) -> SourceImage:
        """`sample` holds all channels. A beamformer reads the EEG around it, with its `filters`."""
        if method not in METHODS:
            raise BrainwardError(f"The method must be one of {listing(METHODS)}, not {method!r}.")
        try:
            self.scalp.knots()
            measured = potentials(self.scalp, sample[:, None])
            if not np.isfinite(measured).all():
                raise BrainwardError("a sample is missing here; mark its electrode bad")
            if np.abs(measured).max() < _FLAT_VOLTS:
                raise BrainwardError("the EEG is flat here")
            if method in ON_CORTEX:
                return self._on_cortex(method, sample, time_s)
            return self._in_volume(method, sample, time_s, filters)
        except BrainwardError as error:
            raise BrainwardError(f"No source image: {str(error).rstrip('.')}.") from error

    @cached_property
    def _minimum_norm(self) -> MinimumNorm:
        return minimum_norm(self.scalp, self.regularisation, self._depth)

    @cached_property
    def _loreta(self) -> Loreta:
        return Loreta(self.scalp, self.regularisation)

    @cached_property
    def _eloreta(self) -> Eloreta:
        return Eloreta(self.scalp, self.regularisation)

    @cached_property
    def _cortical_clara(self) -> CorticalClara:
        return CorticalClara(self.scalp, self.regularisation)

    @cached_property
    def _beamformer(self) -> Beamformer:
        return Beamformer(self.scalp, self.regularisation)

    def _on_cortex(self, method: str, sample: Floats, time_s: float) -> SourceImage:
        estimate: MinimumNorm | CorticalClara
        if method == "minimum-norm":
            estimate = self._minimum_norm
            moments, notices = estimate.moments(sample), estimate.notices
        else:
            estimate = self._cortical_clara
            moments = estimate.moments(sample, iterated=True)[:, 0]
            notices = estimate.notices + estimate.regularisation.notices
        return SourceImage(
            method,
            time_s,
            vertices_mni_mm()[estimate.cortex.vertices],
            moments,
            self._settings(estimate.anatomy, estimate.regularisation),
            (*self.scalp.notices, *notices),
            estimate.cortex,
        )

    def _in_volume(
        self, method: str, sample: Floats, time_s: float, filters: Filters
    ) -> SourceImage:
        if method in BEAMFORMERS:
            paired = method == "symmetric-beamformer"
            sizes = self._beamformer.outputs(sample, time_s, filters, paired=paired)
            chosen = self._beamformer.regularisation
        elif method == "eloreta":
            sizes = np.linalg.norm(self._eloreta.moments(sample), axis=1)
            chosen = self._eloreta.regularisation
        else:
            sizes = np.linalg.norm(self._loreta.moments(sample, iterated=method == "clara"), axis=1)
            chosen = self._loreta.regularisation
        return SourceImage(
            method,
            time_s,
            template_mri().grid_mm,
            sizes,
            self._settings(self.scalp.anatomy, chosen),
            (*self.scalp.notices, *chosen.notices, *[EASILY_MISLED] * (method in BEAMFORMERS)),
        )

    def _settings(self, anatomy: Anatomy | None, regularisation: Regularisation) -> str:
        corrected = ", corrected" if self.scalp.corrected_for else ""
        return f"{anatomy or 'spherical head'}, {regularisation}{corrected}"


def sample_at(recording: Recording, time_s: float, filters: Filters) -> tuple[Floats, float]:
    """All channels at the nearest sample, and its time."""
    require_recorded(recording, time_s, "The image")
    time_s, half_s = nearest_sample_s(recording, time_s), 0.5 / recording.sfreq
    return recording.read(time_s - half_s, time_s + half_s, filters).data[:, 0], time_s


def image_sources(
    eeg: Average | Recording | PathLike | mne.Evoked | mne.BaseEpochs | mne.io.BaseRaw,
    time_s: float,
    method: str = "minimum-norm",
    *,
    filters: Filters | None = None,
    review: Review | None = None,
    anatomy: Anatomy | None = None,
    regularisation: float | None = None,
    depth: float = DEPTH,
) -> SourceImage:
    """A distributed image of one sample. To name a region, use "eloreta".

    Args:
        eeg: An `Average`, a `Recording`, a path, or an MNE object. Epochs are averaged.
        time_s: The moment, in seconds.
        method: "minimum-norm" or "cortical-clara" on the cortex; "eloreta", "loreta", "clara",
            "beamformer" or "symmetric-beamformer" in the volume.
        filters: By default none.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        anatomy: A realistic head from `load_anatomy`, in the place of the sphere.
        regularisation: λ as a share of the mean eigenvalue. By default it is 1/9 for eLORETA, 0.05
            for a beamformer, and otherwise from the L-curve.
        depth: The minimum norm's depth weighting, from 0 to 1.
    """
    recording, _ = average_or_recording(eeg)
    review, filters = review or Review(), filters or NO_FILTERS
    scalp = reviewed_scalp(recording, review)
    scalp.anatomy = anatomy or scalp.anatomy
    scalp.notices += idle_filters(filters, recording.sfreq) + anatomy_notices(review)
    imager = Imager(scalp, regularisation, depth)
    return imager.image(method, *sample_at(recording, time_s, filters), filters)
