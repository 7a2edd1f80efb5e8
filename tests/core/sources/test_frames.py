import json

import mne
import numpy as np
import pytest
from anatomies import CAP_64
from foreign_head import FSAVERAGE
from source_simulations import BASAL, averaged

from brainward.core import BrainwardError, SourceAnalysis, locate_source
from brainward.core.head.electrodes import standard_sites

WINDOW = (-0.01, 0.01)


def test_head_positions_are_those_that_mne_fits_to_the_same_data(cli, tmp_path):
    true_m, path = np.array([[-0.04, 0.02, 0.075]]), tmp_path / "a-ave.fif"
    with mne.use_log_level("error"):
        # On a sphere, since MNE's spherical model takes an electrode's distance as it is.
        places = dict(zip(CAP_64, standard_sites(CAP_64) * 0.097 + [0, 0.012, 0.045], strict=True))
        info = mne.create_info(list(CAP_64), 500.0, "eeg")
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        shells = {
            "relative_radii": np.divide([71, 72, 79, 85], 85),
            "sigmas": (0.33, 1, 0.0042, 0.33),
        }
        sphere = mne.make_sphere_model("auto", "auto", info, **shells)
        dipole = mne.Dipole([0.0], true_m, [1e-7], np.array([[0.6, 0, -0.8]]), [100])
        field = mne.make_forward_dipole(dipole, sphere, info)[0]["sol"]["data"][:, 0] * 1e-7
        wave = np.exp(-0.5 * (np.arange(-100, 50) / 5) ** 2)
        evoked = mne.EvokedArray(np.outer(field, wave), info, tmin=-0.2)
        evoked.set_eeg_reference(projection=True).save(path)
        peak = evoked.copy().crop(0, 0)
        theirs = mne.fit_dipole(peak, mne.make_ad_hoc_cov(info), sphere)[0]
    fit = SourceAnalysis(evoked, WINDOW).fit(dipoles=1)
    (ours,), (in_sphere,) = fit.to_mne(frame="head"), fit.to_mne()
    assert np.linalg.norm(ours.pos[0] - theirs.pos[0]) < 0.001
    assert abs(ours.ori[0] @ theirs.ori[0]) > 0.99
    assert np.linalg.norm(in_sphere.pos[0] - theirs.pos[0]) > 0.03

    words = "fit", path, "--window", *WINDOW, "--dipoles", 1
    result = json.loads(cli(*words, "--json", "--frame", "head", "-o", tmp_path / "a.dip").out)
    assert result["head_frame"] == "electrodes"
    assert result["sources"][0]["head_mm"] == pytest.approx(ours.pos[0] * 1e3, abs=0.1)
    written = mne.read_dipole(tmp_path / "a.dip", verbose="error")
    assert written.pos[0] == pytest.approx(ours.pos[0], abs=1e-4)


def test_without_positions_mnes_transform_of_fsaverage_leads_to_our_mni_coordinates():
    fit = SourceAnalysis(averaged([BASAL]), WINDOW).fit(dipoles=1)
    trans = mne.read_trans(FSAVERAGE / "fsaverage-trans.fif")
    mni305_mm = mne.transforms.apply_trans(trans, fit.to_mne("head")[0].pos[0]) * 1e3
    # MNI305 and MNI152 differ by a millimetre or two.
    assert mni305_mm == pytest.approx(locate_source(BASAL.position_m).mni_mm, abs=2.5)
    with pytest.raises(BrainwardError, match="'sphere' or 'head'"):
        fit.to_mne("mri")
