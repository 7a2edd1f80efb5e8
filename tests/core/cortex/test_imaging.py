import mne
import numpy as np
import pytest
from anatomies import CAP_19, CAP_64, average_of

from brainward.core import BrainwardError
from brainward.core.anatomy.mri import template_mri
from brainward.core.anatomy.places import from_mni_to_sphere
from brainward.core.cortex.imaging import image_sources
from brainward.core.cortex.loreta import Loreta, neighbours
from brainward.core.cortex.pictures import by_region, cortex_picture, slices_through
from brainward.core.head.electrodes import standard_sites
from brainward.core.head.leadfield import SphereHead
from brainward.core.maps.view import Angle
from brainward.core.montage.scalp import Scalp

EARS_MM = np.array([[-48.0, -20, 10], [48, -20, 10]])


def test_loreta_meets_the_condition_for_its_minimum():
    """The misfit's gradient is a multiple of the roughness's."""
    volts = np.random.default_rng(0).normal(0, 1e-5, 19)
    moments = Loreta(Scalp(average_of(CAP_19, volts)), 0.01).moments(volts)
    points_m = from_mni_to_sphere(template_mri().grid_mm)
    lead = SphereHead().lead_field(standard_sites(CAP_19), points_m)
    lead -= lead.mean(axis=0)
    norms = np.linalg.norm(lead, axis=(0, 2))[:, None] ** 0.5
    inside = neighbours() @ np.ones_like(norms)

    def laplacian(values):
        return (inside + 0.1 * (6 - inside)) * values - neighbours() @ values

    pull = np.einsum("epx,e->px", lead, volts - np.einsum("epx,px->e", lead, moments)).ravel()
    push = (norms * laplacian(laplacian(norms * moments))).ravel()
    assert np.corrcoef(pull, push)[0, 1] > 1 - 1e-9
    assert neighbours().sum(axis=1).max() == 6


def test_eloreta_equals_mnes_on_the_same_lead_field():
    sites, points_m = standard_sites(CAP_19), from_mni_to_sphere(template_mri().grid_mm)
    lead = SphereHead().lead_field(sites, points_m)
    volts = lead[:, 1200] @ [2e-8, 0, -5e-8] + np.random.default_rng(0).normal(0, 1e-7, 19)
    with mne.use_log_level("error"):
        info = mne.create_info(list(CAP_19), 100.0, "eeg")
        places = dict(zip(CAP_19, sites * 0.1, strict=True))
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        evoked = mne.EvokedArray(volts[:, None], info).set_eeg_reference(projection=True)
        space = mne.setup_volume_source_space(pos={"rr": points_m, "nn": points_m})
        sphere = mne.make_sphere_model((0, 0, 1e-4), 0.1)
        forward = mne.make_forward_solution(info, None, space, sphere, meg=False)
        forward["sol"]["data"] = forward["_orig_sol"] = lead.reshape(19, -1)
        noise = mne.make_ad_hoc_cov(evoked.info)
        inverse = mne.minimum_norm.make_inverse_operator(evoked.info, forward, noise, depth=None)
        theirs = mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, "eLORETA").data[:, 0]
    ours = image_sources(average_of(CAP_19, volts), 0, "eloreta").moments
    np.testing.assert_allclose(ours, theirs, atol=0.01 * theirs.max())


@pytest.mark.parametrize("method", ["eloreta", "loreta", "clara"])
@pytest.mark.parametrize("x_mm", [-60, 60])
def test_a_focus_in_lateral_temporal_cortex_is_not_put_in_the_insula(method, x_mm):
    position_m = from_mni_to_sphere(np.array([[x_mm, -22.0, -6]]))
    volts = SphereHead().lead_field(standard_sites(CAP_64), position_m)[:, 0, 0] * 5e-8
    place = image_sources(average_of(CAP_64, volts), 0, method).peaks[0].place
    assert place.lobe == f"temporal-{'LR'[x_mm > 0]}"
    assert abs(place.mni_mm[0]) > 48


def test_clara_finds_two_foci_and_is_sharper_than_loreta():
    lead = SphereHead().lead_field(standard_sites(CAP_64), from_mni_to_sphere(EARS_MM))
    recording = average_of(CAP_64, lead[:, :, 2].sum(axis=1) * -5e-8)
    smooth, sharp = (
        image_sources(recording, 0, m, regularisation=1e-3) for m in ("loreta", "clara")
    )
    found_mm = sorted(peak.place.mni_mm for peak in sharp.peaks[:2])
    assert np.linalg.norm(found_mm - EARS_MM, axis=1).max() < 20
    extents = [np.sum(image.moments > image.moments.max() / 2) for image in (smooth, sharp)]
    assert extents[1] < extents[0] / 4
    assert 50e-9 < sharp.moments.sum() < 400e-9


@pytest.mark.parametrize(
    ("volts", "options", "reason"),
    [
        (np.ones(19), {}, "flat"),
        (np.r_[np.nan, np.arange(18.0)], {}, "a sample is missing"),
        (np.arange(19.0), {"method": "music"}, "must be one of"),
        (np.arange(19.0), {"method": "beamformer"}, "needs 10 samples"),
        (np.arange(19.0), {"regularisation": -1}, "λ must be"),
        (np.arange(19.0), {"time_s": 5}, "5 s"),
    ],
)
def test_no_image_is_made_of_nothing(volts, options, reason):
    with pytest.raises(BrainwardError, match=reason):
        image_sources(average_of(CAP_19, volts), **{"time_s": 0} | options)


def test_pictures_show_left_on_the_left():
    picture = cortex_picture(by_region({"frontal-L": 1.0}), Angle(0, 90), 100).astype(int)
    down, across = np.nonzero(picture[..., 0] - picture[..., 2] > 60)
    assert across.max() <= 51
    assert down.mean() < 40
    assert by_region({"F7": 1.0}) is None

    point_mm = (-40.0, 24.0, 24.0)
    shares = np.all(template_mri().grid_mm == point_mm, axis=1) * 1.0
    for cut in slices_through(point_mm):
        picture = cut.picture(shares).astype(int)
        down, across = np.mean(np.nonzero(picture[..., 0] - picture[..., 2] > 40), axis=1) / 190
        np.testing.assert_allclose(cut.mni_mm(across, down), point_mm, atol=2)
        np.testing.assert_allclose(cut.project(point_mm), (across, down, 0), atol=0.01)
        assert across < 0.4
        assert down < 0.5
