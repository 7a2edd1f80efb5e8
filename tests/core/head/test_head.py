import mne
import numpy as np
import pytest
from made import dense_sites, recording_of

from brainward.core import BrainwardError, load_montage
from brainward.core.head import electrodes
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.leadfield import RADII_M, SphereHead
from brainward.core.head.splines import INTERPOLATION, Spline

SITES = standard_sites(STANDARD_25)


def mne_info():
    info = mne.create_info(list(STANDARD_25), 256.0, "eeg")
    places = dict(zip(STANDARD_25, SITES * 0.085, strict=True))
    return info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))


def test_ten_per_cent_steps_are_23_degrees_and_odd_numbers_are_left():
    down = electrodes.angles_between_deg(standard_sites(["C3", "T7", "T9"]), SITES[[6]])[:, 0]
    np.testing.assert_allclose(down, [46, 92, 115], atol=0.1)
    for name in electrodes.VIRTUAL_81:
        side = "midline" if name[-1] == "z" else "left" if int(name[-1]) % 2 else "right"
        assert electrodes.side_of(standard_sites([name])[0]) == side, name
    assert standard_sites(["Fpz"])[0, 1] > 0.99


def test_table_agrees_with_a_besa_electrode_file(shared):
    lines = (shared / "formats/besa/simulation.elp").read_text().splitlines()
    rows = [line.split() for line in lines if line.strip()]
    known = [r for r in rows if r[1] in electrodes.VIRTUAL_81]
    assert len(known) > 20
    for _, name, theta, phi, *_ in known:
        site = electrodes.site_from_angles(float(theta), float(phi))
        assert electrodes.angles_between_deg(site[None], standard_sites([name])) < 1.25, name


def test_lead_field_equals_mnes():
    positions = np.array(
        [[0.001, 0, 0], [0.02, -0.03, 0.01], [-0.05, 0.02, 0.03], [0, 0.01, 0.068]]
    )
    sphere = mne.make_sphere_model(
        (0, 0, 0),
        0.085,
        relative_radii=np.array(RADII_M) / 0.085,
        sigmas=(0.33, 1.0, 0.0042, 0.33),
        verbose="error",
    )
    # MNE fits three dipoles to the series, and its optimiser ends worse on some platforms.
    # These are what it finds on Linux.
    sphere["mu"] = np.array([0.97241197, 0.69844919, 0.34370017])
    sphere["lambda"] = np.array([0.18738843, 0.7114596, 0.81050995])
    space = mne.setup_volume_source_space(
        pos={"rr": positions, "nn": np.tile([0, 0, 1.0], (4, 1))}, verbose="error"
    )
    forward = mne.make_forward_solution(mne_info(), None, space, sphere, meg=False, verbose="error")
    theirs = forward["sol"]["data"].reshape(25, 4, 3)
    error = np.linalg.norm(SphereHead().lead_field(SITES, positions) - theirs, axis=0)
    assert (error / np.linalg.norm(theirs, axis=0)).max() < 0.002


def test_lead_field_is_finite_at_the_centre_and_refuses_the_skull():
    at_centre, beside = SphereHead().lead_field(SITES, [[0, 0, 0], [1e-7, 0, 0]]).swapaxes(0, 1)
    np.testing.assert_allclose(at_centre, beside, atol=1e-3)
    with pytest.raises(BrainwardError, match="outside the brain"):
        SphereHead().lead_field(SITES, [0, 0, 0.075])


def test_an_inward_dipole_makes_the_scalp_above_it_negative():
    top = np.array([[0, 0, 1.0]])
    volts = SphereHead().lead_field(top, top * 0.7 * 0.085)[0, 0] @ [0, 0, -100e-9]
    assert volts == pytest.approx(-16.5e-6, abs=0.05e-6)


@pytest.mark.parametrize(("m", "smoothing"), [(4, 1e-5), (3, 1e-5), (2, 1e-3), (5, 1e-6)])
def test_csd_montage_equals_mnes(m, smoothing):
    data = np.random.default_rng(0).normal(0, 20e-6, (25, 40))
    theirs = mne.preprocessing.compute_current_source_density(
        mne.io.RawArray(data, mne_info(), verbose="error"),
        sphere=(0, 0, 0, 0.085),
        lambda2=smoothing,
        stiffness=m,
        verbose="error",
    ).get_data()
    recording = recording_of(STANDARD_25, data)
    operator = load_montage("csd").operator(recording, csd_m=m, csd_lambda=smoothing)
    assert operator.labels == STANDARD_25
    ours = operator.apply(recording.read()).data
    np.testing.assert_allclose(ours, theirs, atol=1e-7 * np.abs(theirs).max())


def test_splines_on_a_spherical_harmonic():
    knots, sites = dense_sites(128), SITES[:8]
    harmonic = lambda points: points[:, 0] * points[:, 2]  # noqa: E731
    values = INTERPOLATION.interpolation(knots, sites) @ harmonic(knots)
    np.testing.assert_allclose(values, harmonic(sites), atol=2e-3)
    # The negative Laplacian of a harmonic of order 2 is 2 × 3 / r² times itself.
    csd = Spline(4, 1e-8).csd(knots, sites) @ harmonic(knots)
    np.testing.assert_allclose(csd * 0.085**2, 6 * harmonic(sites), atol=0.01)


def test_measured_positions_are_projected_whatever_their_unit_and_origin():
    np.testing.assert_allclose(electrodes.project_on_sphere(SITES * 92 + 40), SITES, atol=1e-9)
    assert electrodes.project_on_sphere(SITES * [1, 1, 0]) is None
