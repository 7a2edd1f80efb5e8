"""From the review and the cursor to a scene. What has not changed is not computed again."""

from dataclasses import dataclass, replace
from functools import lru_cache

from ....core.arrays import Floats
from ....core.cortex.imaging import Imager
from ....core.errors import BrainwardError, Failure, required
from ....core.montage.scalp import Scalp
from ....core.mri.alignment import LANDMARKS
from ....core.mri.overlay import MriOverlay, overlay_of
from ....core.mri.patient import PatientMri
from ....core.mri.placement import Placement
from ....core.mri.stored import StoredMri
from ....core.recording.recording import Recording
from ....core.review.stored_models import StoredModel
from ....core.sources.model_results import ModelResults, model_results
from ....core.spikes.average import Average
from ....core.text import listing
from .figure import Scene


@dataclass(frozen=True, eq=False)
class Request:
    blank: Scene
    stored: StoredMri
    eeg: Average | Recording
    scalp: Scalp
    model: StoredModel | None
    method: str
    moment: tuple[Floats, float] | Failure
    """All channels at the cursor, and its time."""


class Scenes:
    """Only one job at a time may use it."""

    def __init__(self) -> None:
        self._mri: tuple[StoredMri, PatientMri] | None = None
        self._results: tuple[object, ModelResults] | None = None
        self._placement, self._imager = lru_cache(1)(Placement), lru_cache(1)(Imager)

    def make(self, request: Request) -> Scene:
        stored = request.stored
        scene = replace(request.blank, landmarks_mm=stored.landmarks_mm)
        try:
            mri = self._loaded(stored)
        except BrainwardError as error:
            # An alignment that fails can be mended only on the volume.
            return replace(
                scene, overlay=MriOverlay(StoredMri(stored.path).load()), message=str(error)
            )
        if not mri.alignment:
            missing = [name for key, name in LANDMARKS.items() if key not in stored.landmarks_mm]
            message = (
                f"Not aligned yet. Choose MNE's transform, or mark the {listing(missing)}:\n"
                "click the point on the slices, then its button above. "
                "An ear's point lies just in front of the tragus."
            )
            return replace(scene, overlay=MriOverlay(mri), message=message)
        image, message = None, ""
        try:
            if request.method:
                image = self._imager(request.scalp).image(request.method, *required(request.moment))
        except BrainwardError as error:
            message = str(error)
        placement = self._placement(mri, request.scalp)
        if not request.model:
            return replace(scene, overlay=overlay_of(placement, image, None), message=message)
        results = self._results_of(request.model, request)
        # Sources that cannot be applied to this EEG still have their places.
        model = request.model.model if isinstance(results.fit, Failure) else results.fit
        overlay = overlay_of(placement, image, model, results.warnings)
        return replace(scene, overlay=overlay, message=message)

    def _loaded(self, stored: StoredMri) -> PatientMri:
        if not self._mri or self._mri[0] != stored:
            self._mri = stored, stored.load()
        return self._mri[1]

    def _results_of(self, model: StoredModel, request: Request) -> ModelResults:
        # The scalp is made anew whenever the EEG or its settings change.
        if not self._results or self._results[0] != (model, request.scalp):
            self._results = (model, request.scalp), model_results(model, request.eeg, request.scalp)
        return self._results[1]
