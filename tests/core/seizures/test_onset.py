import json

import numpy as np
import pytest
from foreign_head import Trial
from onset_trial import background_sides, rhythm_case, rhythm_scores
from seizures import with_rhythms
from spiking import Paused, altered, saved, simulated

from brainward.core import BrainwardError, Mark, Review, analyse_onset, open_recording
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.seizures.changes import changes_around
from brainward.core.seizures.marked import OnsetWindow, kept_window, onset_of, with_window


def test_rhythms_in_a_foreign_head(shared):
    shares, errors_mm = rhythm_scores(shared, 200)
    assert shares["frequency"] >= 0.9
    assert shares["right side"] >= 0.9
    assert "wrong side" not in shares
    assert np.median(errors_mm) <= 20
    assert rhythm_scores(shared, 10, "bilateral")[0]["bilateral"] >= 0.9


def test_background_is_unclear(shared):
    sides = background_sides(shared, 5)
    assert sides["unclear"] >= 0.9 * sides.total()


def test_an_absence_is_bilateral_at_its_fundamental(cli, shared):
    result = cli("onset", shared / "recordings" / "seizure.edf", "--window", 22, 25, "--json")
    found = json.loads(result.out)
    assert (found["side"], found["mni_mm"]) == ("bilateral", None)
    assert found["frequency_hz"] == pytest.approx(3.1, abs=0.2)


def test_an_absence_that_starts_larger_on_one_side_is_not_called_one_sided(shared):
    onset = analyse_onset(open_recording(shared / "recordings" / "seizure.edf"), 20.7, 23.7)
    assert (onset.side, onset.place) == ("unclear", None)
    assert "Both sides take some part" in onset.verdict


def test_a_source_beside_the_midline_is_said_to_be_uncertain(shared):
    recording, window_s, focus, _ = rhythm_case(Trial(shared, "tuning"), 7)
    onset = analyse_onset(recording, *window_s)
    assert -15 < focus.mni_mm[0] < 0
    assert onset.verdict.startswith("Left more than right,")
    assert "the side is uncertain" in onset.verdict


@pytest.mark.parametrize(("name", "side"), [("T7", "left"), ("P4", "right")])
def test_a_known_rhythm_gives_its_rate_size_and_place(cli, tmp_path, name, side):
    recording = with_rhythms((name, 5.3, 70, 90))
    onset = analyse_onset(recording, 70, 73)
    assert (onset.side, onset.frequency_hz) == (side, pytest.approx(5.3, abs=0.1))
    assert onset.confidence.holds(standard_sites([name])[0] * 0.06)
    peak = onset.average.recording.read(0, 0.003).data[STANDARD_25.index(name), 0]
    assert peak == pytest.approx(-60e-6, rel=0.15)
    path = saved(recording, tmp_path / "a.edf")
    found = json.loads(cli("onset", path, "--window", 70, 73, "--json").out)
    assert found["mni_mm"] == pytest.approx(onset.place.mni_mm, abs=0.5)
    assert (found["mni_mm"][0] < 0) == (side == "left")


def test_a_given_frequency_chooses_between_two_rhythms():
    recording = with_rhythms(("T7", 4, 70, 90), ("T8", 7, 70, 90))
    sides = [analyse_onset(recording, 70, 74, frequency_hz=hz).side for hz in (4, 7, 15)]
    assert sides == ["left", "right", "unclear"]


def test_one_electrode_and_the_eyes_get_no_side():
    times_s = np.arange(120 * 256) / 256
    wave = 1e-4 * np.sin(2 * np.pi * 3 * times_s) * (times_s >= 70)
    eyes = {"Fp1": 1, "Fp2": 1, "F3": 0.25, "F4": 0.25, "F7": 0.3, "F8": 0.3, "Fz": 0.2}
    for sizes, reason in (({"C3": 1}, "one electrode"), (eyes, "eyes")):
        field = np.array([sizes.get(name, 0) for name in (*STANDARD_25, "ECG")])
        recording = altered(
            simulated(120, ()).recording, lambda d, f=field: d.__iadd__(np.outer(f, wave))
        )
        onset = analyse_onset(recording, 70, 73)
        assert (onset.side, reason in onset.verdict) == ("unclear", True)


def test_a_mark_sets_the_time_before_and_its_first_rhythm_is_sought():
    recording, mark = with_rhythms(("T7", 5, 30, 120)), Mark(25, 90, "seizure")
    review = Review().with_marks([mark])
    assert analyse_onset(recording, 100, 103).side == "unclear"
    assert analyse_onset(recording, 100, 103, review).side == "left"
    onset = onset_of(recording, review, mark)
    assert (onset.side, onset.window_s[0]) == ("left", pytest.approx(29.5, abs=1))
    assert "after the mark" in onset.notices[0]
    kept = with_window(review, mark, OnsetWindow(50, 54))
    assert onset_of(recording, kept, mark).window_s == (50, 54)
    assert kept_window(kept, Mark(100, 5, "seizure", id=mark.id)) is None


def test_the_first_region_to_change_stands_out():
    changes = changes_around(with_rhythms(("T7", 6, 70, 90), ("F4", 6, 75, 90)), Review(), 70)
    assert changes.earliest == ["T7"]
    first_s = dict(zip(STANDARD_25, changes.first_s, strict=True))
    assert [first_s["T7"], first_s["F4"]] == pytest.approx([70, 75], abs=0.5)
    assert changes.hz[changes.decibels[STANDARD_25.index("T7"), :, -20].argmax()] == 6


def test_bad_windows_say_why():
    recording = Paused(with_rhythms(), 60, 100)
    for words, options, reason in (
        ((10, 10.2), {}, "lasts from 1 to 20"),
        ((float("nan"), 5), {}, "lasts from 1 to 20"),
        ((58, 62), {}, "crosses a break"),
        ((10, 13), {"frequency_hz": 60}, "1 to 25 Hz"),
    ):
        with pytest.raises(BrainwardError, match=reason):
            analyse_onset(recording, *words, **options)
    assert "after it" in analyse_onset(recording, 0, 3).notices[0]
