import pytest
from driving import pixels
from pdfs import pdf_text
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication
from seizures import with_rhythms
from spiking import saved

from brainward.core import Mark, Review, open_recording, save_review
from brainward.core.review.stored_models import stored_models


@pytest.fixture
def path(tmp_path):
    """One seizure that moves from T7 to F4, and one at T8."""
    recording = with_rhythms(("T7", 6, 40, 44), ("F4", 4, 44, 52), ("T8", 5, 100, 110))
    path = saved(recording, tmp_path / "seizures.edf")
    marks = Mark(40, 12, "seizure"), Mark(100, 10, "seizure")
    save_review(open_recording(path), Review().with_marks(marks))
    return path


def at_onset(reader, path):
    reader.open(path)
    reader.press("Alt+Q")
    reader.wait()
    return reader.window.workspace


def answer(reader):
    reader.wait()
    return reader.window.workspace.model.onset.verdict.partition(". ")[0]


def pages(path):
    text = pdf_text(path, "-layout")
    return [" ".join(page.replace("ﬁ", "fi").split()) for page in text.split("\f")[:-1]]


def test_moving_the_window_shows_the_spread_and_enter_keeps_it(reader, path):
    workspace = at_onset(reader, path)
    assert (answer(reader), workspace.model.changes.earliest) == ("Left, 6.0 Hz", ["T7"])
    reader.press(*["Right"] * 10)
    assert answer(reader) == "Right, 4.0 Hz"
    assert {each.side for each in workspace.model.earlier} >= {"left", "right"}
    reader.press("Return")
    reader.window.close_recording()
    at_onset(reader, path)
    assert answer(reader) == "Right, 4.0 Hz"
    reader.press("Backspace")
    assert answer(reader) == "Left, 6.0 Hz"
    reader.press("Ctrl+Z", "Esc")
    assert reader.window.workspace_name == "Review"


def test_a_drag_sets_the_window_and_a_frequency_can_be_typed(reader, path):
    workspace = at_onset(reader, path)
    reader.select(41, 43)
    reader.wait()
    assert workspace.model.onset.window_s == pytest.approx((41, 43), abs=0.05)
    reader.press("F")
    reader.type("fast")
    assert "Type a frequency" in reader.window.prompt.problem.text()
    reader.window.prompt.line.clear()
    reader.type("17")
    assert answer(reader) == "Unclear at 17.0 Hz"


def test_seizures_stand_side_by_side_each_in_its_sides_colour(reader, path):
    workspace = at_onset(reader, path)
    reader.press("J")
    picture = pixels(workspace.cards)[22:46]
    blue = (picture[..., 2] - picture[..., 0]).sum(axis=0)
    assert blue[:150].sum() > blue[300:450].sum() > blue[500:650].sum()
    reader.click_at(QPoint(600, 200), widget=workspace.cards)
    assert answer(reader) == "Right, 5.0 Hz"


def test_the_source_goes_on_to_sources_cortex_and_the_report(reader, cli, path, tmp_path):
    onset = at_onset(reader, path).model.onset
    reader.press("F9")
    reader.wait()
    state = reader.window.workspace.state
    assert state.model.sources[0].position_m == pytest.approx(onset.confidence.centre_m, abs=1e-6)
    assert state.results.warnings == []
    reader.press("Alt+Q")
    reader.wait()
    reader.press("Ctrl+K")
    reader.wait()
    places = [place for _, place in reader.window.workspace.images.scene.places]
    assert len(places) >= 2
    assert all(place.mni_mm[0] < -30 for place in places[:2])
    assert len(stored_models(reader.window.session.review)) == 1
    assert cli("report", path, "--no-trends", "-o", tmp_path / "r.pdf").status == 0
    assert "source model “Onset, 6.0 Hz" in pages(tmp_path / "r.pdf")[-2]


def test_the_report_has_each_seizures_pages_and_analysis(cli, copied, tmp_path):
    path, out = copied("recordings/seizure.edf"), tmp_path / "r.pdf"
    save_review(open_recording(path), Review().with_marks([Mark(21.63, 23.5, "seizure")]))
    assert cli("report", path, "--no-trends", "-o", out).status == 0
    first, *own = pages(out)[:5]
    assert "00:00:21.6 to 00:00:45.1 23.5 s Bilateral, 3." in first
    for page, part, clock in zip(own, ("onset", "evolution", "end"), (19, 28, 38), strict=False):
        assert all(text in page for text in (f"Seizure 1: {part}", "Fp1-F3", f"00:00:{clock + 1}"))
    assert "cycles averaged" in own[3]
    assert cli("report", path, "--omit", "seizures", "trends", "-o", out).status == 0
    assert len(pages(out)) == 2


def test_spectral_maps_of_a_selection_open_at_its_rhythm(reader, copied):
    reader.open(copied("recordings/seizure.edf"))
    reader.press("Right", "Right")
    reader.select(22, 25, "Fp1-F3")
    reader.press("Ctrl+U")
    reader.wait()
    assert reader.window.workspace.study.band_hz == pytest.approx((3.1, 3.1), abs=0.2)


def test_trends_zoom_together_and_lead_to_the_eeg(reader, path):
    reader.open(path)
    reader.press("Alt+T")
    reader.wait()
    workspace = reader.window.workspace
    assert len(workspace.plots.placed) == 6
    assert min(box.height() for box, _ in workspace.plots.placed) >= 70
    workspace.boxes["spectrogram"].click()
    reader.pick(workspace.regions, "Temporal sources")
    reader.wait()
    box, plot = workspace.plots.placed[0]
    assert plot.title == "Rhythmicity, temporal sources, %"
    point, view = (
        QPointF(box.left() + box.width() * 105 / 120, box.center().y()),
        workspace.plots.canvas.viewport(),
    )
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        view, QWheelEvent(point, view.mapToGlobal(point), QPoint(), QPoint(0, 360), *plain, False)
    )
    reader.wait()
    ((start_s, stop_s),) = {(plot.x.low, plot.x.high) for _, plot in workspace.plots.placed}
    assert 50 < start_s < 105 < stop_s <= 120
    reader.click_at(point.toPoint(), widget=view)
    assert (reader.window.workspace_name, reader.view_state.on_page(105)) == ("Review", True)


def test_a_key_steps_through_places_to_look(reader, path):
    reader.open(path)
    starts_s = []
    for _ in range(2):
        reader.press("Alt+J")
        reader.wait()
        starts_s.append(reader.view_state.start_s)
        assert "A place to look" in reader.window.status.currentMessage()
    assert sorted(starts_s) == pytest.approx([38, 98], abs=3)
    reader.press("Alt+Shift+J")
    assert reader.view_state.start_s == starts_s[0]
