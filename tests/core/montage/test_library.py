from dataclasses import replace

import pytest

from brainward.core import BrainwardError, list_montages, load_montage
from brainward.core.montage.groups import Group
from brainward.core.montage.library import (
    delete_montage,
    meg_montages,
    montage_folder,
    montage_problems,
    save_montage,
)


@pytest.fixture
def ward():
    return replace(load_montage("transverse"), title="Ward 7", key="W")


def test_a_saved_montage_is_listed_after_the_built_in_ones(home, ward):
    before = list_montages()
    saved = save_montage(ward)
    assert (home / "montages" / "ward-7.toml").is_file()
    assert list_montages() == [*before, saved]
    assert load_montage("Ward-7") == saved == replace(ward, name="ward-7")
    delete_montage("ward-7")
    assert list_montages() == before


@pytest.mark.parametrize(
    ("title", "name"),
    [("Bipolar", "bipolar-2"), ("../../x", "x"), ("?", "montage"), ("NUL", "nul-2")],
)
def test_any_title_gives_a_safe_name_of_its_own(ward, title, name):
    assert save_montage(replace(ward, title=title)).name == name


def test_a_save_replaces_only_the_version_that_was_read(ward):
    first = save_montage(ward)
    second = save_montage(replace(ward, key="J"), replaces=first)
    third = save_montage(replace(ward, key="L"), replaces=first)
    assert (second.name, third.name) == ("ward-7", "ward-7-2")
    assert load_montage("ward-7").key == "J"


def test_what_could_not_be_read_back_is_not_saved(ward):
    saved = save_montage(ward)
    with pytest.raises(BrainwardError, match="Cannot save Ward 7: in group 1"):
        save_montage(replace(ward, groups=(Group("chain", ("C3",)),)), replaces=saved)
    assert load_montage("ward-7") == saved


def test_broken_files_are_named_and_block_nothing(home, ward):
    saved, folder = save_montage(ward), home / "montages"
    good = (folder / "ward-7.toml").read_text()
    (folder / "a.toml").write_text("format = 1\ntitle = Ward\n")
    (folder / "b.toml").write_bytes(bytes(range(256)))
    (folder / "bipolar.toml").write_text(good)
    (folder / "c.toml").mkdir()
    (folder / "._ward-7.toml").write_bytes(b"\0")
    assert list_montages()[-1] == saved
    assert load_montage("bipolar").title == "Bipolar"
    typo, binary, taken, directory = montage_problems()
    assert "a.toml" in typo
    assert "line 2" in typo
    assert "b.toml" in binary
    assert "another is called bipolar" in taken
    assert "not a file" in directory
    with pytest.raises(BrainwardError, match="line 2"):
        load_montage("a")
    (folder / "a.toml").write_text(good)
    assert load_montage("a").groups == ward.groups


def test_a_montage_of_the_first_release_keeps_a_name_that_is_now_built_in(ward):
    save_montage(ward)
    (montage_folder() / "ward-7.toml").rename(montage_folder() / "meg-temporal.toml")
    assert montage_problems() == []
    assert load_montage("meg-temporal") == list_montages()[-1]
    assert load_montage("meg-temporal").groups == ward.groups
    assert [each.name for each in meg_montages()].count("meg-temporal") == 0
    assert "meg-frontal" in [each.name for each in meg_montages()]


def test_an_unknown_name_lists_the_users_montages_too(ward):
    save_montage(ward)
    with pytest.raises(BrainwardError, match=r"no montage 'wart'.*bipolar.*ward-7"):
        load_montage("wart")
