import csv
import json

import pytest
from anatomies import CAP_19, saved_forward
from driving import pixels

from brainward.core import Filters, Review, open_recording, save_review
from brainward.core.anatomy.places import locate_source
from brainward.core.cortex.imaging import image_sources
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.review.stored_models import StoredModel, with_model


def test_image_prints_peaks_and_writes_points_and_a_picture(cli, edf, tmp_path, qapp):
    recording, model = open_recording(edf), Model((Source("S1", (-0.04, 0, 0.045)),), "Mine")
    save_review(recording, with_model(Review(), "key", StoredModel(model)))
    table, picture = tmp_path / "points.csv", tmp_path / "image.png"
    options = "--json", "--model", "Mine", "-o", table, "--picture", picture
    result = json.loads(cli("image", edf, "--at", 2.5, "--method", "clara", *options).out)
    expected = image_sources(recording, 2.5, "clara", filters=Filters(2, 35))
    assert result["peaks"] == expected.table()
    assert result["peaks"][0]["mni_x_mm"] < -20
    assert result["sources"][0]["lobe"] == "central-L"
    moments = [float(row["moment_nam"]) for row in csv.DictReader(table.read_text().splitlines())]
    assert moments == pytest.approx(expected.moments * 1e9, rel=1e-4)
    assert pixels(str(picture)).std() > 40
    assert cli("image", edf, "--at", 2.5).out.splitlines()[1].startswith("100 %  MNI (−")


def test_fit_and_image_place_a_source_alike_in_the_chosen_head(cli, edf, tmp_path, qapp):
    words = edf, "--window", 2.48, 2.5, "--regional", 1, "--filter", 2, 35, "--json"
    sphere, template = cli("fit", *words), cli("fit", *words, "--head", "template")
    (in_sphere,), (fitted,) = (json.loads(result.out)["sources"] for result in (sphere, template))
    assert fitted["position_mm"] != in_sphere["position_mm"]
    assert "realistic head: template head" in template.err

    picture = tmp_path / "slices.pdf"
    result = cli("image", *words, "--at", 2.5, "--head", "template", "--picture", picture)
    (shown,) = json.loads(result.out)["sources"]
    place = locate_source([mm / 1e3 for mm in fitted["position_mm"]])
    assert [shown[f"mni_{axis}_mm"] for axis in "xyz"] == pytest.approx(place.mni_mm, abs=0.1)
    assert fitted["mni_mm"] == pytest.approx(place.mni_mm, abs=0.1)
    assert shown["nearest_region"] == fitted["nearest_region"] == place.region
    assert place.region.endswith("-L")
    assert picture.read_bytes().startswith(b"%PDF")


def test_export_names_the_electrodes_that_a_forward_file_lacks(cli, edf, tmp_path):
    forward, table = saved_forward(tmp_path, CAP_19), tmp_path / "out.csv"
    result = cli("export", edf, "--montage", "cortex", "--head", forward, "-o", table)
    assert result.status
    assert "lacks the electrodes F9, T9, P9, F10, T10 and P10" in result.err
    assert not table.exists()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--at", 99), "99 s"),
        (("--at", 2, "--lambda", 0), "λ must be"),
        (("--at", 2, "--picture", "a.gif"), "must end in .png or .pdf"),
        (("--at", 2, "--model", "Nobody's"), "has no model"),
        (("--at", 2, "--symmetric"), "Give --regional or --dipoles"),
        (("--at", 2, "--trans", "a.fif"), "--trans goes with a BEM"),
        (("--at", 2, "--head", "lost-fwd.fif"), "Cannot read the anatomy"),
    ],
)
def test_a_mistake_is_one_line(cli, edf, words, reason, qapp):
    result = cli("image", edf, *words)
    assert result.status
    assert reason in result.err.splitlines()[-1]
    assert not result.out


@pytest.mark.parametrize("method", ["beamformer", "cortical-clara"])
def test_the_papers_other_methods_give_peaks_and_a_picture(cli, edf, tmp_path, method, qapp):
    picture = tmp_path / "image.png"
    result = cli("image", edf, "--at", 2.5, "--method", method, "--json", "--picture", picture)
    expected = image_sources(edf, 2.5, method, filters=Filters(2, 35))
    assert json.loads(result.out)["peaks"] == expected.table()
    assert pixels(str(picture)).std() > 40
