import gzip
from dataclasses import replace

import meg_cases
import mne
import nibabel
import numpy as np
import pytest
from anatomies import CAP_19, CENTRE_M, info_for, saved_bem
from driving import pixels
from made import one_spike
from nibabel.affines import apply_affine
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree
from volumes import (
    LANDMARKS_MM,
    MIDDLE_MM,
    NAME,
    ORDERS,
    centre_mm,
    phantom,
    saved,
    saved_subject,
    saved_trans,
)

from brainward.core import (
    BrainwardError,
    Review,
    SourceAnalysis,
    image_sources,
    load_anatomy,
    open_recording,
)
from brainward.core.anatomy.places import from_mni_to_sphere
from brainward.core.head.leadfield import RADII_M
from brainward.core.mri.overlay import overlay_of, sources_on_mri
from brainward.core.mri.patient import load_mri
from brainward.core.mri.placement import ROUGH, Placement
from brainward.core.review.operators import reviewed_scalp


def fitted(eeg, time_s=2.0, **options):
    analysis = SourceAnalysis(eeg, (time_s, time_s), **options)
    return analysis.with_confidence(analysis.fit(dipoles=1))


@pytest.fixture(scope="module")
def left_fit():
    return fitted(one_spike("T7"))


@pytest.fixture
def mri(tmp_path):
    return load_mri(saved(phantom("PIR"), tmp_path / f"{NAME}.nii"), landmarks_mm=LANDMARKS_MM)


@pytest.mark.parametrize("order", ORDERS)
def test_the_left_stays_left_in_the_exports(order, left_fit, tmp_path):
    path = saved(phantom(order, tilt=0.15), tmp_path / "head.nii")
    mri = load_mri(path, landmarks_mm=LANDMARKS_MM)
    overlay = sources_on_mri(mri, left_fit, eeg=one_spike("T7"), time_s=2.0)
    source, peak = overlay.spots[:2]
    for part, spot, least, within_mm in (
        ("sources", source, 1, 3),
        ("confidence", source, 1, 1),
        ("image", peak, 0.8, 6),
    ):
        overlay.save_nifti(out := tmp_path / f"{part}.nii", part)
        written, given = nibabel.load(out), nibabel.load(path)
        assert written.shape == given.shape
        np.testing.assert_allclose(written.affine, given.affine, atol=1e-4)
        assert centre_mm(out, least)[0] < MIDDLE_MM[0] - 30
        assert np.linalg.norm(centre_mm(out, least) - spot.at_mm) < within_mm


@pytest.mark.parametrize(
    ("x_m", "region"), [(-0.045, "ctx-lh-middletemporal"), (0.045, "ctx-rh-precentral")]
)
def test_a_dipole_that_mne_simulates_lands_where_mne_puts_it(x_m, region, tmp_path):
    info, direction = info_for(CAP_19), np.array([[0.6, 0, 0.8]])
    true_m = CENTRE_M + np.array([[x_m, 0.01, 0.02]])
    dipole = mne.Dipole([0.0], true_m, [1e-7], direction, [100])
    shells = {"relative_radii": np.divide(RADII_M, 0.085), "sigmas": (0.33, 1, 0.0042, 0.33)}
    sphere = mne.make_sphere_model(CENTRE_M, 0.085, **shells, verbose="error")
    forward, _ = mne.make_forward_dipole(dipole, sphere, info, verbose="error")
    evoked = mne.EvokedArray(np.tile(forward["sol"]["data"] * 1e-7, 3), info, nave=9)
    subject, trans = saved_subject(tmp_path), saved_trans(tmp_path)
    mri, to_mri = load_mri(subject / "mri/T1.mgz", trans=trans), mne.read_trans(trans)
    overlay = sources_on_mri(mri, fitted(evoked, 0.004), eeg=evoked, time_s=0.004)
    (expected_mm,) = mne.head_to_mri(true_m, "subject", to_mri, tmp_path, kind="ras")
    source, peak = overlay.spots[:2]
    assert np.linalg.norm(source.at_mm - expected_mm) < 1
    assert np.linalg.norm(peak.at_mm - expected_mm) < 12
    assert abs(source.direction @ to_mri["trans"][:3, :3] @ direction[0]) > 0.995
    assert [(row["region"], row["region_from"]) for row in overlay.table()[:2]] == [
        (region, "subject")
    ] * 2


def test_in_an_own_head_nothing_is_scaled(mri, tmp_path):
    anatomy, eeg = load_anatomy(*saved_bem(tmp_path)), one_spike("C4")
    fit = fitted(eeg, anatomy=anatomy)
    overlay = sources_on_mri(mri, fit, eeg=eeg, time_s=2.0, anatomy=anatomy)
    to_head = mne.transforms.get_ras_to_neuromag_trans(*map(np.array, LANDMARKS_MM.values()))
    head_mm = apply_affine(to_head, overlay.sources[0].at_mm)
    np.testing.assert_allclose(head_mm, fit.to_mne("head")[0].pos[0] * 1e3, atol=0.01)
    assert ROUGH not in overlay.notices


@pytest.mark.parametrize("whose", ["fsaverage", "electrodes", "anatomy"])
def test_each_point_of_an_image_lands_where_a_source_there_would(whose, mri, tmp_path):
    recording = one_spike("C4")
    if whose == "electrodes":
        recording = open_recording(mne.EvokedArray(np.eye(19) * 1e-5, info_for(CAP_19), tmin=2))
    scalp = reviewed_scalp(recording, Review())
    scalp.anatomy = load_anatomy(*saved_bem(tmp_path)) if whose == "anatomy" else None
    placement, image = Placement(mri, scalp), image_sources(recording, 2.0, "eloreta")
    assert placement.frame.whose == whose
    # Those with all their neighbours, because the image fades at the brain's surface.
    inner = KDTree(image.mni_mm).query_ball_point(image.mni_mm, 14, return_length=True) == 27
    assert inner.sum() > 300
    points_mm = placement.scanner_mm(from_mni_to_sphere(image.mni_mm[inner]))
    for coordinate_mm in image.mni_mm.T + 200:
        ramp = replace(image, moments=coordinate_mm * 0.8**3 * 1e-9)
        overlay_of(placement, ramp, None).save_nifti(out := tmp_path / "image.nii", "image")
        written = nibabel.load(out, mmap=False)
        voxels = apply_affine(np.linalg.inv(written.affine), points_mm)
        found_mm = map_coordinates(written.get_fdata(), voxels.T, order=1)
        errors_mm = np.abs(found_mm - coordinate_mm[inner])
        assert np.percentile(errors_mm, 99) < 0.5
        # A third of the lattice's step is lost at worst, deep in the brain.
        assert errors_mm.max() < 2


def test_landmarks_scale_a_standard_head(mri, left_fit):
    origin_mm = mri.alignment.to_scanner[:3, 3]
    halved = {key: (origin_mm + point) / 2 for key, point in LANDMARKS_MM.items()}
    infant = load_mri(mri.volume.path, landmarks_mm=halved)
    large, small = (sources_on_mri(each, left_fit) for each in (mri, infant))
    np.testing.assert_allclose(small.sources[0].at_mm, (origin_mm + large.sources[0].at_mm) / 2)
    assert large.notices[0] == ROUGH


def test_the_region_holds_what_the_fits_region_holds(mri, left_fit):
    (region,), (spot,) = left_fit.confidence.values(), sources_on_mri(mri, left_fit).sources
    points_m = region.centre_m + np.random.default_rng(0).uniform(-0.03, 0.03, (2000, 3))
    inside = spot.reach(Placement(mri, left_fit.data.sensors).scanner_mm(points_m)) <= 1
    assert np.mean(inside == list(map(region.holds, points_m))) > 0.95
    assert 0.2 < inside.mean() < 0.5


def test_each_source_has_its_number_even_in_thick_slices(tmp_path):
    thick = saved(phantom(sizes_mm=(14, 14, 14), shape=(16, 18, 16)), tmp_path / "thick.mgz")
    fit = SourceAnalysis(one_spike("T7"), (2, 2)).fit(regional=1, symmetric=True)
    overlay = sources_on_mri(load_mri(thick, landmarks_mm=LANDMARKS_MM), fit)
    overlay.save_nifti(out := tmp_path / "sources.nii.gz")
    image = nibabel.load(out)
    assert [row["label"] for row in overlay.table()] == [1, 2]
    for row in overlay.table():
        (at_mm,) = apply_affine(image.affine, np.argwhere(image.get_fdata() == row["label"]))
        assert np.abs(at_mm - [row[f"scanner_{axis}_mm"] for axis in "xyz"]).max() <= 7.1


def test_an_export_has_both_forms_of_the_mri_and_none_of_its_text(left_fit, tmp_path):
    image = phantom()
    image.set_qform(mne.transforms.translation(5, 0, 9) @ image.affine, 1, update_affine=False)
    path = saved(image, tmp_path / f"{NAME}.nii")
    assert NAME.encode() in path.read_bytes()
    overlay = sources_on_mri(load_mri(path, landmarks_mm=LANDMARKS_MM), left_fit)
    overlay.save_nifti(out := tmp_path / "Erika.nii.gz")
    assert b"Erika" not in out.read_bytes() + gzip.decompress(out.read_bytes())
    assert "Erika" not in repr(overlay) + repr(overlay.mri)
    for form in ("get_qform", "get_sform"):
        ours, given = (getattr(nibabel.load(each), form)(coded=True) for each in (out, path))
        np.testing.assert_allclose(ours[0], given[0])
        assert ours[1] == given[1]


def test_the_picture_has_the_source_on_the_left(mri, left_fit, tmp_path):
    sources_on_mri(mri, left_fit).save_picture(path := tmp_path / "slices.png")
    axial = np.array_split(pixels(str(path)), 3, axis=1)[2]
    columns = np.nonzero((axial == (41, 224, 255)).all(axis=2))[1]
    assert columns.mean() < 0.4 * axial.shape[1]


def test_what_cannot_be_done_is_refused(mri, left_fit, tmp_path):
    overlay, before = sources_on_mri(mri, left_fit), mri.volume.path.read_bytes()
    for do, cause in (
        (lambda: overlay.save_nifti(mri.volume.path), "the MRI itself"),
        (lambda: overlay.save_nifti(tmp_path / "out.mgz"), "must end in"),
        (lambda: overlay.save_nifti(tmp_path / "out.nii", "image"), "has no image"),
        (lambda: overlay.save_nifti(tmp_path / "out.nii", "all"), "not 'all'"),
        (lambda: sources_on_mri(mri), "Give a fit"),
        (lambda: sources_on_mri(mri, left_fit, method="minimum-norm"), "the method is"),
        (lambda: sources_on_mri(load_mri(mri.volume.path), left_fit), "not aligned"),
    ):
        with pytest.raises(BrainwardError, match=cause):
            do()
    assert mri.volume.path.read_bytes() == before


def test_a_source_of_the_meg_is_placed_by_the_helmet_and_not_by_the_electrodes(mri, shared):
    info = meg_cases.helmet_info(shared, eeg=True)
    field = meg_cases.fields_of(info, [meg_cases.LEFT_M], [meg_cases.UPWARD]) * 1e-7
    evoked = meg_cases.average(shared, info, field)
    fit = SourceAnalysis(evoked, meg_cases.WINDOW_S, sensors="meg").fit(dipoles=1)
    electrodes = Placement(mri, reviewed_scalp(open_recording(evoked), Review()))
    to_head = mne.transforms.get_ras_to_neuromag_trans(*map(np.array, LANDMARKS_MM.values()))
    (spot,) = overlay_of(electrodes, None, fit).sources
    head_m = apply_affine(to_head, spot.at_mm) / 1e3
    assert head_m == pytest.approx(meg_cases.LEFT_M, abs=0.001)
