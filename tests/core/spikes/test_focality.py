import numpy as np
import pytest
from spiking import peaks_s, simulated

from brainward.core import (
    BrainwardError,
    Filters,
    Mark,
    Review,
    average_spikes,
    load_montage,
    open_recording,
)
from brainward.core.spikes.focality import focality_curve, measure_focality
from brainward.core.spikes.search import search_spikes


def test_the_curve_of_one_wave_is_the_share_of_its_squared_gains():
    phase = np.linspace(0, 2 * np.pi, 50, endpoint=False)
    traces = np.array(
        [np.sin(phase), -3 * np.sin(phase), 2 * np.cos(phase), 2 * np.sin(phase) + 0.5]
    )
    np.testing.assert_allclose(focality_curve(traces), np.array([9, 13, 14, 14]) / 14 * 100)


def test_one_spike_is_measured_in_the_two_montages_and_has_no_test():
    recording = simulated().recording
    result = measure_focality(recording, [2.5])
    traces = recording.read(2.5 - 13 / 256, 2.5 + 39 / 256, Filters(2, 35))
    for name, figure in (("av25", result.scalp), ("source25", result.source)):
        data = load_montage(name).operator(recording).apply(traces).data[:25]
        squares = np.cov(data)[np.abs(data).max(axis=1).argmax()] ** 2
        assert figure == pytest.approx(100 * np.sort(squares)[-3:].sum() / squares.sum())
    assert result.p_value is None
    assert result.scalp_curves.shape == (1, 25)


def test_ten_wins_of_ten_have_the_exact_two_sided_probability():
    simulation = simulated()
    review = Review().with_marks([Mark(60, 60, "artifact")])
    truth = peaks_s(simulation, "left polar")
    result = measure_focality(simulation.recording, [*truth[:10], truth[-1], 0.0], review)
    assert (result.source_curves[:, 2] > result.scalp_curves[:, 2]).all()
    assert result.p_value == pytest.approx(2 / 2**10)
    assert result.left_out == {"at an edge": 1, "in an artifact": 1}
    assert "more focal in 10 of 10, Wilcoxon p = 0.002; 2 left out" in str(result)


# The figures of an independent implementation, on the 25 steepest discharges.
@pytest.mark.parametrize(("name", "at_s", "seen"), [("a", 22.29, (54, 61)), ("b", 27.38, (60, 84))])
def test_real_discharges_are_more_focal_in_source_space(shared, name, at_s, seen):
    recording = open_recording(shared / f"recordings/periodic-right-{name}.edf")
    result = measure_focality(recording, [find.mark() for find in search_spikes(recording, at_s)])
    assert result.source > result.scalp
    assert result.p_value < 0.001
    assert (result.scalp, result.source) == pytest.approx(seen, abs=4)


def test_spikes_are_set_against_random_times_that_keep_clear_of_marks():
    simulation = simulated()
    left, right = (peaks_s(simulation, focus) for focus in ("left polar", "right basal"))
    review = Review().with_marks([*map(Mark, right), Mark(20, 30, "artifact")])
    result = measure_focality(simulation.recording, left, review)
    random_s = np.array(result.background.times_s)
    assert len(random_s) == 200
    assert np.abs(random_s[:, None] - np.r_[left, right]).min() > 0.2
    assert not ((random_s > 20) & (random_s < 50)).any()
    assert result.background.source > result.background.scalp + 10, "any EEG gains"
    assert result.p_background < 0.001
    assert result.reading.startswith("These waves are more focal than this recording's background")


def test_one_wave_has_the_rank_that_it_takes_among_the_random_times():
    result = measure_focality(simulated().recording, [1.0])
    above = np.sum(result.background.source_curves[:, 2] > result.source)
    assert result.p_background == pytest.approx((above + 1) / 201)
    assert result.reading.startswith("This wave is not shown to be more focal")


def test_an_average_has_no_background():
    result = measure_focality(average_spikes(simulated().recording, [2.5]).recording, [0.0])
    assert (result.background, result.p_background) == (None, None)
    assert "the gain alone is no sign of a spike" in result.reading


def test_no_marks_are_refused():
    with pytest.raises(BrainwardError, match="no spike marks"):
        measure_focality(simulated().recording, [Mark(3, kind="comment")])
