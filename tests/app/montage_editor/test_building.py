import edfio
import numpy as np
import pytest
from driving import pixels
from editing import Technologist
from PySide6.QtCore import QPoint

from brainward.core import load_montage
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.head.leadfield import SphereHead
from brainward.core.montage.scalp import Scalp


def test_a_montage_built_by_clicks_gives_the_right_numbers_after_a_restart(
    new_reader, edf, monkeypatch
):
    reader = new_reader()
    reader.open(edf)
    tech = Technologist(reader, monkeypatch)
    tech.click("Fp1 F7 T7 T7")
    tech.push("mirror")
    tech.push("Pair")
    tech.click("C3 C4")
    tech.push("Reference")
    tech.click("O1")
    tech.pick(tech.tools.reference, "An electrode…")
    tech.click("Cz O2")
    tech.pick(tech.tools.reference, "Average of a group…")
    tech.click("F3 Fz F4 Pz Pz")
    tech.press("Esc")
    tech.click("P3")
    tech.fill(tech.tools.sum, "T3 - (F7 + P7) / 2")
    tech.fill(tech.inspector.label, "Mid", enter=False)
    tech.pick(tech.editor.key, "Key Ctrl+7")
    tech.push("spacer")
    tech.fill(tech.editor.title, "Ward 7", enter=False)
    tech.press("Ctrl+S")
    assert reader.window.close()

    reader = new_reader()
    reader.open(edf)
    reader.press("Ctrl+7")
    operator = reader.view_state.operator(0)
    shown = operator.apply(reader.view_state.recording.read())
    µV = {signal.label: signal.data for signal in edfio.read_edf(edf).signals}
    expected = {
        f"{a}-{b}": µV[a] - µV[b]
        for a, b in map(str.split, ("Fp1 F7", "F7 T7", "Fp2 F8", "F8 T8", "C3 C4"))
    }
    expected |= {
        "O1-avg": µV["O1"] - np.mean([µV[name] for name in STANDARD_25], axis=0),
        "O2-Cz": µV["O2"] - µV["Cz"],
        "P3-avg3": µV["P3"] - (µV["F3"] + µV["Fz"] + µV["F4"]) / 3,
        "Mid": µV["T7"] - (µV["F7"] + µV["P7"]) / 2,
        "ECG": µV["ECG"],
    }
    assert (operator.title, shown.labels) == ("Ward 7", tuple(expected))
    np.testing.assert_allclose(shown.data * 1e6, list(expected.values()), atol=1e-6)
    assert [row.group for row in shown.rows] == [0, 0, 1, 1, 1, 1, 1, 1, 1, 2]


def test_lines_are_dragged_moved_removed_and_brought_back(tech):
    tech.click("Fp1 F7 T7 P7 O1")
    chain = ["Fp1-F7", "F7-T7", "T7-P7", "P7-O1"]
    tech.select("T7-P7", "P7-O1")
    tech.drag_above("P7-O1", "Fp1-F7")
    assert tech.listed == tech.previewed[:-1] == chain[2:] + chain[:2]
    tech.press("Ctrl+Down", "Down", "Del")
    assert tech.listed == ["Fp1-F7", "T7-P7", "P7-O1"]
    tech.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert tech.listed == tech.previewed[:-1] == chain
    tech.press("Ctrl+Y")
    assert tech.listed == chain[2:] + chain[:2]


def test_a_virtual_electrode_is_interpolated_and_says_so(tech):
    tech.tools.all_sites.click()
    tech.click("FC5 C3")
    assert tech.editor.traces.page.panes[0].labels[0] == "≈FC5-C3"
    weights, _ = tech.tools.head.weights()
    assert sum(weights.values()) == pytest.approx(0, abs=1e-9)
    assert set(sorted(weights, key=weights.get)[-3:]) == {"F3", "F7", "T7"}


def test_mistakes_are_shown_in_place_and_spoil_no_other_trace(tech):
    tech.click("C3 P3")
    tech.fill(tech.tools.sum, "C3 - * Cz")
    assert "must follow '-'" in tech.tools.sum_mistake.text()
    assert (tech.listed, tech.tools.sum.text()) == (["C3-P3"], "C3 - * Cz")
    tech.fill(tech.tools.sum, "C3 - A2")
    assert tech.inspector.remark.text() == "The recording lacks A2."
    assert tech.editor.state.text() == "1 trace cannot be shown"
    assert tech.previewed == ["C3-P3", "ECG"]
    tech.push(tech.inspector.remedy)
    assert tech.previewed == ["C3-P3", "C3 - A2", "ECG"]
    tech.fill(tech.inspector.sum, "C3 - C3")
    assert "flat" in tech.inspector.remark.text()
    tech.press("Ctrl+S")
    assert "not saved" in tech.window.banner.text


def test_a_placed_dipole_measures_a_dipole_at_that_place(tech, simulation):
    head = tech.tools.head
    tech.push("Source")
    tech.pick(tech.tools.source, "Dipole, anywhere")
    tech.click("C4")
    tech.reader.drag(head.point("C4").toPoint(), head.point("T7").toPoint(), widget=head)
    tech.fill(tech.inspector.regularisation, "0")
    (source,) = tech.editor.draft.selected[0].sources
    scalp = Scalp(simulation.recording)
    np.testing.assert_allclose(source.position_m, scalp.site("T7") * 0.0595, atol=0.0015)
    field = SphereHead().lead_field(scalp.sites, [source.position_m])[:, 0] @ -scalp.site("T7")
    weights, caption = head.weights()
    assert caption == "Weights of Dip A, in nAm per µV"
    assert min(weights, key=weights.get) == "T7"
    nanoampere_metres = np.dot([weights[name] for name in scalp.names], field * 50e-9 * 1e6)
    assert nanoampere_metres == pytest.approx(50, rel=0.01)
    red, _, blue = pixels(head)[
        tuple(reversed((head.point("T7").toPoint() - QPoint(11, 0)).toTuple()))
    ]
    assert blue > red + 100

    tech.fill(tech.inspector.position[2], "70")
    assert "outside the brain" in tech.inspector.remark.text()
    tech.push("undo")
    tech.push("undo")
    assert tech.editor.draft.selected[0].sources[0].side == "right"


def test_regional_sources_mix_with_chains_and_source_space(tech):
    tech.click("F7 T7")
    tech.push("Source")
    tech.click("T7")
    tech.push("mirror")
    tech.push(tech.inspector.first_only)
    tech.fill(tech.inspector.label, "RS A")
    assert "More than one source is called RS A" in tech.inspector.remark.text()
    tech.fill(tech.inspector.label, "Right")
    tech.pick(tech.tools.source, "Source space 25: first dipole")
    tech.click("Fz")
    assert tech.previewed == ["F7-T7", "RS A 1", "RS A 2", "RS A 3", "Right", "Fz src", "ECG"]
    tech.reader.click(1, "RS A 2")
    assert tech.tools.head.weights()[1].startswith("Weights of RS A 2")


def test_a_copy_of_a_built_in_is_split_and_given_another_reference(tech, simulation):
    tech.pick(tech.editor.opener, "A copy of Average reference")
    tech.select("All electrodes")
    tech.push(tech.inspector.remedy)
    assert tech.listed[:4] == ["Fp1", "Fp2", "Spacer", "F3"]
    tech.push("Reference")
    tech.pick(tech.tools.reference, "Laplacian: Hjorth")
    tech.push(tech.tools.apply_button)
    tech.press("Ctrl+Return")
    operator = tech.window.review.view_state.operator(0)
    assert (tech.window.workspace_name, operator.title) == ("Review", "Average reference, copy")
    expected = load_montage("hjorth").operator(simulation.recording).matrix
    np.testing.assert_allclose(operator.matrix, expected)


def test_a_kind_that_the_editor_cannot_edit_is_carried_through(tech):
    cortex = load_montage("cortex-lobes")
    tech.pick(tech.editor.opener, f"A copy of {cortex.title}")
    tech.click("C3 P3")
    saved = tech.editor.keeper.save()
    assert saved.groups[:-1] == cortex.groups


def test_a_montages_key_does_not_replace_the_preview(tech):
    tech.click("C3 P3")
    tech.press("B", "Shift+A")
    assert tech.previewed == ["C3-P3", "ECG"]
    assert tech.editor.view_state.display.montages[1].name == "average"


def test_the_editor_opens_on_a_copy_of_the_montage_that_is_shown(reader, simulation, monkeypatch):
    reader.open(simulation.recording)
    reader.press("A")
    shown = [row.label for row in reader.traces.page.panes[0].rows]
    tech = Technologist(reader, monkeypatch, empty=False)
    assert tech.previewed == shown
    assert tech.editor.title.text().endswith(", copy")
    assert not tech.editor.draft.unsaved
