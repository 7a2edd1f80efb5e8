"""Spikes as people give them: twice, as spans, or off the peak."""

import mne
import numpy as np
import pytest
from spiking import peaks_s, simulated

from brainward.core import BrainwardError, Mark, average_spikes, measure_focality, search_spikes


@pytest.fixture
def left():
    return simulated().recording, peaks_s(simulated(), "left polar")


def test_a_spike_marked_twice_is_one_observation(left):
    recording, true_s = left
    twice = measure_focality(recording, [*true_s, *(true_s + 0.004)])
    assert twice.p_value == measure_focality(recording, true_s).p_value
    assert twice.left_out == {"marked twice": len(true_s)}


def test_the_peak_of_a_span_is_sought_within_it(left):
    recording, true_s = left
    spans = [Mark(time_s - 0.1, 0.2) for time_s in true_s]
    average, focality = average_spikes(recording, spans), measure_focality(recording, spans)
    assert np.median(np.abs(average.times_s - true_s)) < 0.005
    assert np.median(np.abs(focality.times_s - true_s)) < 0.005
    assert "with a duration" in average.recording.notices[0]
    kept_s = average_spikes(recording, spans, realign=False).times_s
    np.testing.assert_allclose(kept_s, true_s - 0.1, atol=0.004)


@pytest.mark.parametrize("off_s", [-0.05, 0.05])
def test_finds_are_at_the_peak_although_the_example_is_not(left, off_s):
    recording, true_s = left
    finds = search_spikes(recording, true_s[0] + off_s)
    np.testing.assert_allclose(sorted(find.onset_s for find in finds), true_s, atol=0.005)


def test_a_raw_and_candidates_go_in_and_annotations_are_refused(simulation):
    raw = simulation.recording.read().to_mne()
    finds = search_spikes(raw, 2.5)
    assert average_spikes(raw, finds).count == len(finds) > 1
    with pytest.raises(BrainwardError, match="read_marks"):
        average_spikes(raw, mne.Annotations([2.5], [0], ["spike"]))
