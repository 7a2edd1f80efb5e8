import shutil

import mne
import nibabel
import numpy as np
import pytest
from nibabel.affines import apply_affine
from volumes import (
    HEAD_TO_SURFACE,
    LANDMARKS_MM,
    MIDDLE_MM,
    phantom,
    saved,
    saved_subject,
    saved_trans,
)

from brainward.core import BrainwardError
from brainward.core.mri.patient import load_mri

HEAD_M = np.array([[-0.06, 0.01, 0.03], [0.05, 0.06, 0.07], [0, -0.05, 0.05], [0, 0, 0]])


def by_mne(trans, subject):
    return mne.head_to_mri(HEAD_M, "subject", mne.read_trans(trans), subject.parent, kind="ras")


def placed(mri):
    return apply_affine(mri.alignment.to_scanner, HEAD_M * 1e3)


@pytest.mark.parametrize("tilt", [0, 0.2])
@pytest.mark.parametrize("inverse", [False, True])
def test_a_transform_leads_where_mne_says(tilt, inverse, tmp_path):
    subject, trans = saved_subject(tmp_path, tilt=tilt), saved_trans(tmp_path)
    expected_mm = by_mne(trans, subject)
    if inverse:
        trans = saved_trans(tmp_path, np.linalg.inv(HEAD_TO_SURFACE), ("mri", "head"))
    own = load_mri(subject / "mri/T1.mgz", trans=trans)
    np.testing.assert_allclose(placed(own), expected_mm, atol=0.01)
    assert repr(own) == "<PatientMri of 64 × 64 × 64, aligned by transform>"
    assert not own.notices
    other = load_mri(saved(phantom("PSL"), tmp_path / "head.nii"), trans=trans, subject=subject)
    np.testing.assert_allclose(placed(other), expected_mm, atol=0.01)
    assert "the scan that FreeSurfer was given" in other.notices[0]


def test_the_sample_subjects_transform(shared, tmp_path):
    subject, trans = saved_subject(tmp_path), shared / "formats/bem/sample_audvis_trunc-trans.fif"
    mri = load_mri(subject / "mri/T1.mgz", trans=trans)
    np.testing.assert_allclose(placed(mri), by_mne(trans, subject), atol=0.01)


def test_without_a_subject_only_a_conformed_volume_takes_a_transform(tmp_path):
    trans, values = saved_trans(tmp_path), np.zeros((256, 256, 256), np.uint8)
    values[100:150] = 1
    affine = np.array([[-1.0, 0, 0, 150], [0, 0, 1, -100], [0, -1, 0, 90], [0, 0, 0, 1]])
    (folder := tmp_path / "subject/mri").mkdir(parents=True)
    path = shutil.copy(saved(nibabel.MGHImage(values, affine), folder / "T1.mgz"), tmp_path)
    expected_mm = by_mne(trans, folder.parent)
    np.testing.assert_allclose(placed(load_mri(path, trans=trans)), expected_mm, atol=0.01)
    with pytest.raises(BrainwardError, match="surface RAS"):
        load_mri(saved(phantom("LIA"), tmp_path / "head.mgz"), trans=trans)


def test_a_subject_whose_axes_would_be_mirrored_is_refused(tmp_path):
    with pytest.raises(BrainwardError, match="FreeSurfer's order"):
        load_mri(saved_subject(tmp_path, "RIA") / "mri/T1.mgz", trans=saved_trans(tmp_path))


@pytest.mark.parametrize(
    ("matrix", "frames", "cause"),
    [
        (np.diag([-1.0, 1, 1, 1]), ("head", "mri"), "mirrors"),
        (np.diag([-1.0, -1, 1, 1]), ("head", "mri"), "turns the head"),
        (mne.transforms.translation(0.4, 0, 0), ("head", "mri"), "outside this MRI"),
        (np.eye(4), ("meg", "head"), "not one between head and MRI"),
    ],
)
def test_wrong_transforms_are_refused(matrix, frames, cause, tmp_path):
    trans = saved_trans(tmp_path, matrix, frames)
    with pytest.raises(BrainwardError, match=cause):
        load_mri(saved_subject(tmp_path) / "mri/T1.mgz", trans=trans)


def test_fsaverages_landmarks_give_its_own_transform_and_size(tmp_path):
    folder = f"{mne.__path__[0]}/data/fsaverage"
    points, _ = mne.io.read_fiducials(f"{folder}/fsaverage-fiducials.fif")
    landmarks_mm = {
        key: point["r"] * 1e3 + MIDDLE_MM
        for key, point in zip(("lpa", "nasion", "rpa"), points, strict=True)
    }
    mri = load_mri(saved(phantom("SLA"), tmp_path / "head.nii"), landmarks_mm=landmarks_mm)
    trans = mne.read_trans(f"{folder}/fsaverage-trans.fif")
    expected_mm = mne.transforms.apply_trans(trans, HEAD_M) * 1e3 + MIDDLE_MM
    np.testing.assert_allclose(placed(mri), expected_mm, atol=0.05)
    assert mri.alignment.size == pytest.approx(1, abs=1e-3)


NASION, LPA, RPA = LANDMARKS_MM.values()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"lpa": RPA, "rpa": LPA}, "exchanged"),
        ({"lpa": NASION, "nasion": LPA}, "no head"),
        ({"rpa": NASION, "nasion": RPA}, "no head"),
        ({"lpa": RPA, "rpa": NASION, "nasion": LPA}, "no head"),
        ({"rpa": LPA}, "0 mm apart"),
        ({"nasion": np.add(LPA, RPA) / 2}, "0 mm from the line"),
        ({"nasion": np.add(NASION, [50, 0, 0])}, "nearer to one ear"),
        ({"nasion": np.add(NASION, [0, -195, 0])}, "in front of the ears"),
        ({"nasion": np.add(NASION, [0, 200, 0])}, "outside the MRI"),
        ({"nasion": (np.nan, 0, 0)}, "outside the MRI"),
        ({"nasion": (1, 2)}, "three numbers"),
        ({"inion": NASION}, "not 'inion'"),
    ],
)
def test_wrong_landmarks_are_refused(changes, cause, tmp_path):
    with pytest.raises(BrainwardError, match=cause):
        load_mri(saved(phantom("LAS"), tmp_path / "head.nii"), landmarks_mm=LANDMARKS_MM | changes)


def test_an_alignment_is_whole_and_of_one_kind(tmp_path):
    path = saved(phantom(), tmp_path / "head.nii")
    with pytest.raises(BrainwardError, match="lack the nasion"):
        load_mri(path, landmarks_mm={"lpa": LPA, "rpa": RPA})
    with pytest.raises(BrainwardError, match="not by both"):
        load_mri(path, landmarks_mm=LANDMARKS_MM, trans=saved_trans(tmp_path))
    with pytest.raises(BrainwardError, match="not a FreeSurfer subject"):
        load_mri(path, subject=tmp_path)
