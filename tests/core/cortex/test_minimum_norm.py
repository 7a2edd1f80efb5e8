from dataclasses import replace

import mne
import numpy as np
import pytest
from anatomies import (
    CAP_19,
    CAP_64,
    average_of,
    dipole_near,
    info_for,
    mne_forward,
    patch,
    sphere_volts,
)

from brainward.core import BrainwardError, load_montage, open_recording, simulate
from brainward.core.anatomy.anatomy import load_anatomy
from brainward.core.anatomy.atlases import ATLASES, region_labels
from brainward.core.anatomy.surface import template_cortex
from brainward.core.cortex.imaging import image_sources
from brainward.core.cortex.minimum_norm import minimum_norm, region_sums
from brainward.core.cortex.montage_group import read_group
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.montage.scalp import Scalp
from brainward.core.sources.artifacts import measure_artifact

CROWNS_MM = {
    "frontal": (40, 40, 30),
    "central": (45, -15, 60),
    "temporal": (65, -20, -15),
    "parietal": (45, -62, 48),
    "occipital": (25, -98, 8),
}


def largest(montage, recording, time_s=0.0, **options):
    operator = load_montage(montage).operator(recording, **options)
    traces = operator.apply(recording.read())
    values = traces.data[:, np.abs(traces.times_s - time_s).argmin()]
    index = np.abs(values * [row.kind == "source" for row in operator.rows]).argmax()
    return operator.labels[index], values[index]


@pytest.mark.parametrize("depth", [0.5, 1.0])
def test_it_equals_mnes_minimum_norm(depth):
    volts = np.random.default_rng(0).normal(0, 1e-5, (25, 4))
    scalp = Scalp(average_of(STANDARD_25, volts), anatomy=load_anatomy(mne_forward()))
    ours = minimum_norm(scalp, 0.1, depth)
    with mne.use_log_level("error"):
        fixed = mne.convert_forward_solution(mne_forward(), force_fixed=True, use_cps=False)
        # The same dipoles: those that do not lie on the medial wall.
        gain = scalp.anatomy.model.gain(scalp)
        kept = np.abs(fixed["sol"]["data"].T[:, None] + gain.T).max(axis=2).argmin(axis=0)
        part = mne.VolSourceEstimate(
            np.zeros((len(kept), 1)), [fixed["src"][0]["vertno"][kept]], 0, 1
        )
        fixed = mne.forward.restrict_forward_to_stc(fixed, part)
        evoked = mne.EvokedArray(volts, info_for(STANDARD_25)).set_eeg_reference(projection=True)
        weighting = {
            "exp": depth,
            "limit": None,
            "limit_depth_chs": "whiten",
            "allow_fixed_depth": True,
        }
        inverse = mne.minimum_norm.make_inverse_operator(
            evoked.info, fixed, mne.make_ad_hoc_cov(evoked.info), fixed=True, depth=weighting
        )
        theirs = mne.minimum_norm.apply_inverse(evoked, inverse, 0.1, "MNE").data
    assert len(kept) > 850
    # MNE's dipoles point outward.
    np.testing.assert_allclose(ours.moments(volts), -theirs, atol=1e-5 * np.abs(theirs).max())


@pytest.mark.parametrize("names", [CAP_19, STANDARD_25, CAP_64], ids=len)
def test_patches_from_the_sphere_land_in_their_lobe(names):
    seeds = {
        f"{lobe}-{side}": dipole_near((sign * x, y, z))
        for lobe, (x, y, z) in CROWNS_MM.items()
        for side, sign in (("L", -1), ("R", 1))
    }
    volts = np.array([sphere_volts(names, patch(seed)) for seed in seeds.values()]).T
    recording = average_of(names, volts)
    for number, lobe in enumerate(seeds):
        peak = image_sources(recording, number / 250, regularisation=0.2).peaks[0]
        assert peak.place.lobe == lobe


def test_a_surface_negative_spike_points_up_on_its_own_side():
    recording = average_of(
        STANDARD_25, sphere_volts(STANDARD_25, patch(dipole_near((-45, -62, 48))))
    )
    assert recording.read().data[STANDARD_25.index("P3"), 0] < 0
    # The patch lies by the sulcus between two gyri, and between areas 39 and 7.
    for montage in ("cortex", "cortex-plain", "cortex-lobes", "cortex-brodmann"):
        found, value = largest(montage, recording)
        assert found.endswith("parietal-L") or found in ("BA39-L", "BA7-L")
        assert value > 0
    row = load_montage("cortex-lobes").operator(recording).rows[3]
    assert (row.label, row.side, row.unit, row.up) == ("parietal-L", "left", "Am", 1)


def test_spikes_on_the_crowns_point_up_in_every_lobe():
    seeds = [dipole_near((sign * x, y, z)) for x, y, z in CROWNS_MM.values() for sign in (-1, 1)]
    volts = np.array([sphere_volts(STANDARD_25, patch(seed, 0.025)) for seed in seeds]).T
    recording = average_of(STANDARD_25, volts)
    for montage in ("cortex", "cortex-lobes"):
        values = load_montage(montage).operator(recording).matrix @ volts
        assert (values.max(axis=0) > -values.min(axis=0)).all()


def test_the_median_nerve_response_peaks_in_the_left_central_region(shared):
    recording = open_recording(shared / "recordings/median-nerve-ave.fif")
    assert largest("cortex", recording, 0.03)[0] == "precentral-L"
    assert largest("cortex-lobes", recording, 0.03)[0] == "central-L"
    assert image_sources(recording, 0.03, "clara").peaks[0].place.lobe == "central-L"
    assert "L-curve" in load_montage("cortex").operator(recording).title


def test_a_trace_is_the_sum_of_its_regions_dipoles(simulation):
    recording = simulation.recording
    sample = recording.read(2.5, 2.51).data[:, 0]
    moments = minimum_norm(Scalp(recording)).moments(sample)
    operator = load_montage("cortex-plain").operator(recording)
    own = template_cortex().regions("desikan") == region_labels("desikan").index("insula-R")
    trace = operator.matrix[operator.labels.index("insula-R")]
    assert trace @ sample == pytest.approx(moments[own].sum())
    assert sorted(operator.labels[:68]) == sorted(region_labels("desikan"))


def test_aligned_signs_keep_a_sulcus_from_cancelling_and_both_sides_alike():
    cortex, index = template_cortex(), region_labels("desikan").index("precentral-L")
    plain, aligned = (
        region_sums(cortex, "desikan", m) @ cortex.inward for m in ("plain", "aligned")
    )
    assert np.linalg.norm(aligned[index]) > 1.5 * np.linalg.norm(plain[index])
    assert ((aligned[:34] * aligned[34:] * [-1, 1, 1]).sum(axis=1) > 0).all()


@pytest.mark.parametrize("atlas", ATLASES)
def test_every_region_exists_on_its_own_side(atlas):
    cortex = template_cortex()
    for number, label in enumerate(region_labels(atlas)):
        own = cortex.positions_m[cortex.regions(atlas) == number]
        assert len(own) > 10, label
        assert (own[:, 0].mean() < 0) == label.endswith("-L")


def test_neither_the_reference_nor_a_bad_electrode_counts(simulation):
    recording = simulation.recording
    operator = load_montage("cortex").operator(recording, bad=["F7"])
    eeg = np.array([channel.kind == "eeg" for channel in recording.channels])
    matrix = operator.matrix[:68]
    assert np.abs(matrix @ eeg).max() < 1e-9 * np.abs(matrix).max()
    assert not matrix[:, [c.electrode == "F7" or c.kind != "eeg" for c in recording.channels]].any()


def test_a_corrected_artifact_leaves_the_traces(simulation):
    recording = simulation.recording
    blink = measure_artifact(recording, "blink")
    field = blink.on_channels([channel.label for channel in recording.channels])[:, 0]
    before, after = (
        load_montage("cortex").operator(recording, artifacts=artifacts).matrix[:68] @ field
        for artifacts in ([], [blink])
    )
    assert np.abs(after).max() < 1e-6 * np.abs(before).max()


def test_regions_under_no_electrode_are_marked():
    rows = {
        r.label: r
        for r in load_montage("cortex").operator(average_of(CAP_19, np.arange(19.0))).rows
    }
    assert "uncertain" in rows["entorhinal-L"].computed
    assert not rows["precentral-L"].computed
    with pytest.raises(BrainwardError, match="needs 8 scalp electrodes"):
        load_montage("cortex").operator(average_of(CAP_19[:5], np.arange(5.0)))


def test_a_file_chooses_regions_and_lambda(tmp_path):
    (path := tmp_path / "motor.toml").write_text(
        'format = 1\n[[group]]\nkind = "cortex"\natlas = "brodmann"\n'
        'regions = ["BA4", "BA6-R"]\nlambda = 0.05\ndepth = 1\n'
    )
    montage = load_montage(path)
    operator = montage.operator(simulate(5).recording)
    assert operator.labels[:3] == ("BA4-L", "BA4-R", "BA6-R")
    assert operator.title.endswith("(shows when, not where; template head, λ = 0.05)")
    recipe = replace(montage.groups[0].recipe, regions=("BA4-R", "BA4-L"), depth=0)
    assert read_group(recipe.entry(), None) == recipe


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ({"atlas": "aal"}, "'atlas' must be one of"),
        ({"atlas": ["lobes"]}, "'atlas' must be one of"),
        ({"regions": ["BA4"]}, "has no 'BA4'"),
        ({"regions": "insula"}, "list of names"),
        ({"regions": ["insula", "insula-L"]}, "twice"),
        ({"mean": "pca"}, "'mean' must be one of"),
        ({"lambda": 0}, "λ must be"),
        ({"depth": 2}, "from 0 to 1"),
        ({"snr": 3}, "takes no 'snr'"),
    ],
)
def test_a_mistaken_group_is_refused(entry, reason):
    with pytest.raises(BrainwardError, match=reason):
        read_group(entry, None)
