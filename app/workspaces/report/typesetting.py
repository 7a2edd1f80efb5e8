"""Setting a report's blocks of text. Whatever they hold stays plain text."""

import html
from collections.abc import Iterable

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPainter,
    QPalette,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ....core.report.text import Block, Heading, OwnText, Signature, TableBlock
from ...framework.theme import LIGHT, drawing_font

# The second is the room for a heading and two lines.
_HEADING_PX, _UNDER_HEADING_PX = 15, 62


def typeset(blocks: Iterable[Block], size: QSizeF, font_px: int = 12) -> QTextDocument:
    """The blocks on as many pages of `size` as they need."""
    document = QTextDocument()
    document.setDefaultFont(drawing_font(font_px))
    document.setDocumentMargin(0)
    document.setUseDesignMetrics(True)
    document.setHtml("".join(map(_html, blocks)))
    document.setPageSize(size)
    _keep_headings_with_text(document)
    return document


def _keep_headings_with_text(document: QTextDocument) -> None:
    layout, height, line = document.documentLayout(), document.pageSize().height(), document.begin()
    while line.isValid():
        if line.charFormat().intProperty(QTextFormat.Property.FontPixelSize) == _HEADING_PX:
            top = layout.blockBoundingRect(line).top()
            if height - top % height < _UNDER_HEADING_PX:
                look = line.blockFormat()
                look.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(line).setBlockFormat(look)
        line = line.next()


def draw_text(painter: QPainter, box: QRectF, document: QTextDocument, page: int = 0) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette.setColor(QPalette.ColorRole.Text, QColor(LIGHT.ink))
    part = QRectF(0, page * box.height(), box.width(), box.height())
    # Or the next page's first line would be written too, unseen but for a search.
    context.clip = part.adjusted(0, 2, 0, -2)
    painter.save()
    painter.translate(box.topLeft() - part.topLeft())
    painter.setClipRect(part)
    document.documentLayout().draw(painter, context)
    painter.restore()


def _plain(text: str) -> str:
    return html.escape(text).replace("\r\n", "\n").replace("\n", "<br>")


def _html(block: Block) -> str:
    if isinstance(block, Heading):
        style = f"font-size: {_HEADING_PX}px; font-weight: 600; margin-top: 8px; margin-bottom: 2px"
        return f'<p style="{style}">{_plain(block.text)}</p>'
    if isinstance(block, TableBlock):
        rows = [
            "<tr>" + "".join(_cell(block, r, c, text) for c, text in enumerate(row)) + "</tr>"
            for r, row in enumerate(block.rows)
        ]
        if block.headed:
            rows[0] = f"<thead>{rows[0]}</thead>"
        # Qt ignores the top margin of what follows a table.
        style = "margin-top: 2px; margin-bottom: 7px"
        return f'<table cellspacing="0" width="100%" style="{style}">{"".join(rows)}</table>'
    if isinstance(block, Signature):
        cells = f"Read by {block.reader or '_' * 28}", f"Signature {'_' * 36}", f"Date {'_' * 16}"
        row = "".join(f'<td style="padding-top: 16px">{_plain(cell)}</td>' for cell in cells)
        return f'<table width="100%" style="margin-bottom: 7px"><tr>{row}</tr></table>'
    text = block.text if isinstance(block, OwnText) else block
    style = "white-space: pre-wrap; margin-top: {}px; margin-bottom: 0"
    return "".join(
        f'<p style="{style.format(0 if number else 5)}">{_plain(line) or "&nbsp;"}</p>'
        for number, line in enumerate(text.splitlines())
    )


def _cell(table: TableBlock, row: int, column: int, text: str) -> str:
    naming = row == 0 if table.headed else column == 0
    style = "padding: 2px 8px 2px 0" + f"; color: {LIGHT.faint}" * naming
    if table.headed:
        style += f"; border-bottom: 1px solid {LIGHT.grid}"
    width = ' width="130"' * (naming and not table.headed)
    return f'<td{width} style="{style}">{_plain(text)}</td>'
