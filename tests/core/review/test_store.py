import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from stores import add, beside, fail_writes, onsets, store_of

from brainward.core import (
    BrainwardError,
    Mark,
    Review,
    export_traces,
    load_montage,
    load_review,
    open_recording,
    save_review,
    simulate,
)
from brainward.core.review import side_file
from brainward.core.review.review import changed, entries

FORMAT_1 = Path(__file__).with_name("format-1.brainward.json")


def test_all_of_a_review_comes_back(edf):
    marks = [
        Mark(0.0),
        Mark(2.5, type=9, criteria=(6, 1), text='Augen "geöffnet"\n发作 <b>'),
        Mark(10 / 3, 20.25, "seizure"),
    ]
    review = Review().with_marks(marks).with_type(9, "Left polar", "#112233").with_bad("T7")
    review = changed(review, {("from a later release", "key"): {"list": [1.5, None]}})
    store_of(edf).save(review, {"start_s": 12.0})
    again = store_of(edf)
    assert (again.review, again.place, again.path) == (review, {"start_s": 12.0}, beside(edf))
    assert {path.name for path in edf.parent.iterdir()} == {edf.name, beside(edf).name}


def test_opening_writes_nothing(edf, home):
    assert load_review(open_recording(edf)) == Review()
    assert [*edf.parent.iterdir(), *home.iterdir()] == [edf]


def test_format_1_opens_whole():
    side = side_file.parse(FORMAT_1.read_bytes())
    spike, comment, seizure, artifact = side.review.marks
    assert (spike.onset_s, spike.type, spike.criteria) == (2.5, 2, (1, 3, 6))
    assert (comment.kind, comment.text) == ("comment", "Augen geöffnet")
    assert (seizure.kind, seizure.onset_s, seizure.duration_s) == ("seizure", 20, 12.5)
    assert artifact.kind == "artifact"
    assert (side.review.types[2].name, side.review.bad()) == ("Left polar", {"T8"})
    assert side.place == {"start_s": 18.0, "cursor_s": 20.0}
    assert json.loads(side_file.dump(side)) == json.loads(FORMAT_1.read_bytes())


def test_a_process_killed_in_mid_save_loses_nothing_that_was_saved(edf):
    add(store_of(edf), 1.0)
    script = """
import os, pathlib, sys
from brainward.core import Mark, load_review, open_recording, save_review
write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda path, data: (write(path, data[:50]), os._exit(9))
recording = open_recording(sys.argv[1])
save_review(recording, load_review(recording).with_marks([Mark(2.0)]))
"""
    assert subprocess.run([sys.executable, "-c", script, edf]).returncode == 9
    assert onsets(edf) == [1.0]
    add(store_of(edf), 3.0)
    assert onsets(edf) == [1.0, 3.0]


def test_a_full_disk_keeps_the_last_save_and_a_later_one_catches_up(edf, home, monkeypatch):
    store = store_of(edf)
    wanted = add(store, 1.0).with_marks([Mark(2.0)])
    with monkeypatch.context() as patch:
        fail_writes(patch, Path(os.path.commonpath([edf, home])), errno.ENOSPC)
        with pytest.raises(BrainwardError, match=r"not saved.*No space left"):
            store.save(wanted)
    assert onsets(edf) == [1.0]
    store.save(wanted)
    assert onsets(edf) == [1.0, 2.0]


def test_a_read_only_folder_sends_the_review_to_the_users_and_back(edf, home, monkeypatch):
    add(store_of(edf), 1.0)
    with monkeypatch.context() as patch:
        fail_writes(patch, edf.parent, errno.EROFS)
        add(store := store_of(edf), 2.0)
        assert home in store.path.parents
        assert any(str(store.path) in notice for notice in store.notices)
        assert edf.stem not in store.path.name
    assert onsets(edf) == [1.0, 2.0]
    add(store := store_of(edf), 3.0)
    assert (store.path, onsets(edf)) == (beside(edf), [1.0, 2.0, 3.0])


def test_marks_made_in_two_places_at_once_are_all_kept(edf, home, monkeypatch, tmp_path_factory):
    add(store_of(edf), 1.0)
    with monkeypatch.context() as patch:
        fail_writes(patch, edf.parent, errno.EACCES)
        add(store_of(edf), 2.0)
    with monkeypatch.context() as colleague:
        colleague.setenv("BRAINWARD_HOME", str(tmp_path_factory.mktemp("colleague")))
        add(store_of(edf), 3.0)
    assert onsets(edf) == [1.0, 2.0, 3.0]
    store = store_of(edf)
    store.save(store.review.without_marks(store.review.marks[1:2]))
    assert onsets(edf) == [1.0, 3.0]


def test_two_windows_keep_each_others_edits(edf):
    add(store_of(edf), 1.0, 2.0)
    one, other = store_of(edf), store_of(edf)
    add(one, 3.0)
    one.save(one.review.without_marks(one.review.marks[:1]))
    other.save(other.review.with_bad("T7"))
    add(other, 4.0)
    add(one, 5.0)
    assert onsets(edf) == [2.0, 3.0, 4.0, 5.0]
    assert one.review.bad() == {"T7"}


def test_a_script_keeps_what_the_window_saved_after_it_loaded(edf):
    recording = open_recording(edf)
    loaded = load_review(recording)
    add(store_of(edf), 1.0)
    save_review(recording, loaded.with_marks([Mark(2.0)]))
    assert onsets(edf) == [1.0, 2.0]


def test_two_processes_saving_at_once_lose_nothing(edf):
    script = """
import sys
from brainward.core import Mark, open_recording
from brainward.core.review.store import ReviewStore
store = ReviewStore(open_recording(sys.argv[1]))
print(flush=True), input()
for number in range(25):
    store.save(store.review.with_marks([Mark(number + float(sys.argv[2]))]))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    both = [subprocess.Popen([sys.executable, "-c", script, edf, s], **pipes) for s in ("0", ".5")]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.write(b"\n")
        process.stdin.flush()
    for process in both:
        process.communicate()
    assert onsets(edf) == [number / 2 for number in range(50)]


def test_a_side_file_that_is_deleted_or_put_back_while_open_takes_no_marks_with_it(edf):
    add(store := store_of(edf), 1.0)
    older = beside(edf).read_bytes()
    beside(edf).unlink()
    add(store, 2.0)
    beside(edf).write_bytes(older)
    add(store, 3.0)
    assert onsets(edf) == [1.0, 2.0, 3.0]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:-30], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace('"onset_s": 1.0', '"onset_s": NaN'), "damaged"),
        (lambda text: text.replace('"onset_s": 1.0', '"onset_s": "1"'), "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
    ],
)
def test_a_damaged_or_newer_file_is_reported_and_never_overwritten(edf, spoil, cause):
    add(store_of(edf), 1.0)
    spoiled = spoil(beside(edf).read_text())
    beside(edf).write_text(spoiled)
    with pytest.raises(BrainwardError, match=cause):
        load_review(open_recording(edf))
    store = store_of(edf)
    assert cause in store.notices[0]
    add(store, 2.0)
    assert (beside(edf).read_text(), onsets(edf)) == (spoiled, [2.0])


def test_another_recordings_side_file_is_noticed(edf, tmp_path):
    other, recording = tmp_path / "other.edf", simulate(60, seed=1).recording
    export_traces(recording, load_montage("recorded").operator(recording), other)
    add(store_of(other), 1.0)
    foreign = shutil.copy(beside(other), beside(edf)).read_bytes()
    store = store_of(edf)
    assert "another recording" in store.notices[0]
    assert (len(store.review.marks), len(store.foreign.marks)) == (0, 1)
    add(store, 2.0)
    assert beside(edf).read_bytes() == foreign


def test_a_review_follows_a_renamed_and_anonymised_recording(edf):
    add(store_of(edf), 1.0)
    moved, raw = edf.with_name("case-7.edf"), edf.read_bytes()
    moved.write_bytes(raw[:8] + b"Anonymous".ljust(80) + raw[88:])
    beside(edf).rename(beside(moved))
    assert onsets(moved) == [1.0]
    assert entries(store_of(moved).review, "bad") == {}
