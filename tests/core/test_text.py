from brainward.core.files import remove_drafts, replacing


def test_a_draft_has_a_name_that_any_library_can_write(tmp_path):
    with replacing(tmp_path / "Größe-ave.fif") as draft:
        assert draft.name.isascii()
        assert draft.name.endswith("-ave.fif")
    assert [path.name for path in tmp_path.iterdir()] == ["Größe-ave.fif"]


def test_only_a_files_own_drafts_are_removed(tmp_path):
    with replacing(tmp_path / "é.csv") as draft:
        remove_drafts(tmp_path / "è.csv")
        assert draft.exists()
        remove_drafts(tmp_path / "é.csv")
        assert not draft.exists()
        draft.touch()
