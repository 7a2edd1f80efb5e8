import csv
import json

import mne
import numpy as np
import pytest
from driving import pixels
from rhythms import regional_response, template_file, two_rhythms, with_noise

from brainward.core import export_traces, load_montage, load_templates
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.recording.recording import Event


@pytest.fixture
def rhythms(tmp_path):
    recording = two_rhythms(20, events=[Event(0, 10, "=move"), Event(10, 10, "rest")])
    recording._data[STANDARD_25.index("C4"), :1280] *= 0.5
    export_traces(recording, load_montage("recorded").operator(recording), tmp_path / "r.edf")
    return tmp_path / "r.edf"


@pytest.fixture
def people(tmp_path):
    templates = load_templates(template_file(tmp_path / "six.mat"))
    rng, info = np.random.default_rng(0), mne.create_info(list(STANDARD_25), 1000, "eeg")
    sources = regional_response(templates, ["MT"], rng) * np.array([0, 0, 1, 0.2, 0, 0])[:, None]
    paths = [tmp_path / f"{number}-ave.fif" for number in range(3)]
    for path in paths:
        data = with_noise(templates.weights @ sources, 20, rng)
        mne.EvokedArray(data, info, -0.045, verbose=False).save(path, verbose=False)
    return paths


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_spectra_of_several_montages_go_to_a_table_a_picture_and_json(cli, rhythms, tmp_path):
    outputs = [word for e in ("csv", "png", "pdf") for word in ("-o", tmp_path / f"out.{e}")]
    result = cli("spectra", rhythms, "--montage", "scalp", "--stiffness", 3, 5, "--json", *outputs)
    scalp, supple, stiff = json.loads(result.out)["montages"]
    assert (supple["montage"][:10], stiff["montage"][:10]) == ("CSD (m = 3", "CSD (m = 5")
    assert (scalp["units"][0], supple["units"][0]) == ("µV", "µV/cm²")
    at = scalp["traces"].index("O1")
    assert np.argmax(scalp["values"]) == np.argmax(supple["values"]) == at
    table = rows(tmp_path / "out.csv")
    true_uv = 1e6 * np.sqrt(2) * two_rhythms(20).read().data[STANDARD_25.index("O1")].std()
    assert float(table[at]["10"]) == pytest.approx(true_uv, rel=0.05)
    assert float(table[at]["band"]) == pytest.approx(scalp["values"][at])
    assert len(table) == 75
    assert pixels(str(tmp_path / "out.png")).std() > 20
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


def test_r2_is_negative_where_the_first_class_has_less(cli, rhythms):
    result = cli("spectra", rhythms, "--epochs", "=move", "--against", "rest", "--band", 20)
    assert "=move (19 windows) against rest (19 windows)" in result.out
    assert "\nC4   −0.9" in result.out


def test_each_montage_takes_the_seed_that_it_has(cli, rhythms):
    montages = "--montage", "csd", "--montage", "bipolar", "--seed", "c4", "--seed", "C4-P4"
    result = cli(
        "spectra", rhythms, *montages, "--measure", "phase", "--band", 20, "--start", 10, "--json"
    )
    csd, bipolar = json.loads(result.out)["montages"]
    assert (csd["seed"], bipolar["seed"], csd["windows"]) == ("C4", "C4-P4", [19])
    assert csd["values"][csd["traces"].index("F3")] == pytest.approx(-90, abs=15)


def test_epochs_may_come_from_a_file_of_marks(cli, rhythms, tmp_path):
    (marks := tmp_path / "events.tsv").write_text("onset\tduration\ttrial_type\n2\t0\ttone\n")
    result = cli("spectra", rhythms, "--marks", marks, "--epochs", "tone", "--around", -1, 1)
    assert "tone (3 windows)" in result.out


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--measure coherence", "needs a --seed"),
        ("--seed Q1", "no trace 'Q1'"),
        ("--measure r2", "--against"),
        ("--epochs walk", "There are =move and rest"),
        ("--epochs rest --start 1", "not both"),
        ("--start 99", "outside the recording"),
        ("--duration -1", "cannot run"),
        ("--band 100", "outside these spectra"),
        ("--band fast", "'fast' is not"),
        ("--stiffness 9", "2 to 7"),
        ("-o out.gif", ".png, .pdf, .csv or .tsv"),
    ],
)
def test_a_mistake_is_one_line(cli, rhythms, words, reason):
    result = cli("spectra", rhythms, *words.split())
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
    assert reason in result.err


def test_a_group_gets_waveforms_intervals_cross_talk_and_a_picture(cli, people, tmp_path):
    outputs = "-o", tmp_path / "w.csv", "-o", tmp_path / "w.png", "--cross-talk", tmp_path / "x.csv"
    result = cli(
        "templates",
        *people,
        "--templates",
        tmp_path / "six.mat",
        "--lambda",
        "GCV",
        "--json",
        *outputs,
    )
    fit = json.loads(result.out)
    largest = max(fit["regions"], key=lambda region: abs(region["peak"]))
    assert (fit["people"], fit["lambda_by"], largest["label"]) == (3, "gcv", "MT-L")
    row = next(r for r in rows(tmp_path / "w.csv") if float(r["time_s"]) == largest["peak_s"])
    assert float(row["MT-L low"]) < float(row["MT-L"]) < float(row["MT-L high"])
    assert float(row["MT-L"]) == pytest.approx(largest["peak"])
    assert 1 <= abs(largest["peak"]) <= 10
    assert [row[row["active"]] for row in rows(tmp_path / "x.csv")] == ["1"] * 6
    assert pixels(str(tmp_path / "w.png")).std() > 20


def test_saved_atlas_templates_serve_as_a_montage(cli, people, tmp_path):
    chosen = "--regions", "temporal, central", "--lambda", "0.1", "--window", 0, 0.045
    result = cli(
        "templates",
        people[0],
        "--templates",
        "lobes",
        *chosen,
        "--save-templates",
        tmp_path / "t.mat",
    )
    assert "25 electrodes; λ = 0.1; residual" in result.out
    assert not cli(
        "export", people[0], "--montage", tmp_path / "t.mat", "-o", tmp_path / "t.csv"
    ).status
    header = list(rows(tmp_path / "t.csv")[0])
    assert header == ["time_s", "temporal-L", "temporal-R", "central-L", "central-R"]


def test_templates_that_do_not_fit_say_so_in_one_line(cli, people, tmp_path):
    net = template_file(tmp_path / "net.mat", [f"E{number}" for number in range(1, 26)])
    for words, reason in (
        ((*people, "--templates", net), "recording 1: the recording lacks 25"),
        ((people[0], people[0], "--templates", "lobes"), "named twice"),
        ((people[0], "--templates", "gyri"), "desikan, lobes, brodmann"),
        ((people[0], "--templates", "lobes", "--lambda", "big"), "λ must be"),
    ):
        result = cli("templates", *words)
        assert result.status == 1
        assert reason in result.err.splitlines()[-1]
