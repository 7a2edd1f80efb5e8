import re
import subprocess
from collections import Counter

import pytest
from driving import pixels
from pdfs import pdf_text, pdf_words
from PySide6.QtCore import QPoint, QSizeF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog
from recording_files import patch_edf

from brainward.app.window.name_replacements import Replacements
from brainward.app.workspaces.report.typesetting import typeset
from brainward.app.workspaces.review.export_dialog import ExportDialog
from brainward.core import Mark, Review, load_review, open_recording, save_review
from brainward.core.report.text import Heading
from brainward.core.review.report_text import reader_text


def pages(path):
    text = pdf_text(path, "-layout")
    return [" ".join(page.replace("ﬁ", "fi").split()) for page in text.split("\f")[:-1]]


@pytest.fixture
def named(edf):
    return patch_edf(edf, patient="X F X Jane_Doe")


def test_the_pages_of_a_marked_recording(cli, named, simulation, tmp_path):
    marks = [Mark(s.peak_s) for s in simulation.spikes if s.focus == "left polar"]
    review = Review().with_marks([*marks, Mark(marks[0].onset_s + 1, 2, "seizure", text="Doe")])
    save_review(open_recording(named), review.with_type(1, "<b>Left</b>"))
    out = tmp_path / "r.pdf"
    words = "--text", "Jane was <i>awake</i>.", "--omit", "seizures"
    assert cli("report", named, *words, "-o", out).status == 0
    expected = [
        ["X was <i>awake</i>.", f"<b>Left</b> {len(marks)} too few for a rate", "Seizure"],
        ["The whole recording", "aEEG", "C3-P3"],
        ["<b>Left</b>: example", "Bipolar", "7 µV/mm", "Fp1-F9"],
        [f"{len(marks)} spikes averaged", "Average 25", "Source space 25"],
        ["Onset", "Half rise", "CSD", "Against random times"],
        ["automatic source model", "MNI, mm", "Residual variance", "Probe Cross-talk"],
        ["cortex", "MRI"],
        ["Settings", "Four-shell sphere"],
    ]
    for number, (page, phrases) in enumerate(zip(pages(out), expected, strict=True), start=1):
        for phrase in [*phrases, f"Page {number} of 8", "medical device"]:
            assert phrase in page
        assert not {"Jane", "Doe", "patient.edf"} & set(page.split())

    subprocess.run(["pdftoppm", "-r", "50", "-png", out, tmp_path / "p"], check=True)
    # Left is blue and right is red, and the spike is on the left.
    red, _, blue = pixels(str(tmp_path / "p-6.png"))[50:150, 300:].transpose(2, 0, 1)
    assert (blue > red + 60).sum() > 2 * (red > blue + 60).sum() > 0


def test_long_text_runs_over_pages_and_the_name_comes_when_asked(cli, named, tmp_path):
    text, out = tmp_path / "text.txt", tmp_path / "r.pdf"
    text.write_text("\r\n".join(f"Zeile {n} für Doe." for n in range(120)), encoding="utf-16")
    words = "--with-patient", "--no-trends", "--paper", "letter"
    assert cli("report", named, "--text-file", text, *words, "-o", out).status == 0
    assert all("Jane Doe" in page for page in pages(out))
    written = " ".join(pages(out))
    assert [written.count(f"Zeile {n} für Doe.") for n in range(120)] == [1] * 120
    assert b"letter" in subprocess.check_output(["pdfinfo", out])


def test_what_is_refused_leaves_no_file(cli, edf, tmp_path):
    for words, reason in (
        (["-o", tmp_path / "r.png"], "must end in .pdf"),
        (["-o", tmp_path / "none" / "r.pdf"], "Cannot write"),
        (["--montage", "nope", "-o", tmp_path / "r.pdf"], "nope"),
        (["--text-file", tmp_path / "none.txt", "-o", tmp_path / "r.pdf"], "Cannot read"),
    ):
        result = cli("report", edf, *words)
        assert (result.status, reason in result.err) == (1, True)
    assert list(tmp_path.iterdir()) == [edf]


def test_the_text_is_kept_even_if_the_recording_closes_at_once(reader, edf):
    reader.open(edf)
    reader.press("Ctrl+Shift+R")
    QTest.keyClicks(reader.window.workspace.sections["findings"].text, "L 1 B spikes")
    reader.window.close_recording()
    assert reader_text(load_review(open_recording(edf)), "findings") == "L 1 B spikes"
    reader.open(edf)
    reader.press("Ctrl+Shift+R")
    editor = reader.window.workspace.sections["findings"].text
    QTest.keyClicks(editor, "!")
    reader.window.show_review()
    assert reader_text(reader.window.session.review, "findings") == "L 1 B spikes!"
    reader.press("Ctrl+Z")
    assert editor.toPlainText() == "L 1 B spikes"


def test_the_window_writes_the_report_as_it_is_set(reader, named, tmp_path):
    reader.open(named)
    reader.click(2.5, "F7-T7")
    reader.window.settings.update(old_names=True, dark=True)
    reader.press("1", "Ctrl+Shift+R")
    workspace = reader.window.workspace
    QTest.keyClicks(workspace.sections["history"].text, "Just typed")
    reader.click_at(QPoint(6, 10), widget=workspace.named)
    reader.will_choose(tmp_path / "r")
    reader.press("Ctrl+S")
    reader.wait()
    written = pages(tmp_path / "r.pdf")
    assert "Patient Jane Doe" in written[0]
    assert "Just typed" in written[0]
    assert "F7-T3" in written[2]


def test_the_window_shows_replacements_before_it_writes(reader, edf, tmp_path, monkeypatch):
    patch_edf(edf, patient="X F X Jane_Sharp")
    reader.open(edf)
    session = reader.window.session
    session.edit("Note", Review().with_marks([Mark(3, kind="comment", text="Jane wakes")]))
    reader.press("Ctrl+Shift+R")
    workspace = reader.window.workspace
    QTest.keyClicks(workspace.sections["findings"].text, "Right temporal sharp waves")
    reader.wait()
    listed = workspace.replacements.toPlainText()
    assert "Jane wakes  →  X wakes" in listed
    assert "“sharp” stays" in listed
    workspace.named.click()
    reader.wait()
    assert workspace.replacements.isHidden()

    dialog = ExportDialog(reader.window, reader.window.review.view_state)
    assert "Jane wakes  →  X wakes" in dialog.replacements.toPlainText()
    dialog.deleteLater()
    shown, out = [], tmp_path / "marks.tsv"
    reader.will_choose(out)
    for answer in (QDialog.DialogCode.Rejected, QDialog.DialogCode.Accepted):
        assert not out.exists()

        def answered(dialog, answer=answer):
            shown.append(dialog.findChild(Replacements).toPlainText())
            return answer

        monkeypatch.setattr(QDialog, "exec", answered)
        reader.window.commands.run("export-marks")
    assert ["Jane wakes  →  X wakes" in text for text in shown] == [True, True]
    assert "X wakes" in out.read_text()


def test_a_search_from_background_gives_no_rate_of_spikes(cli, copied, tmp_path):
    path, finds, out = (
        copied("recordings/one-spike-10-min.edf"),
        tmp_path / "f.tsv",
        tmp_path / "r.pdf",
    )
    searched = cli("search", path, "--unit", "uV", "--at", 101, "-o", finds)
    assert "This wave does not stand out" in searched.err
    tiers = [line.split("\t")[-1] for line in finds.read_text().splitlines()[1:]]
    assert tiers.count("clear") <= 30 < 300 < tiers.count("doubtful")
    assert (
        cli("report", path, "--unit", "uV", "--marks", finds, "--no-trends", "-o", out).status == 0
    )
    assert f"Left out: {tiers.count('doubtful')} doubtful finds" in " ".join(pages(out)[:2])


def test_a_cancelled_report_leaves_the_earlier_one(reader, edf, tmp_path):
    (out := tmp_path / "r.pdf").write_text("earlier")
    reader.open(edf)
    reader.will_choose(out)
    reader.window.commands.run("report.save")
    reader.window.jobs.cancel_shown()
    reader.wait()
    assert out.read_text() == "earlier"
    assert sorted(tmp_path.iterdir()) == [edf, out]


def test_the_preview_follows_the_typing_and_the_parts(reader, edf):
    reader.open(edf)
    reader.press("Ctrl+Shift+R")
    reader.wait()
    workspace = reader.window.workspace
    first, count = workspace.preview.pages[0], len(workspace.preview.pages)
    QTest.keyClicks(workspace.sections["impression"].text, "Normal.")
    reader.wait()
    assert workspace.preview.pages[0] != first
    assert "The whole recording" in workspace.preview.titles
    reader.choose("Trends of the whole recording", menu=workspace.parts_button.menu())
    reader.wait()
    assert "The whole recording" not in workspace.preview.titles
    assert len(workspace.preview.pages) == count - 1


def test_a_template_serves_the_next_patient_without_this_ones_name(reader, named, simulation):
    reader.open(named)
    reader.press("Ctrl+Shift+R")
    section = reader.window.workspace.sections["background"]
    QTest.keyClicks(section.text, "Jane has alpha at 10 Hz.")
    reader.choose("Save this text as a template…", menu=section.templates.menu())
    reader.type("Normal")
    reader.open(simulation.recording)
    reader.press("Ctrl+Shift+R")
    section = reader.window.workspace.sections["background"]
    assert not section.text.toPlainText()
    reader.choose("Normal", menu=section.templates.menu())
    assert section.text.toPlainText() == "X has alpha at 10 Hz."


def test_sections_signature_events_and_a_pinned_page(reader, cli, edf, tmp_path):
    reader.open(edf)
    reader.press("A", "Right", "Up", "Ctrl+R")
    reader.type("Drowsiness")
    reader.press("B", "Ctrl+0", "Ctrl+Shift+R")
    workspace = reader.window.workspace
    for name in ("impression", "history"):
        QTest.keyClicks(workspace.sections[name].text, f"My {name}.")
    QTest.keyClicks(workspace.reader, "The reader")
    reader.will_choose(out := tmp_path / "r.pdf")
    reader.press("Ctrl+S")
    reader.wait()
    first, pinned = pages(out)[:2]
    assert "History My history. Impression My impression. Read by The reader Signature" in first
    assert "Eyes closed" in first
    for phrase in ("Drowsiness", "Average", "5 µV/mm", "09:30:10"):
        assert phrase in pinned
    assert cli("report", edf, "--omit", "pages", "events", "-o", out).status == 0
    written = " ".join(pages(out))
    assert ["My history." in written, "Drowsiness" in written] == [True, False]
    assert "Eyes closed" not in written


@pytest.mark.parametrize("marked", [True, False])
def test_no_hint_and_no_paragraph_twice(cli, edf, simulation, tmp_path, marked):
    types = {"left polar": 1, "right frontal": 2}
    marks = [Mark(s.peak_s, type=types.get(s.focus, 3)) for s in simulation.spikes]
    save_review(open_recording(edf), Review().with_marks(marks if marked else []))
    out = tmp_path / "r.pdf"
    assert cli("report", edf, "-o", out).status == 0
    text = pdf_words(out)
    assert not re.search(r"\b(click|press|drag|ctrl)\b", text, re.IGNORECASE)
    counts = Counter(s for s in re.split(r"(?<=\.) ", text) if len(s.split()) > 12)
    assert [s for s, count in counts.items() if count > 1 and not re.search(r"\d", s)] == []


def test_no_heading_is_left_alone_at_the_foot_of_a_page(qapp):
    for lines in range(4, 12):
        document = typeset([*["Text"] * lines, Heading("Notices"), "None"], QSizeF(400, 200))
        boxes = (document.findBlockByNumber(number) for number in (lines, lines + 1))
        heading, text = map(document.documentLayout().blockBoundingRect, boxes)
        assert (heading.top() + 1) // 200 == (text.bottom() - 1) // 200
