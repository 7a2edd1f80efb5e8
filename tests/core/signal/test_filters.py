import numpy as np
import pytest
from made import recording_of
from scipy.signal import sosfiltfilt

from brainward.core import BrainwardError, Filters, export_traces, load_montage, open_recording
from brainward.core.signal.filters import design, idle_filters

TIMES_S = np.arange(60 * 256) / 256


def response(filters, hz):
    """The complex gain for a sine wave."""
    wave = np.exp(2j * np.pi * hz * TIMES_S)
    out = recording_of(["Cz", "Pz"], [wave.real, wave.imag]).read(25, 35, filters).data
    return np.mean((out[0] + 1j * out[1]) / wave[25 * 256 : 35 * 256])


@pytest.mark.parametrize("phase", ["zero", "forward", "forward-low"])
def test_a_stated_frequency_keeps_71_per_cent(phase):
    assert abs(response(Filters(2, None, phase=phase), 2)) == pytest.approx(0.7071, abs=1e-3)
    assert abs(response(Filters(None, 35, phase=phase), 35)) == pytest.approx(0.7071, abs=1e-3)
    assert abs(response(Filters(1, 70, phase=phase), 12)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("mains", [50, 60])
def test_the_notch_takes_the_mains_and_leaves_its_neighbours(mains):
    assert abs(response(Filters(notch_hz=mains), mains)) < 1e-4
    assert abs(response(Filters(notch_hz=mains), mains - 10)) > 0.98


def test_zero_phase_delays_nothing_and_forward_foretells_nothing():
    assert np.angle(response(Filters(2, 35, 50), 5)) == pytest.approx(0, abs=1e-6)
    step = recording_of(["Cz"], [TIMES_S >= 30])
    out = step.read(29, 31, Filters(1 / (2 * np.pi * 0.3), phase="forward")).data[0]
    assert not out[:256].any()
    # An amplifier's time constant: 1/e is left after 0.3 s.
    assert out[256 + round(0.3 * 256)] == pytest.approx(1 / np.e, abs=0.005)


@pytest.mark.parametrize(
    "filters",
    [
        Filters(1, 70),
        Filters(2, 35, 50),
        Filters(0.1, 15, 60, "forward"),
        Filters(5, 40, phase="forward-low"),
    ],
    ids=str,
)
@pytest.mark.parametrize("as_file", [False, True])
def test_a_page_equals_that_stretch_of_the_whole(filters, as_file, tmp_path):
    drifting = np.random.default_rng(0).normal(0, 1e-5, (2, len(TIMES_S))).cumsum(axis=1) + 0.01
    recording = recording_of(["Cz", "Pz"], drifting)
    if as_file:
        export_traces(recording, load_montage("recorded").operator(recording), tmp_path / "a.edf")
        recording = open_recording(tmp_path / "a.edf")
    whole = recording.read(filters=filters).data
    for start_s, stop_s in ((0, 10), (0.5, 1), (27.25, 37.25), (55, 60)):
        page = recording.read(start_s, stop_s, filters).data
        np.testing.assert_allclose(
            page, whole[:, int(start_s * 256) : int(stop_s * 256)], atol=1e-9
        )


def test_a_page_equals_scipys_filtering_of_the_whole():
    data = np.random.default_rng(0).normal(0, 1e-5, (1, len(TIMES_S)))
    expected = sosfiltfilt(design(Filters(1, 70), 256).forward, data)[:, 20 * 256 : 30 * 256]
    page = recording_of(["Cz"], data).read(20, 30, Filters(1, 70)).data
    np.testing.assert_allclose(page, expected, atol=1e-11)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((35, 2), "below"),
        ((-1, 30), "low filter"),
        ((1, np.nan), "high"),
        ((1, 9, 50, "x"), "phase"),
    ],
)
def test_impossible_filters_are_refused(arguments, cause):
    with pytest.raises(BrainwardError, match=cause):
        Filters(*arguments)


def test_a_filter_beyond_the_rate_is_named():
    (notice,) = idle_filters(Filters(1, 70, 50), 128)
    assert "high filter of 70 Hz is not applied" in notice
