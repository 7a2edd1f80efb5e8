import json

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import NAMES, edit, mne_raw, says, write_edf

from brainward.core import BrainwardError, load_montage, open_recording
from brainward.core.head.electrodes import standard_sites
from brainward.core.recording.positions import CAPS, cap_positions, load_positions
from brainward.core.review.corrections import correct_channels

SITES = standard_sites(NAMES)
NUMBERED = [f"E{n}" for n in range(1, 20)]


def sites(recording):
    return np.array([channel.site for channel in recording.channels])


def degrees(one, other):
    return np.degrees(np.arccos(np.clip((one * other).sum(axis=-1), -1, 1)))


def text_of(ending, labels=NUMBERED, positions=SITES * 85 + (0, 10, 40)):
    rows = [(label, *place) for label, place in zip(labels, positions.tolist(), strict=True)]
    theta, phi = np.degrees([np.arccos(SITES[:, 2]), np.arctan2(SITES[:, 1], SITES[:, 0])])
    angles = list(zip(labels, theta, phi, strict=True))
    lines = {
        "elp": [f"EEG {n} {t:.4f} {p:.4f}" for n, t, p in angles],
        "locs": [f"{i + 1} {90 - p:.4f} {t / 180:.6f} {n}.." for i, (n, t, p) in enumerate(angles)],
        "sfp": [f"{n} {x / 10} {y / 10} {z / 10}" for n, x, y, z in rows],
        "tsv": ["name\tx\ty\tz", *(f"{n}\t{x / 1e3}\t{y / 1e3}\t{z / 1e3}" for n, x, y, z in rows)],
        "elc": [
            *("# ASA electrode file", "UnitPosition mm", "NumberPositions= 19", "Positions"),
            *(f"{x} {y} {z}" for _, x, y, z in rows),
            *("Labels", *labels),
        ],
    }
    return "\n".join(lines[ending]) + "\n"


@pytest.mark.parametrize("ending", ["elp", "locs", "sfp", "tsv", "elc"])
@pytest.mark.parametrize("saved", ["plain", "windows"])
def test_each_format_in_any_unit(ending, saved, tmp_path):
    text, path = text_of(ending), tmp_path / f"cap.{ending.upper()}"
    if saved == "plain":
        path.write_text(text)
    else:
        text = "My cap\n\n" + text.replace("..", "").replace(".", ",").replace("\t", ";")
        path.write_text(text, encoding="utf-16", newline="\r\n")
    recording = correct_channels(open_recording(mne_raw(labels=NUMBERED)), positions=path)
    assert_allclose(sites(recording), SITES, atol=1e-4)
    assert not says(recording, "Not recognised")


@pytest.mark.parametrize("columns", ["{n} {t} {p}", "{t} {p}", "EEG {t} {p} 85", "{n} {t} {p} 1"])
def test_the_optional_columns_of_an_elp(columns, tmp_path):
    rows = (line.split() for line in text_of("elp").splitlines())
    (tmp_path / "a.elp").write_text("\n".join(columns.format(n=n, t=t, p=p) for _, n, t, p in rows))
    recording = open_recording(write_edf(tmp_path / "a.edf", labels=NUMBERED))
    assert_allclose(sites(recording), SITES, atol=1e-4)
    assert says(recording, "19 of 19 channels")


@pytest.mark.parametrize(
    "name", ["GSN-HydroCel-257.sfp", "Standard-10-20-Cap25.locs", "standard-10-5-cap385.elp"]
)
def test_public_files_agree_with_the_standard_sites(name, shared):
    found = load_positions(shared / "formats/positions" / name).sites
    # EGI's own table of equivalents.
    egi = {"Fp1": "E37", "F8": "E2", "T7": "E69", "C4": "E183", "O1": "E116", "Pz": "E101"}
    ours = np.array([found[egi[n] if name.endswith("sfp") else n] for n in egi])
    assert degrees(ours, standard_sites(egi)).max() < (20 if name.endswith("sfp") else 8)


def test_a_frame_with_the_nose_on_x_is_turned_by_its_names_or_landmarks(tmp_path):
    nose_on_x = np.column_stack([SITES[:, 1], -SITES[:, 0], SITES[:, 2]]) * 85
    path = tmp_path / "a.sfp"
    path.write_text(text_of("sfp", NAMES, nose_on_x))
    recording = correct_channels(open_recording(mne_raw()), positions=path)
    assert_allclose(sites(recording), SITES, atol=1e-6)
    assert says(recording, "turned by 90°")

    landmarks = "FidNz 9 0 0\nFidT9 0 8 0\nFidT10 0 -8 0\n"
    path.write_text(landmarks + text_of("sfp", NUMBERED, nose_on_x))
    recording = correct_channels(open_recording(mne_raw(labels=NUMBERED)), positions=path)
    assert_allclose(sites(recording), SITES, atol=1e-6)


def test_mirrored_positions_are_not_taken_silently(tmp_path):
    (tmp_path / "a.sfp").write_text(text_of("sfp", NAMES, SITES * (-1, 1, 1)))
    assert says(open_recording(write_edf(tmp_path / "a.edf")), "other side of the head")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no positions"),
        ("E1 1 2 3\nE2 1 x 3\n", "line 2 is not 'label x y z'"),
        ("E1 1 2 3\nE1 3 2 1\n", "E1 in two places"),
        (text_of("sfp", positions=SITES * (80, 90, 0)), "do not outline a head"),
        (text_of("sfp", [f"Q{n}" for n in range(19)]), "No channel has a position"),
    ],
    ids=["empty", "letter", "twice", "flat", "other names"],
)
def test_unusable_positions(text, cause, tmp_path):
    (tmp_path / "a.sfp").write_text(text)
    recording = open_recording(write_edf(tmp_path / "a.edf", labels=NUMBERED))
    assert says(recording, "is not used") or says(recording, "0 of 19")
    with pytest.raises(BrainwardError, match=cause):
        correct_channels(recording, positions=tmp_path / "a.sfp")


@pytest.mark.parametrize("cap", CAPS)
def test_each_cap_has_mnes_sides(cap):
    oracle = mne.channels.make_standard_montage(CAPS[cap]).get_positions()["ch_pos"]
    found = cap_positions(cap).sites
    assert list(found) == list(oracle)
    right = np.array([[found[name][0], oracle[name][0]] for name in oracle])
    assert np.corrcoef(right.T)[0, 1] > 0.98


def test_the_sockets_of_a_biosemi_64_are_its_electrodes():
    labels = [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]
    recording = correct_channels(open_recording(mne_raw(labels=labels)), cap="BioSemi64")
    named = {channel.label: channel.electrode for channel in recording.channels}
    assert (named["A1"], named["A13"], named["B16"], named["B32"]) == ("Fp1", "C3", "Cz", "O2")


def test_the_socket_c3_of_a_dense_cap_is_not_the_site_c3():
    labels = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]
    recording = correct_channels(open_recording(mne_raw(labels=labels)), cap="biosemi-128")
    operator = load_montage("av25").operator(recording)
    # BioSemi's layout has D19 at C3, while the socket C3 is right frontal.
    assert labels[operator.matrix[operator.labels.index("C3")].argmax()] == "D19"


def test_an_unknown_cap_lists_the_known():
    with pytest.raises(BrainwardError, match="egi-128"):
        cap_positions("hat")


class TestBids:
    @pytest.fixture
    def path(self, tmp_path):
        folder = tmp_path / "sub-01" / "eeg"
        folder.mkdir(parents=True)
        nose_on_x = np.column_stack([SITES[:, 1], -SITES[:, 0], SITES[:, 2]]) * 85
        electrodes = text_of("tsv", positions=nose_on_x) + "X1\tn/a\tn/a\tn/a\n"
        (folder / "sub-01_space-CTF_electrodes.tsv").write_text(electrodes)
        frame = json.dumps({"EEGCoordinateSystem": "CTF"})
        (folder / "sub-01_space-CTF_coordsystem.json").write_text(frame)
        channels = "name\ttype\tstatus\nE2\tEEG\tbad\nX1\tECG\tgood\n"
        (tmp_path / "task-rest_channels.tsv").write_text(channels)
        (folder / "sub-01_task-other_channels.tsv").write_text(channels.replace("E2", "E3"))
        events = "onset\tduration\ttrial_type\n1\tn/a\tspike\n2.5\t3\tseizure\n"
        (folder / "sub-01_task-rest_events.tsv").write_text(events)
        path = folder / "sub-01_task-rest_eeg.edf"
        return write_edf(path, labels=[*NUMBERED, "X1"], notes=[(1, 0, "spike")])

    def test_side_files_are_picked_up(self, path):
        recording = open_recording(path)
        assert_allclose([channel.site for channel in recording.channels[:19]], SITES, atol=1e-6)
        assert recording.channels[19].kind == "ecg"
        assert recording.bad_channels == ("E2",)
        assert [(e.onset_s, e.label) for e in recording.events] == [(1, "spike"), (2.5, "seizure")]

    def test_a_damaged_one_is_a_notice(self, path):
        edit(path.with_name("sub-01_task-rest_events.tsv"), "2.5", "soon")
        assert says(open_recording(path), "line 3 has 'soon' as its onset")

    def test_an_empty_first_cell_does_not_shift_the_columns(self, path):
        edit(path.with_name("sub-01_task-rest_events.tsv"), "2.5", "")
        assert says(open_recording(path), "line 3 has '' as its onset")
