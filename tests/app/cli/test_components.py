import csv
import json

import pytest

from brainward.core import Filters, load_review, open_recording
from brainward.core.review.stored_models import stored_artifacts
from brainward.core.sources.components import find_components


def test_components_are_printed_and_their_waveforms_written(cli, edf, tmp_path):
    words, table = ("components", edf, "--window", 22, 40, "--count", 4), tmp_path / "waves.csv"
    result = json.loads(cli(*words, "--json", "--waveforms", table).out)
    expected = find_components(open_recording(edf), (22, 40), count=4, filters=Filters(1, 70))
    first = result["components"][0]
    assert first.pop("map")[first["largest_at"]] == 1
    assert first == expected.table()[0]
    written = [float(row["SVD 2"]) for row in csv.DictReader(table.read_text().splitlines())]
    assert written == pytest.approx(expected.waveforms.data[1] * 1e6, abs=1e-4)
    assert cli(*words, "--method", "ica").out.splitlines()[3].startswith("ICA 4")


def test_the_eeg_is_written_without_the_blinks_component(cli, edf, tmp_path, simulation):
    words, out = ("components", edf, "--window", 22, 40, "--method", "ica"), tmp_path / "out.fif"
    rows = json.loads(cli(*words, "--json").out)["components"]
    number = next(n for n, row in enumerate(rows, 1) if row["largest_at"].startswith("Fp"))
    assert "correction is on: component" in cli(*words, "--remove", number, "-o", out).err
    cli("export", edf, "--montage", "average", "--filter", 1, 70, "-o", tmp_path / "all.fif")
    at_s = simulation.blinks_s[0]
    before, after = (
        open_recording(path).read(at_s - 0.02, at_s + 0.02).data[0].mean()
        for path in (tmp_path / "all.fif", out)
    )
    assert abs(after) < 0.3 * before
    assert not stored_artifacts(load_review(open_recording(edf)))


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--count", 99), "not 99"),
        (("--remove", 13, "-o", "a.csv"), "not 13"),
        (("--remove", 1), "go together"),
        (("--waveforms", "a.gif"), "must end in"),
    ],
)
def test_a_mistake_is_one_line(cli, edf, words, reason):
    result = cli("components", edf, "--window", 0, 5, *words)
    assert result.status
    assert reason in result.err.splitlines()[-1]
    assert not result.out


def test_a_real_stimulus_artifact_is_removed_from_an_export(cli, shared, tmp_path):
    path, sizes = shared / "recordings" / "median-nerve-ave.fif", []
    for number, words in enumerate([(), ("--stimulus", 0, 0.002)]):
        cli("export", path, "--montage", "average", *words, "-o", out := tmp_path / f"{number}.csv")
        rows = [list(map(float, row)) for row in csv.reader(out.read_text().splitlines()[1:])]
        at = [min(rows, key=lambda row: abs(row[0] - time_s))[1:] for time_s in (0.0005, 0.03)]
        sizes.append([max(row) - min(row) for row in at])
    assert sizes[1][0] < 0.3 * sizes[0][0]
    assert sizes[1][1] == pytest.approx(sizes[0][1], rel=0.05)
