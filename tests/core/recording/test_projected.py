import numpy as np
from made import dense_recording, one_spike

from brainward.core import Filters, export_traces, load_montage, open_recording
from brainward.core.recording.corrected import RestatedRecording
from brainward.core.recording.projected import Mixed, read_to_draw, worth_mixing_first


def test_mixing_first_equals_filtering_first():
    recording = dense_recording(np.random.default_rng(0).normal(1e-3, 1e-5, (128, 256 * 30)))
    operator = load_montage("source25").operator(recording)
    assert worth_mixing_first(recording, operator.matrix)
    for span in ((0, 4), (11.3, 22.7)):
        expected = operator.apply(recording.read(*span, Filters(1, 70, 50)))
        mixed = Mixed(recording, operator.matrix).read(*span, Filters(1, 70, 50))
        np.testing.assert_array_equal(mixed.times_s, expected.times_s)
        np.testing.assert_allclose(mixed.data, expected.data, atol=1e-9 * expected.data.max())


def test_a_file_mixes_to_the_same_samples_with_its_calibration_and_corrections(tmp_path):
    made = dense_recording(np.random.default_rng(1).normal(1e-3, 1e-5, (128, 256 * 30)))
    export_traces(made, load_montage("recorded").operator(made), tmp_path / "dense.edf")
    recording = RestatedRecording(
        open_recording(tmp_path / "dense.edf"), gains=np.linspace(-2, 3, 128)
    )
    matrix = np.random.default_rng(2).normal(size=(5, 128))
    matrix[:, 7] = 0
    expected = matrix @ recording.read(3.3, 27.1).data
    mixed = Mixed(recording, matrix).read(3.3, 27.1).data
    np.testing.assert_allclose(mixed, expected, atol=1e-9 * abs(expected).max())


def test_few_channels_are_filtered_first():
    recording = one_spike("T7")
    assert not worth_mixing_first(recording, load_montage("source25").operator(recording).matrix)


def test_a_rough_mixture_is_right_to_a_hundredth_of_a_microvolt(tmp_path):
    chance = np.random.default_rng(3)
    made = dense_recording(chance.normal(chance.normal(0, 1e-3, (128, 1)), 3e-5, (128, 256 * 30)))
    export_traces(made, load_montage("recorded").operator(made), tmp_path / "dense.edf")
    recording, operator = (
        open_recording(tmp_path / "dense.edf"),
        load_montage("av25").operator(made),
    )
    for filters in (Filters(1, 70), Filters(1, 70, 50, "forward"), Filters()):
        drawn = read_to_draw(recording, operator.matrix, (11.3, 19), filters)
        exact = operator.apply(recording.read(11.3, 19, filters))
        np.testing.assert_allclose(drawn.data, exact.data, rtol=0, atol=1e-8)
