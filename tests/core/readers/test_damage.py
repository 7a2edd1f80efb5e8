"""Seeded properties and mutations: our parsers give a result or our own error, nothing else."""

import random
import re
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    WRITERS,
    microvolts,
    stamp_edf,
    write_brainvision,
    write_edf,
    write_persyst,
)

from brainward.core import BrainwardError, open_recording
from brainward.core.head.electrodes import standard_sites
from brainward.core.readers.edf_annotations import Notes, _parse
from brainward.core.readers.pauses import Timeline
from brainward.core.recording.channels import StatedChannel, resolve_channels
from brainward.core.review.identity import identity

ROUNDS = 80
WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"1e-308",
    b"nan",
    b"inf",
    b"9" * 8,
    b"9" * 400,
    b"0.001",
    b"1e9",
]
WORDS += [b"\0", b"\xff\xfe", b"\n", b",", b"=", b"[", b'"', b"..", "²".encode(), b"x" * 300]
seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def mutated(raw, spans, rng):
    """Text gets other words and loses lines; in a binary header, every field keeps its place."""
    raw = bytearray(raw)
    for _ in range(rng.choice([1, 1, 2, 4])):
        word = rng.choice([*WORDS, rng.randbytes(rng.choice([1, 2, 4]))])
        if spans:
            at = rng.randrange(*rng.choice(spans))
            at -= at % rng.choice([1, 8, 8])
            raw[at : at + len(word[:8])] = word[:8]
        elif found := list(re.finditer(rng.choice([rb"[-\d.]+", rb"\w+", rb".*\n"]), raw[:2000])):
            start, stop = rng.choice(found).span()
            raw = raw[:start] + word + raw[stop:]
    return raw[: rng.randrange(len(raw) + 1)] if rng.random() < 0.1 else raw


def use(path):
    """Whether the file opened."""
    try:
        recording = open_recording(path)
    except BrainwardError as error:
        assert "\n" not in str(error)  # noqa: PT017
        return False
    with suppress(BrainwardError):
        span_s = min(2, 500 / recording.sfreq)
        recording.read(recording.start_s, recording.start_s + span_s)
        recording.read(recording.stop_s - span_s, recording.stop_s)
        assert all(np.isfinite(event.onset_s) for event in recording.events)
        assert identity(recording)
    assert all(np.isfinite(c.site).all() for c in recording.channels if c.site)
    return True


def survive(main, damaged, spans=(), rounds=ROUNDS):
    rng, whole = random.Random(damaged.name), damaged.read_bytes()
    assert use(main)
    opened = 0
    for _ in range(rounds):
        damaged.write_bytes(mutated(whole, spans, rng))
        opened += use(main)
    # Mutations that all fail at the first check would test nothing.
    assert opened > rounds / 20


def test_edf(tmp_path):
    data = [*microvolts(2, 4), microvolts(1, 4, rate=20)[0]]
    path = write_edf(tmp_path / "a.edf", data, ["Cz", "F7", "SpO2"], rates=[100, 100, 20])
    stamp_edf(path, [0, b"+1\x14\x14\0+1.5\x151\x14spike\x14", 7, 8])
    fields = [(168, 256), (640, 800), (1120, 1152), (0, 1280), (1720, 1730), (2280, 2300)]
    survive(path, path, fields, rounds=4 * ROUNDS)


@pytest.mark.parametrize("ending", [".vhdr", ".vmrk"])
def test_brainvision(ending, tmp_path):
    markers = ["New Segment,,401,1,0,20200201101132500000", "Comment,a,501,50,0"]
    path = write_brainvision(tmp_path / "a.vhdr", labels=NAMES[:2], markers=markers)
    survive(path, path.with_suffix(ending))


def test_persyst(tmp_path):
    more = "[SampleTimes]\n0=36672.5\n400=36692.5\n[Comments]\n5,1,0,1,a\n"
    path = write_persyst(tmp_path / "a.lay", more=more)
    survive(path, path, rounds=2 * ROUNDS)


@pytest.mark.parametrize(
    ("ending", "spans"),
    [
        (".EEG", [(0x90, 0x98), (0x410, 0x418), (0x17FE, 0x1840)]),
        (".log", [(0x90, 0x98), (0x410, 0x440)]),
        (".21e", []),
    ],
)
def test_nihon_kohden(ending, spans, tmp_path):
    path = WRITERS["a.EEG"](tmp_path / "a.EEG")
    survive(path, path.with_suffix(ending), spans)


@pytest.mark.parametrize("name", ["a.avr", "a.mul"])
def test_besa(name, tmp_path):
    path = WRITERS[name](tmp_path / name, microvolts(2, 0.04), NAMES[:2])
    survive(path, path)


@pytest.mark.parametrize(
    ("name", "head", "line"),
    [
        ("sub-1_eeg.elp", "", "EEG {n} {x} {y} 85"),
        ("sub-1_eeg.sfp", "FidNz 0 9 0\nFidT9 -8 0 0\nFidT10 8 0 0\n", "{n} {x} {y} {z}"),
        ("sub-1_eeg.elc", "Positions\n", "{n} : {x} {y} {z}"),
        ("sub-1_eeg.locs", "", "1 {x} {z} {n}"),
        ("sub-1_electrodes.tsv", "name\tx\ty\tz\n", "{n}\t{x}\t{y}\t{z}"),
        ("sub-1_channels.tsv", "name\ttype\tstatus\n", "{n}\tEEG\tbad"),
        ("sub-1_events.tsv", "onset\tduration\ttrial_type\n", "{x}\t{z}\t{n}"),
    ],
)
def test_side_files(name, head, line, tmp_path):
    labels = NAMES[::3]
    path = write_edf(tmp_path / "sub-1_eeg.edf", microvolts(7, 1), labels)
    places = zip(labels, (standard_sites(labels) * 85).round(1), strict=True)
    lines = (line.format(n=n, x=x, y=y, z=z) + "\n" for n, (x, y, z) in places)
    (tmp_path / name).write_text(head + "".join(lines))
    survive(path, tmp_path / name, rounds=ROUNDS // 2)


@seeded
@given(st.lists(st.integers(0, 50), min_size=1, max_size=12), st.data())
def test_any_gaps_keep_each_record_at_its_stamp(tmp_path_factory, pauses, draw):
    stamps = (np.cumsum(pauses) / 4 + np.arange(len(pauses))).tolist()
    data = microvolts(1, len(stamps))
    path = write_edf(tmp_path_factory.mktemp("gaps") / "a.edf", data, ["Cz"])
    recording = open_recording(stamp_edf(path, stamps))
    assert len(recording.gaps) == np.count_nonzero(pauses[1:])
    record = draw.draw(st.integers(0, len(stamps) - 1))
    start_s = stamps[record] - stamps[0]
    expected = data[:, 100 * record : 100 * record + 100]
    assert_allclose(recording.read(start_s, start_s + 1).data * 1e6, expected, atol=1e-6)


@seeded
@given(st.lists(st.tuples(st.integers(-5, 1005), st.floats(-1e4, 1e4))))
def test_any_clock_keeps_every_sample_in_order(resumed):
    segments = Timeline(resumed, 1000, 100, 0).segments
    assert sum(segment.length(100) for segment in segments) == 1000
    assert all(a.stop_s <= b.start_s + 1e-6 for a, b in pairwise(segments))


@seeded
@given(st.lists(st.sampled_from([b"+1", b"-2,5", b"\x14", b"\x15", b"\0", b"a", b"\xf6", b"."])))
def test_any_annotation_bytes(parts):
    _parse(b"".join(parts), 0, 0.0, notes := Notes())
    assert all(event.duration_s >= 0 for event in notes.events)


@seeded
@given(st.lists(st.text("F7T3 -#2:EGref", max_size=6), min_size=1))
def test_any_labels_become_unique(labels):
    channels, _ = resolve_channels([StatedChannel(label, 1) for label in labels])
    assert len({channel.label for channel in channels}) == len(labels)
    measured = [(c.electrode, c.reference) for c in channels if c.electrode]
    assert len(set(measured)) == len(measured)
