"""The source models of a report, each applied anew to the EEG as it is now marked."""

from dataclasses import dataclass, replace

from ..errors import BrainwardError, Failure, required
from ..montage.source_model import Model
from ..recording.recording import Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..review.stored_models import StoredModel
from ..signal.filters import ONSET_FILTERS
from ..sources.fitting import fit_new_sources
from ..sources.model_results import ModelResults, model_results
from ..sources.probe import Probe
from ..sources.result import Fit
from ..spikes.average import Average


@dataclass(frozen=True, eq=False)
class ModelFinding:
    stored: StoredModel
    automatic: bool
    """Whether the report fitted it, for want of one by the reader."""
    fit: Fit | Failure
    warnings: tuple[str, ...] = ()
    among_25: Probe | Failure | None = None
    """The model's own sources beside the standard regions."""
    probe: Probe | Failure | None = None

    @property
    def baseless(self) -> bool:
        """Whether the report fitted it to a wave that gives no ground for naming a place."""
        fit, probe = self.fit, self.probe
        if not self.automatic or isinstance(fit, Failure):
            return False
        return (
            fit.poor or fit.hardly_stands_out or (isinstance(probe, Probe) and not probe.stands_out)
        )


def saved_model(
    eeg: Average | Recording | None, review: Review, stored: StoredModel
) -> ModelFinding:
    """The sources stay where the reader left them. Without `eeg` there are only their places."""
    if eeg is None:
        reason = f"It was fitted to the average '{stored.average}', which no spike type gives now."
        return ModelFinding(stored, False, Failure(reason))
    return _finding(_results(eeg, review, stored), automatic=False)


def automatic_model(average: Average, review: Review, begun: StoredModel | None) -> ModelFinding:
    """One regional source on an averaged spike's rise, or with the options of a `begun` model."""
    empty = Model(name="One regional source")
    stored = replace(begun, model=empty) if begun else StoredModel(empty, filters=ONSET_FILTERS)
    results = _results(average, review, stored)
    try:
        fit = fit_new_sources(required(results.data), empty, regional=1, dipoles=0, symmetric=False)
    except BrainwardError as error:
        return ModelFinding(stored, True, Failure(str(error)))
    stored = replace(stored, model=fit.model, fitted_residual=fit.residual_variance)
    return _finding(ModelResults(stored, results.stretch), automatic=True)


def _results(eeg: Average | Recording, review: Review, stored: StoredModel) -> ModelResults:
    recording = eeg.recording if isinstance(eeg, Average) else eeg
    return model_results(stored, eeg, reviewed_scalp(recording, review))


def _finding(results: ModelResults, *, automatic: bool) -> ModelFinding:
    if isinstance(results.fit, Failure):
        return ModelFinding(results.stored, automatic, results.fit)
    # The automatic model is one focus too, and a second verdict on that would only confuse.
    among_25 = None if automatic else results.among_25
    probe = None if results.probe == among_25 else results.probe
    warnings = tuple(results.warnings)
    return ModelFinding(results.stored, automatic, results.fit, warnings, among_25, probe)
