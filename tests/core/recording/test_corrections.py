"""Corrections of channels: in Python, in the review, for later files, and on the command line."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import NAMES, microvolts, patch_edf, says, write_edf

from brainward.core import BrainwardError, Review, load_review, open_recording, save_review
from brainward.core.recording.corrections import Corrections, voltage_labels
from brainward.core.recording.positions import cap_positions
from brainward.core.recording.quality import likely_unit
from brainward.core.review.channel_presets import remember
from brainward.core.review.corrections import (
    CHANNELS_SECTION,
    correct_channels,
    corrected,
    corrections_in,
    open_reviewed,
    review_with,
)
from brainward.core.review.identity import identity
from brainward.core.review.review import changed

LABELS = [*NAMES, "POL X1", "POL X2"]
X1_IS_F9 = Corrections().with_channels(["POL X1"], electrode="F9")


def written(tmp_path, seed=0):
    return write_edf(tmp_path / f"{seed}.edf", microvolts(21, seed=seed), LABELS)


@pytest.fixture
def opened(tmp_path):
    return open_recording(written(tmp_path))


def test_each_kind_of_correction(opened):
    recording = correct_channels(
        opened,
        electrodes={"x1": "f9"},
        kinds={"X2": "ECG", "Fp1": "eog"},
        units={"T3": "nV"},
        invert=["Cz"],
    )
    assert (recording.channels[19].electrode, recording.channels[19].row.side) == ("F9", "left")
    assert [recording.channels[index].kind for index in (0, 20)] == ["eog", "ecg"]
    assert recording.channels[0].electrode is None
    expected = microvolts(21)
    expected[NAMES.index("T7")] /= 1000
    expected[NAMES.index("Cz")] *= -1
    assert_allclose(recording.read().data * 1e6, expected, atol=1e-6)
    assert says(recording, "POL X1 as F9")
    assert says(opened, "Not recognised")
    assert not says(recording, "Not recognised")
    assert identity(recording) == identity(opened)
    assert correct_channels(recording) is opened


def test_swapped_leads_take_each_others_measured_positions(opened):
    placed = correct_channels(opened, cap="easycap-m1")
    swapped = correct_channels(opened, cap="easycap-m1", electrodes={"F7": "F8", "F8": "F7"})
    assert swapped.channels[10].electrode == "F8"
    assert_allclose(swapped.channels[10].site, placed.channels[11].site)


def test_a_named_electrode_goes_before_a_label_that_claims_it(opened):
    recording = correct_channels(opened, electrodes={"X1": "F7"})
    assert [recording.channels[index].electrode for index in (10, 19)] == [None, "F7"]


def test_a_unit_makes_a_voltage_of_what_was_none(tmp_path):
    opened = open_recording(patch_edf(written(tmp_path), "all", unit="counts"))
    recording = correct_channels(opened, units={"all": "uV"})
    assert [channel.electrode for channel in recording.channels[:19]] == NAMES
    assert_allclose(recording.read().data * 1e6, microvolts(21), atol=1e-6)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"electrodes": {"X1": "Q7"}}, "'Q7' is not an electrode"),
        ({"electrodes": {"X9": "F9"}}, "no channel 'X9'"),
        ({"kinds": {"X1": "heart"}}, "eeg, ecg, eog, emg, other, not 'heart'"),
        ({"units": {"all": "kg"}}, "not 'kg'"),
        ({"cap": "egi-32", "positions": "a.sfp"}, "not both"),
        ({"positions": "absent.sfp"}, "absent.sfp"),
    ],
)
def test_mistakes_are_named(asked, cause, opened):
    with pytest.raises(BrainwardError, match=cause):
        correct_channels(opened, **asked)


def test_the_implausible_unit_is_corrected_and_kept_in_the_review(copied):
    path = copied("recordings/one-spike-10-min.edf")
    opened, store = open_reviewed(path)
    assert says(opened, "implausible: it makes the EEG about 7.1 mV")
    fix = Corrections().with_channels(voltage_labels(opened), unit=likely_unit(opened))
    store.save(review_with(store.review, fix))

    recording, _ = open_reviewed(path)
    assert not says(recording, "implausible")
    assert_allclose(recording.read(508, 509).data * 1000, opened.read(508, 509).data)


def test_positions_survive_the_side_file(opened):
    corrections = Corrections(X1_IS_F9.channels, cap_positions("biosemi-64"))
    save_review(opened, review_with(Review(), corrections))
    assert corrections_in(opened, load_review(opened)) == corrections


@pytest.mark.parametrize(
    "entry",
    [
        ("channel F7", {"unit": 5}),
        ("channel F7", {"inverted": "no"}),
        ("channel F7", []),
        ("positions", {"sites": {"F7": [9, 9, 9]}}),
    ],
)
def test_damaged_corrections_are_a_notice(entry, opened):
    recording = corrected(opened, changed(Review(), {(CHANNELS_SECTION, entry[0]): entry[1]}))
    assert recording.channels == opened.channels
    assert says(recording, "corrections of the channels are not used")


class TestRemembered:
    def test_they_apply_to_other_files_with_the_same_labels_and_units(self, opened, tmp_path):
        remember(opened, X1_IS_F9)
        later, _ = open_reviewed(written(tmp_path, 1))
        assert later.channels[19].electrode == "F9"
        assert says(later, "as in an earlier file with these labels: POL X1 as F9")
        other, _ = open_reviewed(patch_edf(written(tmp_path, 2), 0, unit="mV"))
        assert other.channels[19].electrode is None

    def test_a_review_that_has_decided_stands(self, opened, tmp_path):
        remember(opened, X1_IS_F9)
        later = open_recording(written(tmp_path, 1))
        assert corrected(later, review_with(Review(), Corrections())) is later
        assert corrected(opened, Review()) is opened

    def test_taking_back_the_latest_brings_back_the_one_before(self, opened, tmp_path):
        second, third = (open_recording(written(tmp_path, seed)) for seed in (1, 2))
        remember(opened, X1_IS_F9)
        remember(second, Corrections())
        assert not corrections_in(third, Review())
        remember(second, None)
        assert corrections_in(third, Review()) == X1_IS_F9

    def test_a_newer_format_is_left_alone(self, opened, home):
        remember(opened, X1_IS_F9)
        (path,) = (home / "channels").iterdir()
        path.write_text('{"format": 2}')
        assert says(corrected(opened, Review()), "has format 2")
        with pytest.raises(BrainwardError, match="has format 2"):
            remember(opened, X1_IS_F9)
        assert path.read_text() == '{"format": 2}'


class TestCommandLine:
    def channels(self, cli, *words):
        result = cli("info", *words, "--json")
        assert result.status == 0
        return json.loads(result.out)["channels"]

    def test_options_add_to_the_review_and_save_nothing(self, cli, opened):
        saved = save_review(opened, review_with(Review(), X1_IS_F9))
        before = saved.read_bytes()
        found = self.channels(cli, opened.path, "--kind", "X2=ecg", "--electrode", "F7=F8,F8=F7")
        assert [found[index]["electrode"] for index in (10, 11, 19)] == ["F8", "F7", "F9"]
        assert found[20]["kind"] == "ecg"
        assert self.channels(cli, opened.path, "--no-review")[19]["electrode"] is None
        assert saved.read_bytes() == before

    def test_unit_and_polarity(self, cli, opened, tmp_path):
        out = tmp_path / "out.csv"
        words = ["--montage", "recorded", "--unit", "mV", "--invert", "all", "-o", out]
        assert cli("export", opened.path, *words).status == 0
        assert_allclose(np.loadtxt(out, delimiter=",", skiprows=1)[:, 1], -1000 * microvolts()[0])

    def test_a_cap(self, cli, tmp_path):
        path = write_edf(tmp_path / "a.edf", labels=[f"EEG {n:03}" for n in range(1, 33)])
        assert all(c["electrode"] for c in self.channels(cli, path, "--cap", "egi-32"))

    def test_a_mistake(self, cli, opened):
        result = cli("info", opened.path, "--electrode", "X1")
        assert (result.status, result.err) == (
            1,
            "brainward: --electrode takes CHANNEL=VALUE, not 'X1'.\n",
        )
