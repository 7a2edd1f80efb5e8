import numpy as np
import pytest
from made import one_spike
from spiking import Paused
from videos import number_in, write_video

from brainward.core import BrainwardError
from brainward.core.video.attachments import played_to_s
from brainward.core.video.frames import Video

STEADY_S = np.arange(600) / 25
UNEVEN_S = (
    np.r_[
        0,
        np.cumsum(
            np.random.default_rng(0).choice([20, 40, 100, 3000], 500, p=[0.4, 0.4, 0.195, 0.005])
        ),
    ]
    / 1000
)


@pytest.mark.parametrize(
    ("name", "codec", "times_s"),
    [
        ("a.mp4", "libx264", STEADY_S),
        ("a.mp4", "libx264", UNEVEN_S),
        ("a.mkv", "libx264", UNEVEN_S),
        ("a.avi", "mpeg4", STEADY_S),
        ("a.mts", "libx264", STEADY_S),
        ("a.mpg", "mpeg2video", STEADY_S),
    ],
)
def test_the_frame_is_right_after_any_seek(tmp_path, name, codec, times_s):
    video = Video(write_video(tmp_path / name, times_s, codec))
    rng = np.random.default_rng(1)
    wanted_s = [*rng.uniform(0, times_s[-1], 60), *times_s[200:215], *times_s[215:200:-1], 0]
    for time_s in wanted_s:
        frame, expected = video.frame_at(time_s), np.searchsorted(times_s, time_s + 1e-6) - 1
        assert abs(number_in(frame.pixels) - expected) <= (name not in ("a.mp4", "a.mkv"))
    assert video.frame_at(-0.1) is video.frame_at(times_s[-1] + 5) is None
    video.close()


def test_what_cannot_be_read_says_so_without_its_name(tmp_path):
    whole = write_video(tmp_path / "whole.mp4", STEADY_S).read_bytes()
    contents = {
        "Doe-text.mp4": b"no video" * 100,
        "Doe-cut.mp4": whole[: len(whole) // 2],
        "Doe-empty.avi": b"",
        "Doe-list.mp4": b"ffconcat version 1.0\nfile whole.mp4\n",
    }
    for name in (*contents, "Doe-missing.mp4"):
        if name in contents:
            (tmp_path / name).write_bytes(contents[name])
        with pytest.raises(BrainwardError, match=r"missing|damaged|holds no") as raised:
            Video(tmp_path / name)
        assert "Doe" not in str(raised.value)


def test_a_video_that_is_cut_off_plays_as_far_as_it_goes(tmp_path):
    path = write_video(tmp_path / "a.mkv", STEADY_S)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    video = Video(path)
    with pytest.raises(BrainwardError, match="damaged"):
        video.frame_at(22)
    assert number_in(video.frame_at(2).pixels) == 50
    video.close()


def test_playing_leaps_over_a_gap():
    recording = Paused(one_spike("T7"), 10, 100)
    played_s = [played_to_s(recording, 8, elapsed_s) for elapsed_s in (1, 2, 5, 99)]
    assert played_s == [9, 110, 113, 120]
