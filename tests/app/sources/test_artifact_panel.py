import pytest
from source_simulations import BASAL, as_recording, averaged

from brainward.app.workspaces.sources.artifact_panel import ArtifactPanel
from brainward.core import Mark
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.review.stored_models import stored_artifacts


@pytest.fixture
def panel(reader, edf):
    reader.open(edf)
    reader.press("A", "Ctrl+B")
    return reader.window.review.findChild(ArtifactPanel)


def click(reader, widget):
    reader.click_at(widget.rect().center(), widget=widget)
    reader.wait()


def fp1_uv(reader, time_s):
    operator = reader.view_state.operator(0)
    return 1e6 * operator.matrix[operator.labels.index("Fp1")] @ reader.view_state.sample(time_s)


def test_blinks_are_found_removed_and_switched_back(reader, panel, simulation):
    blink_s = simulation.blinks_s[0]
    before = fp1_uv(reader, blink_s)
    click(reader, panel.buttons["Find"])
    assert panel.times_s == pytest.approx(simulation.blinks_s, abs=0.08)
    assert abs(fp1_uv(reader, blink_s)) < 0.2 * before
    assert reader.view_state.operator(0).title == "Average reference, corrected for blink"
    assert "weakens the brain's own activity under Fp" in panel.words.text()
    reader.press("F10")
    assert (fp1_uv(reader, blink_s), panel.switch.isChecked()) == (before, False)
    reader.press("Ctrl+Z")
    assert panel.switch.isChecked()


def test_events_are_added_checked_and_dropped(reader, panel, simulation):
    for blink_s in simulation.blinks_s[:2]:
        reader.click(blink_s, "Fp1")
        click(reader, panel.buttons["Add"])
    click(reader, panel.buttons["Previous"])
    click(reader, panel.buttons["Previous"])
    assert reader.view_state.cursor_s == pytest.approx(simulation.blinks_s[0], abs=0.08)
    click(reader, panel.buttons["Drop"])
    assert panel.times_s == pytest.approx(simulation.blinks_s[1:2], abs=0.08)
    click(reader, panel.buttons["Next"])
    click(reader, panel.buttons["Drop"])
    assert stored_artifacts(reader.window.session.review) == {}


def test_marks_that_name_the_artifact_are_used(reader, panel, simulation):
    reader.pick(panel.kind_choice, "Heartbeats")
    click(reader, panel.buttons["Use marks"])
    assert "has the word 'heartbeat'" in reader.window.banner.text
    session, beats_s = reader.window.session, simulation.heartbeats_s[:-1]
    marks = [Mark(time_s + 0.02, kind="comment", text="QRS") for time_s in beats_s]
    session.edit("Mark", session.review.with_marks(marks))
    click(reader, panel.buttons["Use marks"])
    assert panel.times_s == pytest.approx(beats_s, abs=0.005)
    assert reader.view_state.operator(0).title.endswith("corrected for heartbeat")


def test_a_stimulus_is_measured_in_an_average_and_forgotten(reader):
    volts = averaged([BASAL], noise_uv=0.1).read().data.copy()
    volts[0, 100:103] += 1e-4
    reader.open(as_recording(volts, STANDARD_25))
    reader.press("Ctrl+B", "A")
    panel = reader.window.review.findChild(ArtifactPanel)
    before = fp1_uv(reader, -0.298)
    click(reader, panel.buttons["Use selection"])
    assert "Drag over the stimulus" in reader.window.banner.text
    reader.select(-0.305, -0.29)
    click(reader, panel.buttons["Use selection"])
    assert abs(fp1_uv(reader, -0.298)) < 1 < 50 < before
    assert panel.kind_choice.currentText() == "Stimulus, removed"
    click(reader, panel.buttons["Forget"])
    assert fp1_uv(reader, -0.298) == before


def test_a_removed_component_is_listed_switched_and_forgotten(reader, panel):
    for key in ("Ctrl+Shift+B", "X", "Ctrl+B"):
        reader.press(key)
        reader.wait()
    reader.pick(panel.kind_choice, "Component, removed")
    assert not panel.buttons["Find"].isVisible()
    panel.switch.click()
    assert reader.view_state.operator(0).title == "Average reference"
    click(reader, panel.buttons["Forget"])
    assert stored_artifacts(reader.window.session.review) == {}
    assert panel.kind_choice.currentText() == "Blinks"
