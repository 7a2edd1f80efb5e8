"""Sources, confidence regions and an image on a person's MRI."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..anatomy.anatomy import Anatomy
from ..cortex.imaging import ANY_MOMENT, METHODS, SourceImage, image_sources
from ..errors import BrainwardError
from ..files import PathLike
from ..head.source import Vector, as_vector
from ..montage.source_model import Model
from ..plots import Axis, HasPicture, Plot, Series, plots_of
from ..recording.recording import Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..signal.filters import Filters
from ..sources.result import Fit, columns_for
from ..spikes.average import Average, average_or_recording
from ..text import listing
from .nifti import confidence_labels, image_values, require_nifti, source_labels, write_nifti
from .patient import PatientMri
from .placement import VOLUME_METHODS, PlacedImage, Placement, Spot
from .slices import IN_SLICE_MM, SOURCE_RGB, cuts_through

if TYPE_CHECKING:
    import mne

PARTS = {"sources": "sources", "confidence": "confidence regions", "image": "image"}

_PICTURE_PX = 400


@dataclass(frozen=True, eq=False)
class MriOverlay(HasPicture):
    """Sources and an image on a person's MRI, in its scanner RAS. See `sources_on_mri`."""

    mri: PatientMri
    sources: tuple[Spot, ...] = ()
    image: PlacedImage | None = None
    cautions: tuple[str, ...] = ()

    @property
    def spots(self) -> tuple[Spot, ...]:
        return self.sources + (self.image.peaks if self.image else ())

    @property
    def first_mm(self) -> Vector:
        return self.spots[0].at_mm if self.spots else as_vector(self.mri.volume.box_mm.mean(axis=0))

    @property
    def notices(self) -> list[str]:
        """How far to trust the places."""
        outside = [spot.name for spot in self.spots if not self.mri.volume.holds(spot.at_mm)]
        notices = [f"Outside the MRI: {listing(outside)}."] * bool(outside)
        notices += [*self.cautions, *self.mri.notices]
        notices += [*self.image.source.notices, ANY_MOMENT] if self.image else []
        return list(dict.fromkeys(notices))

    def table(self) -> list[dict[str, Any]]:
        """A row for each source and then each peak, in mm. `label` numbers it in a NIfTI file."""
        return [
            {"name": spot.name, "kind": spot.kind, "label": None if spot.kind == "peak" else number}
            | columns_for("scanner_{}_mm", spot.at_mm, 1)
            | {
                "confidence_mm": spot.confidence_mm and round(spot.confidence_mm, 1),
                "region": spot.region,
                "region_from": "template" if spot.apart_mm is None else "subject",
                "region_distance_mm": spot.apart_mm and round(spot.apart_mm, 1),
            }
            for number, spot in enumerate(self.spots, start=1)
        ]

    def _has(self, part: str) -> bool:
        if part == "confidence":
            return any(source.ellipsoid is not None for source in self.sources)
        return bool(self.image if part == "image" else self.sources)

    @property
    def parts(self) -> list[str]:
        """Those that `save_nifti` can write."""
        return list(filter(self._has, PARTS))

    def save_nifti(self, path: PathLike, part: str = "sources") -> None:
        """Write a volume with the MRI's voxels and geometry, and none of its header's text.

        Args:
            path: A file that ends in .nii or .nii.gz.
            part: "sources" for a numbered ball of 3 mm radius each, "confidence" for their 95 %
                regions under the same numbers, or "image" for the image in nAm/cm³.
        """
        volume = self.mri.volume
        require_nifti(Path(path), volume)
        if part not in PARTS:
            raise BrainwardError(f"The part is {listing(PARTS, last='or')}, not {part!r}.")
        if not self._has(part):
            raise BrainwardError(f"Cannot write {path}: the result has no {PARTS[part]}.")
        values: NDArray[Any]
        if part == "image" and self.image:
            values = image_values(volume, self.image)
            meaning = f"{METHODS[self.image.source.method]} in nAm/cm3"
        else:
            labelled = source_labels if part == "sources" else confidence_labels
            values, meaning = labelled(volume, self.sources), PARTS[part]
        write_nifti(Path(path), volume, values, f"rough {meaning}")

    def __repr__(self) -> str:
        return f"<MriOverlay of {listing(spot.name for spot in self.spots) or 'nothing'}>"


def overlay_of(
    placement: Placement,
    image: SourceImage | None,
    model: Fit | Model | None,
    warnings: Sequence[str] = (),
) -> MriOverlay:
    """A fit brings its confidence regions and its cautions, and a bare model has neither."""
    # The MEG's sphere is not the electrodes'.
    meg = isinstance(model, Fit) and model.data.sensors.is_meg and model.data.sensors
    own = Placement(placement.mri, meg) if meg else placement
    confidence, cautions = {}, [*own.notices, *placement.notices * bool(image), *warnings]
    if isinstance(model, Fit):
        cautions += [*model.warnings, *model.notes]
        confidence, model = dict(model.confidence), model.model
    located = [source for source in (model.active if model else ()) if not source.topography]
    return MriOverlay(
        placement.mri,
        tuple(own.source(source, confidence.get(source.name)) for source in located),
        placement.image(image) if image else None,
        tuple(cautions),
    )


def sources_on_mri(
    mri: PatientMri,
    fit: Fit | None = None,
    *,
    eeg: Average
    | Recording
    | PathLike
    | mne.Evoked
    | mne.BaseEpochs
    | mne.io.BaseRaw
    | None = None,
    time_s: float | None = None,
    method: str = "eloreta",
    filters: Filters | None = None,
    review: Review | None = None,
    anatomy: Anatomy | None = None,
    regularisation: float | None = None,
) -> MriOverlay:
    """A fit, an image or both on a person's MRI. From a standard head, the places are only rough.

    Args:
        mri: From `load_mri`, with a transform or landmarks.
        fit: Its sources are shown, with their confidence regions if it has any.
        eeg: What to image, as for `image_sources`. All that follows is for the image alone.
        time_s: The moment, in seconds.
        method: "eloreta", "loreta" or "clara".
        filters: By default none.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        anatomy: A realistic head from `load_anatomy`, in the place of the sphere.
        regularisation: λ, as for `image_sources`.
    """
    if (eeg is None) != (time_s is None) or (fit is None and eeg is None):
        raise BrainwardError("Give a fit, or `eeg` and `time_s` for an image, or all three.")
    if method not in VOLUME_METHODS:
        methods = listing(VOLUME_METHODS, last="or")
        raise BrainwardError(f"On a person's MRI the method is {methods}, not {method!r}.")
    fitted = overlay_of(Placement(mri, fit.data.sensors), None, fit) if fit else MriOverlay(mri)
    if eeg is None or time_s is None:
        return fitted
    recording, _ = average_or_recording(eeg)
    scalp = reviewed_scalp(recording, review or Review())
    scalp.anatomy = anatomy or scalp.anatomy
    placement = Placement(mri, scalp)
    image = image_sources(
        recording,
        time_s,
        method,
        filters=filters,
        review=review,
        anatomy=anatomy,
        regularisation=regularisation,
    )
    cautions = (*placement.notices, *fitted.cautions)
    return MriOverlay(mri, fitted.sources, placement.image(image), cautions)


@plots_of.register
def _plots(overlay: MriOverlay) -> list[Plot]:
    plots, colour = [], "#" + bytes(SOURCE_RGB).hex()
    for cut in cuts_through(overlay.mri.volume, overlay.first_mm):
        seen = np.reshape([cut.project(source.at_mm) for source in overlay.sources], (-1, 3))
        x, y, near = seen[:, 0], 1 - seen[:, 1], seen[:, 2] <= IN_SLICE_MM
        marks = [
            Series(x[near], y[near], colour, kind="dots", size=9),
            Series(x[~near], y[~near], colour, kind="rings", size=9),
        ]
        across = Axis(0, 1, names=dict(zip((0.03, 0.97), cut.letters, strict=True)))
        picture = cut.picture(_PICTURE_PX, overlay.image, overlay.sources)
        note = "A source may lie a centimetre or two away." * (cut.axis == 1)
        plots.append(Plot(cut.level, across, Axis(0, 1, names={}), marks, note=note, image=picture))
    return plots
