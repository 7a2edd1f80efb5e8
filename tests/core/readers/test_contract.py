"""What holds for every reader, on files written here and on the vendors' own samples."""

import hashlib
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from recording_files import NAMES, WRITERS, microvolts

from brainward.core import BrainwardError, Filters, open_recording

# Each sample, MNE's reader of it, and the package that it needs.
SAMPLES = {
    "edf/test_edf_overlapping_annotations.edf": ("edf", "mne"),
    "edf/test.bdf": ("bdf", "mne"),
    "brainvision/test.vhdr": ("brainvision", "mne"),
    "eeglab/eeglab_data.set": ("eeglab", "mne"),
    "eeglab/test_raw_chanloc.set": ("eeglab", "mne"),
    "fif/test_bin_raw.fif": ("fif", "mne"),
    "nihon_kohden/MB0400FU.EEG": ("nihon", "mne"),
    "persyst/clip.lay": ("persyst", "mne"),
    "nicolet/test_nicolet_raw.data": ("nicolet", "mne"),
    "gdf/test_1ch.gdf": ("gdf", "mne"),
    "cnt/scan41_short.cnt": ("cnt", "mne"),
    "egi/test_egi.raw": ("egi", "mne"),
    "egi/test_egi_pns.mff": ("egi", "mffpy"),
    "ant_cnt/test_CA_208.cnt": ("ant", "antio"),
    "curry/test_bdf_stim_channel Curry 8.cdt": ("curry", "curryreader"),
}
MNE_OPTIONS = {"cnt": {"data_format": "int16"}, "nicolet": {"ch_type": "eeg"}}


def sample(shared, name):
    if not find_spec(SAMPLES[name][1]):
        pytest.skip("needs the extra `formats`")
    return shared / "formats" / name


def check_contract(recording):
    labels = [channel.label for channel in recording.channels]
    assert len(set(labels)) == len(labels)
    assert all(notice and "\n" not in notice for notice in recording.notices)
    assert list(recording.events) == sorted(recording.events)
    assert all(bool(c.site) == bool(c.electrode) for c in recording.channels)
    assert all(c.kind == "eeg" and c.unit == "V" for c in recording.channels if c.electrode)

    start_s = recording.start_s
    stop_s = min(recording.stop_s, start_s + 4)
    whole = recording.read(start_s, stop_s)
    assert whole.data.dtype == np.float64
    assert whole.data.shape == (len(labels), round((stop_s - start_s) * recording.sfreq))
    assert_allclose(np.diff(whole.times_s), 1 / recording.sfreq)
    cuts = np.linspace(start_s, stop_s, 4) + np.array([0, 0.0013, 0.0071, 0])
    with ThreadPoolExecutor(3) as pool:
        parts = list(pool.map(recording.read, cuts, cuts[1:]))
    assert_array_equal(np.hstack([part.data for part in parts]), whole.data)
    assert_array_equal(recording.read(start_s, stop_s, channel=labels[-1]).data[0], whole.data[-1])
    assert recording.read(recording.stop_s, recording.stop_s + 5).data.shape == (len(labels), 0)

    band = Filters(8, 30)
    filtered = recording.read(start_s, stop_s, band).data
    part = recording.read(cuts[1], cuts[2], band).data
    first = parts[0].data.shape[1]
    scale = np.abs(whole.data).max(axis=1, keepdims=True) + 1e-12
    assert_allclose(part / scale, filtered[:, first : first + part.shape[1]] / scale, atol=1e-5)


@pytest.mark.parametrize("name", WRITERS)
def test_written_file(name, tmp_path, capfd):
    folder = tmp_path / "脳波 Müller"
    folder.mkdir()
    data = microvolts(seconds=3)
    path = WRITERS[name](folder / name, data)

    def digests():
        return {file: hashlib.sha256(file.read_bytes()).digest() for file in folder.iterdir()}

    before = digests()
    recording = open_recording(str(path))
    assert [channel.electrode for channel in recording.channels] == NAMES
    assert_allclose(recording.read().data * 1e6, data, atol=0.05)
    check_contract(recording)
    for member in before:
        assert open_recording(member).path == path
    assert digests() == before
    assert capfd.readouterr().out == ""

    shutil.rmtree(folder)
    if recording.averaged is None and path.suffix != ".xdf":  # Those are held in memory.
        with pytest.raises(BrainwardError, match="moved, deleted or disconnected"):
            recording.read(1, 2)


# MNE finds the samples of EEGLAB and Nicolet under their lower-case endings only.
@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"a.set", "a.data"}))
def test_endings_in_the_other_case(name, tmp_path):
    data = microvolts(seconds=1)
    path = WRITERS[name](tmp_path / name, data)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_suffix(file.suffix.swapcase()))
    recording = open_recording(path.with_suffix(path.suffix.swapcase()))
    assert_allclose(recording.read().data * 1e6, data, atol=0.05)
    assert [channel.electrode for channel in recording.channels] == NAMES


@pytest.mark.parametrize("name", SAMPLES)
def test_sample(name, shared, capfd):
    path = sample(shared, name)
    recording = open_recording(path)
    check_contract(recording)
    assert capfd.readouterr().out == ""

    reader = SAMPLES[name][0]
    raw = getattr(mne.io, f"read_raw_{reader}")(
        path, verbose="error", **MNE_OPTIONS.get(reader, {})
    )
    volts = [i for i, c in enumerate(recording.channels) if c.unit == "V" and "$" not in c.label]
    ours = recording.read().data[volts]
    assert_allclose(ours, raw.get_data(volts, verbose="error"), rtol=1e-5, atol=1e-9)
    onsets = [event.onset_s for event in recording.events]
    expected = raw.annotations.onset[raw.annotations.description != "boundary"] - raw.first_time
    if "stim" in raw and not len(expected):
        found = mne.find_events(
            raw, consecutive=True, shortest_event=1, mask=0xFFFF, verbose="error"
        )
        expected = (found[:, 0] - raw.first_samp) / raw.info["sfreq"]
    assert_allclose(onsets, expected, atol=1e-5)


@pytest.mark.parametrize(
    "member",
    [
        "egi/test_egi_pns.mff/signal1.bin",
        "egi/test_egi_pns.mff/Contents/PkgInfo",
        "ant_cnt/test_CA_208.evt",
        "curry/test_bdf_stim_channel Curry 8.cdt.dpa",
        "nihon_kohden/MB0400FU.PNT",
        "nihon_kohden/MB0400FU.11D",
    ],
)
def test_any_file_of_a_sample_opens_its_set(member, shared):
    main = next(name for name in SAMPLES if member.startswith(name[:-3]))
    path = sample(shared, main).absolute()
    assert open_recording(shared / "formats" / member).path == path
