"""Source models as montages, and the lead field under them."""

import numpy as np
import pytest
from numpy.polynomial.legendre import legder, legval
from source_simulations import BASAL, FIGURE_5, FORTY, Dipole, averaged

from brainward.core import BrainwardError, load_montage, open_recording
from brainward.core.arrays import unit_vectors
from brainward.core.head.electrodes import STANDARD_25, VIRTUAL_81, standard_sites
from brainward.core.head.leadfield import HEAD_RADIUS_M, SphereHead, _shell_gains
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.sources.analysis import SourceAnalysis

TRUE = Model([Source(f"S{i}", tuple(d.position_m), d.direction) for i, d in enumerate(FIGURE_5)])
WAVES = np.array([dipole.wave() for dipole in FIGURE_5])


def traces_of(montage, recording, **settings):
    traces = montage.operator(recording, **settings).apply(recording.read())
    return dict(zip(traces.labels, traces.data, strict=True)), traces


@pytest.mark.parametrize("skull_s_per_m", [0.001, 0.0042, 0.33])
@pytest.mark.parametrize("distance_m", [0.0, 0.03, 0.071])
def test_the_images_sum_to_the_legendre_series(skull_s_per_m, distance_m):
    head, sites = SphereHead(skull_s_per_m), standard_sites(VIRTUAL_81)
    gains = _shell_gains(head.conductivities_s_per_m)
    terms = np.append(0, gains * (distance_m / HEAD_RADIUS_M) ** np.arange(len(gains)))
    radial = legval(sites[:, 2], terms * np.arange(len(terms)))
    tangential = legval(sites[:, 2], legder(terms))[:, None] * sites[:, :2]
    series = np.column_stack([tangential, radial]) / (4 * np.pi * 0.33 * HEAD_RADIUS_M**2)
    found = head.lead_field(sites, [0, 0, distance_m])[:, 0]
    assert np.abs(found - series).max() < 2e-6 * np.abs(series).max()


@pytest.mark.parametrize("bad", [(), ("F4", "Cz")])
def test_a_model_alone_has_no_cross_talk(bad):
    _, traces = traces_of(TRUE.montage(), averaged(FIGURE_5), bad=bad)
    assert traces.data == pytest.approx(WAVES, abs=1e-12)
    assert [row.side for row in traces.rows] == ["right", "right", "left"]
    assert set(traces.units) == {"Am"}


@pytest.mark.parametrize("electrodes", [STANDARD_25, FORTY])
def test_a_mixed_model_leaves_under_one_per_cent_in_the_25(electrodes):
    recording = averaged(FIGURE_5, electrodes)
    _, traces = traces_of(TRUE.montage(mixed=True), recording)
    assert traces.labels == ("S0", "S1", "S2", *STANDARD_25)
    assert traces.data[:3] == pytest.approx(WAVES, abs=1e-10)
    alone = traces_of(load_montage("source25"), recording)[1].data
    assert np.abs(traces.data[3:]).max() < 0.01 * np.abs(alone).max()


def test_a_component_carries_over_to_other_electrodes():
    model = SourceAnalysis(averaged([BASAL]), (-0.02, 0.02)).with_component()
    own, other = (
        traces_of(model.montage(), averaged([BASAL], electrodes))[0]["PC1"]
        for electrodes in (STANDARD_25, FORTY)
    )
    assert other == pytest.approx(own, abs=0.03 * np.abs(own).max())


def test_a_source_named_like_an_electrode_keeps_a_label_of_its_own():
    montage = Model([Source("T9", tuple(BASAL.position_m), BASAL.direction)]).montage(mixed=True)
    labels = montage.operator(averaged([BASAL])).labels
    assert (labels[0], labels.count("T9")) == ("T9 source", 1)


def test_the_auditory_montage_shows_n100_in_both_vertical_traces(shared):
    recording = open_recording(shared / "recordings" / "auditory.avr")
    named, traces = traces_of(load_montage("auditory"), recording)
    at_n100 = {
        label: wave[np.abs(traces.times_s - 0.096).argmin()] for label, wave in named.items()
    }
    assert set(sorted(at_n100, key=at_n100.get)[:2]) == {"AC L vert", "AC R vert"}


def test_a_deaf_auditory_cortex_stays_flat():
    right = Dipole((45, 2, 12), (0, 0.35, 0.94), 10)
    named, _ = traces_of(load_montage("auditory-middle"), averaged([right]))
    assert named.pop("R vert") == pytest.approx(right.wave(), abs=1e-13)
    assert np.abs(list(named.values())).max() < 1e-13


def test_the_somatosensory_montage_shows_the_brainstem_and_then_the_left_hand_area(shared):
    recording = open_recording(shared / "recordings" / "median-nerve-ave.fif")
    _, traces = traces_of(load_montage("somatosensory"), recording)

    def sizes(from_s, to_s):
        inside = (traces.times_s >= from_s) & (traces.times_s <= to_s)
        return dict(zip(traces.labels, np.abs(traces.data[:, inside]).max(axis=1), strict=True))

    early, late = sizes(0.0125, 0.0145), sizes(0.024, 0.031)
    assert early.pop("BS") > 3 * max(early.values())
    cortical = [label for label in late if not label.startswith(("BS", "Th"))]
    assert set(sorted(cortical, key=late.get)[-2:]) == {"CL tan", "CL rad"}


@pytest.mark.parametrize("name", ["auditory", "auditory-middle", "somatosensory"])
def test_the_built_in_models_treat_both_sides_alike(name):
    left = Dipole((-40, 5, 30), tuple(unit_vectors([1, 2, 3])))
    named, _ = traces_of(load_montage(name), averaged([left]))
    mirrored, _ = traces_of(load_montage(name), averaged([left.mirrored()]))
    for label in (label for label in named if "L" in label):
        assert mirrored[label.replace("L", "R")] == pytest.approx(named[label], abs=2e-9)


def test_the_groups_of_a_file_form_one_inverse(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(
        "format = 1\n"
        + "".join(
            f'[[group]]\nkind = "model"\nsources = [{{name = "S{i}", '
            f"position_mm = {list(d.position_mm)}, directions = {list(d.direction)}}}]\n"
            for i, d in enumerate(FIGURE_5)
        )
    )
    assert traces_of(load_montage(path), averaged(FIGURE_5))[1].data == pytest.approx(
        WAVES, abs=1e-12
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sources = []", "one source or more"),
        ('sources = [{name = "A"}]', "position of A"),
        ('sources = [{name = "A", position_mm = [0, 0, 80]}]', "outside the brain"),
        ('sources = [{name = "A", position_mm = [0, 0, nan]}]', "position of A"),
        ('sources = [{name = "A", position_mm = [0, 0, 0], size = 1}]', "takes no 'size'"),
        ('sources = [{name = "A", position_mm = [0, 0, 0], directions = [[1, 0]]}]', "directions"),
        ('sources = [{name = "A", position_mm = [0, 0, 0]}]\nregularisation = -1', "from 0 to 1"),
        (
            'sources = [{name="A", position_mm=[0,0,0]}, {name="A", position_mm=[0,0,9]}]',
            "called A",
        ),
    ],
)
def test_a_wrong_model_group_gets_a_message(tmp_path, text, cause):
    path = tmp_path / "own.toml"
    path.write_text(f'format = 1\n[[group]]\nkind = "model"\n{text}\n')
    with pytest.raises(BrainwardError, match=cause):
        load_montage(path)


def test_more_traces_than_electrodes_are_refused():
    with pytest.raises(BrainwardError, match="9 source traces need 11 good electrodes"):
        load_montage("auditory").operator(averaged([BASAL], STANDARD_25[:10]))
