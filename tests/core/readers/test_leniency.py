"""Files that are odd but readable, and the readers of XDF and Micromed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    RATE,
    START,
    WRITERS,
    edit,
    microvolts,
    patch_edf,
    says,
    write_besa,
    write_brainvision,
    write_edf,
    write_micromed,
    write_xdf,
)

from brainward.core import (
    BrainwardError,
    open_recording,
)
from brainward.core.recording.recording import Event


def assert_samples(recording):
    assert_allclose(recording.read().data[:19] * 1e6, microvolts(), atol=1e-6)


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_a_wrong_version_field(name, tmp_path):
    recording = open_recording(patch_edf(WRITERS[name](tmp_path / name), version="20200101"))
    assert_samples(recording)
    assert says(recording, "version field")


@pytest.mark.parametrize(("variant", "records"), [("EDF+D", 10), ("EDF+C", -1)])
def test_zeros_after_the_last_record(variant, records, tmp_path):
    path = patch_edf(write_edf(tmp_path / "a.edf"), variant=variant, records=records)
    path.write_bytes(path.read_bytes() + bytes(50_000))
    assert_samples(recording := open_recording(path))
    assert says(recording, "ends in zeros")


def test_an_edf_header_that_is_longer_than_its_fields(tmp_path):
    raw = patch_edf(path := write_edf(tmp_path / "a.edf"), header_bytes=256 * 22).read_bytes()
    path.write_bytes(raw[: 256 * 21] + b" " * 256 + raw[256 * 21 :])
    assert_samples(open_recording(path))


@pytest.mark.parametrize("by_channel", [False, True])
@pytest.mark.parametrize("decimal", ".,")
def test_brainvision_as_text(by_channel, decimal, tmp_path):
    skipping = "SkipLines=0\nSkipColumns=1" if by_channel else "SkipLines=1\nSkipColumns=0"
    more = "VECTORIZED" * by_channel + f"[ASCII Infos]\nDecimalSymbol={decimal}\n{skipping}"
    path = edit(write_brainvision(tmp_path / "a.vhdr", more=more), "=BINARY", "=ASCII")
    cells = [
        [name, *(f"{2 * v:.1f}" for v in row)]
        for name, row in zip(NAMES, microvolts(), strict=True)
    ]
    rows = cells if by_channel else zip(*cells, strict=True)
    path.with_suffix(".eeg").write_text("\n".join(map("  ".join, rows)).replace(".", decimal))
    assert_samples(open_recording(path))


def test_brainvisions_protected_header_has_one_more_column(tmp_path):
    path = write_brainvision(tmp_path / "a.ahdr", np.vstack([microvolts(), np.ones(1000)]))
    edit(path, "a.vmrk", "a.amrk").with_suffix(".vmrk").rename(path.with_suffix(".amrk"))
    assert_samples(recording := open_recording(path.with_suffix(".eeg")))
    assert (recording.start, len(recording.channels)) == (START, 19)


def test_a_key_that_moves_the_samples_is_honoured_or_refused(tmp_path):
    path = edit(
        write_brainvision(tmp_path / "a.vhdr"),
        "[Channel",
        "DataOffset=76\nTrailerSize=38\n[Channel",
    )
    samples = path.with_suffix(".eeg")
    samples.write_bytes(b"\1" * 76 + samples.read_bytes() + b"\1" * 38)
    assert_samples(open_recording(path))
    with pytest.raises(BrainwardError, match="SegmentHeaderSize"):
        open_recording(edit(path, "TrailerSize", "SegmentHeaderSize"))


@pytest.mark.parametrize("label", [[], ["Trigger"]])
def test_a_mul_with_a_trigger_column_that_it_does_not_count(label, tmp_path):
    data = np.vstack([microvolts(), 2.5 * (np.arange(1000) == 510)])
    recording = open_recording(
        edit(write_besa(tmp_path / "a.mul", data, NAMES + label), "Channels= 20", "Channels= 19")
    )
    assert_samples(recording)
    assert recording.events == (Event(5, 0, "Trigger 5"),)


def test_micromed_agrees_with_a_second_reader(tmp_path):
    from wonambi.ioeeg.micromed import Micromed

    more = {"notes": [(250, b"crisi")], "triggers": [(700, 9)], "parts": [(200, 0), (2700, 500)]}
    path = write_micromed(tmp_path / "a.TRC", **more)
    recording, other = open_recording(path), Micromed(path)
    patient, start, sfreq, labels, length, _ = other.return_hdr()
    assert (recording.patient, recording.start, recording.sfreq) == (patient, start, sfreq)
    assert [channel.label for channel in recording.channels] == labels
    assert_allclose(
        recording.read().data * 1e6, other.return_dat(list(range(19)), 0, length), atol=1e-9
    )
    assert [note["start"] for note in other.return_markers()] == [2.5, 7]
    assert recording.gaps == ((5, 25),)
    assert recording.events == (Event(2.5, 0, "crisi"), Event(27, 0, "Trigger 9"))
    assert says(recording, "not been tried on a file from the vendor")


def test_xdf_keeps_a_dropout_as_a_gap_and_markers_on_their_samples(tmp_path):
    stamps_s = 100 + np.arange(1000) / RATE * 1.001 + 3 * (np.arange(1000) >= 400)
    path = write_xdf(
        tmp_path / "a.xdf", stamps_s=stamps_s, markers=[(stamps_s[900], b"go"), (5, b"early")]
    )
    assert_samples(recording := open_recording(path))
    assert recording.gaps == ((4, pytest.approx(7, abs=0.001)),)
    (event,) = recording.events
    assert (event.label, event.onset_s) == ("go", pytest.approx(12, abs=0.001))
    assert says(recording, "1 marker before or after")


def test_public_xdf_files(shared):
    minimal = open_recording(shared / "formats/xdf/minimal.xdf")
    assert_allclose(minimal.read().data[:, 0] * 1e6, [192, 255, 238])
    assert [event.label for event in minimal.events[1:3]] == ["Hello", "World"]
    assert len(open_recording(shared / "formats/xdf/clock_resets.xdf").gaps) == 1
