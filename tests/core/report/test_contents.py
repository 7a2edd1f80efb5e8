import re
from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from made import recording_of
from recording_files import stamp_edf
from sines import sine, sines_edf

from brainward.core import (
    BrainwardError,
    Mark,
    Model,
    Review,
    Source,
    SourceAnalysis,
    average_spikes,
    locate_source,
    measure_focality,
    open_recording,
    search_spikes,
)
from brainward.core.report import text as wording
from brainward.core.report.contents import gather
from brainward.core.review.report_text import with_reader_text
from brainward.core.review.stored_models import StoredModel, with_model
from brainward.core.signal.filters import ONSET_FILTERS

HELD = Model((Source("Mine", (0.03, 0.02, -0.01)),), "Hypothesis")


def marked(simulation, focus, type):
    return [Mark(spike.peak_s, type=type) for spike in simulation.spikes if spike.focus == focus]


def words(report):
    return repr([*wording.opening(report), *wording.settings(report, "")])


def test_each_type_has_its_figures_and_a_model(simulation):
    left, right = marked(simulation, "left polar", 1), marked(simulation, "right basal", 4)
    review = Review().with_marks([*left, *right, Mark(99)]).with_type(4, "Right")
    stored = StoredModel(HELD, (-0.03, 0), average="Right", filters=ONSET_FILTERS)
    review = with_model(review, "a", stored)
    review = with_model(review, "b", replace(stored, average="Gone"))
    review = with_model(review, "c", replace(stored, average="", window_s=(2.47, 2.5)))
    report = gather(simulation.recording, review, omitted={"trends", "images"})
    first, second = report.findings
    assert (first.count, first.per_minute, second.name) == (len(left), len(left), "Right")
    assert first.focality.source == measure_focality(simulation.recording, left).source
    assert min(abs(first.example_s - mark.onset_s) for mark in left) < 0.02
    assert (first.size.electrode, second.size.source) == ("F9", "T10")
    (automatic,), (own,) = first.models, second.models
    assert automatic.automatic
    assert automatic.fit.confidence["RS1"].holds(
        np.divide(simulation.foci["left polar"][0].position_mm, 1e3)
    )
    assert "temporal pole" in automatic.fit.table()[0]["region"]
    assert "One focus (left" in automatic.probe.verdict
    assert (own.automatic, own.fit.model, own.among_25.focal) == (False, HELD, False)
    assert "no one has judged it" in repr(wording.model_blocks(automatic))
    gone, running = report.other_models
    assert "'Gone'" in gone.fit.reason
    assert locate_source(HELD["Mine"].position_m).coordinates in words(report)
    assert running.fit.data.window_s == pytest.approx((2.47, 2.5), abs=0.004)
    assert "outside the recording or in a gap: 1 mark" in words(report)


def test_no_place_is_named_for_a_generalised_seizure(shared):
    recording = open_recording(shared / "recordings/seizure.edf")
    review = Review().with_marks(find.mark() for find in search_spikes(recording, 25))
    (model,) = gather(recording, review, omitted={"trends", "images"}).findings[0].models
    text = repr(wording.model_blocks(model))
    assert "names no place" in text
    assert not {"left", "right", "MNI"} & set(re.findall(r"\w+", text))


def test_rates_count_the_recorded_time_alone(tmp_path):
    path = sines_edf(tmp_path / "a.edf", C3=sine(10, 200, 20))
    recording = open_recording(stamp_edf(path, [*range(10), *range(50, 60)]))
    report = gather(recording, Review().with_marks([Mark(9.9), Mark(30)]))
    assert report.findings[0].per_minute == 3
    assert "in a gap: 1 mark" in words(report)
    assert "20 s recorded within 1 min, with 1 gap" in words(report)
    assert "No spike can be averaged" in words(report)


@pytest.mark.parametrize(
    ("count", "minutes", "text"),
    [
        (1, 0.8, "too few for a rate"),
        (5, 10, "0.50 a minute"),
        (30, 120, "15 an hour"),
        (38, 1, "38.0 a minute"),
    ],
)
def test_a_rate_claims_no_more_than_was_recorded(count, minutes, text):
    assert wording.rate_text(count, count / minutes) == text


def test_no_name_and_no_path_unless_asked(edf):
    recording = open_recording(edf)
    recording.patient = "Jane Doe"
    recording.notices.append(f"{edf}.brainward.json is damaged.")
    review = Review().with_marks([Mark(3, kind="comment", text="JANE wakes"), Mark(59.99)])
    review = with_reader_text(review.with_type(1, "Doe's spike"), "Mrs Doe slept.")
    hidden = gather(recording, review)
    for secret in ("jane", "doe'", "doe ", "patient.edf", str(edf.parent).lower()):
        assert secret not in words(hidden).lower()
    assert "Mrs X slept." in words(hidden)
    assert "written as X" in hidden.left_out[0]
    named = words(gather(recording, review, with_patient=True))
    assert ("Mrs Doe slept." in named, "['File', 'patient.edf']" in named) == (True, True)


def test_the_ticked_criteria_are_counted(simulation):
    marks = marked(simulation, "left polar", 1)[:4]
    ticked = [replace(marks[n], criteria=each) for n, each in enumerate([(1, 2, 4), (3,), (5,)])]
    report = gather(simulation.recording, Review().with_marks([*ticked, marks[3]]))
    assert "the reader ticked 3 in 1 mark and 1 in 2 marks." in words(report)


def test_two_verdicts_that_differ_say_why(simulation):
    stored = StoredModel(HELD, (-0.02, 0), average="Spike 1", filters=ONSET_FILTERS)
    review = with_model(Review().with_marks(marked(simulation, "left polar", 1)), "a", stored)
    (model,) = gather(simulation.recording, review, omitted={"trends", "images"}).findings[0].models
    assert (model.among_25.focal, model.probe.focal) == (False, True)
    assert "The two differ because" in repr(wording.model_blocks(model))
    assert "differ" not in repr(wording.model_blocks(replace(model, among_25=model.probe)))


def test_a_model_is_weighted_in_the_report_if_it_was_saved_so(simulation):
    marks, window_s = marked(simulation, "left polar", 1), (-0.02, 0.01)
    stored = StoredModel(HELD, window_s, average="Spike 1", filters=ONSET_FILTERS, weighted=True)
    review = with_model(Review().with_marks(marks), "a", stored)
    (model,) = gather(simulation.recording, review, omitted={"trends", "images"}).findings[0].models
    average = average_spikes(simulation.recording, marks)
    plain, weighted = (
        SourceAnalysis(average, window_s, filters=ONSET_FILTERS, weighted=each).apply(HELD)
        for each in (False, True)
    )
    assert model.fit.residual_variance == pytest.approx(weighted.residual_variance)
    assert abs(weighted.residual_variance - plain.residual_variance) > 0.5


def test_a_seizure_with_pages_is_listed_once_with_its_text(simulation):
    review = Review().with_marks([Mark(50, 5, "seizure", text="Jane turns left")])
    recording = copy(simulation.recording)
    recording.patient = "Jane Doe"
    text = words(gather(recording, review, omitted={"trends", "images"}))
    assert (text.count("turns left"), text.count("Jane")) == (1, 0)
    assert "Other marks" not in text


def test_no_seizure_is_cut_from_a_long_list(simulation):
    marks = [Mark(n / 10, kind="comment") for n in range(150)] + [Mark(50, 5, "seizure")]
    review = Review().with_marks(marks)
    text = words(gather(simulation.recording, review, omitted={"trends", "images", "seizures"}))
    assert "'Seizure', '5 s'" in text
    assert "The last 50 that are no seizures" in text
    assert "No spike is marked" in text


def test_an_average_and_a_recording_without_electrodes(simulation):
    average = average_spikes(simulation.recording, marked(simulation, "left polar", 1))
    (finding,) = gather(average.recording, Review()).findings
    assert (finding.peak_s, finding.models) == (pytest.approx(0, abs=0.01), ())
    noise = recording_of(["X1", "X2"], np.random.default_rng(0).normal(0, 1e-5, (2, 2560)))
    assert "Cannot fit sources" in words(gather(noise, Review().with_marks([Mark(5)])))


def test_a_file_that_has_gone_fails_the_report(edf):
    recording = open_recording(edf)
    edf.unlink()
    with pytest.raises(BrainwardError):
        gather(recording, Review())
