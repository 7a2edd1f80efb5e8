import pylsl
import pytest
from pylsl import Sender

from brainward.app.workspaces.live import acquisition
from brainward.app.workspaces.live.acquisition import Acquisition
from brainward.core import load_montage, load_review, open_recording
from brainward.core.live import chunks


@pytest.fixture
def send(reader, qtbot, simulation, tmp_path, monkeypatch):
    """Opens a stream in the window. `send(from_s, to_s)` plays that much of the simulation."""
    monkeypatch.setattr(acquisition, "LOOK_EVERY_MS", 30)
    monkeypatch.setattr(chunks, "SILENCE_S", 1e6)
    recording = simulation.recording
    sender = Sender("amp", [c.label for c in recording.channels], recording.sfreq, units="")

    def play(from_s, to_s, *, shown=True):
        sender.send(recording.read(from_s, to_s).data * 1e6, from_s)
        qtbot.waitUntil(
            lambda: (
                not shown
                or bool(reader.view_state and reader.view_state.recording.stop_s > to_s - 0.13)
            ),
            timeout=30_000,
        )

    assert not pylsl.calls
    open_stream(reader, "amp", tmp_path / "live.bdf")
    play(0, 3)
    return play


def open_stream(reader, name, path):
    reader.will_choose(path)
    reader.choose("Live stream", "Open on this machine…", menu=reader.window.commands.menus["File"])
    reader.type(name)


def test_a_stream_is_read_and_marked_and_the_review_goes_on_in_its_file(
    reader, qtbot, send, monkeypatch
):
    view_state, live = reader.view_state, reader.window.findChild(Acquisition)
    assert any("stream gives no unit" in text for text in reader.window.banner.texts)
    assert (view_state.display.filters.phase, live.sign.text()) == ("forward", "● Recording")
    send(3, 25)
    assert view_state.on_page(24.8)
    assert view_state.cursor_s == pytest.approx(25, abs=0.13)
    reader.click(22.5)
    reader.press("1")
    send(25, 26)
    assert view_state.cursor_s == pytest.approx(22.5, abs=0.2)
    reader.press("Home")
    send(26, 27)
    assert view_state.start_s == 0
    reader.press("End")

    monkeypatch.setattr(chunks, "SILENCE_S", 0.1)
    qtbot.waitUntil(lambda: "waiting" in live.sign.text(), timeout=30_000)
    send(30, 40)
    assert view_state.on_page(39.8)
    ((from_s, to_s),) = view_state.recording.gaps
    assert (from_s, to_s) == pytest.approx((27, 30), abs=0.13)
    assert "gap of 3.0 s" in reader.window.banner.text

    reader.window.commands.run("live.stop")
    qtbot.waitUntil(lambda: not live.running, timeout=30_000)
    assert live.sign.isHidden()
    (mark,) = load_review(open_recording(view_state.recording.path)).marks
    assert mark.onset_s == pytest.approx(22.5, abs=0.2)


def test_a_cortical_montage_is_not_computed_anew_as_the_stream_grows(reader, qtbot, send):
    view_state = reader.view_state
    view_state.show_montage(load_montage("cortex-lobes"))
    qtbot.waitUntil(lambda: not view_state.waiting, timeout=120_000)
    operator = view_state.whole_operator(0)
    send(3, 5)
    assert view_state.whole_operator(0) is operator


def test_recording_goes_on_while_another_file_is_read(reader, qtbot, send, edf, tmp_path):
    reader.open(edf)
    assert reader.view_state.display.filters.phase != "forward"
    send(3, 20, shown=False)
    qtbot.waitUntil(lambda: open_recording(tmp_path / "live.bdf").stop_s > 19.8, timeout=30_000)
    reader.open(tmp_path / "live.bdf")
    send(20, 35)
    assert reader.view_state.on_page(34.8)


def test_an_unknown_name_lists_the_streams_and_leaves_no_file(reader, qtbot, tmp_path):
    Sender("amp", ["Cz"])
    open_stream(reader, "anp", tmp_path / "live.bdf")
    qtbot.waitUntil(lambda: "Found: 'amp'" in reader.window.banner.text, timeout=30_000)
    assert not list(tmp_path.iterdir())
    assert not reader.window.commands["live.open"].disabled_reason()


def test_a_file_is_never_recorded_over(reader, tmp_path):
    (path := tmp_path / "old.bdf").write_text("kept")
    open_stream(reader, "amp", path)
    assert "never recorded over" in reader.window.prompt.problem.text()
    assert (path.read_text(), pylsl.calls) == ("kept", [])
