import mne
import numpy as np
import pytest
from anatomies import CAP_19, CAP_64, average_of, saved_forward
from source_simulations import FORTY, SFREQ, Dipole, averaged

from brainward.core import image_sources, load_anatomy, locate_source
from brainward.core.anatomy.anatomy import TEMPLATE
from brainward.core.anatomy.places import vertices_mni_mm
from brainward.core.cortex.volume import grid_points_m
from brainward.core.head.electrodes import standard_sites
from brainward.core.head.leadfield import SphereHead
from brainward.core.montage.scalp import Scalp

RIGHT = Dipole((45, 0, 10), (0, 0.3, 1), 100)


def errors_mm(image, dipoles):
    peaks_mm = np.array([peak.place.mni_mm for peak in image.peaks])
    return [
        np.linalg.norm(peaks_mm - locate_source(dipole.position_m).mni_mm, axis=1).min()
        for dipole in dipoles
    ]


def test_the_beamformer_equals_mnes_on_the_same_lead_field():
    recording, points_m = averaged([RIGHT], CAP_19, noise_uv=1), grid_points_m()
    sites, volts = standard_sites(CAP_19), recording.read().data
    volts, lead = volts - volts.mean(axis=0), SphereHead().lead_field(sites, points_m)
    with mne.use_log_level("error"):
        info = mne.create_info(list(CAP_19), SFREQ, "eeg")
        places = dict(zip(CAP_19, sites * 0.1, strict=True))
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        evoked = mne.EvokedArray(volts, info).set_eeg_reference(projection=True)
        space = mne.setup_volume_source_space(pos={"rr": points_m, "nn": points_m})
        sphere = mne.make_sphere_model((0, 0, 1e-4), 0.1)
        forward = mne.make_forward_solution(info, None, space, sphere, meg=False)
        forward["sol"]["data"] = forward["_orig_sol"] = lead.reshape(19, -1)
        covariance = mne.Covariance(np.cov(volts), list(CAP_19), [], [], volts.shape[1])
        filters = mne.beamformer.make_lcmv(evoked.info, forward, covariance, 0.05)
        theirs = mne.beamformer.apply_lcmv(evoked, filters).data[:, 250]
    ours = image_sources(recording, 0, "beamformer").moments
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=1e-6)


def test_only_the_symmetric_beamformer_finds_two_sides_that_are_active_together():
    both = [RIGHT, RIGHT.mirrored()]
    recording = averaged(both, FORTY, noise_uv=0.5)
    assert min(errors_mm(image_sources(recording, 0, "beamformer"), both)) > 20
    image = image_sources(recording, 0, "symmetric-beamformer")
    assert max(errors_mm(image, both)) < 6
    assert len(image.peaks) == 2


@pytest.mark.parametrize("method", ["beamformer", "symmetric-beamformer"])
def test_one_source_gets_no_mirror_image_and_no_moment(method):
    image = image_sources(averaged([RIGHT], FORTY, noise_uv=0.5), 0, method)
    (row,) = image.table()
    assert errors_mm(image, [RIGHT])[0] < 6
    assert row["passed_percent"] == pytest.approx(image.densities.max(), rel=1e-3)
    assert "misleads a beamformer" in image.notices[-1]
    assert "moment_nam" not in row | image.points()[0]


def test_on_the_real_n100_one_beam_finds_the_middle_and_two_find_both_sides(shared):
    path = shared / "recordings" / "auditory.avr"
    single, paired = (image_sources(path, 0.096, m) for m in ("beamformer", "symmetric-beamformer"))
    assert [abs(peak.place.mni_mm[0]) < 20 for peak in single.peaks] == [True]
    left, right = sorted(peak.place.mni_mm[0] for peak in paired.peaks[:2])
    assert left < -25 < 25 < right


def test_cortical_clara_finds_an_inward_patch_and_is_sharper_than_the_minimum_norm():
    model = TEMPLATE.model
    apart_mm = np.linalg.norm(vertices_mni_mm()[model.cortex.vertices] - [-52, -8, 42], axis=1)
    gain = model.gain(Scalp(average_of(CAP_64, np.zeros(64))))
    recording = average_of(CAP_64, gain @ (apart_mm < 12) * 1e-9)
    wide, sharp = (image_sources(recording, 0, m) for m in ("minimum-norm", "cortical-clara"))
    assert apart_mm[np.abs(sharp.moments).argmax()] < 15
    assert sharp.peaks[0].moment > 0
    near = [np.abs(i.moments)[apart_mm < 20].sum() / np.abs(i.moments).sum() for i in (wide, sharp)]
    assert near[1] > 0.8 > 0.3 > near[0]
    assert np.corrcoef(gain @ sharp.moments, recording.read().data[:, 0])[0, 1] > 0.99


def test_cortical_clara_works_in_a_persons_forward_solution(tmp_path):
    anatomy = load_anatomy(saved_forward(tmp_path, CAP_19))
    recording = averaged([Dipole((-40, 0, 42), (40, 0, -42))], CAP_19)
    image = image_sources(recording, 0, "cortical-clara", anatomy=anatomy)
    assert image.settings.startswith("own forward solution")
    assert image.peaks[0].place.lobe.endswith("-L")
