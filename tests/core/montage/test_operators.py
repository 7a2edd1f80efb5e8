from itertools import pairwise

import numpy as np
import pytest
from made import STANDARD_19, dense_recording, dense_sites, field_under, recording_of

from brainward.core import BrainwardError, list_montages, load_montage
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.leadfield import SphereHead
from brainward.core.montage.source_space import standard_sources, standard_topographies
from brainward.core.review.display_order import old_names, right_over_left

WITH_EARS = [*STANDARD_25, "A1", "A2"]
NAMES = [montage.name for montage in list_montages()]


def noise(rows):
    return np.random.default_rng(1).normal(0, 20e-6, (rows, 30))


def traces(name, recording, **options):
    result = load_montage(name).operator(recording, **options).apply(recording.read())
    return dict(zip(result.labels, result.data, strict=True))


def links(*chains):
    return [f"{a}-{b}" for chain in chains for a, b in pairwise(chain.split())]


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("recorded", "scalp")])
@pytest.mark.parametrize("bad", [(), ("T7", "Cz")])
def test_the_recordings_reference_changes_nothing(name, bad):
    data = noise(27)
    one = traces(name, recording_of(WITH_EARS, data), bad=bad)
    other = traces(name, recording_of(WITH_EARS, data - 40 * data[3] + 1e-3), bad=bad)
    for label, values in one.items():
        np.testing.assert_allclose(other[label], values, atol=1e-6 * np.abs(values).max())


@pytest.mark.parametrize("name", [name for name in NAMES if name != "recorded"])
def test_ecg_and_unknown_channels_and_bad_electrodes_get_no_weight(name):
    recording = recording_of([*WITH_EARS, "EEG EKG1-REF", "POL X1"], noise(29))
    operator = load_montage(name).operator(recording, bad=["T3"])
    assert operator.labels[-1] == "EKG1"
    assert not operator.matrix[:-1, [27, 28, WITH_EARS.index("T7")]].any()
    np.testing.assert_array_equal(operator.matrix[-1], np.eye(29)[27])


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        (
            "bipolar",
            links(
                "Fp1 F7 T7 P7 O1",
                "Fp2 F8 T8 P8 O2",
                "Fp1 F3 C3 P3 O1",
                "Fp2 F4 C4 P4 O2",
                "Fz Cz Pz",
            ),
        ),
        (
            "bipolar-across",
            links(
                "Fp1 F7 T7 P7 O1",
                "Fp1 F3 C3 P3 O1",
                "Fz Cz Pz",
                "Fp2 F4 C4 P4 O2",
                "Fp2 F8 T8 P8 O2",
            ),
        ),
        (
            "bipolar-outward",
            links(
                "Fz Cz Pz",
                "Fp1 F3 C3 P3 O1",
                "Fp2 F4 C4 P4 O2",
                "Fp1 F7 T7 P7 O1",
                "Fp2 F8 T8 P8 O2",
            ),
        ),
        (
            "transverse",
            links(
                "F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"
            ),
        ),
        (
            "transverse-ears",
            links(
                "Fp1 Fp2",
                "F7 F3 Fz F4 F8",
                "A1 T7 C3 Cz C4 T8 A2",
                "P7 P3 Pz P4 P8",
                "O1 O2",
                "Fz Cz Pz",
            ),
        ),
    ],
)
def test_acns_chains_are_first_minus_second(name, labels):
    electrodes = [*STANDARD_19, "A1", "A2"]
    data = dict(zip(electrodes, noise(21), strict=True))
    shown = traces(name, recording_of(electrodes, list(data.values())))
    assert list(shown) == labels
    for label, values in shown.items():
        first, second = label.split("-")
        np.testing.assert_allclose(values, data[first] - data[second], atol=1e-18)


def test_references():
    data = noise(27)
    recording, of = recording_of(WITH_EARS, data), dict(zip(WITH_EARS, data, strict=True))
    np.testing.assert_allclose(traces("ears", recording)["T7-A1"], of["T7"] - of["A1"])
    np.testing.assert_allclose(traces("ears", recording)["F10-A2"], of["F10"] - of["A2"])
    np.testing.assert_allclose(traces("cz", recording)["O1-Cz"], of["O1"] - of["Cz"])
    np.testing.assert_allclose(traces("scalp", recording)["F7"], of["F7"])
    np.testing.assert_allclose(traces("average", recording)["F7"], of["F7"] - data.mean(axis=0))
    assert {"Fp1-F9", "P10-O2"} <= set(traces("bipolar", recording))
    hjorth = traces("hjorth", recording_of(STANDARD_19, data[:19]))["Cz"]
    around = [STANDARD_19.index(name) for name in ("Fz", "Pz", "C3", "C4")]
    expected = data[STANDARD_19.index("Cz")] - data[around].mean(axis=0)
    np.testing.assert_allclose(hjorth, expected, atol=1e-8)


def test_each_of_the_25_sources_peaks_in_its_own_trace():
    fields = standard_topographies(standard_sites(STANDARD_25), SphereHead())[:, ::3]
    shown = traces("source25", recording_of(STANDARD_25, fields))
    assert tuple(shown) == STANDARD_25
    response = np.array(list(shown.values()))
    np.testing.assert_array_equal(np.abs(response).argmax(axis=0), np.arange(25))
    assert response.diagonal().min() == pytest.approx(0.37, abs=0.01)
    assert response.diagonal().max() == pytest.approx(0.56, abs=0.01)


def test_the_two_sides_mirror_each_other():
    positions, directions = standard_sources()
    left, right = STANDARD_25.index("F9"), STANDARD_25.index("F10")
    np.testing.assert_allclose(positions[left] * [-1, 1, 1], positions[right], atol=1e-9)
    np.testing.assert_allclose(directions[left] * [-1, 1, 1], directions[right], atol=1e-9)


@pytest.mark.parametrize("count", [19, 25, 256])
@pytest.mark.parametrize("under", ["T7", "F4", "O1"])
def test_a_spike_is_scalp_negative_and_source_positive_where_it_arises(count, under):
    if count == 256:
        recording = dense_recording(field_under(under, dense_sites())[:, None])
    else:
        labels = STANDARD_19 if count == 19 else STANDARD_25
        recording = recording_of(labels, field_under(under, standard_sites(labels))[:, None])
    av25, source = traces("av25", recording), traces("source25", recording)
    assert min(av25, key=av25.get) == under
    assert max(source, key=source.get) == under
    for name in ("bipolar", "transverse", "average", "csd", "hjorth", "source25-temporal"):
        assert np.isfinite(list(traces(name, recording).values())).all()


def test_sources_without_an_electrode_are_called_uncertain():
    operator = load_montage("source25").operator(recording_of(STANDARD_19, noise(19)))
    uncertain = [row.label for row in operator.rows if row.computed]
    assert uncertain == ["F9", "T9", "P9", "F10", "T10", "P10"]
    assert "F9" in operator.notices[0]


def test_a_bad_electrode_is_interpolated_and_says_so():
    truth = field_under("Cz", standard_sites(STANDARD_25))
    spoiled = truth.copy()
    spoiled[STANDARD_25.index("P3")] = 1.0
    recording = recording_of(STANDARD_25, spoiled[:, None])
    operator = load_montage("scalp").operator(recording, bad=["P3"])
    index = operator.labels.index("P3")
    assert "bad" in operator.rows[index].computed
    error = operator.apply(recording.read()).data[index, 0] - truth[STANDARD_25.index("P3")]
    assert abs(error) < 0.05 * np.abs(truth).max()
    with pytest.raises(BrainwardError, match="'Q7'"):
        load_montage("scalp").operator(recording, bad=["Q7"])


def test_an_unsupported_montage_says_what_is_missing():
    with pytest.raises(BrainwardError, match="lacks A1 and A2"):
        load_montage("ears").operator(recording_of(STANDARD_19, noise(19)))
    with pytest.raises(BrainwardError, match=r"8 scalp electrodes.*C3 and C4"):
        load_montage("source25").operator(recording_of(["C3", "C4", "ECG"], noise(3)))
    short = load_montage("bipolar").operator(recording_of(STANDARD_19[1:], noise(18)))
    assert "lacks Fp1" in short.notices[0]


def test_an_operator_refuses_another_recordings_channels():
    operator = load_montage("average").operator(recording_of(STANDARD_19, noise(19)))
    with pytest.raises(BrainwardError, match="other channels"):
        operator.apply(recording_of(STANDARD_19[::-1], noise(19)).read())


def test_a_missing_sample_spoils_only_the_traces_that_use_it():
    data = noise(19)
    data[STANDARD_19.index("T7"), 4] = np.nan
    shown = traces("bipolar", recording_of(STANDARD_19, data))
    assert [label for label in shown if np.isnan(shown[label]).any()] == ["F7-T7", "T7-P7"]


def test_right_over_left_moves_whole_traces():
    recording = recording_of(STANDARD_19, noise(19))
    usual = load_montage("bipolar").operator(recording)
    turned = right_over_left(usual)
    assert turned.labels[:5] == ("Fp2-F8", "F8-T8", "T8-P8", "P8-O2", "Fp1-F7")
    for row, weights in zip(turned.rows, turned.matrix, strict=True):
        np.testing.assert_array_equal(weights, usual.matrix[usual.labels.index(row.label)])
    assert turned.rows[0].side == "right"
    assert old_names("T7-P7") == "T3-T5"
    assert old_names("FT7-TP8") == "FT7-TP8"
