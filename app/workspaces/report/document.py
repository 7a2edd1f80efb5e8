"""A report as pages, and those pages as a PDF."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLineF, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from ....core.anatomy.places import APPROXIMATE
from ....core.errors import Failure, attempt
from ....core.files import replacing
from ....core.readers.guard import require_output
from ....core.recording.recording import Recording
from ....core.report import text
from ....core.report.contents import Report, SeizureFinding, SpikeFinding, gather
from ....core.report.source_models import ModelFinding
from ....core.review.clock import day_text, time_text
from ....core.review.pinned_pages import pinned_pages
from ....core.review.review import Review
from ....core.seizures.marked import span_text
from ....core.spikes.epochs import left_out_text
from ....core.spikes.focality import Focality
from ....core.text import counted, one_line, rate_text
from ....core.trends.trends import Trends
from ...framework.theme import LIGHT
from ...plotting.export import DISCLAIMER, pdf_pages
from ...plotting.text import LEFT, write
from ...state.settings import Preferences
from ...state.view_state import DisplaySettings
from .figures import Figures, draw_sheet
from .typesetting import draw_text, typeset

Draw = Callable[[QPainter, QRectF], None]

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
    omitted: frozenset[str] = frozenset()
    paper: str = "a4"
    reader: str = ""


@dataclass(frozen=True)
class ReportPage:
    title: str
    note: str
    draw: Draw
    disclaims: bool = False
    """Whether the drawing has the disclaimer in it."""
    figure: Hashable = None
    """Tells a drawing that the reader's text cannot change from the report's others."""


def write_report(
    path: Path, request: Request, progress: Callable[[float], None] = lambda _: None
) -> list[str]:
    """Write the PDF, and return notices on it. Any thread may call it."""
    require_output(path, [".pdf"], request.recording)
    with replacing(path) as draft:
        report = gather_for(request, lambda share: progress(_GATHERING * share))
        paper = QPageSize(PAPERS[request.paper])
        with pdf_pages(draft, paper, _MARGIN_MM, landscape=True) as writer:
            _print(
                writer, report, request, lambda done: progress(_GATHERING + (1 - _GATHERING) * done)
            )
    return list(report.left_out)


def gather_for(request: Request, progress: Callable[[float], None]) -> Report:
    return gather(
        request.recording,
        request.review,
        with_patient=request.with_patient,
        omitted=request.omitted,
        reader=request.reader,
        montages=request.display.montages[:1],
        filters=request.display.filters,
        progress=progress,
    )


def paper_px(paper: str) -> tuple[int, int]:
    """The room within the margins."""
    margins, turned = QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Orientation.Landscape
    layout = QPageLayout(QPageSize(PAPERS[paper]), turned, margins, QPageLayout.Unit.Millimeter)
    return layout.paintRectPixels(96).width(), layout.paintRectPixels(96).height()


def body_of(whole: QRectF) -> QRectF:
    return whole.adjusted(0, _HEADER_PX, 0, -_FOOTER_PX)


def _print(
    writer: QPdfWriter, report: Report, request: Request, progress: Callable[[float], None]
) -> None:
    writer.setTitle("EEG review")
    whole = QRectF(0, 0, writer.width(), writer.height())
    pages = pages_of(report, request, body := body_of(whole))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages):
            progress(number / len(pages))
            if number:
                writer.newPage()
            draw_frame(painter, whole, report, page, number, len(pages))
            painter.save()
            page.draw(painter, body)
            painter.restore()


def pages_of(report: Report, request: Request, body: QRectF) -> list[ReportPage]:
    return list(_Pages(report, Figures(report, request.display, request.preferences), body))


class _Pages:
    def __init__(self, report: Report, figures: Figures, body: QRectF) -> None:
        self._report, self._figures, self._body = report, figures, body
        self._once, self._drawn = text.Once(), Counter[str]()

    def __iter__(self) -> Iterator[ReportPage]:
        report, figures = self._report, self._figures
        note = "Apart from the reader's own text, this report draws no clinical conclusion."
        yield from self._text("EEG review", note, text.opening(report))
        if self._has("pages"):
            yield from self._pinned()
        if isinstance(report.trends, Trends) and self._has("trends"):
            note = "The spectrogram and the amplitude-integrated EEG of each side, and the marks."
            yield self._figure("The whole recording", note, partial(figures.trends, report.trends))
        for number, seizure in enumerate(report.seizures, 1):
            yield from self._of_seizure(f"Seizure {number}", seizure)
        for finding in report.findings:
            yield from self._of_finding(finding)
        for model in report.other_models:
            if not isinstance(model.fit, Failure):
                yield from self._of_model(model.stored.average or "Running EEG", model)
        if self._has("settings"):
            display = figures.display
            scale = f"{display.gain('eeg'):g} µV/mm, {display.time_base}"
            pages = f"{display.montages[0].title}, {display.filters}, {scale}"
            note = "How this report was made."
            yield from self._text("EEG review", note, text.settings(report, pages))

    def _has(self, part: str) -> bool:
        return part not in self._report.omitted

    def _text(self, title: str, note: str, blocks: list[text.Block]) -> Iterator[ReportPage]:
        document = typeset(self._once(title, blocks), self._body.size())
        for page in range(document.pageCount()):
            draw = partial(draw_text, document=document, page=page)
            yield ReportPage(title, "Continued." if page else note, draw)

    def _figure(self, title: str, note: str, draw: Draw, *, disclaims: bool = False) -> ReportPage:
        # Two spike types may have one name.
        self._drawn[title] += 1
        return ReportPage(title, note, draw, disclaims, (title, self._drawn[title]))

    def _pinned(self) -> Iterator[ReportPage]:
        for number, page in enumerate(pinned_pages(self._report.review).values(), 1):
            title = f"Pinned page {number}"
            view_state = attempt(partial(self._figures.pinned, page))
            if page is None or isinstance(view_state, Failure):
                reasons: list[text.Block] = [f"{title} cannot be drawn. {view_state}"]
                yield from self._text(title, page.caption if page else "", reasons)
            else:
                draw = partial(draw_sheet, view_state, caption=page.caption)
                yield ReportPage(title, "", draw, disclaims=True, figure=repr(page))

    def _of_seizure(self, name: str, seizure: SeizureFinding) -> Iterator[ReportPage]:
        mark, recording = seizure.mark, self._report.recording
        span = f"Marked from {span_text(recording, mark.onset_s, mark.stop_s)}."
        # A brief seizure is on one page whole.
        starts_s = {"onset": mark.onset_s - 3}
        if mark.duration_s > 6:
            starts_s |= {"evolution": (mark.onset_s + mark.stop_s) / 2 - 5, "end": mark.stop_s - 7}
        for part, start_s in starts_s.items():
            draw: Draw = partial(self._figures.seizure_page, seizure, start_s)
            yield self._figure(f"{name}: {part}", span, draw, disclaims=True)
        chosen = "The reader chose the window." if seizure.kept else "No one has judged the window."
        draw = partial(self._figures.onset, seizure)
        yield self._figure(f"{name}: rhythm and source", f"{span} {chosen}", draw)

    def _of_finding(self, finding: SpikeFinding) -> Iterator[ReportPage]:
        name, average, figures = finding.name, finding.average, self._figures
        recording = self._report.recording
        if (time_s := finding.example_s) is not None and self._has("examples"):
            typical = not isinstance(average, Failure) and average.count > 2
            rate = rate_text(finding.count, finding.per_minute or 0)
            note = (
                f"{counted(finding.count, 'mark')}, {rate}. "
                f"{'The one most like their average' if typical else 'This one'} is at "
                f"{day_text(recording, time_s)} {time_text(recording, time_s)}."
            )
            draw: Draw = partial(figures.example, time_s)
            yield self._figure(f"{name}: example", note, draw, disclaims=True)
        if isinstance(average, Failure):
            return
        if self._has("averages"):
            title = f"{name}: average" if average.times_s else "The average"
            note = f"{average}." if average.times_s else "As the file holds it."
            draw = partial(figures.average, finding, average)
            yield self._figure(title, note, draw, disclaims=True)
        if figures.has_maps(average) and self._has("maps"):
            title, note = f"{name}: maps", "Each map has its own scale."
            if isinstance(focality := finding.focality, Focality):
                title += " and focality"
                note += " The large ring is the example." * (len(focality.times_s) > 1)
                left_out = focality.left_out
                note += f" Focality: {left_out_text(left_out)}." * bool(left_out)
            yield self._figure(title, note, partial(figures.maps, finding, average))
        for model in finding.models:
            yield from self._of_model(name, model)
        if finding.images and self._has("images"):
            note = (
                f"The average of {name} at half its rise, on a template brain, not the patient's."
            )
            remarks = self._once(title := f"{name}: cortex and MRI", [APPROXIMATE])
            draw = partial(figures.images, finding, average, remarks=bool(remarks))
            yield self._figure(title, note, draw)

    def _of_model(self, name: str, model: ModelFinding) -> Iterator[ReportPage]:
        if not self._has("models"):
            return
        own = f"source model “{model.stored.model.name}”"
        title = f"{name}: {'automatic source model' if model.automatic else own}"
        blocks = text.model_blocks(model)
        if model.baseless:
            yield from self._text(title, "It says nothing of a place.", blocks)
        elif not isinstance(model.fit, Failure):
            beside = "the probe" if model.automatic else "the same sources"
            note = (
                f"The sources' waveforms, and {beside} among the 25 regions. The window is shaded."
            )
            draw = partial(self._figures.model, model, model.fit, self._once(title, blocks))
            yield self._figure(title, note, draw)
        elif not model.automatic:
            yield from self._text(title, "It cannot be applied.", blocks)


def draw_frame(
    painter: QPainter, whole: QRectF, report: Report, page: ReportPage, number: int, count: int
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
    write(painter, foot, f"Page {number + 1} of {count}", LIGHT.faint, 9, _RIGHT)
