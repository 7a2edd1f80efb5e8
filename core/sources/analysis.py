"""Source analysis for scripts and the command line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

from ..anatomy.anatomy import Anatomy
from ..files import PathLike
from ..head.source import Source, Vector
from ..meg.helmet import has_meg
from ..montage.correction import Artifact
from ..montage.source_model import Model
from ..recording.recording import Recording
from ..review.operators import chosen_sensors, reviewed_scalp
from ..review.review import Review
from ..review.stored_anatomy import anatomy_notices
from ..review.stored_models import unreadable, with_artifact, with_skull
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from ..spikes.average import Average, average_or_recording
from .confidence import RESAMPLES, confidence_regions
from .data import FitData, Span, Stretch, read_around
from .fitting import fit_directions, fit_new_sources, fit_sources, oriented, with_component
from .moving import MovingDipole, fit_moving_dipole
from .probe import SCAN_SPACING_M, Probe, Scan, optimised_probe, probe_at, probe_sources, scan_probe
from .result import Fit
from .shapes import ShapeFit, fit_shapes

if TYPE_CHECKING:
    import mne


class SourceAnalysis:
    """One interval of an average, or of running EEG, and the ways to model it with few sources.

    Args:
        eeg: An `Average`, a `Recording`, a path, or an MNE object. Epochs are averaged.
        window_s: The fit interval: (from, to) in seconds, both ends included.
        filters: By default none.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        artifacts: Results of `measure_artifact`, to be removed.
        baseline_s: (from, to) in seconds. By default it is the first three quarters of what
            precedes the interval and the event.
        weighted: Whether misfit counts less where the baseline is noisy.
        skull_s_per_m: The skull's conductivity in S/m; by default 0.0042.
        anatomy: A realistic head from `load_anatomy`, in the place of the sphere.
        sensors: "eeg" or "meg"; by default the EEG, unless the recording has only MEG.
    """

    def __init__(
        self,
        eeg: Average | Recording | PathLike | mne.Evoked | mne.BaseEpochs | mne.io.BaseRaw,
        window_s: Span,
        *,
        filters: Filters | None = None,
        review: Review | None = None,
        artifacts: Iterable[Artifact] = (),
        baseline_s: Span | None = None,
        weighted: bool = False,
        skull_s_per_m: float | None = None,
        anatomy: Anatomy | None = None,
        sensors: str | None = None,
    ) -> None:
        recording, epochs = average_or_recording(eeg)
        review, filters = review or Review(), filters or NO_FILTERS
        for artifact in artifacts:
            review = with_artifact(review, artifact)
        if skull_s_per_m is not None:
            review = with_skull(review, skull_s_per_m)
        scalp = reviewed_scalp(recording, review)
        scalp.anatomy = anatomy or scalp.anatomy
        both_s = (*window_s, *(baseline_s or ()))
        traces = read_around(recording, (min(both_s), max(both_s)), filters)
        array = chosen_sensors(scalp, sensors)
        stretch = Stretch(traces, array, filters, epochs)
        self._data = FitData(stretch, window_s, baseline_s=baseline_s, weighted=weighted)
        self.notices = array.notices + idle_filters(filters, recording.sfreq)
        self.notices += unreadable(review, "artifacts", "head") + anatomy_notices(review)
        if not sensors and array is scalp and has_meg(recording):
            self.notices.append("The EEG is fitted. For the recording's MEG, choose its sensors.")
        if scalp.anatomy and array is scalp:
            self.notices.append(f"The sources are fitted in a realistic head: {scalp.anatomy}.")

    def fit(
        self,
        model: Model | None = None,
        *,
        regional: int = 0,
        dipoles: int = 0,
        symmetric: bool = False,
    ) -> Fit:
        """Add sources to a model, and fit all that are not held, jointly and from any start.

        With no model and no numbers, it fits one regional source.

        Args:
            model: The sources to start with.
            regional: How many regional sources to add.
            dipoles: How many dipoles to add.
            symmetric: Whether each new source is a mirrored pair.
        """
        if model is None and not (regional or dipoles):
            regional = 1
        return fit_new_sources(
            self._data, model or Model(), regional=regional, dipoles=dipoles, symmetric=symmetric
        )

    def refine(self, model: Model, *, positions: bool = True) -> Fit:
        """Fit from where the sources stand.

        Args:
            model: The sources.
            positions: Whether they may move, or only turn.
        """
        if positions:
            return fit_sources(self._data, model, search=False)
        return fit_directions(self._data, model)

    def apply(self, model: Model) -> Fit:
        """The waveforms and the residual of a model as it is.

        Args:
            model: The sources.
        """
        return Fit(self._data, model)

    def oriented(self, model: Model, name: str, time_s: float) -> Model:
        """The model with a source's first dipole turned to its current at `time_s`.

        Args:
            model: The sources.
            name: The source's name.
            time_s: In seconds.
        """
        return oriented(self._data, model, name, time_s)

    def with_component(self, model: Model | None = None) -> Model:
        """The model with the first principal component of what it leaves in the window.

        Args:
            model: The sources.
        """
        return with_component(self._data, model or Model())

    def with_confidence(self, fit: Fit, *, resamples: int = RESAMPLES) -> Fit:
        """The fit with a 95 % region for each free source: the head's error and the noise.

        The regions lie about where a fit to the window puts the sources.

        Args:
            fit: A fit of this analysis.
            resamples: Of the noise; 20 or more.
        """
        result, settled = Fit(self._data, fit.model), self.refine(fit.model).model
        result.confidence = confidence_regions(self._data, settled, resamples=resamples)
        return result

    def fit_shapes(self, model: Model, *, phases: int = 2) -> ShapeFit:
        """Refit a fitted model as dipoles whose waveforms are shapes of 2 or 3 phases.

        Args:
            model: The sources.
            phases: 2 or 3.
        """
        return fit_shapes(self._data, model, phases=phases)

    def moving_dipole(self) -> MovingDipole:
        """A dipole of its own for each sample of the window."""
        return fit_moving_dipole(self._data)

    def probe(self, at: Model | Sequence[float] | None = None) -> Probe:
        """A probe or a model among the 25 standard regions.

        Args:
            at: A `Model`, or a position of shape (3,) in metres. By default the probe goes where
                the regions carry least.
        """
        if isinstance(at, Model):
            return probe_sources(self._data, at.active)
        if at is None:
            return optimised_probe(self._data)
        checked = Source("The probe", cast("Vector", tuple(at)))
        return probe_at(self._data, checked.position_m)

    def scan(self, spacing_m: float = SCAN_SPACING_M) -> Scan:
        """The probe's cross-talk over the whole brain.

        Args:
            spacing_m: Of the grid, from 0.002 to 0.03 m.
        """
        return scan_probe(self._data, spacing_m)

    def __repr__(self) -> str:
        return f"<SourceAnalysis from {self._data.window_s[0]:g} to {self._data.window_s[1]:g} s>"
