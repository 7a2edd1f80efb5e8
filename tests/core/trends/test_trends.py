import csv
import os

import edfio
import numpy as np
import pytest
from made import STANDARD_19, dense_recording, recording_of
from recording_files import stamp_edf
from scipy.signal import spectrogram
from sines import RATE, sine, sines_edf, with_sines

from brainward.core import (
    BrainwardError,
    Mark,
    Review,
    average_spikes,
    correct_channels,
    load_montage,
    measure_trends,
    open_recording,
    save_review,
)
from brainward.core.trends import cache, scan
from brainward.core.trends.picture import aeeg_band, spectrogram_pixels, strongest_hz

LEFT, RIGHT = 0, 1


def test_a_known_signal_on_each_side():
    trends = measure_trends(with_sines(C3=sine(10, 25, 120), C4=sine(3, 100, 120, from_s=60)))
    assert trends.aeeg_traces == ("C3-P3", "C4-P4")
    np.testing.assert_array_equal(trends.times_s, np.arange(120) + 0.5)
    assert set(trends.hz[trends.power[LEFT].argmax(axis=1)]) == {10}
    assert set(trends.hz[trends.power[RIGHT, 61:].argmax(axis=1)]) == {3}
    assert not trends.power[RIGHT, :59].any()
    # Two of the eight traces of a side hold the central electrode.
    total = trends.power.sum(axis=2) * 0.5
    np.testing.assert_allclose(total[LEFT], 25e-6**2 / 2 / 4, rtol=1e-5)
    np.testing.assert_allclose(total[RIGHT, 61:], 100e-6**2 / 2 / 4, rtol=1e-5)
    np.testing.assert_allclose(trends.aeeg[LEFT], 50e-6, rtol=0.01)
    # 12 dB a decade below 10 Hz, where the 15 Hz corner takes nothing yet.
    np.testing.assert_allclose(trends.aeeg[RIGHT, 70:110], 200e-6 * 0.3**0.6, rtol=0.01)
    assert trends.aeeg[RIGHT, :50].max() < 1e-7


def test_the_spectrogram_is_scipys(simulation):
    recording = simulation.recording
    trends = measure_trends(recording)
    traces = load_montage("bipolar").operator(recording).apply(recording.read(0.5))
    rows = [traces.labels.index(label) for label in trends.traces[RIGHT]]
    assert {traces.rows[row].side for row in rows} == {"right"}
    _, times_s, power = spectrogram(traces.data[rows], RATE, "hann", 2 * RATE, RATE)
    np.testing.assert_allclose(trends.times_s[1:-1], times_s + 0.5)
    np.testing.assert_allclose(trends.power[RIGHT, 1:-1], power.mean(axis=0)[1:61].T, rtol=1e-6)


@pytest.mark.parametrize("offset_uv", [0, 3000, 1e6])
def test_single_precision_does_not_show_in_the_spectrogram_of_a_file(tmp_path, offset_uv):
    """The last offset is so far beyond the file's range that it needs double precision."""
    data_uv = np.random.default_rng(0).normal(offset_uv, 3, (19, 100 * RATE))
    span_uv = (-3200, 3200) if offset_uv < 3200 else (offset_uv - 20, offset_uv + 20)
    signals = [
        edfio.EdfSignal(row, RATE, label=name, physical_dimension="uV", physical_range=span_uv)
        for name, row in zip(STANDARD_19, data_uv, strict=True)
    ]
    signals[STANDARD_19.index("C4")] = edfio.EdfSignal(
        data_uv[0] - offset_uv, RATE, label="C4", physical_dimension="uV"
    )
    edfio.Edf(signals).write(tmp_path / "noise.edf")
    recording = open_recording(tmp_path / "noise.edf")
    trends = measure_trends(recording)
    traces = load_montage("bipolar").operator(recording).apply(recording.read(0.5))
    rows = [traces.labels.index(label) for label in trends.traces[RIGHT]]
    power = spectrogram(traces.data[rows], RATE, "hann", 2 * RATE, RATE)[2]
    np.testing.assert_allclose(trends.power[RIGHT, 1:-1], power.mean(axis=0)[1:61].T, rtol=2e-3)


def test_a_flat_file_with_offsets_has_no_strongest_frequency(tmp_path):
    signals = [
        edfio.EdfSignal(
            np.full(20 * RATE, 151.3 * number),
            RATE,
            label=name,
            physical_dimension="uV",
            physical_range=(-3200, 3200),
        )
        for number, name in enumerate(STANDARD_19)
    ]
    edfio.Edf(signals).write(tmp_path / "flat.edf")
    assert strongest_hz(measure_trends(open_recording(tmp_path / "flat.edf")), LEFT, 10) is None


def test_the_aeeg_shows_burst_and_suppression_and_ignores_drift_and_mains():
    bursts = sine(10, 50, 120) * np.where(np.arange(120 * RATE) // RATE % 5 < 2, 1, 0.04)
    wave = bursts + sine(0.3, 300, 120) + sine(50, 300, 120) + 5000
    margins = measure_trends(with_sines(C3=wave)).aeeg[LEFT, 10:-10]
    np.testing.assert_allclose(margins, [[4e-6, 100e-6]] * 100, rtol=0.05)


def test_the_size_of_the_pieces_does_not_show(simulation, monkeypatch):
    whole = measure_trends(simulation.recording)
    monkeypatch.setattr(scan, "_VALUES_PER_PIECE", 1)
    cut = measure_trends(simulation.recording)
    np.testing.assert_allclose(cut.power, whole.power, rtol=1e-6)
    np.testing.assert_allclose(cut.aeeg, whole.aeeg, rtol=1e-3)


def test_wide_columns_are_means_and_a_short_burst_survives_in_the_picture(monkeypatch):
    recording = with_sines(C3=sine(10, 200, 100, from_s=51, to_s=53))
    fine = measure_trends(recording)
    monkeypatch.setattr(scan, "MOST_COLUMNS", 25)
    wide = measure_trends(recording)
    assert (wide.step_s, wide.times_s[0]) == (4, 2)
    np.testing.assert_allclose(wide.power, fine.power.reshape(2, 25, 4, -1).mean(axis=2), rtol=1e-5)
    red = spectrogram_pixels(fine, LEFT, recording, 7)[..., 0] == 200
    assert np.flatnonzero(red.any(axis=0)).tolist() == [3]
    assert red[20, 3]
    assert aeeg_band(fine, LEFT, recording, 7)[1].argmax() in (2, 3)


def test_gaps_and_missing_samples_are_blank(tmp_path):
    path = sines_edf(tmp_path / "a.edf", C3=sine(10, 200, 20))
    trends = measure_trends(open_recording(stamp_edf(path, [*range(10), *range(50, 60)])))
    for values in (trends.power[LEFT, :, 0], trends.aeeg[LEFT, :, 0]):
        assert np.flatnonzero(np.isnan(values)).tolist() == list(range(10, 50))
    wave = sine(10, 25, 60)
    wave[20 * RATE : 30 * RATE] = np.nan
    trends = measure_trends(with_sines(C3=wave))
    assert np.isnan(trends.aeeg[LEFT, 20:30]).all()
    assert np.nanmin(trends.aeeg[LEFT]) == pytest.approx(50e-6, rel=0.01)
    assert np.isfinite(trends.power).all()


def test_a_bad_electrode_is_left_out_on_both_sides():
    trends = measure_trends(with_sines(C3=sine(10, 500, 10)), Review().with_bad("C3"))
    assert not trends.power.any()
    assert len(trends.traces[RIGHT]) == 6
    assert "F3-C3, F4-C4, C3-P3 and C4-P4" in trends.notices[0]


def test_a_cap_without_names_has_trends_on_the_right_side():
    recording = dense_recording(np.zeros((128, 4 * RATE)))
    right = np.array([channel.site[0] > 0.5 for channel in recording.channels])
    trends = measure_trends(dense_recording(np.outer(right, sine(10, 50e-6, 4))))
    assert trends.power[RIGHT].sum() > 2 * trends.power[LEFT].sum()


def test_what_has_no_trends(simulation):
    for recording, words in (
        (average_spikes(simulation.recording, [2.5]).recording, "An average"),
        (recording_of(["Cz", "ECG"], np.zeros((2, 2560))), "both sides"),
        (recording_of(STANDARD_19, np.zeros((19, 300))), "2 s of EEG"),
    ):
        with pytest.raises(BrainwardError, match=words):
            measure_trends(recording)


def scanned(recording, review=None):
    shares = []
    return measure_trends(recording, review, progress=shares.append), bool(shares)


def test_the_cache_is_used_and_is_never_stale(tmp_path, home, monkeypatch):
    path = sines_edf(tmp_path / "Jane Doe.edf", C3=sine(10, 200, 10, to_s=3))
    first, was_scanned = scanned(open_recording(path))
    again, scanned_again = scanned(open_recording(path), Review().with_marks([Mark(1)]))
    assert (was_scanned, scanned_again, again.spikes) == (True, False, {1: {0: 1}})
    np.testing.assert_array_equal(again.power, first.power)
    (entry,) = (home / "cache" / "trends").iterdir()
    assert b"Doe" not in entry.read_bytes() + entry.name.encode()

    assert scanned(open_recording(path), Review().with_bad("C3"))[0].power.max() == 0
    larger = measure_trends(correct_channels(open_recording(path), units={"C3": "mV"}))
    assert larger.power.max() == pytest.approx(1e6 * first.power.max())
    # Other samples, in a file of the same name, size and date.
    before = path.stat()
    sines_edf(path, C4=sine(10, 200, 10, to_s=3))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    np.testing.assert_array_equal(measure_trends(open_recording(path)).power, first.power[::-1])
    # Windows does not even tell that the file has changed.
    monkeypatch.setattr(cache, "file_states", lambda _: [(1,)])
    measure_trends(open_recording(path))
    sines_edf(path, C3=sine(10, 200, 10, to_s=3))
    np.testing.assert_array_equal(measure_trends(open_recording(path)).power, first.power)


def test_a_damaged_or_unwritable_cache_does_no_harm(edf, home):
    recording = open_recording(edf)
    (home / "cache").touch()
    first = measure_trends(recording)
    (home / "cache").unlink()
    measure_trends(recording)
    (entry,) = (home / "cache" / "trends").iterdir()
    whole = entry.read_bytes()
    for damaged in (b"", whole[:2000], whole[:2000] + b"\xff" * 9 + whole[2009:]):
        entry.write_bytes(damaged)
        trends, was_scanned = scanned(recording)
        assert was_scanned
        np.testing.assert_array_equal(trends.power, first.power)


def test_the_cache_drops_what_was_used_longest_ago(home, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 20_000)
    for age, key in enumerate("ab"):
        cache._store(key, [np.zeros(1000)] * 2)
        os.utime(home / "cache" / "trends" / f"{key}.npz", (age, age))
    assert cache._load("a")
    cache._store("c", [np.zeros(1000)] * 2)
    assert [key for key in "abc" if cache._load(key)] == ["a", "c"]


def test_the_command(cli, tmp_path):
    path, table = sines_edf(tmp_path / "a.edf", C4=sine(10, 250, 90)), tmp_path / "t.csv"
    marks = [Mark(5), Mark(59.9), Mark(60), Mark(70, type=3), Mark(8, kind="comment")]
    save_review(open_recording(path), Review().with_marks(marks))
    assert cli("trends", path, "--spectrogram", "-o", table).status == 0
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert float(rows[30]["right_aeeg_upper_uv"]) == pytest.approx(500, rel=0.01)
    assert float(rows[30]["right_alpha_uv2"]) == pytest.approx(250**2 / 8, rel=0.01)
    assert float(rows[30]["left_10_hz"]) == 0 < float(rows[30]["right_10_hz"])
    rates = [[rows[n][f"type_{t}_spikes_per_min"] for t in (1, 3)] for n in (59, 60)]
    assert rates == [["2", "0"], ["1", "1"]]
    assert ".csv or .tsv" in cli("trends", path, "-o", tmp_path / "t.png").err
