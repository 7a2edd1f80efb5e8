"""Positions whose frame, labels or values would put a spike in the wrong place."""

import json

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    mne_raw,
    says,
    write_edf,
)

from brainward.core import (
    BrainwardError,
    correct_channels,
    open_recording,
)
from brainward.core.head.electrodes import standard_sites

SITES = standard_sites(NAMES)
NUMBERED = [f"E{number}" for number in range(1, 20)]


def sites_in(recording):
    return np.array([channel.site for channel in recording.channels])


def table(names, positions):
    return "".join(f"{n}\t{x}\t{y}\t{z}\n" for n, (x, y, z) in zip(names, positions, strict=True))


def nose_on_x(tmp_path, frame, more=""):
    """The frame's file lies further up than the positions, and is inherited."""
    (folder := tmp_path / "sub-1" / "eeg").mkdir(parents=True)
    (folder.parent / "sub-1_coordsystem.json").write_text(json.dumps(frame))
    rows = table(NUMBERED, 85 * SITES[:, [1, 0, 2]] * (1, -1, 1) + (3, 0, 40))
    (folder / "sub-1_acq-a_electrodes.tsv").write_text("name\tx\ty\tz\n" + rows + more)
    return write_edf(folder / "sub-1_acq-a_eeg.edf", labels=NUMBERED)


@pytest.mark.parametrize(
    "frame",
    [
        {"EEGCoordinateSystem": "EEGLAB"},
        {"AnatomicalLandmarkCoordinates": {"NAS": [9, 0, 0], "LPA": [0, 8, 0], "RPA": [0, -8, 0]}},
    ],
)
def test_bids_says_where_the_nose_is(frame, tmp_path):
    recording = open_recording(nose_on_x(tmp_path, frame, "Total\t57\t0\t1200\n"))
    assert_allclose(sites_in(recording), SITES, atol=1e-6)
    assert not says(recording, "nose")


def test_an_assumed_nose_is_announced_and_can_be_turned(tmp_path, cli):
    recording = open_recording(path := nose_on_x(tmp_path, {"EEGCoordinateSystem": "Other"}))
    assert says(recording, "where the nose is")
    assert_allclose(sites_in(turned := correct_channels(recording, turn_deg=90)), SITES, atol=1e-6)
    assert not says(turned, "where the nose is")
    assert "turned left by 90°" in cli("info", path, "--turn", 90).err
    with pytest.raises(BrainwardError, match="not 45"):
        correct_channels(recording, turn_deg=45)


@pytest.mark.parametrize("kind", ["EEG ", ""])
def test_numbered_labels_of_an_elp_may_skip_one(kind, tmp_path):
    labels = [str(number) for number in (1, *range(3, 21))]
    theta, phi = np.degrees([np.arccos(SITES[:, 2]), np.arctan2(SITES[:, 1], SITES[:, 0])])
    rows = (f"{kind}{label} {t} {p}" for label, t, p in zip(labels, theta, phi, strict=True))
    (tmp_path / "a.elp").write_text("\n".join(rows))
    assert_allclose(
        sites_in(open_recording(write_edf(tmp_path / "a.edf", labels=labels))), SITES, atol=1e-6
    )


@pytest.mark.parametrize("factor", [10, 0.1, 1.6])
@pytest.mark.parametrize("inside", [False, True])
def test_one_wild_position_moves_no_other(factor, inside, tmp_path):
    positions = 0.09 * SITES
    positions[NAMES.index("Fz")] *= factor
    if inside:
        montage = mne.channels.make_dig_montage(
            dict(zip(NAMES, positions, strict=True)), coord_frame="head"
        )
        recording = open_recording(mne_raw().set_montage(montage, verbose="error"))
    else:
        (tmp_path / "a.sfp").write_text(table(NAMES, positions))
        recording = open_recording(write_edf(tmp_path / "a.edf"))
    assert says(recording, "position of Fz lies far off")
    assert_allclose(sites_in(recording), SITES, atol=1e-6)


@pytest.mark.parametrize("cap", ["GSN-HydroCel-257", "GSN-HydroCel-129", "biosemi256"])
def test_the_low_electrodes_of_a_dense_cap_are_not_wild(cap):
    montage = mne.channels.make_standard_montage(cap)
    raw = mne_raw(labels=montage.ch_names).set_montage(montage, verbose="error")
    assert not says(open_recording(raw), "far off")
