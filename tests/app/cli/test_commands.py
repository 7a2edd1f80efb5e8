import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from driving import pixels

from brainward.core import Review, list_montages, open_recording, save_review
from brainward.core.montage.library import meg_montages


def run_alone(folder, *words, before="", **variables):
    """The command in a process of its own, with no display."""
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {k: v for k, v in os.environ.items() if k not in hidden} | variables
    script = f"import sys; {before}\nfrom brainward.app.cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_info(cli, edf):
    facts = json.loads(cli("info", edf, "--json").out)
    assert (facts["start"], facts["duration_s"], facts["gaps"]) == ("1985-01-01T09:30:00", 60, [])
    assert facts["channels"][0] == {
        "label": "Fp1",
        "electrode": "Fp1",
        "kind": "eeg",
        "sfreq": 256,
        "unit": "µV",
    }
    assert (facts["channels"][-1]["kind"], facts["channels"][-1]["electrode"]) == ("ecg", None)
    assert facts["events"][1] == {"onset_s": 25, "duration_s": 0, "label": "Eyes open"}
    assert re.search(r"25\.000 +0 +Eyes open", cli("info", edf).out)


def test_montages(cli):
    listed = [line.split()[0] for line in cli("montages").out.splitlines()]
    assert listed == [montage.name for montage in [*list_montages(), *meg_montages()]]
    assert {"recorded", "scalp", "bipolar", "transverse", "average", "av25", "csd", "hjorth"} < set(
        listed
    )


def test_export_of_a_file_with_gaps(cli, shared, tmp_path):
    out = tmp_path / "out.csv"
    assert cli("export", shared / "odd/gaps.edf", "--montage", "bipolar", "-o", out).status == 0
    table = np.genfromtxt(out, delimiter=",", names=True, deletechars="")
    assert table["time_s"][table["F7-T7"].argmin()] == 21
    assert table["F7-T7"].min() == pytest.approx(-60, abs=0.5)
    assert not ((table["time_s"] >= 4) & (table["time_s"] < 20)).any()


def test_export_takes_the_reviews_bad_channels_and_says_so(cli, edf, tmp_path):
    def exported(*more):
        words = ["--montage", "average", "--start", 2, "--duration", 1, "--filter", 2, 35, *more]
        result = cli("export", edf, *words, "-o", tmp_path / "out.csv")
        return np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1), result.err

    plain, by_option = exported()[0], exported("--bad", "T3")[0]
    assert plain.shape == (256, 27)
    save_review(open_recording(edf), Review().with_bad("T7"))
    by_review, notices = exported()
    assert "T7" in notices
    assert np.array_equal(by_review, by_option)
    assert not np.allclose(by_review, plain)
    assert np.array_equal(exported("--no-review")[0], plain)


def test_page_draws_both_montages_and_the_maps(cli, edf, tmp_path, qapp):
    words = ["page", edf, "--montage", "bipolar", "--montage", "source25", "--cursor", 2.5]
    assert cli(*words, "-o", tmp_path / "page.png").status == 0
    picture = pixels(str(tmp_path / "page.png"))
    blue = picture[..., 2] - picture[..., 0] > 60
    assert picture.shape == (1080, 1920, 3)
    assert min(blue[:, 100:700].mean(), blue[:, 900:1500].mean()) > 0.005
    assert blue[60:330, 1620:1880].mean() > 0.05


def test_a_pdf_is_vectors_on_paper_of_the_true_size_without_names(cli, edf, tmp_path, qapp):
    widths_mm = []
    for seconds in (20, 30):
        words = ["page", edf, "--montage", "average", "--start", 0, "--duration", seconds]
        assert cli(*words, "-o", tmp_path / "page.pdf").status == 0
        raw = (tmp_path / "page.pdf").read_bytes()
        widths_mm.append(float(re.search(rb"MediaBox \[0 0 ([\d.]+)", raw)[1]) / 72 * 25.4)
    assert widths_mm[1] - widths_mm[0] == pytest.approx(10 * 30, abs=1)
    assert b"patient" not in raw
    assert max(map(int, re.findall(rb"/Width (\d+)", raw))) < 1200


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info absent.edf", "does not exist"),
        ("export EDF --montage nothing -o out.csv", "no montage 'nothing'"),
        ("export EDF --montage ears -o out.csv", "lacks A1"),
        ("export EDF --montage csd --csd-m 9 -o out.csv", "2 to 7"),
        ("export EDF --montage average --start 99 -o out.csv", "Nothing was recorded"),
        ("export EDF --montage average --duration -1 -o out.csv", "duration"),
        ("export EDF --montage average --start nan -o out.csv", "nan"),
        ("export EDF --montage average --filter 35 2 -o out.csv", "below"),
        ("export EDF -o out.csv", "--montage"),
        ("page EDF --montage ears -o out.png", "lacks A1"),
        ("page EDF --montage average --cursor 99 -o out.png", "outside the recording"),
        ("page EDF --montage average --start 40 --cursor 2 -o out.png", "not on the page"),
        ("page EDF --montage average -o out.jpg", ".png or .pdf"),
        ("page EDF --montage average -o absent/out.pdf", "No such file"),
        ("absent.edf", "does not exist"),
        ("EDF", "no display"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(cli, edf, monkeypatch, qapp, words, cause):
    monkeypatch.chdir(edf.parent)
    result = cli(*words.replace("EDF", edf.name).split())
    assert (result.status != 0, result.out, result.err.count("\n")) == (True, "", 1)
    assert cause in result.err
    assert list(edf.parent.iterdir()) == [edf]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_demo_saves_a_picture_and_overwrites_none(tmp_path, qapp):
    (tmp_path / "brainward-demo.png").write_text("mine")
    result = run_alone(tmp_path, "demo")
    assert (result.returncode, result.stderr) == (0, "")
    assert "no display" in result.stdout
    assert "brainward-demo-2.png" in result.stdout
    assert pixels(str(tmp_path / "brainward-demo-2.png")).std() > 20
    assert (tmp_path / "brainward-demo.png").read_text() == "mine"


def test_missing_system_libraries_are_named(tmp_path):
    result = run_alone(tmp_path, "demo", before="sys.modules['PySide6.QtGui'] = None")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    advice = "apt install libegl1" if sys.platform == "linux" else "Install Brainward again"
    assert advice in result.stderr


def test_reading_an_edf_file_loads_no_slow_library(edf):
    slow = "{'mne', 'PySide6', 'scipy.signal', 'scipy.optimize', 'scipy.stats'}"
    before = f"import atexit; atexit.register(lambda: print({slow} & set(sys.modules)))"
    assert run_alone(edf.parent, "info", edf.name, before=before).stdout.endswith("set()\n")
