"""Faults of the electrodes, the nose, the code page and the marks' authors in the window."""

import numpy as np
from driving import pixels
from recording_files import NAMES, microvolts, stamp_edf, write_edf

from brainward.core import Mark
from brainward.core.head.electrodes import standard_sites
from brainward.core.recording.recording import ArrayRecording


def changed(simulation, change):
    data = simulation.recording.read().data.copy()
    change(data, [channel.label for channel in simulation.recording.channels].index)
    return ArrayRecording(data, simulation.recording.channels)


def exchange(data, row):
    data[[row("F7"), row("F8")]] = data[[row("F8"), row("F7")]]


def electrode_of(reader, label):
    return next(c.electrode for c in reader.window.session.recording.channels if c.label == label)


def test_an_exchange_is_offered_in_one_click_and_undone_in_one(reader, simulation):
    reader.open(changed(simulation, exchange))
    banner = reader.window.banner
    assert "F7 and F8 seem to be exchanged" in banner.text
    assert (banner.text in reader.window.notices(), electrode_of(reader, "F7")) == (True, "F7")
    banner.buttons[0].click()
    reader.wait()
    assert (banner.texts, electrode_of(reader, "F7")) == ([], "F8")
    reader.press("Ctrl+Z")
    reader.wait()
    assert ("exchanged" in banner.text, electrode_of(reader, "F7")) == (True, "F7")

    banner.buttons[1].click()
    reader.wait()
    panel = reader.window.workspace.evidence
    as_labelled, corrected = (
        (np.ptp(half, axis=2) > 30).sum() for half in np.array_split(pixels(panel.heads), 2, axis=1)
    )
    assert as_labelled > 1.5 * corrected
    panel.remedy_button.click()
    reader.wait()
    assert (panel.isVisible(), electrode_of(reader, "F8")) == (False, "F7")


def test_a_spell_is_shown_at_its_time_and_can_be_marked(reader, simulation):
    def unplug(data, row):
        data[row("C3"), 20 * 256 : 30 * 256] = 0

    reader.open(changed(simulation, unplug))
    assert "C3 is flat from" in reader.window.banner.text
    reader.press("Ctrl+T")
    assert reader.view_state.on_page(20)
    reader.window.banner.buttons[0].click()
    reader.wait()
    assert [(m.kind, m.onset_s, m.stop_s) for m in reader.marks] == [("artifact", 20, 30)]
    assert not reader.window.session.electrode_faults


def test_the_cap_is_turned_and_the_code_page_chosen_in_the_table(reader, tmp_path):
    labels = [f"E{number}" for number in range(1, 20)]
    rows = zip(labels, standard_sites(NAMES).tolist(), strict=True)
    (tmp_path / "a.sfp").write_text("".join(f"{n} {y} {-x} {z}\n" for n, (x, y, z) in rows))
    note = b"+0\x14\x14\0+1\x14%b\x14" % "Приступ".encode("cp1251")
    reader.open(stamp_edf(write_edf(tmp_path / "a.edf", labels=labels), [note, *range(1, 10)]))
    assert any("where the nose is" in text for text in reader.window.banner.texts)
    reader.press("Ctrl+T")
    reader.pick(reader.window.workspace.turn, "Turn the cap 90° to the left")
    reader.pick(reader.window.workspace.code_page, "Text: Cyrillic")
    reader.open(tmp_path / "a.edf")
    session = reader.window.session
    assert np.allclose([c.site for c in session.recording.channels], standard_sites(NAMES))
    assert session.events[0].label == "Приступ"


def test_an_idle_input_stays_in_its_row(reader, tmp_path):
    data = np.vstack([np.zeros((9, 1000)), 100 * microvolts(1), np.zeros((10, 1000))])
    reader.open(write_edf(tmp_path / "a.edf", data, [*NAMES[:9], "DC01", *NAMES[9:]]))
    reader.press("R", "D")
    picture = pixels(reader.traces.viewport())[:, 200:400]
    green = np.flatnonzero((picture[..., 1] > picture[..., [0, 2]].max(axis=2) + 20).any(axis=1))
    assert 5 < np.ptp(green) < len(picture) / 20


def test_two_readers_tell_their_marks_apart(reader, edf):
    reader.open(edf)
    session, panel = reader.window.session, reader.window.review.marks
    for name, onset_s in (("Kim", 1), ("Ali", 2)):
        assert panel.list.isColumnHidden(3)
        reader.window.commands.run("reader-name")
        reader.type(name)
        session.edit("Mark", session.review.with_marks([Mark(onset_s)]))
    reader.press("Ctrl+Z", "Ctrl+Y")
    reader.pick(panel.shown, "By Kim (1)")
    assert ([m.onset_s for m in panel.table.items], panel.list.isColumnHidden(3)) == ([1], False)
