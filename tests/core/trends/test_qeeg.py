import csv

import numpy as np
import pytest
from made import STANDARD_19, recording_of
from seizures import with_rhythms
from spiking import Paused, saved, simulated

from brainward.core import measure_qeeg, open_recording
from brainward.core.plots import Axis
from brainward.core.recording.recording import Recording, Segment
from brainward.core.trends import qeeg as module
from brainward.core.trends.lanes import qeeg_lane

TIMES_S = np.arange(60 * 256) / 256


def at(**waves_uv):
    """One wave at each named electrode, and silence at the others."""
    return recording_of(STANDARD_19, [1e-6 * waves_uv.get(n, 0 * TIMES_S) for n in STANDARD_19])


def sine(hz, size_uv):
    return size_uv * np.sin(2 * np.pi * hz * TIMES_S)


def middle(values):
    return values[..., 5:-5].mean(axis=-1)


def test_asymmetry_and_alpha_over_delta_of_sines():
    wave = sine(10, 30) + sine(2.5, 15)
    qeeg = measure_qeeg(at(C3=wave, C4=2 * wave))
    assert middle(qeeg.asymmetry[0]) == pytest.approx(100 * (4 - 1) / (4 + 1), abs=0.1)
    assert middle(qeeg.alpha_delta[0]) == pytest.approx([4, 4], rel=0.01)
    assert middle(qeeg.asymmetry[qeeg.regions.index("central")]) > 40


def test_a_sine_is_rhythmic_and_noise_is_not():
    noise = np.random.default_rng(0).normal(0, 30, len(TIMES_S))
    qeeg = measure_qeeg(at(C3=sine(3.3, 40), C4=noise))
    left, right = middle(qeeg.rhythmicity[0])
    assert (left > 97, right < 15) == (True, True)
    assert middle(qeeg.rhythm_hz[0, 0]) == pytest.approx(3.3, abs=0.03)


def test_the_suppression_ratio_of_bursts():
    rng = np.random.default_rng(0)
    bursts = np.where(TIMES_S % 10 < 3, 60, 1)
    waves = {name: sine(rng.uniform(6, 12), 1) * bursts for name in STANDARD_19}
    qeeg = measure_qeeg(at(**waves))
    # Seven seconds in ten are quiet, and a burst may ring into the half second on either side.
    assert middle(qeeg.suppression) == pytest.approx(65, abs=5)


def test_gaps_and_missing_samples_are_not_suppression():
    recording = at(C3=np.where((TIMES_S > 40) & (TIMES_S < 50), np.nan, sine(5, 40)))
    qeeg = measure_qeeg(Paused(recording, 20, 100))
    in_gap = (qeeg.times_s > 23) & (qeeg.times_s < 117)
    assert np.isnan(qeeg.suppression[..., in_gap]).all()
    assert np.isfinite(qeeg.suppression[0, :, qeeg.times_s < 18]).all()


def test_episodes_come_strongest_first_with_their_place():
    episodes = measure_qeeg(with_rhythms(("T7", 5, 30, 44), ("F4", 3, 80, 100))).episodes[:2]
    found = sorted((e.start_s, e.stop_s, e.frequency_hz, e.place) for e in episodes)
    assert [each[3] for each in found] == ["left temporal", "right frontal"]
    assert [each[:2] for each in found] == [pytest.approx(s, abs=3) for s in ((30, 44), (80, 100))]
    assert [each[2] for each in found] == pytest.approx([5, 3], abs=0.1)


def test_a_real_absence_is_the_first_episode(shared):
    first = measure_qeeg(open_recording(shared / "recordings" / "seizure.edf")).episodes[0]
    assert (first.place, first.start_s) == ("both sides", pytest.approx(22, abs=3))


def test_ten_seconds_stay_visible_in_a_day():
    quiet, seizure = (
        r.read().data[:25, ::4] for r in (with_rhythms(), with_rhythms(("T7", 5, 70, 80)))
    )
    small = recording_of(simulated().recording.read().labels[:25], quiet, 64)

    class Day(Recording):
        def _samples(self, channels, segment, first, stop):
            return (seizure if segment == 1 else quiet)[channels, first:stop]

    qeeg = measure_qeeg(Day(small.channels, [Segment(t, 120) for t in (0, 43_200, 86_280)], []))
    lane = qeeg_lane(qeeg, "rhythmicity", "temporal", Axis(0, 86_400), 1200).series[0]
    assert len(lane.x) <= 1200
    assert lane.x[np.nanargmax(lane.y)] == pytest.approx(43_275, abs=80)
    assert np.nanmax(lane.y) > 80
    assert qeeg.episodes[0].start_s == pytest.approx(43_270, abs=7)


def test_the_table_and_the_cache(cli, tmp_path, monkeypatch):
    path, out = saved(at(C3=sine(10, 30), C4=sine(10, 60)), tmp_path / "a.edf"), tmp_path / "t.csv"
    assert cli("trends", path, "--qeeg", "-o", out).status == 0
    first = out.read_text()
    row = list(csv.DictReader(first.splitlines()))[10]
    assert float(row["scalp_asymmetry_pct"]) == pytest.approx(60, abs=0.1)
    assert float(row["left_scalp_rhythm_hz"]) == pytest.approx(10, abs=0.01)
    monkeypatch.setattr(module, "scan_regions", lambda *_: pytest.fail("computed again"))
    assert cli("trends", path, "--qeeg", "-o", out).status == 0
    assert out.read_text() == first
