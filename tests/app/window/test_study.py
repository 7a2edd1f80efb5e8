"""The tool bar, the manual, the study's facts, annotations and the pinned page."""

import pytest
from made import STANDARD_19, one_spike
from pdfs import pdf_words
from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTableWidgetItem
from recording_files import patch_edf

from brainward.app.window.manual import Manual
from brainward.app.window.toolbar import ANNOTATIONS_MENU, MainToolbar
from brainward.app.workspaces.review.annotations import AnnotationsDialog


def test_the_lit_button_leads_from_a_spike_to_the_report(reader, edf):
    reader.open(edf)
    toolbar = reader.window.findChild(MainToolbar)
    assert all(button.isVisible() for button in toolbar.buttons.values())
    reader.click_tool("next-page", "last-page")
    reader.click(2.5, "F7-T7")
    reader.click_tool("spike.1")
    seen = []
    while toolbar.next_step != "finish-study" and len(seen) < 9:
        reader.click_tool(toolbar.next_step)
        seen.append(reader.window.workspace_name)
        assert not reader.window.banner.text
    assert seen == ["Candidates", "Average", "Sources", "Cortex", "Report"]


def test_an_ordinary_file_raises_no_warning_sign(reader):
    reader.open(one_spike("T7", STANDARD_19))
    reader.press("Shift+S")
    assert reader.window.notices()
    assert "⚠" not in reader.window.status.notices_button.text()
    reader.window.settings.notices.append("The settings are damaged.")
    reader.press("Up")
    assert "⚠" in reader.window.status.notices_button.text()


def test_the_manual_opens_searches_and_follows_links(reader, edf):
    reader.open(edf)
    reader.press("Ctrl+F1")
    manual = reader.window.findChild(Manual)
    assert manual.browser.toPlainText().startswith("Reading and marking")
    manual.follow(QUrl("report.md"))
    assert manual.browser.toPlainText().startswith("Writing the report")
    every = manual.contents.count()
    QTest.keyClicks(manual.words, "eLORETA")
    assert 3 < manual.contents.count() < every


def test_the_study_panel_tells_the_header_unless_it_is_hidden(reader, edf):
    patch_edf(edf, patient="4711 F 02-MAY-1951 Jane_Doe")
    reader.open(edf)
    reader.press("Ctrl+I")
    panel, private = reader.window.review.study, ("Jane Doe", "4711", "1951", "patient.edf")
    assert all(fact in panel.toPlainText() for fact in (*private, "256 Hz"))
    reader.press("Ctrl+Shift+H")
    assert [fact for fact in (*private, "256 Hz") if fact in panel.toPlainText()] == ["256 Hz"]


def test_a_saved_page_has_its_time_and_the_patient_only_when_asked(reader, cli, edf, tmp_path):
    patch_edf(edf, patient="4711 F 02-MAY-1951 Jane_Doe")
    reader.open(edf)
    reader.press("Right")
    reader.will_choose(out := tmp_path / "page.pdf")

    def saved():
        reader.wait()
        return pdf_words(out)

    reader.window.commands.run("save-page")
    assert ("09:30:10" in saved(), "Jane" in saved()) == (True, False)
    reader.window.commands.run("name-patient")
    reader.window.commands.run("save-page")
    assert "Jane Doe, 4711" in saved()
    for words in ([], ["--with-patient"]):
        assert cli("page", edf, "--montage", "bipolar", *words, "-o", out).status == 0
        assert ("Jane Doe" in saved()) == bool(words)
    assert "30 mm/s" in saved()
    assert "forward" not in saved()


def test_annotations_by_key_by_menu_and_with_a_rate(reader):
    reader.open(one_spike("T7"))
    reader.click(2, "F7-T7")
    reader.press("Alt+C", "Right", "Alt+P")
    reader.type("14")
    reader.choose("Sleep N2", menu=reader.tool(ANNOTATIONS_MENU).menu())
    assert {(mark.text, round(mark.onset_s)) for mark in reader.marks} == {
        ("Eyes closed", 2),
        ("Photic 14 Hz", 15),
        ("Sleep N2", 15),
    }


def test_annotations_are_edited_and_a_taken_key_is_refused(reader):
    reader.open(one_spike("T7"))
    reader.choose("Edit these…", menu=reader.tool(ANNOTATIONS_MENU).menu())
    dialog = reader.window.findChild(AnnotationsDialog)
    for key, accepted in (("Ctrl+F", False), ("alt+k", True)):
        for place, text in enumerate(("Jerk", key)):
            dialog.table.setItem(0, place, QTableWidgetItem(text))
        dialog.accept()
        assert dialog.isVisible() != accepted
    reader.window.activateWindow()
    reader.wait()
    reader.press("Alt+O", "Alt+K")
    assert [mark.text for mark in reader.marks] == ["Jerk"]


def test_a_pinned_page_stays_and_follows_the_settings(reader, edf):
    reader.open(edf)
    reader.press("Right", "Ctrl+Shift+P", "Right", "Right", "A", "Up")
    pinned = reader.window.review.beside
    assert (pinned.page.start_s, reader.view_state.start_s) == (10, 30)
    assert pinned.page.display == reader.view_state.display
    assert pinned.page.px_per_s == pytest.approx(reader.traces.page.px_per_s, rel=0.01)
    reader.press("Alt+Left")
    assert (pinned.page.start_s, reader.view_state.start_s) == (0, 30)
    reader.click_tool("pin")
    assert reader.window.review.beside is None


def test_a_pinned_recording_of_another_patient_is_called_so(reader, edf):
    (other := edf.with_name("earlier.edf")).write_bytes(edf.read_bytes())
    reader.open(patch_edf(edf, patient="1 F X Jane_Doe"))
    for patient, warned in (("1 F X Doe_Jane", False), ("2 M X John_Roe", True)):
        reader.will_choose(patch_edf(other, patient=patient))
        reader.window.commands.run("pin-recording")
        reader.wait()
        assert "earlier.edf" in reader.window.review.beside.title.text()
        assert ("different patients" in reader.window.banner.text) == warned


def test_no_key_of_the_program_is_hidden_by_another(reader):
    commands = reader.window.commands
    hidden = [c.id for c in commands if c.yields and any(commands.owner(key) for key in c.keys)]
    assert hidden == []
