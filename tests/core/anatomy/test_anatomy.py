from importlib.resources import files

import mne
import numpy as np
import pytest
from anatomies import CAP_19, CENTRE_M, average_of, info_for, mne_forward, saved_bem, saved_forward

from brainward.core import BrainwardError, Review, load_montage
from brainward.core.anatomy.anatomy import TEMPLATE, _read, load_anatomy
from brainward.core.anatomy.places import from_mni_to_sphere, locate_source, place_at
from brainward.core.anatomy.shape import exits_m
from brainward.core.anatomy.surface import template_cortex, template_surface
from brainward.core.anatomy.template import template_conductor
from brainward.core.anatomy.template_fallback import nearest_vertices
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import STANDARD_25, VIRTUAL_81, standard_sites
from brainward.core.head.leadfield import SphereHead
from brainward.core.montage.scalp import Scalp
from brainward.core.review.operators import reviewed_operator
from brainward.core.review.review import changed
from brainward.core.review.stored_anatomy import stored_anatomy, with_anatomy
from brainward.core.sources.analysis import SourceAnalysis

POSITIONS_M = np.array([[0, 0, 0], [-0.04, 0.01, 0.03], [0.03, -0.04, 0.01], [0, 0.03, 0.045]])
ANY = np.arange(25.0) * 1e-6


def centred(fields):
    return fields - fields.mean(axis=0)


def error(fields, exact):
    return np.linalg.norm(centred(fields - exact)) / np.linalg.norm(centred(exact))


def test_the_resources_are_small():
    assert (
        sum(len(f.read_bytes()) for f in files("brainward.resources").iterdir() if f.is_file())
        < 15e6
    )


def test_the_template_resembles_the_sphere_in_pattern_sign_and_size():
    sites = standard_sites(VIRTUAL_81)
    real = centred(template_conductor(0.0042).lead_field(sites, POSITIONS_M)).reshape(81, -1)
    ideal = centred(SphereHead().lead_field(sites, POSITIONS_M)).reshape(81, -1)
    assert (unit_vectors(real.T) * unit_vectors(ideal.T)).sum(axis=1).min() > 0.93
    ratios = np.linalg.norm(real, axis=0) / np.linalg.norm(ideal, axis=0)
    assert ratios.min() > 0.6
    assert ratios.max() < 1.5


def test_the_template_follows_the_skull_within_its_range():
    sites, skulls = standard_sites(STANDARD_25), (0.0042, 0.007, 0.01, 0.015, 0.022)
    sizes = [np.ptp(template_conductor(s).lead_field(sites, POSITIONS_M[1])) for s in skulls]
    assert (np.diff(sizes) > 0.05 * sizes[0]).all()
    with pytest.raises(BrainwardError, match=r"0\.0042 to 0\.022 S/m, not 0\.1"):
        template_conductor(0.1)


def test_a_fit_and_its_montage_use_the_reviews_head():
    lead = template_conductor(0.0042).lead_field(standard_sites(STANDARD_25), POSITIONS_M[1])
    recording = average_of(STANDARD_25, lead[:, 0] * 1e-7)
    review = with_anatomy(Review(), TEMPLATE)
    fit = SourceAnalysis(recording, (0, 0.008), review=review).fit()
    np.testing.assert_allclose(fit.model.sources[0].position_m, POSITIONS_M[1], atol=1e-4)
    assert (
        fit.residual_variance
        < 0.001
        < 0.3
        < SourceAnalysis(recording, (0, 0.008)).fit().residual_variance
    )
    traces = reviewed_operator(fit.model.montage(), recording, review).apply(recording.read())
    np.testing.assert_allclose(np.linalg.norm(traces.data, axis=0), 1e-7, rtol=0.01)


@pytest.mark.parametrize(
    ("mni_mm", "region", "area"),
    [
        ((-38, -20, 58), "precentral-L", "BA4-L"),
        ((10, -85, 5), "pericalcarine-R", "BA17-R"),
        ((-44, -22, 8), "transversetemporal-L", "BA41-L"),
        ((-54, 14, 16), "parsopercularis-L", "BA44-L"),
    ],
)
def test_textbook_coordinates_have_their_names(mni_mm, region, area):
    place = locate_source(from_mni_to_sphere(np.array([mni_mm], dtype=float))[0])
    np.testing.assert_allclose(place.mni_mm, mni_mm, atol=1e-6)
    assert (place.region, place.area) == (region, area)


def test_a_source_lies_under_its_electrode_and_a_deep_one_has_no_region():
    under = dict(zip(STANDARD_25, standard_sites(STANDARD_25) * 0.065, strict=True))
    lobes = {name: locate_source(under[name]).lobe for name in ("F3", "C4", "T7", "P4", "O1")}
    assert list(lobes.values()) == [
        "frontal-L",
        "central-R",
        "temporal-L",
        "parietal-R",
        "occipital-L",
    ]
    assert "mm from" in place_at((0, -30, -45)).words


def test_a_bem_equals_mnes_solution_and_is_solved_once(tmp_path, monkeypatch):
    bem, trans = saved_bem(tmp_path)
    recording = average_of(STANDARD_25, ANY)
    anatomy = load_anatomy(bem, trans)
    head, sites = anatomy.conductor(Scalp(recording)), standard_sites(STANDARD_25)
    with mne.use_log_level("error"):
        surfaces, to_head = (
            mne.read_bem_surfaces(bem),
            np.linalg.inv(mne.read_trans(trans)["trans"]),
        )
        scalp_m, _, brain_m = (mne.transforms.apply_trans(to_head, s["rr"]) for s in surfaces)
        centre_m = CENTRE_M + np.array([0, 0, 0.074 - 0.46 * np.ptp(brain_m[:, 1])])
        info = info_for(STANDARD_25)
        reach_m = exits_m(scalp_m - centre_m, surfaces[0]["tris"], sites)
        for channel, place_m in zip(info["chs"], sites * reach_m[:, None] + centre_m, strict=True):
            channel["loc"][:3] = place_m
        in_mri_m = mne.transforms.apply_trans(
            mne.read_trans(trans), head.shape.to_head(POSITIONS_M) + centre_m
        )
        space = mne.setup_volume_source_space(pos={"rr": in_mri_m, "nn": np.ones((4, 3))})
        exact = mne.make_forward_solution(info, trans, space, mne.make_bem_solution(surfaces))
    assert error(head.lead_field(sites, POSITIONS_M).reshape(25, -1), exact["sol"]["data"]) < 0.02

    _read.cache_clear()
    monkeypatch.delattr(mne, "make_bem_solution")
    review = with_anatomy(Review(), anatomy)
    operator = reviewed_operator(load_montage("cortex"), recording, review)
    assert "own BEM" in operator.title
    assert any("stretched into its skull" in notice for notice in operator.notices)


def test_a_bem_that_cannot_serve_says_why(tmp_path):
    bem, trans = saved_bem(tmp_path, layers=1)
    with pytest.raises(BrainwardError, match="has 1 surface; EEG needs"):
        load_anatomy(bem, trans)
    with pytest.raises(BrainwardError, match="a BEM needs its transform"):
        load_anatomy(bem)
    with pytest.raises(BrainwardError, match="holds no transform"):
        load_anatomy(bem, bem)
    with pytest.raises(BrainwardError, match="holds no BEM surfaces"):
        load_anatomy(trans, trans)
    (other := tmp_path / "other").mkdir()
    bem, _ = saved_bem(other)
    mne.write_trans(
        trans, mne.Transform("head", "mri", mne.transforms.translation(0.1, 0, 0)), overwrite=True
    )
    with pytest.raises(BrainwardError, match="do not suit a whole head"):
        load_anatomy(bem, trans)


@pytest.mark.parametrize("volume", [False, True])
def test_a_forward_solution_gives_fits_and_regions(volume):
    forward, order = mne_forward(volume=volume), slice(None, None, -1)
    index = int(
        np.linalg.norm(forward["source_rr"] - CENTRE_M - [-0.04, -0.035, 0.04], axis=1).argmin()
    )
    volts = forward["sol"]["data"][:, 3 * index : 3 * index + 3] * 1e-7
    old_names = [{"T7": "T3", "P8": "T6"}.get(name, name) for name in STANDARD_25]
    recording, anatomy = average_of(old_names[order], volts[order]), load_anatomy(forward)
    fit = SourceAnalysis(recording, (0, 0.008), anatomy=anatomy).fit()
    assert fit.residual_variance < 0.01
    assert locate_source(fit.model.sources[0].position_m).lobe == "parietal-L"
    operator = load_montage("cortex-lobes").operator(recording, anatomy=anatomy)
    sizes = np.linalg.norm(operator.apply(recording.read()).data, axis=1)
    assert operator.labels[sizes.argmax()] == "parietal-L"


def test_another_cortex_takes_its_regions_from_the_template():
    cortex, surface = template_cortex(), template_surface()
    turn = mne.transforms.rotation(0.12, 0, 0.03)[:3, :3]
    moved_m, truth = cortex.positions_m[::9] * [0.9, 0.95, 1.05] @ turn + 0.01, cortex.vertices[::9]
    found = nearest_vertices(moved_m, surface.right[truth])
    assert (surface.right[found] == surface.right[truth]).all()
    assert np.mean(surface.regions("desikan")[found] == surface.regions("desikan")[truth]) > 0.9


def test_a_forward_file_names_the_electrodes_that_it_lacks(tmp_path):
    anatomy, recording = load_anatomy(saved_forward(tmp_path, CAP_19)), average_of(STANDARD_25, ANY)
    lacking = "lacks the electrodes F9, T9, P9, F10, T10 and P10"
    with pytest.raises(BrainwardError, match=lacking):
        load_montage("cortex").operator(recording, anatomy=anatomy)
    with pytest.raises(BrainwardError, match=lacking):
        SourceAnalysis(recording, (0, 0), anatomy=anatomy).fit()
    bad = set(STANDARD_25) - set(CAP_19)
    assert (
        len(load_montage("cortex-lobes").operator(recording, bad=bad, anatomy=anatomy).rows) == 10
    )


def test_a_lost_or_unreadable_head_leaves_the_scalp_montages_alone(tmp_path):
    path, recording = saved_forward(tmp_path), average_of(STANDARD_25, ANY)
    review = with_anatomy(Review(), load_anatomy(path))
    assert stored_anatomy(review) == load_anatomy(path)
    path.unlink()
    assert len(reviewed_operator(load_montage("source25"), recording, review).rows) == 25
    with pytest.raises(BrainwardError, match="Cannot read the anatomy"):
        reviewed_operator(load_montage("cortex"), recording, review)
    review = changed(review, {("anatomy", "head"): {"forward": 3}})
    notices = reviewed_operator(load_montage("cortex"), recording, review).notices
    assert any("kept but not used" in notice for notice in notices)
