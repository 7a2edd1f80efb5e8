import numpy as np
import pytest
from rhythms import two_rhythms

from brainward.core import BrainwardError, Mark, Review, complex_spectra, open_recording
from brainward.core.recording.recording import Event
from brainward.core.spectra import fourier as measuring
from brainward.core.spectra.study import typed_band, typed_span

EVENTS = [Event(1, 2, "left"), Event(5, 0, "Flash"), Event(7, 1.6, "right"), Event(9, 0.5, "right")]


@pytest.fixture(scope="module")
def recording():
    return two_rhythms(12, events=EVENTS)


@pytest.mark.parametrize(
    ("epochs", "options", "starts_s"),
    [
        ((2, 4.2), {}, [2, 2.5, 3]),
        ([(0, 1), (0, 1.5), (11, 20)], {}, [0, 0.5, 11]),
        ((2, 2.5), {}, [2]),
        ("left", {}, [1, 1.5, 2]),
        ("flash", {}, [5]),
        ("left + right", {}, [1, 1.5, 2, 7, 7.5]),
        ("right", {"around_s": (-1, 0)}, [6, 8]),
        ("left", {"window_s": 2}, [1]),
        ([Mark(4)], {}, [3.5]),
    ],
)
def test_windows_lie_within_their_epochs(recording, epochs, options, starts_s):
    assert complex_spectra(recording, epochs, **options).starts_s.tolist() == starts_s


def test_marks_are_classes_too_and_artifacts_are_left_out(recording):
    marks = [Mark(3, type=2), Mark(6, 4, kind="seizure"), Mark(7.1, 0.2, kind="artifact")]
    review = Review().with_marks([*marks, Mark(10, kind="comment", text="left")])
    review = review.with_type(2, "Temporal")
    assert complex_spectra(recording, "temporal", review).starts_s.tolist() == [2.5]
    assert complex_spectra(recording, "left", review).starts_s.tolist() == [10]
    seizure = complex_spectra(recording, "Seizure", review)
    assert seizure.starts_s.tolist() == [6, 7.5, 8, 8.5, 9]
    assert seizure.notices == ("Seizure: 2 windows in artifacts left out.",)
    assert complex_spectra(recording, "right").notices == (
        "right: no whole window in 1 of 2 epochs.",
    )


def test_no_window_crosses_a_gap(shared):
    recording = open_recording(shared / "odd" / "gaps.edf")
    spectra = complex_spectra(recording)
    first = np.arange(0, 3.5, 0.5)
    assert spectra.starts_s.tolist() == [*first, *first + 20, 100, 100.5, 101]
    after = complex_spectra(recording, (20, 21))
    np.testing.assert_allclose(spectra.coefficients[:, 7], after.coefficients[:, 0], atol=1e-10)
    with pytest.raises(BrainwardError, match="no whole window"):
        complex_spectra(recording, (5, 15))


def test_a_long_recording_is_read_in_pieces_and_sampled_evenly(recording, monkeypatch):
    whole = complex_spectra(recording)
    monkeypatch.setattr(measuring, "_VALUES_PER_READ", 25 * 300)
    monkeypatch.setattr(measuring, "_MOST_BYTES", 8 * 25 * 63 * 12)
    shares = []
    part = complex_spectra(recording, progress=shares.append)
    np.testing.assert_allclose(part.coefficients, whole.coefficients[:, ::2], atol=1e-12)
    assert "12 evenly spaced windows stand for all 23" in part.notices[0]
    assert len(shares) > 2
    assert shares[-1] == 1


def test_the_patients_name_is_not_in_a_classs_name():
    recording = two_rhythms(3, events=[Event(0, 2, "Miller moves")])
    recording.patient = "Ann Miller"
    assert complex_spectra(recording, "Miller moves").name == "X moves"


@pytest.mark.parametrize(
    ("epochs", "options", "reason"),
    [
        ("T9", {}, "No event or mark is called 'T9'. There are right, Flash and left"),
        ([], {}, "no epochs"),
        ((4, 2), {}, "from 4 to 2"),
        ((0, np.inf), {}, "from 0 to inf"),
        ((1, 2, 3), {}, "pairs"),
        ((20, 30), {}, "no whole window"),
        ("left", {"window_s": 4}, "no whole window of 4 s"),
        ("left", {"around_s": (1, 1)}, "from 1 to 1"),
        (None, {"window_s": -1}, "not -1"),
        (None, {"up_to_hz": 0.2}, "no frequency"),
    ],
)
def test_bad_epochs_are_refused(recording, epochs, options, reason):
    with pytest.raises(BrainwardError, match=reason):
        complex_spectra(recording, epochs, **options)


def test_bands_and_times_are_read_as_people_type_them():
    for text in ("8-12", "8 – 12 Hz", " 8 to 12", "8 12", "8, 12"):
        assert typed_band(text) == (8, 12)
    assert typed_band("Alpha") == pytest.approx((8, 13), abs=1e-3)
    assert typed_band("10,5") == (10.5, 10.5)
    assert typed_span("−1 -0.5 s") == typed_span("-1 to -.5") == (-1, -0.5)
    for text in ("", "fast", "12-8", "0", "-3", "1 2 3"):
        with pytest.raises(BrainwardError):
            typed_band(text)
