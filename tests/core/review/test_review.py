import random
from datetime import datetime

import numpy as np
import pytest
from made import recording_of

from brainward.core import BrainwardError, Mark, Review
from brainward.core.review.clock import clock_text, day_text, parse_time_s
from brainward.core.review.history import History
from brainward.core.review.review import changed, changes_between, mark_timeline


def test_undo_takes_back_its_own_step_and_nothing_else():
    mine, theirs = Mark(1.0), Mark(2.0)
    history, marked = History(), Review().with_marks([mine])
    history.record("Mark", Review(), marked)
    undone = history.undo(marked.with_marks([theirs]))
    assert undone.marks == (theirs,)
    assert history.redo(undone).marks == (mine, theirs)
    assert (history.undo_label, history.redo_label) == ("Mark", "")


def test_the_reader_overrules_the_files_bad_channels():
    assert Review().with_bad("T7", False).with_bad("O1").bad(["T7", "Cz"]) == {"Cz", "O1"}


@pytest.mark.parametrize(
    "fields",
    [{"onset_s": np.nan}, {"duration_s": -1}, {"type": 0}, {"kind": "x"}, {"criteria": (7,)}],
)
def test_an_impossible_mark_is_refused(fields):
    with pytest.raises(BrainwardError):
        Mark(**{"onset_s": 1.0} | fields)


@pytest.fixture
def overnight():
    recording = recording_of(["Cz"], np.zeros((1, 30 * 3600)), sfreq=1.0)
    recording.start, recording.date_known = datetime(2024, 3, 30, 22, 0, 0, 500_000), True
    return recording


@pytest.mark.parametrize(
    ("typed", "near_s", "time_s"),
    [
        ("27.38", 0, 27.38),
        (" 27,38 s", 0, 27.38),
        ("+2:30", 0, 150),
        ("+1:00:05.5", 0, 3605.5),
        ("22:00:00", 0, 0),
        ("01:00", 0, 3 * 3600 - 0.5),
        ("01:00", 90_000, 27 * 3600 - 0.5),
    ],
)
def test_typed_times(overnight, typed, near_s, time_s):
    assert parse_time_s(overnight, typed, near_s) == pytest.approx(time_s)


@pytest.mark.parametrize("typed", ["", "soon", "10:75", "25:00", "-4", "999999", "nan"])
def test_what_is_no_time_of_the_recording_is_refused(overnight, typed):
    with pytest.raises(BrainwardError, match=r"not a time|outside the recording"):
        parse_time_s(overnight, typed)


def test_the_clock_passes_midnight(overnight):
    assert clock_text(overnight, 7199.4) == "23:59:59"
    assert clock_text(overnight, 7199.4996, 3) == "00:00:00.000"
    assert day_text(overnight, 7200) == "2024-03-31"


def test_any_series_of_edits_keeps_the_marks_in_order_and_can_be_told_from_the_result():
    chance, review, expected = random.Random(0), Review(), {}
    for _ in range(400):
        before, id = review, str(chance.randrange(25))
        if chance.random() < 0.3:
            review = review.without_marks([expected.pop(id, Mark(0, id=id))])
        else:
            expected[id] = Mark(chance.randrange(8), type=chance.randrange(1, 3), id=id)
            review = review.with_marks([expected[id]]).with_bad("Cz", chance.random() < 0.5)
        assert list(review.marks) == sorted(expected.values(), key=lambda m: (m.onset_s, m.id))
        assert mark_timeline(review).touching(2, 3) == [
            m for m in review.marks if 2 <= m.onset_s <= 3
        ]
        for old, new in ((before, review), (review, before)):
            assert changed(old, changes_between(old, new)) == new
