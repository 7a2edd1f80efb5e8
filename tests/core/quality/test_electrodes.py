"""The check of the electrodes: on the demo, and in a small part of the trial on real people."""

import json
from itertools import pairwise

import mne
import numpy as np
import pytest
from electrode_trial import people, trial
from numpy.testing import assert_allclose
from recording_files import mne_raw, write_edf

from brainward.core import (
    Mark,
    Review,
    check_electrodes,
    correct_channels,
    load_montage,
    open_recording,
)
from brainward.core.quality import looks
from brainward.core.quality.remedies import remedy
from brainward.core.recording.recording import ArrayRecording
from brainward.core.report import contents, text


def spoiled(simulation, spoil):
    recording = simulation.recording
    data, rows = (
        recording.read().data.copy(),
        {c.label: n for n, c in enumerate(recording.channels)},
    )
    spoil(data, rows)
    return ArrayRecording(data, recording.channels)


def exchange(data, rows):
    data[[rows["F7"], rows["F8"]]] = data[[rows["F8"], rows["F7"]]]


def invert(data, rows):
    data[rows["P3"]] *= -1


def both(data, rows):
    exchange(data, rows)
    invert(data, rows)


def found(recording, review=None):
    return {(f.kind, *sorted(f.electrodes)) for f in check_electrodes(recording, review)}


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (exchange, {("exchanged", "F7", "F8")}),
        (invert, {("inverted", "P3")}),
        (both, {("exchanged", "F7", "F8"), ("inverted", "P3")}),
    ],
)
def test_a_fault_is_named_and_its_remedy_restores_the_eeg(spoil, expected, simulation):
    recording, review = spoiled(simulation, spoil), Review()
    assert found(recording) == expected
    for fault in check_electrodes(recording):
        _, review = remedy(fault, correct_channels(recording, review), review)
    mended = correct_channels(recording, review)
    ours, truth = (
        load_montage("source25").operator(r).apply(r.read(0, 5))
        for r in (mended, simulation.recording)
    )
    assert_allclose(ours.data, truth.data, atol=1e-15)
    assert found(mended) == set()


def test_electrodes_of_a_numbered_net_exchange_their_places(simulation):
    raw = spoiled(simulation, exchange).read().to_mne().pick("eeg")
    numbers = {name: f"E{number}" for number, name in enumerate(raw.ch_names, start=1)}
    recording = open_recording(raw.rename_channels(numbers))
    (fault,) = check_electrodes(recording)
    mended = correct_channels(recording, remedy(fault, recording, Review())[1])
    assert {c.label: c.site[0] > 0 for c in mended.channels}[numbers["F7"]]
    assert found(mended) == set()


def test_an_exchange_in_a_file_of_bipolar_chains(simulation):
    recording = spoiled(simulation, exchange)
    eeg = recording.read().to_mne().pick("eeg")
    labels = [f"{a}-{b}" for a, b in pairwise(eeg.ch_names)]
    info = mne.create_info(labels, recording.sfreq, "eeg")
    chains = open_recording(mne.io.RawArray(-np.diff(eeg.get_data(), axis=0), info, verbose=False))
    (fault,) = [f for f in check_electrodes(chains) if not f.alternative]
    assert set(fault.electrodes) == {"F7", "F8"}
    assert found(correct_channels(chains, remedy(fault, chains, Review())[1])) == set()


def test_noise_and_short_or_sparse_recordings_yield_nothing(simulation):
    assert found(mne_raw()) == found(simulation.recording) == set()
    raw = spoiled(simulation, exchange).read().to_mne()
    assert found(raw.copy().crop(0, 3)) == found(raw.pick(["F7", "F8", "Cz", "O1"])) == set()


@pytest.mark.parametrize("most_looks", [900, 9], ids=["every second", "sparse"])
def test_an_electrode_that_is_bad_for_a_time(most_looks, simulation, monkeypatch):
    def spoil(data, rows):
        data[rows["C3"], 20 * 256 : 46 * 256] = 0.003

    monkeypatch.setattr(looks, "_MOST_LOOKS", most_looks)
    (fault,) = check_electrodes(recording := spoiled(simulation, spoil))
    assert (fault.kind, fault.electrodes, fault.spans_s) == ("flat", ("C3",), ((20, 46),))
    assert "from +00:00:20 to +00:00:46" in str(fault)
    assert found(recording, Review().with_bad("C3")) == set()
    assert found(recording, Review().with_marks([Mark(20, 26, "artifact")])) == set()


def test_a_focal_seizure_is_no_noisy_electrode(simulation):
    def seize(data, rows):
        wave = 150e-6 * np.sin(np.arange(20 * 256) * 2 * np.pi * 6 / 256)
        field = simulation.maps["left polar"]
        data[:25, 5120 : 5120 + len(wave)] += np.outer(field / np.abs(field).max(), wave)

    assert found(spoiled(simulation, seize)) == set()


def test_info_and_the_report_tell(simulation, tmp_path, cli, qapp):
    data = spoiled(simulation, exchange).read().data[:25] * 1e6
    labels = [channel.label for channel in simulation.recording.channels[:25]]
    path = write_edf(tmp_path / "a.edf", data, labels, rates=[256] * 25)
    (fault,) = json.loads(cli("info", path, "--json").out)["electrode_faults"]
    assert (fault["kind"], sorted(fault["electrodes"])) == ("exchanged", ["F7", "F8"])
    assert (
        json.loads(cli("info", path, "--json", "--electrode", "F7=F8,F8=F7").out)[
            "electrode_faults"
        ]
        == []
    )
    report = contents.gather(open_recording(path), Review(), omitted={"trends", "images"})
    assert fault["text"] in text.opening(report)


def test_the_real_recordings(shared):
    def of(name):
        return found(open_recording(shared / "recordings" / f"{name}.edf"))

    assert ("exchanged", "O1", "O2") in of("periodic-right-a")
    assert [fault[0] for fault in of("labels-do-not-fit")] == ["mislabelled"]
    assert of("seizure") == of("periodic-right-b") == set()


def test_the_trial_on_other_people(shared):
    rows = {name: np.mean(each) for name, each in trial(people(shared), 2, seconds=60).items()}
    assert rows["untouched: a label is doubted"] <= 0.05
    assert min(rows["an exchange is named"], rows["an inversion is named"]) >= 0.95
