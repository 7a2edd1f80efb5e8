"""What a reader judges a cluster by: its average and its region."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.places import locate_source
from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError, required
from ..montage.source_model import Model
from ..recording.recording import Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..review.stored_models import StoredModel
from ..signal.filters import ONSET_FILTERS, SPIKE_FILTERS
from ..signal.mixing import mix
from ..sources.fitting import fit_new_sources
from ..sources.model_results import model_results
from ..spikes.average import Average, average_spikes
from ..spikes.fields import spread
from .clusters import Cluster

_MOST_AVERAGED = 100
_NO_PLACE = "no one place explains it"
# One source that is fitted to a wide or bilateral field sinks towards the centre.
_DEEP_M = 0.04


@dataclass(frozen=True, eq=False)
class Summary:
    average: Average
    region: str
    direction: Floats
    """The field at the peak, of length 1."""


def summarise(recording: Recording, review: Review, cluster: Cluster) -> Summary:
    """Of an even sample of its finds, or of the best one if they are unlike each other."""
    times_s = cluster.times_s[spread(len(cluster), _MOST_AVERAGED if cluster.electrode else 1)]
    average = average_spikes(recording, times_s.tolist(), review, realign=False)
    scalp = reviewed_scalp(average.recording, review)
    peak = average.recording.read(0, 1 / recording.sfreq, SPIKE_FILTERS).data
    direction = unit_vectors(np.nan_to_num(mix(scalp.weights, peak))[:, 0])
    if not cluster.electrode or cluster.doubt:
        return Summary(average, "", direction)
    if "+" in cluster.electrode:
        return Summary(average, "on both sides, or near the midline", direction)
    empty = Model(name="One regional source")
    try:
        data = required(
            model_results(StoredModel(empty, filters=ONSET_FILTERS), average, scalp).data
        )
        fit = fit_new_sources(data, empty, regional=1, dipoles=0, symmetric=False)
    except BrainwardError:
        return Summary(average, _NO_PLACE, direction)
    position_m = fit.model.sources[0].position_m
    if fit.poor or fit.hardly_stands_out:
        return Summary(average, _NO_PLACE, direction)
    if np.linalg.norm(position_m) < _DEEP_M:
        return Summary(average, "wide, deep or on both sides", direction)
    return Summary(average, f"roughly {locate_source(position_m).name}", direction)
