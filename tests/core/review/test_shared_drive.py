"""Reviews that several accounts keep in one folder, which may be read-only, move or stumble."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from recording_files import write_edf
from stores import add, beside, fail_writes, onsets, store_of

from brainward.core import (
    BrainwardError,
    Mark,
    load_montage,
    load_review,
    open_recording,
    read_marks,
    save_review,
    write_marks,
)
from brainward.core.review import lock, side_file
from brainward.core.review import store as store_module

SAVING = """
import sys
from brainward.core import Mark, load_review, open_recording, save_review
from brainward.core.review import lock
lock._PATIENCE_S = float(sys.argv[3])
recording = open_recording(sys.argv[1])
print(flush=True), input()
for number in range(40):
    save_review(recording, load_review(recording).with_marks([Mark(number + float(sys.argv[2]))]))
"""


@pytest.mark.parametrize("step", ["listing", "replacing"])
def test_a_lock_that_goes_as_on_windows_does_not_divert_the_save(step, edf, monkeypatch):
    def stumble(path, *_):
        monkeypatch.setattr(owner, name, usual)
        shutil.rmtree(path if step == "listing" else path.parent)
        raise OSError(errno.EINVAL if step == "listing" else errno.EACCES, "It is being deleted")

    store = store_of(edf)
    owner, name = (Path, "iterdir") if step == "listing" else (store_module, "put_in_place")
    usual = getattr(owner, name)
    monkeypatch.setattr(owner, name, stumble)
    store.save(store.review.with_marks([Mark(1)]))
    assert (store.path, store.notices, onsets(edf)) == (beside(edf), [], [1])


@pytest.mark.parametrize("patience_s", [1, 0.002], ids=["patient", "breaking each other's locks"])
def test_three_accounts_that_save_flat_out_lose_nothing(patience_s, edf, tmp_path_factory):
    savers = [
        subprocess.Popen(
            [sys.executable, "-c", SAVING, edf, str(offset_s), str(patience_s)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"BRAINWARD_HOME": str(tmp_path_factory.mktemp("account"))},
        )
        for offset_s in (0, 0.25, 0.5)
    ]
    for saver in savers:
        saver.stdout.readline()
    for saver in savers:
        saver.stdin.write(b"\n")
        saver.stdin.flush()
    assert [(saver.communicate(), saver.returncode)[1] for saver in savers] == [0, 0, 0]
    assert onsets(edf) == [number + offset_s for number in range(40) for offset_s in (0, 0.25, 0.5)]
    assert set(edf.parent.iterdir()) == {edf, beside(edf)}


def test_a_writer_that_stalls_and_loses_its_lock_undoes_nothing(edf, monkeypatch):
    slow, quick, write = store_of(edf), store_of(edf), Path.write_bytes
    monkeypatch.setattr(lock, "_PATIENCE_S", 0.01)

    def stalling(path, data):
        monkeypatch.setattr(Path, "write_bytes", write)
        add(quick, 2.0)
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", stalling)
    add(slow, 1.0)
    assert (onsets(edf), slow.path) == ([1.0, 2.0], beside(edf))


def test_a_killed_save_leaves_nothing_in_the_way_or_behind(edf, monkeypatch):
    (holder := edf.with_name(f".{beside(edf).name}.lock") / "dead").mkdir(parents=True)
    (holder / "draft").write_text("{")
    edf.with_name(f".0123abcd.{beside(edf).name}").write_text("{")
    monkeypatch.setattr(lock, "_PATIENCE_S", 0.01)
    add(store_of(edf), 1.0)
    assert set(edf.parent.iterdir()) == {edf, beside(edf)}


def failing(monkeypatch, name, path, number, times):
    original, left = getattr(Path, name), [times]

    def flaky(self, *given, **more):
        if path in (self, *given) and left[0]:
            left[0] -= 1
            raise OSError(number, os.strerror(number))
        return original(self, *given, **more)

    monkeypatch.setattr(Path, name, flaky)


@pytest.mark.parametrize("times", [1, 1000])
def test_a_failed_stat_erases_no_colleagues_mark(times, edf, monkeypatch):
    add(mine := store_of(edf), 1.0)
    add(store_of(edf), 2.0)
    with monkeypatch.context() as patch:
        patch.setattr("brainward.core.files._RETRY_PAUSES_S", (0,))
        failing(patch, "stat", beside(edf), errno.EIO, times)
        add(mine, 3.0)
        add(mine, 4.0)
    assert onsets(edf) == [1.0, 2.0, 3.0, 4.0]


def test_a_replace_that_a_scanner_holds_up_is_tried_again(edf, monkeypatch):
    failing(monkeypatch, "replace", beside(edf), errno.EACCES, 2)
    add(store := store_of(edf), 1.0)
    assert (store.path, store.notices) == (beside(edf), [])


@pytest.fixture
def on_disc(edf, tmp_path, monkeypatch):
    """A recording in a read-only folder, with one mark."""
    (folder := tmp_path / "discs" / "D").mkdir(parents=True)
    fail_writes(monkeypatch, folder.parent, errno.EROFS)
    add(store_of(path := Path(shutil.copy(edf, folder))), 1.0)
    return path


def test_marks_in_a_read_only_folder_follow_it_to_another_drive_letter(on_disc):
    moved = on_disc.parent.rename(on_disc.parent.with_name("E")) / on_disc.name
    store = store_of(moved)
    store.save(store.review.without_marks(store.review.marks).with_marks([Mark(2.0)]))
    assert "kept in" in store.notices[0]
    moved.parent.rename(on_disc.parent)
    assert onsets(on_disc) == [2.0]


def test_a_writable_copy_takes_them_over_once_and_the_original_keeps_them(on_disc, edf):
    store = store_of(edf)
    assert onsets(edf) == [1.0]
    store.save(store.review.without_marks(store.review.marks))
    assert (onsets(edf), onsets(on_disc)) == ([], [1.0])


def test_two_recordings_of_the_same_calibration_signal_share_no_marks(tmp_path, monkeypatch):
    (folder := tmp_path / "disc").mkdir()
    square = np.tile(50 * np.sign(np.sin(np.arange(4000) * np.pi / 50 + 0.01)), (19, 1))
    one, other = (write_edf(folder / name, square) for name in ("a.edf", "b.edf"))
    fail_writes(monkeypatch, folder, errno.EROFS)
    add(store_of(one), 1.0)
    assert (onsets(one), onsets(other)) == ([1.0], [])


def test_a_folder_that_moves_while_it_is_open(edf, tmp_path):
    (folder := tmp_path / "inbox").mkdir()
    add(store := store_of(Path(shutil.move(edf, folder))), 1.0)
    moved = folder.rename(tmp_path / "archive") / edf.name
    add(store, 2.0)
    add(store_of(moved), 3.0)
    assert len(side_file.parse(beside(moved).read_bytes()).review.marks) == 3


def test_a_save_writes_out_only_the_marks_that_are_new(edf, monkeypatch):
    add(store := store_of(edf), *range(60_000))
    written, lines = [], side_file._mark_lines
    monkeypatch.setattr(side_file, "_mark_lines", lambda mark: written.append(mark) or lines(mark))
    add(store, 0.5)
    assert len(written) == 1


def test_a_mark_knows_its_author_and_an_export_tells_only_if_asked(edf, tmp_path, monkeypatch):
    add(store_of(edf), 1.0)
    for account, onset_s in (("kim", 2.0), ("ali", 3.0)):
        monkeypatch.setenv("LOGNAME", account)
        review = load_review(recording := open_recording(edf))
        save_review(
            recording,
            review.with_marks(
                [Mark(onset_s), *(Mark(m.onset_s, type=2, id=m.id) for m in review.marks)]
            ),
        )
    marks = load_review(recording).marks
    assert [mark.author for mark in marks] == ["", "kim", "ali"]
    assert marks[1].made[:2] == "20"
    # The first release refuses a mark with a key that it does not know.
    assert all(
        len(mark) == 3 for mark in json.loads(beside(edf).read_text())["review"]["marks"].values()
    )
    write_marks(path := tmp_path / "m.tsv", marks)
    assert "kim" not in path.read_text()
    write_marks(path, marks, with_authors=True)
    assert [(m.author, m.made) for m in read_marks(path)] == [(m.author, m.made) for m in marks]


def test_a_montage_of_deeply_dotted_keys_is_refused(tmp_path):
    (path := tmp_path / "m.toml").write_text("format = 1\n" + '"a" .b.' * 9000 + "c = 1")
    with pytest.raises(BrainwardError, match="more dots"):
        load_montage(path)
    path.write_text('format = 1\ntitle = "a.b.c.d.e.f.g.h.i.j"\n[[group]]\nkind = "channels"')
    assert load_montage(path).title.endswith("j")


def test_an_endless_text_file_is_refused(cli, edf, tmp_path):
    with (path := tmp_path / "text.txt").open("wb") as file:
        file.truncate(10**10)
    for source in (path, *filter(Path.exists, [Path("/dev/zero")])):
        assert "1 MB" in cli("report", edf, "--text-file", source, "-o", tmp_path / "r.pdf").err
