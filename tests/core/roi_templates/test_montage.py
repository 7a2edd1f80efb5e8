import mne
import numpy as np
import pytest
from rhythms import average_of, radial_field, regional_response, template_file, with_noise

from brainward.core import (
    BrainwardError,
    atlas_templates,
    fit_templates,
    load_montage,
    load_templates,
    save_templates,
    templates_montage,
)
from brainward.core.anatomy.atlases import LOBES
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.montage.correction import Artifact
from brainward.core.montage.library import save_montage

NUMBERED = [f"E{number}" for number in range(1, 26)]
OLD = {"T7": "EEG T3-REF", "T8": "t4", "P7": "T5", "P8": "T6"}


@pytest.fixture
def file(tmp_path):
    return template_file(tmp_path / "six.mat")


def shown(templates, recording, **options):
    return templates_montage(templates, 1e-9).operator(recording, **options).apply(recording.read())


def test_a_file_is_a_montage_with_the_fits_waveforms(file):
    templates, rng = load_templates(file), np.random.default_rng(0)
    data = with_noise(templates.weights @ regional_response(templates, ["MT"], rng), 10, rng)
    average = average_of(data, STANDARD_25)
    operator, fit = load_montage(file).operator(average), fit_templates(templates, average)
    assert operator.labels == ("V1-L", "V1-R", "MT-L", "MT-R", "S1-L", "S1-R")
    assert [row.side for row in operator.rows] == ["left", "right"] * 3
    assert str(fit.chosen) in operator.title
    np.testing.assert_allclose(operator.apply(average.read()).data, fit.waveforms, atol=1e-18)


def test_electrodes_match_by_name_and_a_bad_or_unknown_one_gets_no_weight(file):
    templates = load_templates(file)
    data = np.vstack([templates.weights, np.full(6, 1e6)])[::-1].copy()
    labels = [OLD.get(name, name) for name in (*STANDARD_25, "FC1")][::-1]
    data[labels.index("Cz")] = 1e6
    recording = average_of(data[:-2], labels[:-2])
    np.testing.assert_allclose(shown(templates, recording, bad=["Cz"]).data, np.eye(6), atol=1e-6)
    assert "left out: FC1" in load_montage(file).operator(recording).notices[0]


def test_artifact_correction_is_applied_to_the_templates_too(file):
    templates, blink = load_templates(file), radial_field("Fp1") + radial_field("Fp2")
    recording = average_of(templates.weights + 1e8 * blink[:, None], STANDARD_25)
    artifact = Artifact("blink", STANDARD_25, (tuple(blink),))
    corrected = shown(templates, recording, artifacts=[artifact]).data
    np.testing.assert_allclose(corrected, np.eye(6), atol=1e-5)


def test_numbered_channels_without_positions_match_by_label(tmp_path):
    templates = load_templates(template_file(tmp_path / "net.mat", NUMBERED))
    recording = average_of(templates.weights, [f"EEG {n:03}" for n in range(1, 26)])
    np.testing.assert_allclose(shown(templates, recording).data, np.eye(6), atol=1e-6)
    assert "no positions" in fit_templates(templates, recording).notices[0]


def test_templates_that_do_not_fit_name_the_missing_electrodes(tmp_path, simulation):
    montage = load_montage(template_file(tmp_path / "net.mat", NUMBERED))
    with pytest.raises(BrainwardError, match=r"recording lacks 25 .*E1, E2.*templates lack .*F7"):
        montage.operator(simulation.recording)
    with pytest.raises(BrainwardError, match=r"lacks 13 .*\(E13, E14"):
        montage.operator(average_of(np.eye(12), NUMBERED[:12]))
    other = ["FC1", "FC2", "CP1", "CP2", *STANDARD_25[:8]]
    with pytest.raises(BrainwardError, match="templates lack FC1, FC2, CP1 and CP2"):
        load_montage(template_file(tmp_path / "six.mat")).operator(average_of(np.eye(12), other))


def test_the_same_numbers_on_another_cap_are_refused(shared):
    templates = load_templates(shared / "templates" / "template_EGI128.mat")

    def on(cap):
        positions = list(mne.channels.make_standard_montage(cap).get_positions()["ch_pos"].values())
        return average_of(templates.weights, templates.electrodes, positions[:128])

    np.testing.assert_allclose(shown(templates, on("GSN-HydroCel-128")).data, np.eye(18), atol=1e-3)
    with pytest.raises(BrainwardError, match="another cap"):
        shown(templates, on("biosemi128"))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"weights": None}, "one structure with weights"),
        ({"listROIs": None}, "names called listROIs"),
        ({"label": np.arange(25)}, "names called label"),
        ({"label": np.array(["Cz"] * 25, dtype=object)}, "names Cz twice"),
        ({"weights": np.ones((6, 25))}, "6 × 25 weights for 25 electrodes and 6 regions"),
        ({"weights": np.full((25, 6), np.nan)}, "not all real"),
        ({"weights": "none"}, "not all real"),
    ],
)
def test_a_wrong_file_says_what_is_wrong(tmp_path, changes, reason):
    with pytest.raises(BrainwardError, match=reason):
        load_montage(template_file(tmp_path / "wrong.mat", **changes))


def test_a_damaged_file_is_refused(file):
    whole = file.read_bytes()
    for raw, reason in ((b"", "whole"), (whole[:900], "whole"), (b"MATLAB 7.3 MAT-file", "-v7")):
        file.write_bytes(raw)
        with pytest.raises(BrainwardError, match=reason):
            load_templates(file)


def test_atlas_templates_are_negative_over_their_region_and_add_up_by_area():
    templates = atlas_templates("lobes", ["occipital", "frontal-L", "insula-L"])
    assert templates.regions == ("occipital-L", "occipital-R", "frontal-L", "insula-L")
    fields = templates.weights[[templates.electrodes.index(name) for name in STANDARD_25]]
    lowest = [STANDARD_25[index] for index in fields.argmin(axis=0)]
    assert lowest[:2] == ["O1", "O2"]
    assert lowest[2] in ("F3", "Fp1", "F7")
    gyri = atlas_templates("desikan", [f"{name}-L" for name in LOBES["occipital"]])
    np.testing.assert_allclose(gyri.weights.sum(axis=1) / 68, templates.weights[:, 0] / 14)
    with pytest.raises(BrainwardError, match="no region 'V1' among frontal, central"):
        atlas_templates("lobes", ["V1"])


@pytest.mark.parametrize("regions", [None, ["V1-R"]])
def test_templates_come_back_from_a_file(file, tmp_path, regions):
    templates = load_templates(file, regions)
    save_templates(tmp_path / "again.mat", templates)
    again = load_templates(tmp_path / "again.mat")
    assert (again.regions, again.electrodes) == (templates.regions, templates.electrodes)
    np.testing.assert_allclose(again.weights, templates.weights - templates.weights.mean(axis=0))
    with pytest.raises(BrainwardError, match="come from it"):
        save_templates(file, templates)


def test_a_montage_file_names_templates_regions_and_lambda(file, simulation):
    toml, head = file.with_suffix(".toml"), 'format = 1\n[[group]]\nkind = "templates"\n'
    toml.write_text(head + 'file = "six.mat"\nregions = ["mt"]\nlambda = 0.5\n')
    operator = (montage := load_montage(toml)).operator(simulation.recording)
    assert operator.labels[:3] == ("MT-L", "MT-R", "ECG")
    assert "λ = 0.5" in operator.title
    assert save_montage(montage).groups == montage.groups
    for keys, reason in (
        ("", "either 'file' or 'atlas'"),
        ('atlas = "moon"', "no atlas 'moon'"),
        ('atlas = "lobes"\nlambda = true', "λ must be"),
        ('atlas = "lobes"\nregions = "V1"', "list of names"),
        ('atlas = "lobes"\nsize = 1', "takes no 'size'"),
    ):
        toml.write_text(head + keys)
        with pytest.raises(BrainwardError, match=reason):
            load_montage(toml)
