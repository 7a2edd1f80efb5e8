import shutil

import numpy as np
import pytest
from driving import pixels
from made import one_spike
from spiking import Paused
from videos import number_in, write_video

from brainward.app.workspaces.video.panel import VideoPanel
from brainward.app.workspaces.video.playback import Playback
from brainward.core.video.frames import Video

TIMES_S = np.arange(750) / 25


def shown(reader):
    """The number of the frame on the screen."""
    reader.wait()
    source = reader.window.review.findChild(VideoPanel).source
    return number_in(pixels(source.image)) if source.image else source.message


def attach(reader, path, start):
    reader.will_choose(path)
    reader.window.commands.run("video.attach")
    reader.type(start)


def test_a_video_with_the_recordings_name_follows_cursor_and_page(reader, edf):
    write_video(edf.with_suffix(".MP4"), TIMES_S)
    reader.open(edf)
    assert shown(reader) == 0
    reader.view_state.set_cursor(4.02)
    assert shown(reader) == 100
    assert "assumed" in reader.window.review.findChild(VideoPanel).view.caption
    reader.press("Ctrl+.", "Ctrl+.", "Ctrl+,")
    assert shown(reader) == 101
    reader.press("Right")
    assert shown(reader) == 250
    reader.press("End")
    assert shown(reader) == "There is no video of this time."
    reader.window.commands.run("video.detach")
    assert "No video is attached" in shown(reader)


def test_several_videos_keep_their_starts_and_move_with_the_recording(
    reader, edf, tmp_path_factory
):
    reader.open(edf)
    attach(reader, write_video(edf.with_name("one.mkv"), TIMES_S), "-2")
    attach(reader, write_video(edf.with_name("two.mkv"), TIMES_S, first_number=1000), "09:30:40")
    reader.window.close_recording()
    moved = shutil.move(edf.parent, tmp_path_factory.mktemp("elsewhere"))
    reader.open(f"{moved}/{edf.name}")
    for time_s, number in ((1.02, 75), (41.02, 1025)):
        reader.view_state.set_cursor(time_s)
        assert shown(reader) == number


def test_playing_keeps_time_at_any_speed_and_across_a_gap(reader, qtbot, tmp_path):
    reader.open(Paused(one_spike("T7"), 8, 10))
    attach(reader, write_video(tmp_path / "a.mp4", TIMES_S), "0")
    playback, now = reader.window.findChild(Playback), [0.0]
    playback.clock = lambda: now[0]
    reader.press("Ctrl+]", "Shift+Space")
    for now[0], time_s in ((1.51, 3.02), (5.01, 20.02)):
        qtbot.waitUntil(lambda t=time_s: abs((reader.view_state.cursor_s or 0) - t) < 0.004)
        assert reader.view_state.on_page(time_s)
        assert shown(reader) == int(time_s * 25)
    reader.press("Left")
    qtbot.waitUntil(lambda: not playback.isActive())


def test_paging_does_not_wait_for_a_frame(reader, edf, hold):
    write_video(edf.with_suffix(".mp4"), TIMES_S)
    reader.open(edf)
    gate = hold(Video, "frame_at")
    reader.press("Right", "Right")
    assert reader.traces.page.start_s == 20
    gate.set()
    assert shown(reader) == 500


def test_teaching_hides_it_and_only_a_saved_frame_holds_it(reader, edf, tmp_path):
    reader.open(edf)
    reader.will_choose(page := tmp_path / "page.png")
    reader.window.commands.run("save-page")
    without = page.read_bytes()
    attach(reader, write_video(tmp_path / "a.mp4", TIMES_S), "-1")
    assert shown(reader) == 25
    reader.will_choose(page)
    reader.window.commands.run("save-page")
    assert page.read_bytes() == without
    reader.window.commands.run("video.save")
    assert number_in(pixels(str(page))) == 25
    reader.press("Ctrl+Shift+H")
    assert "hidden" in shown(reader)
    assert reader.window.commands["video.save"].disabled_reason()


@pytest.mark.parametrize("damage", ["missing", "damaged"])
def test_the_eeg_reads_on_without_its_video(reader, edf, damage):
    reader.open(edf)
    attach(reader, path := write_video(edf.with_name("a.mp4"), TIMES_S), "0")
    reader.wait()
    reader.window.close_recording()
    path.unlink() if damage == "missing" else path.write_bytes(b"?" * 999)
    reader.open(edf)
    reader.press("Right")
    assert (damage in shown(reader), reader.view_state.start_s) == (True, 10)
