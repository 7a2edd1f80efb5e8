"""The commands that attach, show and play video. PyAV loads with the first frame."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ....core.errors import BrainwardError
from ....core.files import replacing
from ....core.readers.guard import require_output
from ....core.recording.header_fields import number_or_none
from ....core.review.clock import parse_time_s
from ....core.video.attachments import ENDINGS, Attachment, attachments, with_video, without_video
from ...state.view_state import stepped
from ...window.file_dialogs import choose_to_open, choose_to_save
from ...window.window import Window
from ..review.workspace import ReviewWorkspace, on_review
from .panel import VideoPanel
from .playback import SPEEDS, Playback
from .player import FrameSource

_HINT = "Seconds of the recording (-4.5) or its clock (10:11:39.2)"
_JOINS = (
    "The recording has breaks of unknown length, so after the first the video may be out of step."
)


def install(window: Window) -> None:
    playback, panels = Playback(window), list[VideoPanel]()

    def panel_of(review: ReviewWorkspace) -> VideoPanel:
        if not panels:
            panels.append(VideoPanel(window, FrameSource(review.view_state, window.jobs), playback))
            review.show_panel("Video", panels[0])
        return panels[0]

    def show(review: ReviewWorkspace) -> None:
        review.show_panel("Video", panel_of(review))
        if review.view_state.recording.joins_s and panel_of(review).source.videos:
            window.warn(_JOINS, topic="video")

    def follow_session() -> None:
        while panels:
            panels.pop().source.close()
        session, review = window.session, window.review
        if (
            session
            and isinstance(review, ReviewWorkspace)
            and attachments(session.recording, session.review)
        ):
            show(review)

    def ask_offset(review: ReviewWorkspace, video: Attachment) -> None:
        session = review.view_state.session

        def keep(text: str) -> None:
            # A video may well start before the EEG.
            if (offset_s := number_or_none(text.strip())) is None:
                offset_s = parse_time_s(session.recording, text, review.view_state.start_s)
            chosen = replace(video, offset_s=offset_s, assumed=False)
            session.edit(
                "Set a video's start", with_video(session.review, session.recording, chosen)
            )
            show(review)

        window.prompt.ask("The video starts at", keep, f"{video.offset_s:.10g}", _HINT)

    def attach(review: ReviewWorkspace) -> None:
        if path := choose_to_open(window, "Attach a video", {"Videos": ENDINGS}):
            ask_offset(review, Attachment(path))

    def shown(review: ReviewWorkspace) -> Attachment:
        if not (video := panel_of(review).source.video):
            raise BrainwardError("No video is attached.")
        return video

    def detach(review: ReviewWorkspace) -> None:
        session = review.view_state.session
        session.edit(
            "Take off a video", without_video(session.review, session.recording, shown(review))
        )

    def step(frames: int, review: ReviewWorkspace) -> None:
        source = panel_of(review).source
        review.view_state.set_cursor(source.time_s + frames / source.rate_hz)

    def pace(direction: int, review: ReviewWorkspace) -> None:
        playback.set_speed(stepped(playback.speed, SPEEDS, direction))
        for panel in panels:
            panel.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        window.say(f"Playing at ×{playback.speed:g}.")

    def needs_frame(review: ReviewWorkspace) -> str:
        return "" if panels and panels[0].source.image else "no frame is shown."

    def save_frame(review: ReviewWorkspace) -> None:
        image = panel_of(review).source.image
        if image and (
            path := choose_to_save(window, "Save the frame", {"PNG": (".png",)}, "frame")
        ):
            require_output(Path(path), [".png"], review.view_state.recording)
            with replacing(path) as draft:
                if not image.save(str(draft)):
                    raise BrainwardError(f"Cannot write {path}.")
            window.say(f"Saved {path.name}. It may show the patient.")

    command = partial(on_review(window, "Tools/Video"), yields=True)
    window.session_changed.connect(follow_session)
    window.commands.add(
        command("video.show", "Show the video", show, "Alt+V"),
        command("video.large", "In a window of its own", lambda r: panel_of(r).switch_large()),
        command(
            "video.play",
            "Play in real time",
            lambda r: playback.switch(r.view_state),
            "Shift+Space",
            checked=lambda _: playback.isActive(),
            divides=True,
        ),
        command("video.faster", "Play faster", partial(pace, 1), "Ctrl+]"),
        command("video.slower", "Play slower", partial(pace, -1), "Ctrl+["),
        command("video.on", "A frame on", partial(step, 1), "Ctrl+.", repeats=True),
        command("video.back", "A frame back", partial(step, -1), "Ctrl+,", repeats=True),
        command("video.attach", "Attach a video…", attach, divides=True),
        command("video.offset", "Set the video's start…", lambda r: ask_offset(r, shown(r))),
        command("video.detach", "Take this video off", detach),
        command("video.save", "Save this frame…", save_frame, disabled_reason=needs_frame),
    )
