"""Depth contacts, stated types and references, and the labels of sleep laboratories."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    microvolts,
    mne_raw,
    write_brainvision,
    write_edf,
    write_eeglab,
)

from brainward.core import (
    load_montage,
    open_recording,
)
from brainward.core.head.electrodes import VIRTUAL_81
from brainward.core.recording.channels import StatedChannel, resolve_channels


def resolved(labels):
    return resolve_channels([StatedChannel(label, 100) for label in labels])[0]


def shaft(letters, count=8, form="{}"):
    return [form.format(f"{letters}{n}") for n in range(1, count + 1)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "labels",
    [
        [*shaft("TP", 10), *shaft("FC", 10), *shaft("O", 10), *shaft("P", 10)],
        [*shaft("P", 6), *shaft("FC", 6)],
        [label for letter in "ABCDEFGH" for label in shaft(letter, 32)],
    ],
)
def test_contacts_alone_are_no_electrodes_in_any_order(labels, seed):
    labels = np.random.default_rng(seed).permutation(labels).tolist() if seed else labels
    assert not any(channel.electrode for channel in resolved(labels))


@pytest.mark.parametrize("letters", ["A", "C", "F", "P", "T", "O", "FC"])
@pytest.mark.parametrize("order", ["before", "after", "downward", "shuffled"])
def test_a_shaft_does_not_displace_the_scalp(letters, order):
    contacts = shaft(letters, 12, "POL {}" if order == "shuffled" else "{}")
    pairs = [(label, None) for label in contacts[:: -1 if order == "downward" else 1]]
    scalp = [(name, name) for name in NAMES]
    pairs = scalp + pairs if order == "after" else pairs + scalp
    if order == "shuffled":
        pairs = [pairs[index] for index in np.random.default_rng(0).permutation(len(pairs))]
    labels, electrodes = zip(*pairs, strict=True)
    assert tuple(channel.electrode for channel in resolved(labels)) == electrodes


@pytest.mark.parametrize(
    "labels",
    [
        sorted(VIRTUAL_81),
        sorted(set(VIRTUAL_81) - {"FCz", "CPz"}),
        ["Fp1", "Fp2", "T1", "T2", "T3", "T4", "T5", "T6", "C3", "C4", "O1", "O2"],
        [*shaft("FC", 6), *shaft("C", 6), "Cz", *shaft("CP", 6)],
    ],
)
def test_rows_of_a_cap_are_no_shafts(labels):
    assert all(c.electrode for c in resolved([*labels, *shaft("EXG")])[: len(labels)])


@pytest.mark.parametrize(
    ("label", "kind", "electrode", "reference"),
    [
        ("C3M2", "eeg", "C3", "M2"),
        ("EEG F4A1", "eeg", "F4", "A1"),
        ("T3/T7", "eeg", "T7", ""),
        ("EEG P8 (T6)-A2", "eeg", "P8", "A2"),
        *((label, "eog", None, "") for label in ("E1-M2", "E2:M1", "E1M2", "VEO", "HEO", "LOCA2")),
        *((label, "emg", None, "") for label in ("Chin1", "LLeg", "RAT", "Submental")),
        ("RATE", "other", None, ""),
    ],
)
def test_labels(label, kind, electrode, reference):
    (channel,) = resolved([label])
    assert (channel.kind, channel.electrode, channel.reference) == (kind, electrode, reference)


def against_cz(tmp_path, kind):
    """The same 18 channels against Cz, as each format states that."""
    names = [name for name in NAMES if name != "Cz"]
    data = np.delete(microvolts() - microvolts()[NAMES.index("Cz")], NAMES.index("Cz"), axis=0)
    if kind == "BrainVision":
        return write_brainvision(tmp_path / "a.vhdr", data, [f"{n},Cz,0.5,µV" for n in names])
    if kind == "EEGLAB":
        locations = np.array([(name,) for name in names], [("labels", "O")])
        return write_eeglab(tmp_path / "a.set", data, chanlocs=locations, ref="Cz")
    if kind == "BIDS sidecar":
        (tmp_path / "sub-1_eeg.json").write_text(json.dumps({"EEGReference": "Cz"}))
    else:
        # Mixed: F7 is stored against T7.
        data[names.index("F7")] -= data[names.index("T7")]
        rows = "".join(f"{name}\tEEG\t{'T7' if name == 'F7' else 'Cz'}\n" for name in names)
        (tmp_path / "sub-1_channels.tsv").write_text("name\ttype\treference\n" + rows)
    return write_edf(tmp_path / "sub-1_eeg.edf", data, names)


@pytest.mark.parametrize("kind", ["BrainVision", "EEGLAB", "BIDS sidecar", "BIDS table"])
def test_a_stated_reference_is_honoured(kind, tmp_path):
    ours, whole = open_recording(against_cz(tmp_path, kind)), open_recording(mne_raw())
    for name in ("bipolar", "average"):
        found, expected = (load_montage(name).operator(r).apply(r.read()) for r in (ours, whole))
        assert found.labels == expected.labels
        assert_allclose(found.data, expected.data, atol=1e-10)


def test_eeglabs_own_types_are_honoured(tmp_path):
    types = {"Fp1": "VEOG", "O2": "SEEG", "O1": "ekg"}
    locations = np.array(
        [(n, types.get(n, "EEG")) for n in NAMES], [("labels", "O"), ("type", "O")]
    )
    recording = open_recording(write_eeglab(tmp_path / "a.set", chanlocs=locations))
    kinds = {c.label: c.kind for c in recording.channels if not c.electrode}
    assert kinds == {"Fp1": "eog", "O2": "other", "O1": "ecg"}


def test_a_bids_ieeg_file_has_its_tables_and_no_scalp_unless_they_say_so(tmp_path):
    path = write_edf(tmp_path / "sub-1_ieeg.edf", labels=["P3", "C4", "Cz"])
    assert not any(channel.electrode for channel in open_recording(path).channels)
    (tmp_path / "sub-1_channels.tsv").write_text("name\ttype\nP3\tSEEG\nC4\tECOG\nCz\tEEG")
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n5\t0\tSeizure")
    recording = open_recording(path)
    assert [channel.electrode for channel in recording.channels] == [None, None, "Cz"]
    assert recording.events[0].label == "Seizure"
