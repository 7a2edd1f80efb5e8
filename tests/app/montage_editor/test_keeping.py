from dataclasses import replace

import numpy as np
import pytest
from editing import Technologist

from brainward.core import load_montage
from brainward.core.montage.library import own_montages, save_montage


@pytest.mark.parametrize(
    "leave",
    [
        lambda tech: tech.window.close(),
        lambda tech: tech.window.close_recording(),
        lambda tech: tech.window.close_workspace("Montage editor"),
        lambda tech: tech.pick(tech.editor.opener, "A copy of Bipolar"),
    ],
    ids=["window", "recording", "tab", "another montage"],
)
def test_unsaved_work_is_not_dropped_without_asking(tech, leave):
    tech.click("C3 P3")
    tech.will_answer("Cancel")
    leave(tech)
    assert (tech.window.workspace, tech.listed, own_montages()) == (tech.editor, ["C3-P3"], [])
    tech.will_answer("Save")
    leave(tech)
    assert tech.questions == ["Save the montage My montage?"] * 2
    assert own_montages()[0].groups[0].electrodes == ("C3", "P3")


def test_work_that_cannot_be_saved_stays(tech, home):
    (home / "montages").write_text("in the way")
    tech.click("C3 P3")
    tech.will_answer("Save")
    assert not tech.window.close()
    assert "Cannot write" in tech.window.banner.text
    tech.fill(tech.editor.title, "bipolar", enter=False)
    assert tech.editor.state.text() == "Another montage has this name."


def test_a_save_reaches_the_page_and_a_deletion_leaves_the_draft(tech):
    review = tech.window.review.view_state
    tech.click("C3 P3 P3")
    tech.press("Ctrl+Return", "Ctrl+Shift+M")
    tech.click("C4 P4")
    tech.push("save")
    assert review.operator(0).labels == ("C3-P3", "C4-P4", "ECG")
    assert len(own_montages()) == 1
    tech.will_answer("Yes")
    tech.push("delete")
    assert (own_montages(), review.display.montages[0].name) == ([], "bipolar")
    assert tech.editor.state.text() == "Not saved"


def test_a_file_that_was_changed_elsewhere_is_not_written_over(tech):
    tech.click("C3 P3")
    tech.push("save")
    theirs = save_montage(replace(own_montages()[0], key="Ctrl+8"), replaces=own_montages()[0])
    tech.click("O1")
    tech.push("save")
    assert theirs in own_montages()
    assert load_montage("my-montage-2").groups[0].electrodes == ("C3", "P3", "O1")
    assert "changed elsewhere" in tech.window.banner.text


@pytest.mark.parametrize("ending", [".mon", ".mtg"])
def test_an_export_from_the_window_is_imported_as_the_same_matrix(reader, edf, ending):
    reader.open(edf)
    reader.click(2.5, "F9", pane=1)
    exported = reader.view_state.operator(1)
    reader.will_choose(edf.with_suffix(ending))
    reader.window.commands.run("editor.export")
    reader.window.commands.run("editor.import")
    reader.press("Ctrl+Return")
    imported = reader.view_state.operator(0)
    assert (imported.title, imported.labels) == ("Source space 25 2", exported.labels)
    np.testing.assert_allclose(imported.matrix, exported.matrix, rtol=1e-9)


def test_a_broken_file_blocks_neither_the_window_nor_other_montages(new_reader, home, edf):
    save_montage(replace(load_montage("cz"), title="Ward", key="Ctrl+8"))
    (home / "montages" / "broken.toml").write_text('format = 1\n[[group]]\nkind = "chian"\n')
    reader = new_reader()
    assert "broken.toml: in line 3" in reader.window.banner.text
    reader.open(edf)
    assert any("broken.toml" in text for text in reader.window.banner.texts)
    reader.press("Ctrl+8")
    assert reader.view_state.operator(0).title == "Ward"


def test_a_users_key_takes_over_no_command(new_reader, monkeypatch):
    for key in "FB":
        save_montage(replace(load_montage("cz"), title=f"On {key}", key=key))
    reader = new_reader()
    assert "On F has no key: F belongs to “Spike filters" in " ".join(reader.window.banner.texts)
    tech = Technologist(reader, monkeypatch)
    assert reader.window.session.recording.simulated
    offered = {tech.editor.key.itemText(index) for index in range(tech.editor.key.count())}
    assert "Key Ctrl+7" in offered
    assert not offered & {"Key F", "Key B", "Key 1", "Key G"}
    reader.window.show_review()
    reader.press("A", "B", "F")
    assert (
        reader.view_state.display.montages[0].name,
        reader.view_state.display.filters.low_hz,
    ) == (
        "bipolar",
        2,
    )
