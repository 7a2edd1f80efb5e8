import tracemalloc
from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    RATE,
    START,
    microvolts,
    patch_edf,
    says,
    stamp_edf,
    write_edf,
)

from brainward.core import BrainwardError, Filters, load_montage, open_recording
from brainward.core.readers import edf as reader
from brainward.core.recording.recording import Event

ODD_NAMES = """clean cut-short date-removed dummy-channel faster-ecg gaps latin1 markup-note
negative-gain old-names still-recording subsecond-start time-with-colons unit-blank
unit-lower-case unit-millivolt unit-utf8"""


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "a.edf")


def montage(name, recording, *times):
    return load_montage(name).operator(recording).apply(recording.read(*times))


@pytest.mark.parametrize("name", ODD_NAMES.split())
def test_odd_files(name, shared):
    recording = open_recording(shared / "odd" / f"{name}.edf")
    spike_s = 21.0 if name == "gaps" else 5.0
    bipolar = montage("bipolar", recording, spike_s - 0.37, spike_s + 1)
    trace = bipolar.data[bipolar.labels.index("F7-T7")] * 1e6
    assert trace.min() == pytest.approx(-60, abs=0.1)
    assert bipolar.times_s[trace.argmin()] == pytest.approx(spike_s)
    assert [e.onset_s for e in recording.events if e.label == "spike"] == [spike_s]
    assert recording.start.time().replace(microsecond=0) == START.time()

    ours, clean = (
        montage("average", r) for r in (recording, open_recording(shared / "odd/clean.edf"))
    )
    assert_allclose(ours.data[:19], clean.data[:, : ours.data.shape[1]], atol=1e-7)
    noticed = ("unit-blank", "dummy-channel", "still-recording", "cut-short", "date-removed")
    assert len(recording.notices) == (name in (*noticed, "latin1"))


@pytest.mark.parametrize("name", ["test_uneven_samp", "test_utf8_annotations", "PN00-5_sample"])
def test_each_signal_equals_edfio_at_its_own_rate(name, shared):
    path = shared / "formats/edf" / f"{name}.edf"
    recording, oracle = open_recording(path), edfio.read_edf(path)
    for channel, signal in zip(recording.channels, oracle.signals, strict=True):
        scale = {"uV": 1e-6, "mV": 1e-3}.get(signal.physical_dimension, 1)
        traces = recording.read(channel=channel.label)
        assert traces.sfreq == pytest.approx(signal.sampling_frequency)
        assert_allclose(traces.data[0], signal.data * scale, atol=1e-9 * scale)
    assert [(e.onset_s, e.label) for e in recording.events] == [
        (note.onset, note.text) for note in oracle.annotations
    ]


def test_gaps_of_the_public_sample(shared):
    recording = open_recording(shared / "formats/edf/edfPlusD.edf")
    assert recording.gaps == ((1, 2), (3, 4), (10, 12), (13, 15), (16, 19))


def test_true_time_across_gaps(edf):
    stamps = [0.5, 1.5, 2.5, 3.5, 20.5, b"+21.5\x14\x14\0+21.75\x152\x14spike@@F7\x14", 22.5]
    recording = open_recording(stamp_edf(edf, [*stamps, 100.25, 101.25, 102.25]))
    assert recording.gaps == ((4, 20), (23, 99.75))
    assert recording.start == START.replace(microsecond=500_000)
    assert recording.events == (Event(21.25, 2, "spike (F7)"),)
    traces = recording.read(3.5, 20.5)
    assert_allclose(traces.times_s[[0, 49, 50, -1]], [3.5, 3.99, 20, 20.49])
    assert_allclose(traces.data * 1e6, microvolts()[:, 350:450], atol=1e-6)
    assert recording.read(5, 19).data.size == 0


def test_gaps_in_a_file_that_claims_none(edf):
    recording = open_recording(stamp_edf(edf, [0, 1, 2, 3, 4, 9, 10, 11, 12, 13], "EDF+C"))
    assert recording.gaps == ((5, 9),)
    assert says(recording, "header says continuous")


def test_records_out_of_order_are_refused(edf):
    with pytest.raises(BrainwardError, match="record 6 is stamped 2 s"):
        open_recording(stamp_edf(edf, [0, 1, 2, 3, 4, 2, 3, 4, 5, 6]))


@pytest.mark.parametrize("text", ["Augen geöffnet", "発作", "نوبة", "=1+1 <b>x</b>"])
def test_notes_in_any_script(text, tmp_path):
    recording = open_recording(write_edf(tmp_path / f"{text[:2]}.REC", notes=[(2.5, 1, text)]))
    assert recording.events == (Event(2.5, 1, text),)


def test_notes_in_a_legacy_code_page(edf):
    recording = open_recording(stamp_edf(edf, [b"+0\x14\x14\0+0,5\x14ge\xf6ffnet\x14"]))
    assert recording.events == (Event(0.5, 0, "geöffnet"),)


@pytest.mark.parametrize("record_s", [0.1, 0.25, 2, 10])
def test_any_record_length(record_s, tmp_path):
    recording = open_recording(write_edf(tmp_path / "a.edf", record_s=record_s))
    assert (recording.sfreq, recording.duration_s) == (RATE, 10)
    assert_allclose(recording.read(1.23, 7.77).data * 1e6, microvolts()[:, 123:777], atol=1e-6)


def test_one_huge_record_is_read_in_part(tmp_path):
    data = microvolts(seconds=600)
    recording = open_recording(write_edf(tmp_path / "a.edf", data, record_s=600))
    assert_allclose(recording.read(508, 509).data * 1e6, data[:, 50800:50900], atol=1e-6)


@pytest.mark.parametrize("rate", [25, 250, 400])
def test_another_rate_keeps_its_time_in_any_window(rate, tmp_path):
    wave = np.rint(3000 * np.sin(2 * np.pi * 3 * np.arange(10 * rate) / rate))
    path = write_edf(
        tmp_path / "a.edf", [microvolts(1)[0], wave], ["Cz", "ECG"], rates=[RATE, rate]
    )
    recording = open_recording(path)
    assert recording.sfreq == RATE
    assert_allclose(recording.read(channel="ECG").data[0] * 1e6, wave, atol=1e-6)
    for start_s in (2, 3.37, 5.999):
        traces = recording.read(start_s, start_s + 2)
        assert_allclose(traces.data[1] * 1e6, 3000 * np.sin(6 * np.pi * traces.times_s), atol=15)


@pytest.mark.parametrize(
    ("unit", "volts"),
    [
        *((spelled, 1e-6) for spelled in ("uv", "UV", "µV", "μV", "microV", "uVolts", "[uV]")),
        *((spelled, 1e-6) for spelled in ("mcV", "мкВ", "Microvolts", "ÂµV", " u V")),
        *(("μV".encode(page), 1e-6) for page in ("shift_jis", "gbk")),
        *(("µV".encode(page), 1e-6) for page in ("latin1", "cp437")),
        ("мкВ".encode("cp1251"), 1e-6),
        ("mv", 1e-3),
        ("millivolt", 1e-3),
        ("nV", 1e-9),
        ("Volts", 1),
    ],
)
def test_spellings_of_a_unit(unit, volts, edf):
    recording = open_recording(patch_edf(edf, "all", unit=unit))
    assert_allclose(recording.read().data / volts, microvolts(), atol=1e-6)


def test_a_unit_that_is_no_voltage_is_not_taken_for_one(edf):
    recording = open_recording(patch_edf(edf, 0, unit="%"))
    assert (recording.channels[0].unit, recording.channels[0].electrode) == ("%", None)
    assert says(recording, "Fp1 (%)")
    assert_allclose(recording.read(filters=Filters(1, 20)).data[0], microvolts()[0], atol=1e-6)


def test_spellings_of_numbers(edf):
    patch_edf(edf, "all", physical_min="-3276,8", physical_max="+3276.7", samples="1e2")
    recording = open_recording(patch_edf(edf, record_s=" 1,000", records=b"10\0\0\0\0\0\0"))
    assert_allclose(recording.read().data * 1e7, microvolts(), atol=1e-6)
    assert not recording.notices


@pytest.mark.parametrize(
    ("date", "time", "start"),
    [
        ("01.02.20", "10:11:12", START),
        ("01/02/20", "10-11-12", START),
        (" 1. 2.20", "101112", START),
        ("1.2.20", "10.11", START.replace(second=0)),
        ("01.02.20", "2:30 PM", datetime(2020, 2, 1, 14, 30)),
        ("02.25.99", "10.11.12", START.replace(1999, 2, 25)),
        ("01.02.20", "25.61.00", None),
    ],
)
def test_spellings_of_the_start(date, time, start, edf):
    assert open_recording(patch_edf(edf, date=date, time=time, recording="")).start == start


@pytest.mark.parametrize("stated", ["-1", "99", "3", "", "????"])
def test_every_whole_record_is_read_whatever_the_count(stated, edf):
    edf.write_bytes(edf.read_bytes()[:-7])
    recording = open_recording(patch_edf(edf, records=stated))
    assert recording.duration_s == 9
    assert says(recording, " 9")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"signals": 9999}, "9999 channels, and 1 to 4096"),
        ({"signals": "two"}, "'two' as the number of signals"),
        ({"record_s": "1e-9"}, "sampling rate of 1e\\+11 Hz"),
        ({"record_s": "99999999"}, "sampling rate of 1e-06 Hz"),
        ({"record_s": "0"}, "record length of 0 s"),
    ],
)
def test_a_header_beyond_the_limits_is_refused(fields, cause, edf):
    with pytest.raises(BrainwardError, match=cause):
        open_recording(patch_edf(edf, **fields))


def test_memory_does_not_grow_with_length(edf):
    raw = patch_edf(edf, variant="").read_bytes()
    patch_edf(edf, len(NAMES), label="padding")

    def peak_bytes(records):
        with patch_edf(edf, records=records).open("r+b") as file:
            file.truncate(256 * 21 + records * (len(raw) - 256 * 21) // 10)
        tracemalloc.start()
        recording = open_recording(edf)
        assert recording.duration_s == records
        recording.read(records - 10, records)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    short = peak_bytes(10)
    assert peak_bytes(24 * 3600) < 1.5 * short


def test_a_long_edf_plus_opens_by_a_few_stamps(tmp_path, monkeypatch):
    path = write_edf(tmp_path / "a.edf", microvolts(1, 1000), ["Cz"])
    stamp_edf(path, [*range(400), *range(500, 1100)])
    stamps, stamp_s = [], reader.record_stamp_s
    monkeypatch.setattr(reader, "record_stamp_s", lambda *at: stamps.append(at) or stamp_s(*at))
    assert open_recording(path).gaps == ((400, 500),)
    assert len(stamps) < 20


def test_a_file_cut_while_open(edf):
    recording = open_recording(edf)
    edf.write_bytes(edf.read_bytes()[:9000])
    with pytest.raises(BrainwardError, match="has become shorter"):
        recording.read(8, 9)
