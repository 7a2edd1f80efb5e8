"""A report as pages, and those pages as a PDF."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter, QPen

from ....core.errors import Failure
from ....core.files import replacing
from ....core.readers.guard import require_output
from ....core.recording.recording import Recording
from ....core.report import text
from ....core.report.contents import Report, SpikeFinding, gather
from ....core.report.source_models import ModelFinding
from ....core.review.clock import day_text, time_text
from ....core.review.review import Review
from ....core.spikes.epochs import left_out_text
from ....core.spikes.focality import Focality
from ....core.text import counted, one_line
from ....core.trends.trends import Trends
from ...framework.theme import LIGHT
from ...plotting.export import DISCLAIMER, pdf_pages
from ...plotting.text import LEFT, write
from ...state.settings import Preferences
from ...state.view_state import DisplaySettings
from .figures import Figures
from .typesetting import draw_text, typeset

PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}

_MARGIN_MM = 12
_HEADER_PX, _FOOTER_PX = 48, 20
_GATHERING = 0.7
_RIGHT = Qt.AlignmentFlag.AlignRight


@dataclass(frozen=True)
class Request:
    """`display` is that of the example pages."""

    recording: Recording
    review: Review
    display: DisplaySettings
    preferences: Preferences
    with_patient: bool = False
    with_trends: bool = True
    paper: str = "a4"


@dataclass(frozen=True)
class ReportPage:
    title: str
    note: str
    draw: Callable[[QPainter, QRectF], None]
    disclaims: bool = False
    """Whether the drawing has the disclaimer in it."""


def write_report(
    path: Path, request: Request, progress: Callable[[float], None] = lambda _: None
) -> list[str]:
    """Write the PDF, and return notices on it. Any thread may call it."""
    require_output(path, [".pdf"], request.recording)
    with replacing(path) as draft:
        report = gather(
            request.recording,
            request.review,
            with_patient=request.with_patient,
            with_trends=request.with_trends,
            montages=request.display.montages[:1],
            filters=request.display.filters,
            progress=lambda share: progress(_GATHERING * share),
        )
        paper = QPageSize(PAPERS[request.paper])
        with pdf_pages(draft, paper, _MARGIN_MM, landscape=True) as writer:
            _print(
                writer, report, request, lambda done: progress(_GATHERING + (1 - _GATHERING) * done)
            )
    return list(report.left_out)


def _print(
    writer: QPdfWriter, report: Report, request: Request, progress: Callable[[float], None]
) -> None:
    writer.setTitle("EEG review")
    whole = QRectF(0, 0, writer.width(), writer.height())
    body = whole.adjusted(0, _HEADER_PX, 0, -_FOOTER_PX)
    pages = list(_pages(report, Figures(report, request.display, request.preferences), body))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages):
            progress(number / len(pages))
            if number:
                writer.newPage()
            _draw_frame(painter, whole, report, page, f"Page {number + 1} of {len(pages)}")
            painter.save()
            page.draw(painter, body)
            painter.restore()


def _pages(report: Report, figures: Figures, body: QRectF) -> Iterator[ReportPage]:
    note = "What was marked and measured. It draws no clinical conclusion."
    yield from _text("EEG review", note, text.opening(report), body)
    if isinstance(report.trends, Trends):
        note = "The spectrogram and the amplitude-integrated EEG of each side, and the marks."
        yield ReportPage("The whole recording", note, partial(figures.trends, report.trends))
    for finding in report.findings:
        yield from _of_finding(report, figures, finding, body)
    for model in report.other_models:
        if not isinstance(model.fit, Failure):
            yield from _of_model("Running EEG", figures, model, body)
    display = figures.display
    scale = f"{display.gain('eeg'):g} µV/mm, {display.mm_per_s:g} mm/s"
    pages = f"{display.montages[0].title}, {display.filters}, {scale}"
    yield from _text("EEG review", "How this report was made.", text.settings(report, pages), body)


def _text(title: str, note: str, blocks: list[text.Block], body: QRectF) -> Iterator[ReportPage]:
    document = typeset(blocks, body.size())
    for page in range(document.pageCount()):
        draw = partial(draw_text, document=document, page=page)
        yield ReportPage(title, "Continued." if page else note, draw)


def _of_finding(
    report: Report, figures: Figures, finding: SpikeFinding, body: QRectF
) -> Iterator[ReportPage]:
    name, average, recording = finding.name, finding.average, report.recording
    if (time_s := finding.example_s) is not None:
        typical = not isinstance(average, Failure) and average.count > 2
        note = (
            f"{counted(finding.count, 'mark')}, {text.rate_text(finding)}. "
            f"{'The one most like their average' if typical else 'This one'} is at "
            f"{day_text(recording, time_s)} {time_text(recording, time_s)}."
        )
        yield ReportPage(f"{name}: example", note, partial(figures.example, time_s), disclaims=True)
    if isinstance(average, Failure):
        return
    title = f"{name}: average" if average.times_s else "The average"
    note = f"{average}." if average.times_s else "As the file holds it."
    yield ReportPage(title, note, partial(figures.average, finding, average), disclaims=True)
    if figures.has_maps(average):
        title, note = f"{name}: maps", "Each map has its own scale."
        if isinstance(focality := finding.focality, Focality):
            title += " and focality"
            note += " The large ring is the example." * (len(focality.times_s) > 1)
            note += f" Focality: {left_out_text(focality.left_out)}." * bool(focality.left_out)
        yield ReportPage(title, note, partial(figures.maps, finding, average))
    for model in finding.models:
        yield from _of_model(name, figures, model, body)


def _of_model(
    name: str, figures: Figures, model: ModelFinding, body: QRectF
) -> Iterator[ReportPage]:
    own = f"source model “{model.stored.model.name}”"
    title = f"{name}: {'automatic source model' if model.automatic else own}"
    if model.baseless:
        yield from _text(title, "It says nothing of a place.", text.model_blocks(model), body)
    elif not isinstance(model.fit, Failure):
        beside = "the probe" if model.automatic else "the same sources"
        note = f"The sources' waveforms, and {beside} among the 25 regions. The window is shaded."
        yield ReportPage(title, note, partial(figures.model, model, model.fit))
    elif not model.automatic:
        yield from _text(title, "It cannot be applied.", text.model_blocks(model), body)


def _draw_frame(
    painter: QPainter, whole: QRectF, report: Report, page: ReportPage, number: str
) -> None:
    width, recording = whole.width(), report.recording
    write(
        painter,
        QRectF(0, 0, 0.6 * width, 22),
        one_line(page.title),
        LIGHT.ink,
        18,
        align=LEFT,
        bold=True,
    )
    write(painter, QRectF(0, 23, width, 16), one_line(page.note), LIGHT.faint, align=LEFT)
    facts = [
        "Simulated" * recording.simulated,
        report.patient,
        day_text(recording, recording.start_s),
    ]
    whose = one_line(" · ".join(filter(None, facts)))
    write(painter, QRectF(0.6 * width, 0, 0.4 * width, 22), whose, LIGHT.ink, 12, _RIGHT)
    painter.setPen(QPen(QColor(LIGHT.grid), 1))
    painter.drawLine(QLineF(0, _HEADER_PX - 6, width, _HEADER_PX - 6))
    foot = QRectF(0, whole.height() - 14, width, 14)
    write(
        painter, foot, f"Brainward. {DISCLAIMER}" * (not page.disclaims), LIGHT.faint, 9, align=LEFT
    )
    write(painter, foot, number, LIGHT.faint, 9, _RIGHT)
