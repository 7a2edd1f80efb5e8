"""The report's pages as they will be printed, drawn in the background."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from ....core.report.contents import Report, reworded
from ....core.review.review import Review, sections
from ...framework.jobs import BackgroundResult, Jobs, Progress
from ...framework.theme import current_theme, drawing_font
from ...plotting.pictures import blank_picture
from .document import Request, body_of, draw_frame, gather_for, pages_of, paper_px

_GAP_PX, _MARGIN_PX = 12, 30
_WORDS = ("report", "pages", "status")


@dataclass
class _Kept:
    """What typing does not change. One job at a time uses it."""

    measured_from: object = None
    report: Report | None = None
    drawn_from: object = None
    figures: dict[object, QImage] = field(default_factory=dict)


class Preview(QAbstractScrollArea):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.pages: list[QImage] = []
        self.titles: list[str] = []
        self.message = "Drawing the report…"
        self._job = BackgroundResult(jobs, "Drawing the report", quiet=True, serial=True)
        self._kept = _Kept()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setAccessibleName("Preview of the report")

    def show_report(self, request: Request) -> None:
        def show(drawn: list[tuple[str, QImage]]) -> None:
            self.titles, self.pages = [title for title, _ in drawn], [page for _, page in drawn]
            self.message = ""
            self._arrange()

        def failed(reason: str) -> None:
            show([])
            self.message = reason

        ratio = self.devicePixelRatioF()
        self._job.start(lambda progress: _draw(request, self._kept, ratio, progress), show, failed)

    def cancel(self) -> None:
        self._job.cancel()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        size, whole = self._page_size(), self.viewport().rect()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(current_theme().grid))
            painter.setFont(drawing_font(14))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(whole.adjusted(30, 0, -30, 0), flags, self.message)
            for number, page in enumerate(self.pages):
                top = (
                    _GAP_PX + number * (size.height() + _GAP_PX) - self.verticalScrollBar().value()
                )
                if -size.height() < top < whole.height():
                    # A painter's own scaling would drop the thin lines.
                    scaled = page.scaled(
                        size * self.devicePixelRatioF(),
                        mode=Qt.TransformationMode.SmoothTransformation,
                    )
                    painter.drawImage(QRectF(_GAP_PX, top, size.width(), size.height()), scaled)

    def _page_size(self) -> QSize:
        width = max(self.viewport().width() - 2 * _GAP_PX, 1)
        shape = self.pages[0].height() / self.pages[0].width() if self.pages else 0
        return QSize(width, round(width * shape))

    def _arrange(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, len(self.pages) * (self._page_size().height() + _GAP_PX) + _GAP_PX - room)
        bar.setPageStep(room)
        bar.setSingleStep(40)
        self.viewport().update()


def _draw(
    request: Request, kept: _Kept, ratio: float, progress: Progress
) -> list[tuple[str, QImage]]:
    measured = Review({k: v for k, v in sections(request.review).items() if k not in _WORDS})
    made_from = replace(
        request, review=measured, omitted=request.omitted & {"trends", "images", "seizures"}
    )
    made_from = replace(made_from, paper="", reader="")
    if not kept.report or kept.measured_from != made_from:
        kept.report, kept.measured_from = gather_for(request, progress), made_from
    if kept.drawn_from != (drawn_from := (made_from, request.paper, ratio)):
        kept.drawn_from, kept.figures = drawn_from, {}
    report = reworded(kept.report, request.review, request.omitted, request.reader)
    whole = QRectF(0, 0, *paper_px(request.paper))
    pages, drawn, figures = pages_of(report, request, body_of(whole)), [], {}
    for number, page in enumerate(pages):
        progress(number / len(pages))
        if page.figure is None or (body := kept.figures.get(page.figure)) is None:
            paper = whole.size().toSize() + QSize(2 * _MARGIN_PX, 2 * _MARGIN_PX)
            body = blank_picture(paper, ratio, "white")
            with QPainter(body) as painter:
                painter.translate(_MARGIN_PX, _MARGIN_PX)
                page.draw(painter, body_of(whole))
        figures[page.figure] = kept.figures[page.figure] = body
        with QPainter(image := body.copy()) as painter:
            painter.translate(_MARGIN_PX, _MARGIN_PX)
            draw_frame(painter, whole, report, page, number, len(pages))
        drawn.append((page.title, image))
    kept.figures = figures
    return drawn
