import numpy as np
import pytest
from driving import LEFT, PLAIN, pixels
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog
from rhythms import average_of, recording_of, template_file, two_rhythms

from brainward.app.workspaces.spectra.heads import places
from brainward.core import Mark, load_templates, write_average
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.recording.recording import Event
from brainward.core.spikes.average import as_average


def press(reader, *keys):
    for key in keys:
        reader.press(key)
        reader.wait()


def pick(reader, name, text):
    reader.pick(reader.window.workspace.bar.choices[name], text)
    reader.wait()


def figure(reader):
    return reader.window.workspace.view.shown


@pytest.fixture
def spectra(reader):
    """At the spectra of the first page, in the average montage."""
    reader.open(two_rhythms(30, events=[Event(0, 12, "<b>move</b>"), Event(12, 18, "rest")]))
    press(reader, "Ctrl+U", "A")
    return reader


def cell(view, label, hz):
    finding, box = view.figure.finding, view.places.matrix
    x = box.width() * (hz - 0.5) / len(finding.spectra.frequencies_hz)
    y = box.height() * (finding.spectra.index(label) + 0.5) / len(finding.rows)
    return (box.topLeft() + QPointF(x, y)).toPoint()


def on_head(view, label):
    field = view.figure.comparison.maps[0].field
    return places(field, view.places.heads[0], view.figure.angle)[
        field.names.index(label)
    ].toPoint()


def test_a_selection_comes_with_its_montage_and_its_trace_as_the_seed(reader):
    reader.open(two_rhythms(30))
    reader.select(1, 3.6, "C4", pane=1)
    press(reader, "Ctrl+U", "4")
    finding = figure(reader).finding
    assert (finding.title, finding.rows[0].kind) == ("Coherence, 20 Hz, seed C4", "source")
    np.testing.assert_allclose(finding.spectra.starts_s, [1, 1.5, 2, 2.5], atol=0.02)
    press(reader, "B")
    assert "C4" in figure(reader).finding.seed


def test_the_mouse_chooses_band_trace_and_seed_and_the_head_shows_the_side(spectra):
    view = spectra.window.workspace.view
    spectra.drag(cell(view, "F3", 22), cell(view, "F3", 19), widget=view)
    spectra.wait()
    assert figure(spectra).finding.band_hz == (19, 22)
    assert view.tooltip_at(QPointF(cell(view, "C4", 20))).startswith("C4 at 20 Hz: 1")

    def colour(label):
        point = on_head(view, label)
        return pixels(view)[point.y() - 12, point.x()]

    assert colour("C4")[2] < colour("C3")[2] - 80
    QTest.mouseDClick(view, LEFT, PLAIN, on_head(view, "C4"))
    press(spectra, "5")
    assert figure(spectra).finding.seed == "C4"
    assert colour("F3").argmax() == 2
    press(spectra, "2")
    assert (colour("C4").argmax(), colour("F3").argmax()) == (1, 2)
    spectra.click_at(view.places.views["Back"].center().toPoint(), widget=view)
    spectra.click_at(on_head(view, "O1"), widget=view)
    assert figure(spectra).trace == "O1"


def test_keys_move_the_band_and_the_trace(spectra):
    press(spectra, "Right", "Right", "Left", "Down")
    assert (figure(spectra).finding.band_hz, figure(spectra).trace) == ((9, 13), "O2")
    press(spectra, "Return", "F")
    spectra.type("fast")
    assert "'fast' is not" in spectra.window.prompt.problem.text()
    spectra.window.prompt.line.clear()
    spectra.type("1")
    spectra.wait()
    press(spectra, "Left")
    assert figure(spectra).finding.title == "Coherence, 1 Hz, seed O2"
    assert not spectra.marks


def test_r2_of_two_classes_in_four_stiffnesses_is_saved(spectra, tmp_path):
    press(spectra, "6", "Shift+C")
    findings, view = figure(spectra).comparison.findings, spectra.window.workspace.view
    assert findings[0].basis.startswith("rest (35 windows) against <b>move</b> (23 windows)")
    assert [each.spectra.title[:10] for each in findings] == [
        "Average re",
        *(f"CSD (m = {m}" for m in range(2, 6)),
    ]
    spectra.click_at(view.places.heads[2].center().toPoint(), widget=view)
    assert figure(spectra).finding is findings[2]
    pick(spectra, "around", "Other times…")
    spectra.type("1 to 3")
    spectra.wait()
    assert figure(spectra).finding.against.starts_s.tolist() == [1, 1.5, 2]
    for name in ("r2.csv", "r2.png"):
        spectra.will_choose(tmp_path / name)
        press(spectra, "Ctrl+S")
    assert len((tmp_path / "r2.csv").read_text("utf-8").splitlines()) == 1 + 5 * 25
    assert pixels(str(tmp_path / "r2.png")).shape == (900, 1600, 3)


def test_spectra_follow_the_review(spectra):
    pick(spectra, "epochs", "rest (1)")
    window, session = spectra.window, spectra.window.session
    window.show_review()
    session.edit("Edit", session.review.with_bad("O1").with_marks([Mark(12, 9, kind="artifact")]))
    assert not window.jobs.computing
    window.next_workspace(1)
    spectra.wait()
    finding = figure(spectra).finding
    assert finding.spectra.starts_s[0] == 21
    assert finding.rows[finding.spectra.index("O1")].computed
    press(spectra, "Ctrl+Z")
    assert figure(spectra).finding.spectra.starts_s[0] == 12


def test_what_cannot_be_shown_says_why(reader):
    reader.open(recording_of(np.random.default_rng(0).normal(size=(2, 2560)) * 1e-5, ["C3", "C4"]))
    press(reader, "Ctrl+U")
    view = reader.window.workspace.view
    assert pixels(view).std() > 20
    for keys, reason in ((["6"], "compares two classes"), (["1", "C"], "needs 8")):
        press(reader, *keys)
        assert reason in view.message
        assert not reader.window.workspace.bar.save_button.isEnabled()
    press(reader, "Ctrl+J")
    assert "need 8 good electrodes" in reader.window.workspace.view.message


def test_a_second_selection_is_compared_with_the_first(reader):
    reader.open(two_rhythms(30))
    for start_s in (0.5, 2.5):
        reader.window.show_review()
        reader.select(start_s, start_s + 1.7)
        press(reader, "Ctrl+U", "6")
    finding = figure(reader).finding
    starts_s = [finding.spectra.starts_s[0], finding.against.starts_s[0]]
    np.testing.assert_allclose(starts_s, [2.5, 0.5], atol=0.02)


def test_regions_are_mapped_on_the_cortex(spectra):
    pick(spectra, "montage", "Cortex")
    finding, view = figure(spectra).finding, spectra.window.workspace.view
    assert finding.rows[finding.strongest].label == "lateraloccipital-L"
    spectra.click_at(view.places.views["Back"].center().toPoint(), widget=view)
    left, top, width, height = view.places.heads[0].toRect().getRect()
    head = pixels(view)[top + height // 4 : top + height, left + 30 : left + width - 30]
    red_left, red_right = np.array_split(head[..., 0] - head[..., 2] > 80, 2, axis=1)
    assert red_left.sum() > 3 * red_right.sum() + 100
    assert "-L: " in view.tooltip_at(view.places.heads[0].center() + QPointF(-40, 40))


def test_a_file_of_templates_is_fitted_saved_and_paged_through(reader, tmp_path):
    reader.open(two_rhythms(30))
    press(reader, "Ctrl+J")
    assert "occipital-L" in figure(reader).fit.labels
    reader.will_choose(template_file(tmp_path / "six.mat"))
    pick(reader, "templates", "Open a .mat file…")
    pick(reader, "regions", "Some…")
    reader.type("V1, MT")
    pick(reader, "rule", "λ = 0.01")
    fit, view = figure(reader).fit, reader.window.workspace.view
    assert (fit.labels, fit.regularisation) == (("V1-L", "V1-R", "MT-L", "MT-R"), 0.01)
    assert fit.waveforms.std(axis=1).argmax() == 0
    corner = figure(reader).lay_out(QRectF(view.rect())).cross_talk.topRight() + QPointF(-2, 2)
    assert view.tooltip_at(corner) == f"V1-L shows in MT-R at {fit.cross_talk[0, 3]:.0%}"

    for command, name in (("save", "fit.pdf"), ("cross-talk", "talk.csv"), ("file", "four.mat")):
        reader.will_choose(tmp_path / name)
        reader.window.commands.run(f"templates.{command}")
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "talk.csv").read_text().startswith("active,V1-L")
    assert load_templates(tmp_path / "four.mat").regions == fit.labels
    QTest.mouseClick(reader.window.workspace.bar.buttons["montage"], LEFT)
    reader.wait()
    assert reader.view_state.operator(1).labels == fit.labels
    assert reader.view_state.display.montages[1] in reader.window.montages()


def test_a_group_of_files_gets_intervals(reader, tmp_path, monkeypatch):
    rng, paths = np.random.default_rng(0), [tmp_path / f"{n}-ave.fif" for n in range(3)]
    for path in paths:
        write_average(path, [as_average(average_of(rng.normal(size=(25, 50)) * 1e-6, STANDARD_25))])
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, paths)), ""))
    reader.open(paths[0])
    press(reader, "Ctrl+J")
    assert len(figure(reader).fit.times_s) == 50
    pick(reader, "people", "A group of files…")
    pick(reader, "times", "Other times…")
    reader.type("-0.01 to 0")
    reader.wait()
    assert (figure(reader).fit.people, figure(reader).fit.low.shape) == (3, (14, 11))
    assert pixels(reader.window.workspace.view).std() > 20
