"""The frame that goes with the cursor. It is decoded in the background: nothing waits for it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from ....core.errors import BrainwardError
from ....core.video.attachments import Attachment, attachments
from ....core.video.frames import Frame, Video
from ...framework.jobs import BackgroundResult, Jobs
from ...state.view_state import ViewState


class FrameSource(QObject):
    changed = Signal()

    def __init__(self, view_state: ViewState, jobs: Jobs) -> None:
        super().__init__()
        self.view_state = view_state
        self.videos: list[Attachment] = []
        self.video: Attachment | None = None
        """That of the frame, or else the nearest one."""
        self.image: QImage | None = None
        self.frame_s, self.rate_hz, self.message = 0.0, 25.0, ""
        """The frame's time in the recording."""
        self.watched = False
        """Nothing is decoded unless it is seen."""
        self._open: dict[Path, Video] = {}
        self._job = BackgroundResult(jobs, "Video", quiet=True, serial=True)
        self._closed = False
        for signal in (view_state.moved, view_state.cursor_moved, view_state.display_changed):
            signal.connect(self.refresh)
        view_state.session.review_changed.connect(self._list_videos)
        self._list_videos()

    @property
    def time_s(self) -> float:
        """The cursor's; on another page, that page's start."""
        cursor_s = self.view_state.cursor_s
        on_page = cursor_s is not None and self.view_state.on_page(cursor_s)
        return cursor_s if on_page and cursor_s is not None else self.view_state.start_s

    @property
    def hidden(self) -> bool:
        return self.view_state.settings.values.hide_patient

    def close(self) -> None:
        self._closed = True
        self._job.cancel()
        for video in list(self._open.values()):
            video.close()

    def refresh(self) -> None:
        if self.hidden or not self.videos:
            self._job.cancel()
            none = "No video is attached. Tools ▸ Video attaches one."
            self._show(
                self.video,
                None,
                "The video is hidden, as the patient's name is." if self.videos else none,
            )
        elif self.watched and not self._closed:
            time_s, videos = self.time_s, self.videos
            self._job.start(
                lambda _: self._decode(time_s, videos), lambda found: self._show(*found)
            )

    def _list_videos(self) -> None:
        session = self.view_state.session
        if (videos := attachments(session.recording, session.review)) != self.videos or not videos:
            self.videos, self.video = videos, next(iter(videos), None)
            self.refresh()

    def _decode(
        self, time_s: float, videos: list[Attachment]
    ) -> tuple[Attachment, Frame | None, str]:
        """In the background. Of videos that overlap, the later is shown."""
        begun, problem = [each for each in videos if each.offset_s <= time_s + 1e-4], None
        for each in reversed(begun):
            try:
                if each.path not in self._open:
                    self._open[each.path] = Video(each.path)
                video = self._open[each.path]
                if self._closed:
                    video.close()
                if frame := video.frame_at(time_s - each.offset_s):
                    self.rate_hz = video.rate_hz
                    return each, frame, ""
            except BrainwardError as error:
                problem = problem or (each, None, str(error))
        return problem or ((begun or videos[:1])[-1], None, "There is no video of this time.")

    def _show(self, video: Attachment | None, frame: Frame | None, message: str) -> None:
        self.video, self.image, self.message = video, None, message
        if video and frame:
            rows, columns, _ = frame.pixels.shape
            shape = columns, rows, 3 * columns, QImage.Format.Format_RGB888
            self.image = QImage(frame.pixels.data, *shape).copy()
            self.frame_s = video.offset_s + frame.time_s
        self.changed.emit()
