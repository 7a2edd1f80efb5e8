import csv
import json

import mne
import numpy as np
import pytest
from source_simulations import BASAL, POLAR, averaged

from brainward.core import Mark, Review, export_traces, load_montage, open_recording, save_review
from brainward.core.anatomy.places import locate_source
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.review.stored_models import StoredModel, with_model

WINDOW = ("--window", -0.03, 0.06)


@pytest.fixture
def two(tmp_path):
    """An average of two dipoles, 25 ms apart."""
    path = tmp_path / "two-ave.fif"
    averaged([BASAL, POLAR], noise_uv=0.1).read().to_mne().save(path, verbose="error")
    return path


def positions(result):
    assert result.status == 0, result.err
    return np.array([source["position_mm"] for source in json.loads(result.out)["sources"]])


def test_a_symmetric_pair_in_the_auditory_average(cli, shared):
    path = shared / "recordings" / "auditory.avr"
    result = cli("fit", path, "--window", 0.07, 0.13, "--regional", 1, "--symmetric", "--json")
    assert positions(result) == pytest.approx(np.array([[-36, 8, 14], [36, 8, 14]]), abs=1)
    assert json.loads(result.out)["residual_variance"] == pytest.approx(1.8, abs=0.1)
    assert "only roughly" in result.err


def test_the_table_and_the_files_say_the_same(cli, two, tmp_path):
    table, waves, dip = (tmp_path / name for name in ("s.tsv", "w.csv", "s.dip"))
    result = cli("fit", two, *WINDOW, "--dipoles", 2, "-o", table, "--waveforms", waves, "--probe")
    assert f"D1      {locate_source(BASAL.position_m).name} " in result.out
    assert "Probe: Cross-talk" in result.out
    assert "explains this window" in result.out.splitlines()[-1]
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert [float(row["peak_ms"]) for row in rows] == pytest.approx([0, 25], abs=0.5)
    columns = np.genfromtxt(waves, delimiter=",", names=True)
    assert columns["D1"] == pytest.approx(BASAL.wave() * 1e9, abs=10)
    assert cli("fit", two, *WINDOW, "--dipoles", 2, "-o", dip).status == 0
    read = mne.read_dipole(dip, verbose="error")
    assert read.pos == pytest.approx(np.array([BASAL.position_m, POLAR.position_m]), abs=1e-3)
    assert read.amplitude == pytest.approx([500e-9, 500e-9], rel=0.03)


def test_a_held_source_a_moving_dipole_shapes_and_a_scan(cli, two, tmp_path):
    held = positions(cli("fit", two, *WINDOW, "--hold", *BASAL.position_mm, "--json"))
    assert held == pytest.approx(np.array([BASAL.position_mm, POLAR.position_mm]), abs=1.5)
    scan = tmp_path / "scan.csv"
    moving = cli("fit", two, "--window", -0.006, -0.002, "--moving", "--json", "--scan", scan)
    assert positions(moving) == pytest.approx(np.tile(BASAL.position_mm, (3, 1)), abs=1)
    points = np.loadtxt(scan, delimiter=",", skiprows=1)
    assert points[points[:, 3].argmin(), :3] == pytest.approx(BASAL.position_mm, abs=5)
    shaped = cli("fit", two, "--window", -0.04, 0.12, "--dipoles", 2, "--shapes", 3, "--json")
    assert json.loads(shaped.out)["sources"][1]["delay_ms"] == pytest.approx(25, abs=1)


def test_the_reviews_spikes_and_models_serve_without_a_screen(cli, simulation, tmp_path):
    path = tmp_path / "patient.edf"
    eeg = simulation.recording
    export_traces(eeg, load_montage("recorded").operator(eeg), path)
    marks = [Mark(s.peak_s, type=1 if s.focus == "left polar" else 2) for s in simulation.spikes]
    model = Model([Source("=pole", (-0.03, 0.02, 0))], "Mine")
    review = with_model(Review().with_marks(marks), "k", StoredModel(model, montages=("mixed",)))
    save_review(open_recording(path), review)
    window = "--window", -0.02, 0.01
    table = tmp_path / "s.csv"
    result = cli("fit", path, *window, "--type", 1, "--model", "Mine", "--json", "-o", table)
    assert np.linalg.norm(positions(result) - simulation.foci["left polar"][0].position_mm) < 12
    assert table.read_text().splitlines()[1].startswith("'=pole,")
    resampled = cli("fit", path, *window, "--type", 2, "--confidence", "--json")
    assert json.loads(resampled.out)["sources"][0]["confidence_mm"] > 1
    assert cli("export", path, "--montage", "Mine + 25", "--duration", 1, "-o", table).status == 0
    assert table.read_text().startswith("time_s,'=pole 1,'=pole 2,'=pole 3,Fp1")


def test_any_command_can_correct_blinks(cli, edf, simulation, tmp_path):
    table, largest_uv = tmp_path / "page.csv", []
    page = "--montage", "average", "--start", simulation.blinks_s[0] - 0.1, "--duration", 0.2
    for words in ((), ("--correct", "blink")):
        result = cli("export", edf, *page, *words, "-o", table)
        largest_uv.append(np.genfromtxt(table, delimiter=",", names=True)["Fp1"].max())
    assert largest_uv[1] < 0.3 * largest_uv[0]
    assert "Artifact correction is on: blink" in result.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "--window"),
        (("--window", 70, 130), "outside the data"),
        (("--window", 0.0005, 0.001), "no sample"),
        ((*WINDOW, "--regional", 0), "no source to fit"),
        ((*WINDOW, "--dipoles", -2), "from 0 to 12"),
        ((*WINDOW, "--regional", 9), "good electrodes"),
        ((*WINDOW, "--moving", "--dipoles", 2), "does not go with --dipoles"),
        ((*WINDOW, "--hold", 0, 0, 90), "outside the brain"),
        ((*WINDOW, "--model", "Mine"), "no model 'Mine'"),
        (("--model", "Mine", "--dipoles", 1), "as it was saved, so it takes no --dipoles"),
        ((*WINDOW, "--correct", "chewing"), "'blink' or a 'heartbeat'"),
        ((*WINDOW, "--skull", 0), "conductivity"),
        ((*WINDOW, "-o", "sources.xyz"), "must end in"),
    ],
)
def test_a_mistake_is_one_line_and_no_position(cli, two, words, cause):
    result = cli("fit", two, *words)
    assert (bool(result.status), result.out) == (True, "")
    assert cause in result.err.splitlines()[-1]
