import json

import numpy as np
import pytest
from recording_files import write_edf
from scipy.signal import welch
from sines import RATE, sine, sines_edf, with_sines

from brainward.core import (
    BrainwardError,
    Filters,
    load_montage,
    measure_spectrum,
    measure_wave,
    open_recording,
)
from brainward.core.trends.calipers import mirror_of


def bipolar(recording):
    return recording, load_montage("bipolar").operator(recording)


def test_one_wave_of_a_known_sine():
    wave = measure_wave(*bipolar(with_sines(F7=sine(8, 40, 4) + 100)), "F7-T7", 1, 1.125)
    assert (wave.lowest, wave.highest) == pytest.approx((60e-6, 140e-6))
    assert (wave.frequency_hz, wave.rhythm_hz) == (8, None)
    assert str(wave) == "F7-T7: 80.0 µV peak to peak, 125 ms (8.00 Hz), Bipolar, unfiltered"


@pytest.mark.parametrize(("hz", "length_s"), [(3, 0.7), (3, 10), (9.3, 0.33), (9.3, 1), (41, 0.3)])
def test_the_rhythm_of_several_waves(hz, length_s):
    measured = bipolar(with_sines(F7=sine(hz, 40, 12) + 500))
    for start_s in (1, 1.03, 1.11):
        wave = measure_wave(*measured, "F7-T3", start_s, start_s + length_s)
        assert wave.rhythm_hz == pytest.approx(hz, rel=0.03 if hz * length_s < 4 else 0.003)


def test_noise_and_a_lone_spike_have_no_rhythm():
    times_s = np.arange(4 * RATE) / RATE - 2
    spike = 100 * np.sin(2 * np.pi * 12 * times_s) * np.exp(-0.5 * (times_s / 0.04) ** 2)
    for wave in (spike, np.random.default_rng(0).normal(size=4 * RATE), 0 * spike):
        assert measure_wave(*bipolar(with_sines(F7=wave)), "F7-T7", 1.5, 2.5).rhythm_hz is None


def test_calipers_see_the_filtered_trace():
    wave = measure_wave(*bipolar(with_sines(F7=sine(2, 50, 20))), 1, 10, 11, Filters(2))
    assert wave.amplitude == pytest.approx(100e-6 / np.sqrt(2), rel=1e-3)


def test_a_faster_channel_is_measured_at_its_own_rate(tmp_path):
    fast = np.zeros(4096)
    fast[2049] = 900
    path = write_edf(tmp_path / "a.edf", [np.zeros(1024), fast], ["Cz", "ECG"], rates=[256, 1024])
    recording = open_recording(path)
    operator = load_montage("recorded").operator(recording)
    assert measure_wave(recording, operator, "ECG", 1, 3).highest == pytest.approx(900e-6)
    assert measure_spectrum(recording, operator, "ECG", 1, 3).hz[-1] == 512


def test_the_spectrum_is_welchs():
    noise = np.random.default_rng(1).normal(0, 20, 300 * RATE)
    spectrum = measure_spectrum(*bipolar(with_sines(F7=noise)), "F7-T7", 10, 290)
    hz, density = welch(noise[10 * RATE : 290 * RATE] * 1e-6, RATE, nperseg=512, nfft=2560)
    np.testing.assert_allclose(spectrum.hz, hz)
    np.testing.assert_allclose(spectrum.density, density, rtol=1e-9)


def test_a_sines_power_lies_in_its_band_and_missing_samples_are_passed_over():
    wave = sine(10.3, 40, 20)
    wave[1000:1100] = np.nan
    spectrum = measure_spectrum(*bipolar(with_sines(F7=wave)), "F7-T7", 0, 20)
    assert spectrum.peak_hz == pytest.approx(10.3)
    assert spectrum.bands["alpha"] == pytest.approx(40e-6**2 / 2, rel=1e-3)
    assert spectrum.bands["theta"] < 1e-4 * spectrum.bands["alpha"]


@pytest.mark.parametrize(
    ("montage", "label", "mirror"),
    [
        ("bipolar", "Fp1-F9", "Fp2-F10"),
        ("bipolar", "P4-O2", "P3-O1"),
        ("bipolar", "Fz-Cz", None),
        ("transverse", "T7-C3", "C4-T8"),
        ("source25-temporal", "T9 vert", "T10 vert"),
    ],
)
def test_the_mirror_image(simulation, montage, label, mirror):
    operator = load_montage(montage).operator(simulation.recording)
    place = mirror_of(operator, operator.labels.index(label))
    assert (None if place is None else operator.labels[place]) == mirror


@pytest.mark.parametrize(
    ("measure", "trace", "span_s", "words"),
    [
        (measure_wave, "X9", (1, 2), "no trace 'X9', but Fp1-F7"),
        (measure_wave, 99, (1, 2), "no trace number 99"),
        (measure_wave, 0, (2, 1), "more than 0 s"),
        (measure_wave, 0, (50, 51), "fewer than two samples"),
        (measure_spectrum, 0, (1, 1.01), "8 samples"),
    ],
)
def test_what_cannot_be_measured(measure, trace, span_s, words):
    with pytest.raises(BrainwardError, match=words):
        measure(*bipolar(with_sines(F7=sine(8, 40, 4))), trace, *span_s)


def test_the_command(cli, tmp_path):
    path, table = sines_edf(tmp_path / "a.edf", T7=sine(8, 400, 10)), tmp_path / "s.csv"
    words = "calipers", path, "--montage", "bipolar", "--trace", "f7-t7", "--window"
    result = json.loads(cli(*words, 2, 6, "--json", "--spectrum", table).out)
    assert (result["trace"], result["unit"]) == ("F7-T7", "µV")
    assert (result["amplitude"], result["rhythm_hz"]) == pytest.approx((800, 8), rel=1e-3)
    assert table.read_text(encoding="utf-8").startswith("hz,F7-T7 (µV²/Hz)\n")
    density = np.loadtxt(table, delimiter=",", skiprows=1, encoding="utf-8")[:, 1]
    assert density.sum() * 0.1 == pytest.approx(400**2 / 2, rel=1e-3)
    assert "within 0 to 10 s" in cli(*words, 8, 12).err
