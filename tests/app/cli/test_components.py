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
    assert not stored_artifacts(load_review(open_recording(edf)))


def test_a_saved_component_corrects_later_commands_and_nothing_else_is_saved(cli, edf):
    for _ in range(2):
        cli("components", edf, "--window", 22, 40, "--bad", "Cz", "--save-artifact", 1)
    review = load_review(open_recording(edf))
    assert list(stored_artifacts(review)) == ["component", "component 2"]
    assert not review.bad(frozenset())
    said = cli("fit", edf, "--window", 2.48, 2.5, "--bad", "Cz").err
    assert "correction is on: component and component 2" in said


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--count", 99), "not 99"),
        (("--save-artifact", 13), "not 13"),
        (("--save-artifact", 1, "--no-review"), "does not go with"),
        (("--waveforms", "a.gif"), "must end in"),
    ],
)
def test_a_mistake_is_one_line(cli, edf, words, reason):
    result = cli("components", edf, "--window", 0, 5, *words)
    assert result.status
    assert reason in result.err.splitlines()[-1]
    assert not result.out
