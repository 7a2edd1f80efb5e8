"""The vendors' formats that we parse ourselves: each fault that real files are known to have."""

import shutil
from datetime import datetime, timedelta

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    START,
    edit,
    microvolts,
    says,
    write_besa,
    write_brainvision,
    write_nihon_kohden,
    write_persyst,
)

from brainward.core import BrainwardError, open_recording
from brainward.core.recording.recording import Event


def assert_samples(recording, data=None):
    assert_allclose(recording.read().data * 1e6, microvolts() if data is None else data, atol=0.05)


class TestBrainVision:
    @pytest.mark.parametrize("form", ["INT_16", "INT_32", "IEEE_FLOAT_32"])
    @pytest.mark.parametrize("order", ["", "VECTORIZED"])
    def test_layouts(self, form, order, tmp_path):
        recording = open_recording(write_brainvision(tmp_path / "a.vhdr", form=form, more=order))
        assert_allclose(recording.read(2, 3).data * 1e6, microvolts()[:, 200:300])

    def test_samples_as_text(self, tmp_path):
        path = edit(write_brainvision(tmp_path / "a.vhdr"), "=BINARY", "=ASCII")
        edit(path, "[Binary Infos]\nBinaryFormat=INT_16", "[ASCII Infos]\nSkipLines=0")
        np.savetxt(path.with_suffix(".eeg"), microvolts().T * 2, fmt="%.1f")
        assert_samples(open_recording(path))

    def test_a_pause_is_a_gap(self, tmp_path):
        markers = ["New Segment,,401,1,0,20200201101132500000", r"Comment,a\1b,501,50,0"]
        recording = open_recording(write_brainvision(tmp_path / "a.vhdr", markers=markers))
        assert (recording.start, recording.gaps) == (START, ((4, 20.5),))
        assert recording.events == (Event(21.5, 0.5, "Comment/a,b"),)
        assert_allclose(recording.read(21.5, 22).data * 1e6, microvolts()[:, 500:550])
        assert not recording.notices

    @pytest.mark.parametrize(
        ("stamp", "notice"),
        [("", "break of unknown length"), ("20200201091116000000", "steps back")],
    )
    def test_a_pause_that_cannot_be_placed(self, stamp, notice, tmp_path):
        markers = [f"New Segment,,401,1,0,{stamp}"]
        recording = open_recording(write_brainvision(tmp_path / "a.vhdr", markers=markers))
        assert (recording.gaps, recording.joins_s) == ((), (4,))
        assert says(recording, notice)

    def test_a_renamed_set_does_not_read_the_file_with_its_old_name(self, tmp_path):
        write_brainvision(tmp_path / "a.vhdr")
        for file in list(tmp_path.iterdir()):
            file.rename(file.with_stem("b"))
        write_brainvision(tmp_path / "a.vhdr", microvolts(seed=1))
        recording = open_recording(tmp_path / "b.eeg")
        assert_samples(recording)
        assert says(recording, "names another .eeg file")

    def test_samples_under_another_name_find_their_header(self, tmp_path):
        header = write_brainvision(tmp_path / "a.vhdr").rename(tmp_path / "b.vhdr")
        assert open_recording(tmp_path / "a.eeg").path == header

    def test_each_channel_has_its_reference_and_unit(self, tmp_path):
        labels = ["Fp1,F7,0.5,µV", "F7,T7,0.0005,mV", "Skin,,0.5,µS"]
        recording = open_recording(write_brainvision(tmp_path / "a.vhdr", labels=labels))
        assert [c.label for c in recording.channels] == ["Fp1-F7", "F7-T7", "Skin"]
        assert says(recording, "bipolar")
        assert_allclose(recording.read().data * [[1e6], [1e6], [1]], microvolts(3))

    def test_an_average(self, tmp_path):
        more = "Averaged=YES\nAveragedSegments=40"
        path = write_brainvision(tmp_path / "a.vhdr", markers=["Time 0,,21,1,0"], more=more)
        recording = open_recording(path)
        assert (recording.averaged, recording.start_s) == (40, -0.2)

    def test_missing_files(self, tmp_path):
        path = write_brainvision(tmp_path / "a.vhdr")
        path.with_suffix(".vmrk").unlink()
        assert says(open_recording(path), "marker file is missing")
        path.with_suffix(".eeg").unlink()
        with pytest.raises(BrainwardError, match=r"its samples, 'a\.eeg', are not beside it"):
            open_recording(path)


class TestPersyst:
    def test_sample_times_are_gaps(self, tmp_path):
        more = "[SampleTimes]\n0=36672.5\n200=36674.51\n400=36692.5\n[Comments]\n5,1,0,1,a, b\n"
        recording = open_recording(write_persyst(tmp_path / "a.lay", more=more))
        assert recording.start == START.replace(microsecond=500_000)
        assert recording.gaps == ((4, 20),)
        assert recording.events == (Event(21, 1, "a, b"),)
        assert_allclose(recording.read(21, 22).data * 1e6, microvolts()[:, 500:600])

    def test_a_pause_over_midnight(self, tmp_path):
        path = write_persyst(tmp_path / "a.lay", more="[SampleTimes]\n0=86390\n400=10\n")
        assert open_recording(path).gaps == ((4, 20),)

    @pytest.mark.parametrize(
        ("patient", "start"),
        [
            ("", None),
            ("TestTime=10:11:12", START.replace(1985, 1, 1)),
            ("TestDate=02/01/20\nTestTime=10:11:12", START),
            ("TestDate=01-02-2020\nTestTime=10.11.12", START),
            ("TestDate=1-Feb-2020\nTestTime=10:11:12 PM", START.replace(hour=22)),
            ("TestDate=25/02/2020\nTestTime=12:11:12 AM", datetime(2020, 2, 25, 0, 11, 12)),
        ],
    )
    def test_dates(self, patient, start, tmp_path):
        assert open_recording(write_persyst(tmp_path / "a.lay", patient=patient)).start == start

    def test_the_channel_map_goes_by_its_numbers(self, tmp_path):
        path = edit(write_persyst(tmp_path / "a.lay"), "Ref=1\nFp2-Ref=2\n", "Ref=2\nFp2-Ref=1\n")
        assert [c.electrode for c in open_recording(path).channels[:2]] == ["Fp2", "Fp1"]


class TestNihonKohden:
    def test_it_equals_its_own_export(self, shared):
        folder = shared / "formats/nihon_kohden"
        native, export = (open_recording(folder / f"MB0400FU.{end}") for end in ("EEG", "EDF"))
        assert [c.electrode for c in native.channels] == [c.electrode for c in export.channels]
        assert {"Fz", "Cz", "Pz"} <= {c.electrode for c in native.channels}
        assert_allclose(native.read().data, export.read().data, rtol=2e-5, atol=1e-8)
        assert native.start == export.start
        assert native.events[1] == export.events[1] == Event(1.14, 0, "A1+A2 OFF")

    def test_blocks_join_or_leave_a_gap_by_their_clocks(self, tmp_path):
        blocks = [(n, START + timedelta(seconds=s)) for n, s in ((0, 0), (250, 2), (600, 60))]
        recording = open_recording(write_nihon_kohden(tmp_path / "a.EEG", blocks=blocks))
        assert recording.gaps == ((6, 60),)
        assert recording.events == (Event(61, 0, "eyes open"),)
        assert_allclose(recording.read(2, 61).data * 1e6, microvolts()[:, 200:700], atol=0.05)

    def test_the_patients_code_is_known_so_that_it_can_be_removed(self, tmp_path):
        fields = bytes(0x604) + b"4711-0815".ljust(0x2A, b"\0") + b"Jane Doe".ljust(40, b"\0")
        (tmp_path / "a.PNT").write_bytes(fields)
        recording = open_recording(write_nihon_kohden(tmp_path / "a.EEG"))
        assert (recording.patient, recording.patient_code) == ("Jane Doe", "4711-0815")

    def test_an_eeg_1200a_is_not_one_channel_of_one_second(self, tmp_path):
        recording = open_recording(write_nihon_kohden(tmp_path / "a.EEG", extended=True))
        assert_samples(recording)

    def test_without_its_names_the_sides_are_in_doubt(self, shared, tmp_path):
        shutil.copyfile(shared / "formats/nihon_kohden/MB0400FU.EEG", tmp_path / "a.eeg")
        assert says(open_recording(tmp_path / "a.eeg"), "Left and right may be swapped")


class TestBesa:
    @pytest.mark.parametrize(
        "name", ["simulation.avr", "simulation.mul", "simulation_oldstyle.avr"]
    )
    def test_samples_equal_mne(self, name, shared):
        path = shared / "formats/besa" / name
        recording, oracle = open_recording(path), mne.read_evoked_besa(path, verbose="error")
        assert recording.averaged
        assert [channel.label for channel in recording.channels] == oracle.ch_names
        assert_allclose(recording.read().data, oracle.data)
        assert_allclose(recording.read().times_s, oracle.times, atol=1e-9)

    def test_the_auditory_average_has_its_n100(self, shared):
        recording = open_recording(shared / "recordings/auditory.avr")
        traces = recording.read(0.05, 0.15)
        assert traces.times_s[traces.data.std(axis=0).argmax()] == pytest.approx(0.096, abs=0.005)
        assert recording.notices == []

    def test_a_rounded_interval_is_the_whole_rate(self, tmp_path):
        assert open_recording(write_besa(tmp_path / "a.avr", interval="3.906")).sfreq == 256

    @pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
    def test_as_windows_saves_it(self, encoding, tmp_path):
        path = write_besa(tmp_path / "a.mul")
        path.write_text(path.read_text().replace(".", ","), encoding=encoding, newline="\r\n")
        assert_samples(open_recording(path), microvolts(seconds=1))

    @pytest.mark.parametrize(
        ("old", "new", "cause"),
        [
            ("Npts= 100", "Npts= 999999999999", "line 3 holds 100 values, not 999999999999"),
            ("Nchan= 19", "Nchan= 18", "18 channels but has 19 labels"),
            ("DI= 10", "", "lacks 'DI='"),
            (f"{NAMES[-1]}\n", f"{NAMES[-1]}\nx", "line 3 holds 'x"),
        ],
    )
    def test_damage_is_named(self, old, new, cause, tmp_path):
        with pytest.raises(BrainwardError, match=cause):
            open_recording(edit(write_besa(tmp_path / "a.avr"), old, new))
