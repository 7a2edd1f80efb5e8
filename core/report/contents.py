"""Everything that a report shows, measured. A part that cannot be had is the reason, in words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..anonymity import NameRemover
from ..cortex.imaging import Imager, SourceImage
from ..errors import BrainwardError, Failure, attempt
from ..montage.library import load_montage
from ..montage.montage import Montage
from ..quality.faults import check_electrodes
from ..recording.recording import Event, Recording
from ..recording.study import identity_text
from ..review.marks import Mark
from ..review.operators import reviewed_operator, reviewed_scalp
from ..review.report_text import unnamed_review, unnamed_words, without_paths
from ..review.review import Review, changed, changes_between
from ..review.snapping import rise_s
from ..review.stored_models import StoredModel, stored_models, unreadable
from ..review.timeline import Timeline
from ..seizures.changes import Changes, changes_around
from ..seizures.marked import kept_window, onset_of, seizures_of
from ..seizures.onset import Onset
from ..signal.filters import NO_FILTERS, ONSET_FILTERS, SPIKE_FILTERS, Filters, idle_filters
from ..signal.mixing import mix
from ..spikes.average import Average, as_average, average_spikes
from ..spikes.epochs import Epochs
from ..spikes.fields import Progress, core_samples, electrode_operator, spread
from ..spikes.focality import Focality, measure_focality
from ..spikes.measure import Measurement, measure_spike
from ..spikes.summary import main_peak_s
from ..text import counted
from ..trends.trends import Trends, measure_trends
from .source_models import ModelFinding, automatic_model, saved_model

_MOST_EXAMPLES = 200

MOST_SEIZURES = 20


@dataclass(frozen=True, eq=False)
class SpikeFinding:
    """One spike type, or the average that a file holds."""

    name: str
    count: int
    per_minute: float | None
    example_s: float | None
    average: Average | Failure
    filters: Filters
    """Those of the average as it is shown."""
    peak_s: float = 0.0
    size: Measurement | Failure | None = None
    focality: Focality | Failure | None = None
    models: tuple[ModelFinding, ...] = ()
    images: tuple[float, SourceImage, SourceImage] | None = None
    """The time of half the rise, and the images of that on the cortex and in the volume."""


@dataclass(frozen=True, eq=False)
class SeizureFinding:
    mark: Mark
    onset: Onset | Failure
    changes: Changes | Failure
    kept: bool
    """Whether the reader has chosen the onset's window."""


@dataclass(frozen=True, eq=False)
class Report:
    """Unless `patient` is given, no text here holds the patient's name."""

    recording: Recording
    review: Review
    patient: str
    events: tuple[Event, ...]
    notices: tuple[str, ...]
    trends: Trends | Failure | None
    findings: tuple[SpikeFinding, ...]
    other_models: tuple[ModelFinding, ...]
    """Saved models of the running EEG, or of an average that no spike type gives."""
    left_out: tuple[str, ...]
    """What the one who asked for the report should hear of it."""
    file: str = ""
    """The recording's name, if the patient may be named."""
    electrode_faults: tuple[str, ...] = ()
    with_patient: bool = False
    omitted: frozenset[str] = frozenset()
    """Keys of `PARTS`."""
    reader: str = ""
    seizures: tuple[SeizureFinding, ...] = ()


def reworded(report: Report, review: Review, omitted: frozenset[str], reader: str) -> Report:
    """The same measurements with another review's text and pinned pages."""
    unnamed = NameRemover("" if report.with_patient else report.recording.identity_words)
    words = {
        key: value
        for key, value in changes_between(report.review, unnamed_words(review, unnamed)).items()
        if key[0] in ("report", "pages")
    }
    return replace(report, review=changed(report.review, words), omitted=omitted, reader=reader)


def recorded_s(recording: Recording) -> float:
    return sum(segment.duration_s for segment in recording.segments)


def gather(
    recording: Recording,
    review: Review,
    *,
    with_patient: bool = False,
    omitted: frozenset[str] = frozenset(),
    reader: str = "",
    montages: tuple[Montage, ...] = (),
    filters: Filters = NO_FILTERS,
    progress: Progress = lambda _: None,
) -> Report:
    """`montages` and `filters` are those of the example pages, for their notices."""
    # A file that has gone must fail the report, not fill it with reasons.
    recording.read(recording.start_s, recording.start_s + 1)
    unnamed = NameRemover("" if with_patient else recording.identity_words)
    shown = unnamed_review(review, unnamed)
    _ = recording.events  # Reading them may add to the notices.
    faults = tuple(map(str, check_electrodes(recording, review)))
    notices = [*recording.notices, *reviewed_scalp(recording, review).notices]
    if review.spikes() or recording.averaged is not None:
        notices += idle_filters(filters, recording.sfreq)
        for shown_in in (*montages, load_montage("av25"), load_montage("source25")):
            with suppress(BrainwardError):
                notices += reviewed_operator(shown_in, recording, review).notices
    notices += unreadable(review, "artifacts", "head", "models")
    marks = review.marks
    recorded = Timeline([Event(each.start_s, each.duration_s, "") for each in recording.segments])
    if outside := [m for m in marks if not recorded.touching(m.onset_s, m.stop_s)]:
        shown = shown.without_marks(outside)
        notices.append(
            f"Left out, as outside the recording or in a gap: {counted(len(outside), 'mark')}."
        )
    models = list(stored_models(shown).values())

    trends: Trends | Failure | None = None
    seizures: list[SeizureFinding] = []
    if recording.averaged is not None:
        findings, others = [_of_file(recording, shown, models)], []
    else:
        numbers = sorted({mark.type for mark in shown.spikes()})
        parts = [partial(_part, progress, n, len(numbers) + 1) for n in range(len(numbers) + 1)]
        if "trends" not in omitted:
            trends = attempt(lambda: measure_trends(recording, shown, progress=parts[0]))
            notices += () if isinstance(trends, Failure) else trends.notices
        findings = [
            _of_type(recording, shown, number, models, part)
            for number, part in zip(numbers, parts[1:], strict=True)
        ]
        for mark in seizures_of(shown)[: MOST_SEIZURES * ("seizures" not in omitted)]:
            onset = attempt(partial(onset_of, recording, shown, mark, lambda _: parts[-1](1)))
            changes = attempt(partial(changes_around, recording, shown, mark.onset_s))
            seizures.append(SeizureFinding(mark, onset, changes, bool(kept_window(shown, mark))))
        onsets = (each.onset for each in seizures if isinstance(each.onset, Onset))
        cycles = {onset.average.name: onset.average for onset in onsets if onset.average}
        used = {finding.name for finding in findings if finding.models}
        others = [
            saved_model(cycles.get(stored.average) if stored.average else recording, shown, stored)
            for stored in models
            if stored.model.active and stored.average not in used
        ]
    if "images" not in omitted:
        findings = [_with_images(finding, shown) for finding in findings]
    recording.read(recording.stop_s - 1, recording.stop_s)
    if not with_patient:
        notices = [unnamed(without_paths(notice, recording)) for notice in notices]
    events = tuple(replace(event, label=unnamed(event.label)) for event in recording.events)
    left_out = unnamed.notices
    left_out += ["The file names no patient."] * (with_patient and not recording.patient)
    return Report(
        recording,
        shown,
        identity_text(recording) if with_patient else "",
        events,
        tuple(dict.fromkeys(notices)),
        trends,
        tuple(findings),
        tuple(others),
        tuple(left_out),
        recording.path.name if with_patient and recording.path else "",
        faults,
        with_patient,
        omitted,
        reader,
        tuple(seizures),
    )


def _with_images(finding: SpikeFinding, review: Review) -> SpikeFinding:
    """An image has a peak whatever it is given, so none is shown where no model has a basis."""
    if isinstance(finding.average, Failure) or not any(
        not model.baseless and not isinstance(model.fit, Failure) for model in finding.models
    ):
        return finding
    recording = finding.average.recording
    with suppress(BrainwardError):
        imager = Imager(scalp := reviewed_scalp(recording, review))
        time_s = rise_s(recording, scalp, finding.peak_s, finding.filters)[1]
        traces = recording.read(filters=finding.filters)
        sample = traces.data[:, np.abs(traces.times_s - time_s).argmin()]
        cortex, volume = (
            imager.image(each, sample, time_s) for each in ("minimum-norm", "eloreta")
        )
        return replace(finding, images=(time_s, cortex, volume))
    return finding


def _part(progress: Progress, number: int, count: int, share: float) -> None:
    progress((number + share) / count)


def _of_file(recording: Recording, review: Review, models: list[StoredModel]) -> SpikeFinding:
    average = as_average(recording)
    peak_s = main_peak_s(average, reviewed_scalp(recording, review), NO_FILTERS)
    saved = tuple(saved_model(average, review, stored) for stored in models if stored.model.active)
    return SpikeFinding(
        average.name, average.count, None, None, average, NO_FILTERS, peak_s, models=saved
    )


def _of_type(
    recording: Recording, review: Review, number: int, models: list[StoredModel], progress: Progress
) -> SpikeFinding:
    marks, name = review.spikes(number), review.types[number].name
    average = attempt(
        lambda: average_spikes(
            recording, marks, review, name=name, progress=partial(_part, progress, 0, 2)
        )
    )
    focality = attempt(
        lambda: measure_focality(recording, marks, review, progress=partial(_part, progress, 1, 2))
    )
    per_minute = 60 * len(marks) / recorded_s(recording)
    finding = SpikeFinding(
        name, len(marks), per_minute, marks[0].onset_s, average, ONSET_FILTERS, focality=focality
    )
    if isinstance(average, Failure):
        return finding
    made = average
    peak_s = main_peak_s(made, reviewed_scalp(made.recording, review), ONSET_FILTERS)
    own = [stored for stored in models if stored.average == name]
    saved = tuple(saved_model(made, review, stored) for stored in own if stored.model.active)
    example_s = attempt(lambda: _most_typical_s(recording, review, made))
    return replace(
        finding,
        example_s=made.times_s[0] if isinstance(example_s, Failure) else example_s,
        # Nine types' single epochs could fill a gigabyte.
        average=replace(made, epochs=None),
        peak_s=peak_s,
        size=attempt(lambda: measure_spike(made.recording, 0.0, review)),
        models=saved or (automatic_model(made, review, own[-1] if own else None),),
    )


def _most_typical_s(recording: Recording, review: Review, average: Average) -> float:
    """The spike that differs least from the mean of all."""
    weights, epochs = electrode_operator(recording, review).matrix, Epochs(recording, review)
    times_s = [average.times_s[index] for index in spread(len(average.times_s), _MOST_EXAMPLES)]
    shape = core_samples(recording.sfreq)
    spikes = np.nan_to_num([mix(weights, epochs.read(t, *shape, SPIKE_FILTERS)) for t in times_s])
    return float(times_s[int(np.sum((spikes - spikes.mean(axis=0)) ** 2, axis=(1, 2)).argmin())])
