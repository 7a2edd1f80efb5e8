import gzip
import sys

import nibabel
import numpy as np
import pytest
from volumes import BEAD_MM, MIDDLE_MM, ORDERS, phantom, saved

from brainward.core import BrainwardError
from brainward.core.mri.patient import load_mri
from brainward.core.mri.slices import cuts_through


@pytest.mark.parametrize("ending", [".nii.gz", ".mgz"])
@pytest.mark.parametrize("order", ORDERS)
def test_the_left_stays_left_in_the_slices(order, ending, tmp_path):
    path = saved(phantom(order, tilt=0.15), tmp_path / f"head{ending}")
    assert "".join(nibabel.aff2axcodes(nibabel.load(path).affine)) == order
    volume = load_mri(path).volume
    for radiological in (False, True):
        for cut in cuts_through(volume, tuple(BEAD_MM), radiological=radiological):
            down, right = (np.argwhere(cut.picture(100)[..., 0] > 200).mean(axis=0) + 0.5) / 100
            assert np.linalg.norm(cut.scanner_mm(right, down) - BEAD_MM) < 2
            # The bead is left of the middle, before it and above it.
            assert down < 0.48
            assert cut.letters[int(right > 0.5)] == ("L" if cut.axis else "A")
            assert (right > 0.5) == (radiological and cut.axis > 0)


def with_forms(sform, qform):
    image = nibabel.Nifti1Image(np.asarray(phantom().dataobj), None)
    image.set_sform(sform, int(sform is not None))
    image.set_qform(qform, int(qform is not None))
    return image


AFFINE = phantom().affine


@pytest.mark.parametrize("forms", [(AFFINE, None), (None, AFFINE)])
def test_either_form_is_enough(forms, tmp_path):
    volume = load_mri(saved(with_forms(*forms), tmp_path / "head.nii")).volume
    np.testing.assert_allclose(volume.box_mm.mean(axis=0), MIDDLE_MM)


@pytest.mark.parametrize(
    ("sform", "qform", "cause"),
    [
        (None, None, "neither qform nor sform"),
        (AFFINE, np.diag([-1, 1, 1, 1]) @ AFFINE, "disagree about the sides"),
        (AFFINE, np.diag([-1, -1, 1, 1]) @ AFFINE, "disagree about the sides"),
        (np.diag([0, 1, 1, 1]) @ AFFINE, None, "does not span"),
    ],
)
def test_an_unknown_orientation_is_refused(sform, qform, cause, tmp_path):
    with pytest.raises(BrainwardError, match=f"orientation is unknown.*{cause}"):
        load_mri(saved(with_forms(sform, qform), tmp_path / "head.nii"))


@pytest.mark.parametrize("flag", [b"\0\0", b"\xff\xff"])
def test_an_mgz_without_its_flag_is_refused_though_nibabel_reads_it(flag, tmp_path):
    path = saved(phantom(), tmp_path / "head.mgz")
    whole = gzip.decompress(path.read_bytes())
    path.write_bytes(gzip.compress(whole[:28] + flag + whole[30:]))
    assert nibabel.load(path).affine is not None
    with pytest.raises(BrainwardError, match="orientation is unknown"):
        load_mri(path)


def test_other_files_are_refused_without_their_names(tmp_path):
    values, metres = np.asarray(phantom().dataobj), phantom()
    metres.header.set_xyzt_units("meter")
    whole = saved(phantom(), tmp_path / "whole.nii.gz").read_bytes()
    (tmp_path / "Erika-cut.nii.gz").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "Erika-text.mgz").write_text("no volume")
    for name, image, cause in (
        ("analyze.img", nibabel.AnalyzeImage(values, AFFINE), "must end in"),
        ("series.nii", nibabel.Nifti1Image(np.stack([values] * 2, -1), AFFINE), "not one volume"),
        ("blank.nii", nibabel.Nifti1Image(0 * values, AFFINE), "blank"),
        ("tiny.nii", nibabel.Nifti1Image(values, np.diag([0.1, 0.1, 0.1, 1])), "size of a head"),
        ("metres.nii", metres, "its unit"),
        ("cut.nii.gz", None, "damaged"),
        ("text.mgz", None, "damaged"),
        ("absent.nii", None, "No such file|cannot find|not found"),
    ):
        if image:
            nibabel.save(image, tmp_path / f"Erika-{name}")
        with pytest.raises(BrainwardError, match=cause) as refusal:
            load_mri(tmp_path / f"Erika-{name}")
        assert "Erika" not in str(refusal.value)


def test_missing_values_are_black_and_a_fourth_axis_of_one_is_no_series(tmp_path):
    values = phantom().get_fdata()
    image = nibabel.Nifti1Image(np.where(values > 0, values, np.nan)[..., None], AFFINE)
    greys = load_mri(saved(image, tmp_path / "head.nii")).volume.greys
    assert np.array_equal(greys > 0, values > 0)


def test_without_nibabel_the_extra_is_named(tmp_path, monkeypatch):
    path = saved(phantom(), tmp_path / "head.nii")
    monkeypatch.setitem(sys.modules, "nibabel", None)
    with pytest.raises(BrainwardError, match=r"brainward\[mri\]"):
        load_mri(path)
