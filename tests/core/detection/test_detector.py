from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from detection_trial import false_scores, focus_scores, timed_scores, two_foci
from made import STANDARD_19, dense_recording, dense_sites, recording_of
from scipy.signal import resample_poly
from spiking import Paused, altered, peaks_s, recall_and_precision, simulated, with_channels

from brainward.core import (
    BrainwardError,
    Mark,
    Review,
    average_spikes,
    correct_channels,
    detect_spikes,
    open_recording,
)
from brainward.core.detection import scan
from brainward.core.detection.array import detector_array
from brainward.core.detection.criteria import criteria_met
from brainward.core.detection.detector import run_detector
from brainward.core.detection.doubts import doubt_about
from brainward.core.detection.summary import summarise
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.splines import INTERPOLATION
from brainward.core.recording.recording import ArrayRecording
from brainward.core.spikes.epochs import Epochs


def times_s(finds):
    return np.sort([find.onset_s for find in finds])


def scores_on(recording, review=None):
    true_s = [spike.peak_s for spike in simulated().spikes]
    return recall_and_precision(times_s(detect_spikes(recording, review)), true_s)


@pytest.mark.parametrize("kind", ["raw", "cleaned"])
def test_few_false_detections_in_people_it_has_not_seen(shared, kind):
    scores, minutes = false_scores(shared, kind)
    assert (scores >= 0.5).sum() / minutes <= 0.5


def test_patients_discharges_are_found(shared):
    assert (np.concatenate(timed_scores(shared)) >= 0.5).mean() >= 0.7


def test_the_one_marked_spike_ranks_first(shared):
    recording = open_recording(shared / "recordings" / "one-spike-10-min.edf")
    units = {channel.label: "uV" for channel in recording.channels}
    best = detect_spikes(correct_channels(recording, units=units))[0]
    assert (best.onset_s, best.cluster) == (pytest.approx(508.39, abs=0.02), 1)
    assert len(best.criteria) >= 4


def test_foci_in_a_foreign_head_are_found_and_told_apart(shared):
    assert (focus_scores(shared, 12) >= 0.5).mean() >= 0.85
    assert sum(two_foci(shared, 10)) >= 9


def test_each_focus_is_one_cluster_of_peaks():
    simulation = simulated()
    finds = detect_spikes(simulation.recording)
    assert [find.score for find in finds] == sorted((find.score for find in finds), reverse=True)
    for focus in simulation.foci:
        true_s = peaks_s(simulation, focus)
        (cluster,) = {f.cluster for f in finds if np.abs(true_s - f.onset_s).min() < 0.1}
        own = times_s(find for find in finds if find.cluster == cluster)
        assert recall_and_precision(own, true_s, 0.01) == (1, 1)
    assert average_spikes(simulation.recording, finds).count == len(finds)


@pytest.mark.parametrize("sfreq", [128, 200, 500, 1024])
def test_any_rate_with_an_offset_and_mains(sfreq):
    recording = simulated().recording
    data = resample_poly(recording.read().data, sfreq, 256, axis=1)
    hum = np.sin(2 * np.pi * 50 * np.arange(data.shape[1]) / sfreq)
    data += np.outer(np.linspace(-1, 1, len(data)), 0.05 + 1e-4 * hum)
    channels = [replace(channel, sfreq=sfreq) for channel in recording.channels]
    assert min(scores_on(ArrayRecording(data, channels))) >= 0.95


def test_any_reference_and_array():
    recording = simulated().recording
    data, expected = recording.read().data[:25], times_s(detect_spikes(recording))
    against_o1 = recording_of(STANDARD_25, data - data[STANDARD_25.index("O1")])
    assert times_s(detect_spikes(against_o1)) == pytest.approx(expected)
    dense = INTERPOLATION.interpolation(standard_sites(STANDARD_25), dense_sites(128)) @ data
    assert min(scores_on(dense_recording(dense))) >= 0.95
    # The 19 electrodes see little of the temporal base.
    recall, precision = scores_on(with_channels(recording, STANDARD_19.__contains__))
    assert (recall >= 0.7, precision >= 0.9) == (True, True)


def test_bad_electrodes_missing_samples_and_a_dead_amplifier():
    def spoil(data):
        data[STANDARD_25.index("C3")] = np.random.default_rng(0).normal(0, 1e-3, data.shape[1])
        data[STANDARD_25.index("O2"), 30 * 256 : 40 * 256] = np.nan
        data[:, 60 * 256 : 70 * 256], data[:, 80 * 256 : 100 * 256] = np.nan, 0

    recording, review = altered(simulated().recording, spoil), Review().with_bad("C3")
    true_s = [
        s.peak_s for s in simulated().spikes if not (60 < s.peak_s < 70 or 80 < s.peak_s < 100)
    ]
    assert min(recall_and_precision(times_s(detect_spikes(recording, review)), true_s)) >= 0.9
    run = run_detector(recording, review)
    assert run.searched_s == pytest.approx(90, abs=1)
    assert "Not searched" in run.notices[0]


def test_a_gap_keeps_true_times_and_an_artifact_span_is_passed_over():
    def step(data):
        data[:5, 61 * 256 :] += 1e-3

    recording = Paused(altered(simulated().recording, step), 61, 1000)
    true_s = np.array(
        [s.peak_s + 1000 * (s.peak_s > 61) for s in simulated().spikes if s.peak_s > 20.5]
    )
    found_s = times_s(detect_spikes(recording, Review().with_marks([Mark(0, 20.3, "artifact")])))
    assert found_s.min() > 20.3
    assert min(recall_and_precision(found_s, true_s)) >= 0.95


def test_a_file_that_has_grown_keeps_its_earlier_finds():
    whole = simulated().recording
    part = ArrayRecording(whole.read(0, 70).data, whole.channels)
    earlier, later = ([f.score for f in detect_spikes(r) if f.onset_s < 44] for r in (part, whole))
    assert len(earlier) > 10
    assert earlier == later


def test_beyond_the_limit_the_best_are_kept(monkeypatch):
    recording = simulated().recording
    best = [find.score for find in detect_spikes(recording)[:10]]
    monkeypatch.setattr(scan, "MOST_FINDS", 10)
    assert [find.score for find in detect_spikes(recording)] == best
    assert "are not" in run_detector(recording, Review()).notices[0]


def test_noise_yields_nothing_and_bad_input_says_why():
    noise = np.random.default_rng(0).normal(0, 2e-5, (19, 120 * 256))
    assert detect_spikes(recording_of(STANDARD_19, noise)) == []
    recording = simulated().recording
    for bad, reason in (
        (recording_of(STANDARD_19[:8], noise[:8]), "needs 14"),
        (recording_of(STANDARD_19, noise, 64), "100 Hz or more"),
        (recording_of(STANDARD_19, 0 * noise), "no 3 s of EEG"),
        (average_spikes(recording, [2.5]).recording, "is an average"),
    ):
        with pytest.raises(BrainwardError, match=reason):
            detect_spikes(bad)
    with pytest.raises(BrainwardError, match="threshold"):
        detect_spikes(recording, threshold=float("nan"))


def test_the_criteria_of_a_spike_and_of_a_sine():
    since_s = np.arange(-512, 512) / 128
    alpha = np.sin(2 * np.pi * 6 * since_s + np.pi / 2)
    spike = np.exp(-0.5 * (since_s / np.where(since_s < 0, 0.008, 0.018)) ** 2)
    spike += 0.5 * np.exp(-0.5 * ((since_s - 0.25) / 0.07) ** 2)
    assert criteria_met(spike + 0.05 * alpha, 512, 0.95, 0.4) == (1, 2, 3, 4, 5, 6)
    assert criteria_met(alpha, 512, 0.95, 1.0) == ()


def test_artifacts_are_doubted_and_spikes_are_not():
    simulation, array = simulated(), detector_array(STANDARD_25)
    recording = simulation.recording
    epochs, doubts = Epochs(recording, Review()), {}
    events = {"blink": simulation.blinks_s, "heart": simulation.heartbeats_s[1:-2]}
    for name, each_s in (events | {f: peaks_s(simulation, f) for f in simulation.foci}).items():
        mean = (
            average_spikes(recording, each_s, realign=False).recording.read(0, 0.003).data[:25, 0]
        )
        doubts[name] = doubt_about(1e6 * (mean - mean.mean()), np.array(each_s), array, epochs)
    assert ["blink" in doubts.pop("blink"), "heartbeat" in doubts.pop("heart")] == [True, True]
    assert Counter(doubts.values()) == {"": 2}
    assert "one electrode" in doubt_about(np.eye(25)[5], np.array([2.5]), array, epochs)


def test_a_doubted_cluster_comes_last(monkeypatch):
    doubts = iter(["a doubt"])
    monkeypatch.setattr(
        "brainward.core.detection.detector.doubt_about", lambda *_: next(doubts, "")
    )
    clusters = run_detector(simulated().recording, Review()).clusters
    assert [cluster.doubt for cluster in clusters][::-1][:2] == ["a doubt", ""]


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_wrong_unit_changes_no_find_and_is_said(factor):
    recording = simulated().recording
    wrong = ArrayRecording(recording.read().data * factor, recording.channels)
    assert times_s(detect_spikes(wrong)) == pytest.approx(times_s(detect_spikes(recording)))
    assert "impossible size" in run_detector(wrong, Review()).notices[0]


def test_a_generalised_discharge_gets_no_side(shared):
    recording = open_recording(shared / "recordings" / "seizure.edf")
    cluster = run_detector(recording, Review()).clusters[0]
    assert cluster.electrode == "Fp1+Fp2"
    assert "both sides" in summarise(recording, Review(), cluster).region
