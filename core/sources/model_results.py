"""From a saved model to its results. The window, the command line and the report all come here."""

from dataclasses import replace
from functools import cached_property

from ..errors import BrainwardError, Failure, attempt
from ..montage.scalp import Scalp
from ..recording.recording import Recording
from ..review.operators import chosen_sensors
from ..review.stored_models import StoredModel
from ..spikes.average import Average
from .confidence import Confidence, confidence_regions
from .data import FitData, Span, Stretch, read_around
from .probe import Probe, optimised_probe, probe_at, probe_sources
from .result import Fit


def span_needed_s(stored: StoredModel) -> Span | None:
    """What a model needs of running EEG: its window and its baseline."""
    times_s = (*(stored.window_s or ()), *(stored.baseline_s or ()))
    return (min(times_s), max(times_s)) if stored.window_s else None


def stretch_for(stored: StoredModel, eeg: Average | Recording, scalp: Scalp) -> Stretch:
    recording, epochs = (eeg.recording, eeg.epochs) if isinstance(eeg, Average) else (eeg, None)
    span_s = span_needed_s(stored) if recording.averaged is None else (0.0, 0.0)
    if span_s is None:
        raise BrainwardError("The model has no window. Drag one over the wave to fit.")
    sensors = chosen_sensors(scalp, stored.sensors)
    return Stretch(read_around(recording, span_s, stored.filters), sensors, stored.filters, epochs)


class ModelResults:
    """All that follows from a model with its saved options. A part that cannot be had says why."""

    def __init__(self, stored: StoredModel, stretch: Stretch | Failure) -> None:
        self.stored, self.stretch = stored, stretch

    def updated(self, stored: StoredModel, stretch: Stretch | Failure) -> "ModelResults":
        """The results after an edit. A moved probe or a new montage leaves the fit as it is."""
        was, result = self.stored, ModelResults(stored, stretch)
        alike = replace(stored, probe_m=was.probe_m, montages=was.montages) == was
        if alike and stretch == self.stretch:
            kept = "data", "fit", "among_25", *["probe"] * (stored.probe_m == was.probe_m)
            vars(result).update({name: vars(self)[name] for name in kept if name in vars(self)})
        return result

    @cached_property
    def data(self) -> FitData | Failure:
        stretch, stored = self.stretch, self.stored
        if isinstance(stretch, Failure):
            return stretch
        # A marked spike peaks at zero, though its slow wave may be larger.
        window_s = stored.window_s or stretch.rise_s(None if stretch.epochs is None else 0)
        baseline_s, weighted = stored.baseline_s, stored.weighted
        return attempt(lambda: FitData(stretch, window_s, baseline_s=baseline_s, weighted=weighted))

    @cached_property
    def fit(self) -> Fit | Failure:
        """The sources stay where they were left. Those that are fitted have their regions."""
        data = self.data
        fit = data if isinstance(data, Failure) else attempt(lambda: Fit(data, self.stored.model))
        if not isinstance(fit, Failure):
            fit.confidence = self._confidence(fit)
        return fit

    @property
    def warnings(self) -> list[str]:
        if isinstance(fit := self.fit, Failure):
            return [fit.reason]
        outdated = self.stored.outdated(fit.residual_variance) if fit.model.active else []
        return [*outdated, *fit.warnings]

    @cached_property
    def probe(self) -> Probe | Failure:
        """One source: where the reader left it, or else where the regions carry least."""
        data, position_m = self.data, self.stored.probe_m
        if isinstance(data, Failure):
            return data
        return attempt(lambda: probe_at(data, position_m) if position_m else optimised_probe(data))

    @cached_property
    def among_25(self) -> Probe | Failure:
        """The model's own sources beside the standard regions."""
        if isinstance(data := self.data, Failure):
            return data
        return attempt(lambda: probe_sources(data, self.stored.model.active))

    def _confidence(self, fit: Fit) -> dict[str, Confidence]:
        if self.stored.fitted_residual is None:
            return {}
        # A model whose sources are all held has none.
        regions = attempt(lambda: confidence_regions(fit.data, fit.model))
        return {} if isinstance(regions, Failure) else regions


def model_results(stored: StoredModel, eeg: Average | Recording, scalp: Scalp) -> ModelResults:
    return ModelResults(stored, attempt(lambda: stretch_for(stored, eeg, scalp)))
