import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from recording_files import NAMES, microvolts, patch_edf, write_edf

from brainward.app.workspaces.channels.table import BAD, ELECTRODE, INVERTED, KIND, REMARK, UNIT

X1, F7 = 19, NAMES.index("F7")


def written(tmp_path, seed=0, data=None):
    data = microvolts(20, seed=seed) if data is None else data
    return write_edf(tmp_path / f"{seed}.edf", data, [*NAMES, "POL X1"])


def channels(reader):
    return reader.window.session.recording.channels


def show_table(reader, path):
    reader.open(path)
    reader.press("Ctrl+T")
    return reader.window.workspace


def click(reader, row, column, modifier=Qt.KeyboardModifier.NoModifier):
    view = reader.window.workspace.view
    index = view.model().index(row, column)
    view.scrollTo(index)
    cell = view.visualRect(index)
    reader.click_at(QPoint(cell.left() + 10, cell.center().y()), modifier, view.viewport())


def choose(reader, text):
    menu = reader.window.workspace.view.menu
    assert menu.isVisible()
    action = next(action for action in menu.actions() if action.text() == text)
    reader.click_at(menu.actionGeometry(action).center(), widget=menu)


def test_one_click_corrects_the_unit_and_undo_takes_it_back(reader, tmp_path):
    path = patch_edf(written(tmp_path), "all", unit="mV")
    reader.open(path)
    banner = reader.window.banner
    assert "implausible" in banner.text
    assert banner.buttons[0].text() == "Read as µV"
    QTest.mouseClick(banner.buttons[0], Qt.MouseButton.LeftButton)
    assert_allclose(reader.view_state.recording.read().data * 1e6, microvolts(20), atol=1e-6)
    assert not any("implausible" in text for text in [*banner.texts, *reader.window.notices()])

    reader.press("Ctrl+Z")
    assert "implausible" in banner.text
    reader.press("Ctrl+Y")
    reader.open(path)
    assert_allclose(reader.view_state.recording.read().data * 1e6, microvolts(20), atol=1e-6)


def test_an_electrode_is_typed_and_enters_the_montages(reader, tmp_path):
    workspace = show_table(reader, written(tmp_path))
    reader.press(*["Down"] * X1, "F")
    reader.type("9")
    assert channels(reader)[X1].electrode == "F9"
    assert "F9" in reader.window.session.scalp().names
    assert workspace.sketch.points()[X1].x() < workspace.sketch.points()[F7].x()
    assert reader.marks == ()

    click(reader, X1, ELECTRODE)
    reader.type("Q7")
    assert "'Q7' is not an electrode" in reader.window.banner.text
    assert channels(reader)[X1].electrode == "F9"
    click(reader, X1, ELECTRODE)
    reader.press("Backspace", "Return")
    assert channels(reader)[X1].electrode is None


def test_escape_leaves_a_cell_before_it_leaves_the_table(reader, tmp_path):
    show_table(reader, written(tmp_path)).view.setFocus()
    reader.window.banner.withdraw()
    reader.press("O", "Esc")
    assert (reader.window.workspace_name, channels(reader)[0].electrode) == ("Channels", "Fp1")
    reader.press("Esc")
    assert reader.window.workspace_name == "Review"


def test_kind_unit_and_polarity_by_mouse(reader, tmp_path):
    show_table(reader, written(tmp_path))
    click(reader, X1, KIND)
    choose(reader, "ECG")
    assert channels(reader)[X1].kind == "ecg"

    click(reader, 0, 0)
    click(reader, 2, 0, Qt.KeyboardModifier.ShiftModifier)
    click(reader, 1, INVERTED)
    click(reader, 1, UNIT)
    choose(reader, "nV")
    expected = microvolts(20)
    expected[:3] /= -1000
    assert_allclose(reader.view_state.recording.read().data * 1e6, expected, atol=1e-6)

    QTest.mouseClick(reader.window.workspace.reset_button, Qt.MouseButton.LeftButton)
    assert_allclose(reader.view_state.recording.read().data * 1e6, microvolts(20), atol=1e-6)


@pytest.mark.parametrize("then", ["kept", "undone", "this file only"])
def test_corrections_are_offered_to_the_next_file(then, reader, tmp_path):
    workspace = show_table(reader, written(tmp_path))
    click(reader, X1, ELECTRODE)
    reader.type("F9")
    if then == "undone":
        reader.press("Ctrl+Z")
    elif then == "this file only":
        reader.click_at(QPoint(8, workspace.offered.height() // 2), widget=workspace.offered)
        assert channels(reader)[X1].electrode == "F9"
    reader.open(written(tmp_path, 1))
    assert (channels(reader)[X1].electrode == "F9") == (then == "kept")
    assert ("as in an earlier file" in reader.window.banner.text) == (then == "kept")


@pytest.mark.parametrize("asked", [False, True])
def test_a_reversed_lead_reaches_another_patient_only_if_asked(asked, reader, tmp_path):
    workspace = show_table(reader, written(tmp_path))
    click(reader, 0, INVERTED)
    assert not workspace.offered.isChecked()
    if asked:
        workspace.offered.click()
    reader.open(written(tmp_path, 1))
    assert (
        reader.window.session.recording.uncorrected is not reader.window.session.recording
    ) == asked


def test_marks_keep_the_corrections_that_they_were_made_under(reader, tmp_path):
    earlier, first, later = (written(tmp_path, seed) for seed in range(3))

    def mark(path):
        reader.open(path)
        reader.click(1.0)
        reader.press("1")

    mark(earlier)
    show_table(reader, first)
    click(reader, X1, ELECTRODE)
    reader.type("F9")
    mark(later)
    show_table(reader, first).reset_button.click()
    for path, electrode in ((earlier, None), (later, "F9")):
        reader.open(path)
        assert channels(reader)[X1].electrode == electrode


def test_a_flat_electrode_is_pointed_out_until_it_is_judged(reader, tmp_path):
    data = microvolts(20)
    data[F7] = 0
    path = written(tmp_path, data=data)
    workspace = show_table(reader, path)
    assert workspace.table.index(F7, REMARK).data() == "Flat"
    assert reader.window.banner.buttons[0].text() == "Mark F7 as bad"
    QTest.mouseClick(reader.window.banner.buttons[0], Qt.MouseButton.LeftButton)
    assert reader.window.session.bad == {"F7"}
    click(reader, F7, BAD)
    assert reader.window.session.bad == set()
    reader.open(path)
    assert "Flat" not in reader.window.banner.text


def test_a_cap_or_a_file_gives_positions(reader, tmp_path):
    reader.open(write_edf(tmp_path / "a.edf", labels=[f"E{n}" for n in range(1, 33)]))
    QTest.mouseClick(reader.window.banner.buttons[0], Qt.MouseButton.LeftButton)
    workspace = reader.window.workspace
    reader.pick(workspace.positions, "Cap: BioSemi 128")
    assert "No channel has a position" in reader.window.banner.text
    assert workspace.positions.currentText() == "As the recording has them"
    reader.pick(workspace.positions, "Cap: EGI HydroCel 32")
    assert len(reader.window.session.scalp().names) == 32

    reader.click_at(workspace.sketch.points()[4].toPoint(), widget=workspace.sketch)
    assert workspace.view.selected_rows() == [4]

    (tmp_path / "cap.elp").write_text("E1 -92 0\nE2 92 0\n")
    reader.will_choose(tmp_path / "cap.elp")
    reader.pick(workspace.positions, "From a file…")
    assert [channel.row.side for channel in channels(reader) if channel.site] == ["left", "right"]
    assert workspace.positions.currentText() == "From the .elp file"
