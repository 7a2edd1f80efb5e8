import csv
import json

import mne
import numpy as np
import pytest
from driving import pixels
from volumes import LANDMARKS_MM, MIDDLE_MM, centre_mm, phantom, saved, saved_subject, saved_trans

from brainward.core import load_review, open_recording, save_review
from brainward.core.mri.stored import StoredMri, with_mri

LANDMARKS = [word for key, point in LANDMARKS_MM.items() for word in (f"--{key}", *point)]
FIT = ("--at", 2.5, "--dipoles", 1)


def result_of(run):
    assert run.status == 0, run.err
    return json.loads(run.out)


def test_it_writes_every_result_of_a_left_spike(cli, edf, monkeypatch, qapp):
    monkeypatch.chdir(edf.parent)
    saved(phantom("ASR"), edf.parent / "head.mgz")
    outputs = "--sources-nifti s.nii --confidence-nifti c.nii.gz --image-nifti i.nii -o t.csv"
    words = ("mri", edf, "--mri", "head.mgz", *LANDMARKS, *FIT, "--picture", "p.png")
    result = result_of(run := cli(*words, *outputs.split(), "--json"))
    (source,) = result["sources"]
    assert "only rough on anyone's MRI" in run.err
    assert (result["aligned_by"], source["region"].split()[0]) == ("landmarks", "left")
    assert np.linalg.norm(centre_mm("s.nii") - source["scanner_mm"]) < 3
    assert centre_mm("c.nii.gz")[0] == pytest.approx(source["scanner_mm"][0], abs=1)
    assert centre_mm("i.nii")[0] < MIDDLE_MM[0] - 20
    rows = list(csv.DictReader((edf.parent / "t.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == [r["name"] for r in (source, *result["peaks"])]

    def column():
        return np.nonzero((pixels("p.png")[:, 1070:] == (41, 224, 255)).all(axis=2))[1].mean()

    assert column() < 230
    assert "(template)" in cli(*words, "--radiological").out
    assert column() > 290


def test_a_transform_needs_no_bem_and_agrees_with_fit_and_mne(cli, edf, tmp_path):
    subject, trans = saved_subject(tmp_path), saved_trans(tmp_path)
    fit = ("--window", 2.48, 2.5, "--dipoles", 1, "--filter", 2, 35, "--json")
    result = result_of(cli("mri", edf, "--mri", subject / "mri/T1.mgz", "--trans", trans, *fit))
    head_m = np.divide(result_of(cli("fit", edf, *fit))["sources"][0]["head_mm"], 1e3)
    expected_mm = mne.head_to_mri(head_m, "subject", mne.read_trans(trans), tmp_path, kind="ras")
    np.testing.assert_allclose(result["sources"][0]["scanner_mm"], expected_mm, atol=0.1)
    assert result["sources"][0]["region"] == "ctx-lh-middletemporal"
    assert result["peaks"] == []


def test_the_reviews_alignment_holds_for_its_volume_alone(cli, edf, tmp_path):
    path, recording = saved(phantom(), tmp_path / "head.nii"), open_recording(edf)
    stored = StoredMri(path, landmarks_mm=LANDMARKS_MM)
    save_review(recording, with_mri(load_review(recording), recording, stored))
    for words in ((), ("--mri", path)):
        assert result_of(cli("mri", edf, "--at", 2.5, "--json", *words))["peaks"]
    other = saved(phantom(), tmp_path / "other.nii")
    assert "not aligned" in cli("mri", edf, "--at", 2.5, "--mri", other).err
    assert "no MRI" in cli("mri", edf, "--at", 2.5, "--no-review").err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "Give --at"),
        ("--at 2.5 --symmetric", "need --regional"),
        ("--model none", "no model 'none'"),
        ("--at 2.5 --image-nifti head.nii", "the MRI itself"),
        ("--at 2.5 --image-nifti a.nii --sources-nifti a.nii", "the same file"),
        ("--at 2.5 --image-nifti a.nii --sources-nifti b.nii", "has no sources"),
        ("--at 2.5 --lpa 164 10 -64 --rpa 18 12 -68", "exchanged"),
    ],
)
def test_refusals_write_nothing(words, cause, cli, edf, monkeypatch):
    monkeypatch.chdir(edf.parent)
    saved(phantom(), edf.parent / "head.nii")
    before = {path: path.read_bytes() for path in edf.parent.iterdir()}
    run = cli("mri", edf, "--mri", "head.nii", *LANDMARKS, *words.split())
    assert (run.status, cause in run.err) == (1, True), run.err
    assert {path: path.read_bytes() for path in edf.parent.iterdir()} == before
