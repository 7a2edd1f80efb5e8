"""MRI volumes made with nibabel and MNE alone: an egg with a bright bead in its left half."""

from itertools import permutations, product

import mne
import nibabel
import numpy as np
from nibabel.affines import apply_affine
from nibabel.orientations import axcodes2ornt, ornt_transform

ORDERS = ["".join(codes) for axes in permutations(("LR", "PA", "IS")) for codes in product(*axes)]
# The head lies so far to the scanner's right that all of its brain has a positive x.
MIDDLE_MM = np.array([90.0, 22.0, -30.0])
BEAD_MM = MIDDLE_MM + np.array([-42, 12, 18])
LANDMARKS_MM = {
    "nasion": tuple(MIDDLE_MM + np.array([2, 88, -26])),
    "lpa": tuple(MIDDLE_MM + np.array([-72, -10, -38])),
    "rpa": tuple(MIDDLE_MM + np.array([74, -12, -34])),
}
NAME = "Erika Mustermann"
HEAD_TO_SURFACE = mne.transforms.translation(0.002, -0.012, -0.038) @ mne.transforms.rotation(
    0.2, 0.05, -0.04
)


def phantom(order="RAS", sizes_mm=(3, 4, 5), shape=(66, 58, 42), tilt=0.0):
    affine = mne.transforms.rotation(tilt, -tilt / 2, tilt) @ np.diag([*sizes_mm, 1.0])
    affine[:3, 3] = MIDDLE_MM - affine[:3, :3] @ (np.array(shape) - 1) / 2
    points_mm = apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1))
    values = 300 * (np.linalg.norm((points_mm - MIDDLE_MM) / [75, 92, 80], axis=-1) < 1)
    values[np.linalg.norm(points_mm - BEAD_MM, axis=-1) < 16] = 900
    image = nibabel.Nifti1Image(values.astype(np.int16), affine)
    image = image.as_reoriented(ornt_transform(axcodes2ornt("RAS"), axcodes2ornt(order)))
    image.header["descrip"] = image.header["aux_file"] = image.header["db_name"] = NAME
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", NAME.encode()))
    return image


def saved(image, path):
    if path.suffix in (".mgz", ".mgh"):
        image = nibabel.MGHImage(np.asarray(image.dataobj), image.affine)
    nibabel.save(image, path)
    return path


def saved_trans(folder, matrix=HEAD_TO_SURFACE, frames=("head", "mri")):
    path = folder / "head-trans.fif"
    mne.write_trans(path, mne.Transform(*frames, matrix), overwrite=True)
    return path


def saved_subject(folder, order="LIA", tilt=0.0):
    """Its left half is all the middle temporal gyrus, and its right half the precentral."""
    (mri := folder / "subject" / "mri").mkdir(parents=True)
    t1 = phantom(order, (4, 4, 4), (64, 64, 64), tilt)
    saved(t1, mri / "T1.mgz")
    x_mm = apply_affine(t1.affine, np.moveaxis(np.indices(t1.shape), 0, -1))[..., 0]
    labels = np.where(x_mm < MIDDLE_MM[0], 1015, 2024) * (np.asarray(t1.dataobj) > 0)
    saved(nibabel.Nifti1Image(labels.astype(np.int32), t1.affine), mri / "aparc+aseg.mgz")
    return mri.parent


def centre_mm(path, least=1.0):
    """Of the voxels that reach a share of the largest, by nibabel's affine."""
    image = nibabel.load(path)
    values = image.get_fdata()
    return apply_affine(image.affine, np.argwhere(values >= least * values.max())).mean(axis=0)
