import errno
import os
import sys
import threading
import time
from datetime import datetime

import numpy as np
import pyedflib
import pylsl
import pytest
from pylsl import Sender

from brainward.core import BrainwardError, open_recording
from brainward.core.live.capture import capture
from brainward.core.live.chunks import Chunker
from brainward.core.live.description import describe
from brainward.core.live.lsl import Inlet
from brainward.core.live.recorder import Recorder
from brainward.core.recording.corrections import ALL
from brainward.core.review.corrections import correct_channels

LABELS = ("C3", "Cz", "C4")
HALF_STEP_UV = 0.015


def noise(samples, rows=3):
    return np.random.default_rng(samples).normal(0, 20, (rows, samples))


@pytest.fixture
def record(tmp_path):
    """Record until the last sender has nothing left. Gives the file's recording and the notices."""

    def run(last):
        stop, told, path = threading.Event(), [], tmp_path / "live.bdf"
        last.then(stop.set)
        capture("amp", path, stop, network=False, ready=id, tell=told.append, flowing=told.append)
        return open_recording(path), told

    return run


@pytest.mark.parametrize("sfreq", [250, 256, 300, 1000, 2048, 499.7])
def test_the_file_holds_what_was_sent(record, sfreq):
    sent = noise(3001) + np.array([[0], [-90_000], [700_000]])
    recording, _ = record(Sender("amp", LABELS, sfreq).send(sent, 0, (1, 700, 13)))
    assert recording.sfreq == pytest.approx(sfreq, rel=1e-6)
    assert not recording.gaps
    assert not [notice for notice in recording.notices if "record" in notice]
    errors_uv = np.abs(recording.read().data[:, :3001] * 1e6 - sent).max(axis=1)
    assert (errors_uv <= HALF_STEP_UV * np.array([1, 2, 16])).all()
    (padding,) = recording.events
    assert (padding.label, padding.onset_s) == ("BAD_padding", pytest.approx(3001 / sfreq))
    assert abs((datetime.now() - recording.start).total_seconds()) < 600


def test_another_library_reads_the_file(record, tmp_path):
    recording, _ = record(Sender("amp", LABELS, 256).send(sent := noise(512), 0))
    # EDFlib refuses any file that may have gaps.
    (whole := tmp_path / "whole.bdf").write_bytes(
        recording.path.read_bytes().replace(b"BDF+D", b"BDF+C", 1)
    )
    with pyedflib.EdfReader(str(whole)) as file:
        assert file.getSignalLabels() == list(LABELS)
        np.testing.assert_allclose(file.readSignal(2), sent[2], atol=HALF_STEP_UV, rtol=0)


@pytest.mark.parametrize(("samples", "gap_s"), [(256, 3.0), (257, 0.26), (287, 90.5)])
def test_a_dropout_is_a_gap_and_what_follows_keeps_its_time(record, samples, gap_s):
    resumed_s, later = samples / 256 + gap_s, noise(320)
    sender = Sender("amp", LABELS, 256).send(noise(samples), 0).send(later, resumed_s)
    recording, told = record(sender)
    ((_, to_s),) = recording.gaps
    assert to_s == pytest.approx(resumed_s)
    np.testing.assert_allclose(recording.read(to_s).data * 1e6, later, atol=HALF_STEP_UV, rtol=0)
    assert "resumed after a gap" in told[0]


def test_a_gap_inside_a_chunk_is_found_and_jitter_is_none():
    chunker = Chunker(describe(Sender("amp", LABELS, 100).xml), id)
    stamps_s = np.array([0, 0.01, 0.2, 0.03, 0.04, 2.05, 2.06])
    chunks = list(chunker.cut(noise(7), stamps_s))
    assert [(c.start_s, len(c.stamps_s)) for c in chunks] == [(0, 5), (pytest.approx(2.05), 2)]


def test_a_restarted_sender_is_taken_up_but_not_one_on_another_machine(record):
    first = Sender("amp", LABELS, 256).send(noise(256), 0)
    # Its clock has started anew.
    second = Sender("amp", LABELS, 256).send(later := noise(512), -500)
    stranger = Sender("amp", LABELS, 256, host="there").send(noise(64), 5)
    pylsl.senders[:] = [first]
    first.then(lambda: pylsl.senders.extend([stranger, second]))
    first.then(first.die)
    recording, told = record(second)
    assert recording.gaps == ((1, 1.25),)
    np.testing.assert_allclose(recording.read(1).data * 1e6, later, atol=HALF_STEP_UV, rtol=0)
    assert told[:2] == [False, True]


def test_a_sender_that_returns_with_other_channels_ends_the_file_whole(record, tmp_path):
    first = Sender("amp", LABELS, 256).send(noise(256), 0)
    first.then(lambda: Sender("amp", LABELS[::-1], 256))
    first.then(first.die)
    with pytest.raises(BrainwardError, match="back with other channels"):
        record(first)
    assert open_recording(tmp_path / "live.bdf").stop_s == 1


def test_units_are_read_or_said_to_be_assumed(record):
    labels = ["C3", "Cz", "C4", "Fp1", "Status", "Tilt"]
    units, types = ["millivolts", "", "-6", "uV", "", "g"], [*["EEG"] * 3, "EOG", "", "ACC"]
    sent = noise(256, 6) * np.array([[1e-3], [1], [1], [1], [0], [0.01]])
    sent[4, 100:110] = 7
    sender = Sender("amp", labels, 256, units, types).send(sent, 0)
    description = describe(sender.xml)
    assert "no unit for Cz. Microvolts are assumed" in description.notices[0]
    assert "-6 as µV" in description.notices[1]
    recording, _ = record(sender)
    assert recording.channels == description.channels
    assert [c.kind for c in recording.channels] == [*["eeg"] * 3, "eog", "other", "other"]
    assert any("no unit for Cz" in notice for notice in recording.notices)
    shown = recording.read().data * np.array([[1e3], [1e6], [1e6], [1e6], [1], [1]])
    np.testing.assert_allclose(shown, sent, atol=HALF_STEP_UV, rtol=0)
    assert [event.label for event in recording.events] == ["Trigger 7"]


def test_volts_that_pass_for_microvolts_can_be_corrected_afterwards(record):
    recording, _ = record(Sender("amp", LABELS, 256, units="").send(noise(256) / 1e6, 0))
    read = correct_channels(recording, units={ALL: "V"}).read().data
    np.testing.assert_allclose(read * 1e6, noise(256), atol=HALF_STEP_UV, rtol=0)


def test_missing_and_cut_values_are_told_and_noted_in_the_file(record):
    sent = noise(512)
    sent[1, 98:105], sent[2, 300] = np.nan, 1e6
    recording, told = record(Sender("amp", LABELS, 256).send(sent, 0))
    assert "missing, first in Cz" in told[0]
    assert "cut off, first in C4" in told[1]
    assert [event.label for event in recording.events] == ["Values missing", "Values cut off"]
    data = recording.read().data * 1e6
    np.testing.assert_allclose(data[1, 98:105], sent[1, 97], atol=HALF_STEP_UV)
    assert data[2, 300] == pytest.approx(250_000)


def test_a_rate_that_is_not_the_stated_one_is_told():
    told = []
    chunker = Chunker(describe(Sender("amp", LABELS, 100).xml), told.append)
    list(chunker.cut(noise(1000), np.arange(1000) / 80))
    assert "states 100 Hz, but its samples arrive at 80 Hz" in told[0]


def test_a_full_disk_is_an_error_and_the_file_so_far_opens(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    description = describe(Sender("amp", LABELS, 256).xml)
    (chunk,) = Chunker(description, id).cut(noise(256), np.arange(256) / 256)

    def record():
        with Recorder(tmp_path / "a.bdf", description, id) as recorder:
            recorder.add(chunk)
            while recorder.recorded_s < 1:
                time.sleep(0.01)
            monkeypatch.setattr(os, "fsync", full)

    with pytest.raises(BrainwardError, match=r"a\.bdf: No space left"):
        record()
    assert open_recording(tmp_path / "a.bdf").stop_s == 1


def test_streams_that_cannot_be_opened_say_why(monkeypatch):
    Sender("twin", LABELS), Sender("twin", LABELS), Sender("keys", ["Key"], 0)
    for name, reason in (
        ("amp", "No stream is named 'amp' on this machine. Found: 'keys' and 'twin'"),
        ("twin", "2 streams are named 'twin'"),
        ("keys", "no samples at a regular rate"),
    ):
        with pytest.raises(BrainwardError, match=reason):
            Inlet(name, network=False)
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(BrainwardError, match=r"brainward\[live\]"):
        Inlet("amp", network=False)


def test_the_search_is_kept_to_this_machine_unless_asked(monkeypatch):
    Sender("amp", LABELS)
    Inlet("amp", network=False)
    assert "ResolveScope = machine" in pylsl.calls[0]
    with pytest.raises(BrainwardError, match="Start Brainward again to look on the network"):
        Inlet("amp", network=True)
    pylsl.forget(monkeypatch)
    Sender("amp", LABELS)
    Inlet("amp", network=True)
    assert pylsl.calls == ["resolve"]
