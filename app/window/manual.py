"""The manual in a window of its own. Its pages are installed with the program."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImageReader, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

FOLDER = Path(__file__).resolve().parents[2] / "docs"

_PARTS = {"guide": "Guide", "reference": "Reference", "methods": "Methods"}
_FIRST = (
    "tutorial",
    "reading",
    "worklist",
    "montages",
    "detection",
    "spikes",
    "seizures",
    "sources",
    "cortex",
    "report",
)
_PICTURE_PX = 720
_PATH = Qt.ItemDataRole.UserRole


class Manual(QDialog):
    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Brainward manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = FOLDER / page
        self.words = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.contents, self.browser = QListWidget(), QTextBrowser(openLinks=False)
        self.browser.document().setDocumentMargin(16)
        side, row = QVBoxLayout(), QHBoxLayout(self)
        for widget in (self.words, self.contents):
            widget.setFixedWidth(270)
            side.addWidget(widget)
        row.addLayout(side)
        row.addWidget(self.browser, 1)
        self.contents.setWordWrap(True)
        self.contents.currentItemChanged.connect(self._chosen)
        self.words.textChanged.connect(self._list_pages)
        self.words.returnPressed.connect(self._find_next)
        self.browser.anchorClicked.connect(self.follow)
        self.resize(1100, 680)
        self._list_pages()
        self.show_page(self.page)

    def show_page(self, path: Path, heading: str = "") -> None:
        self.page, document = path, self.browser.document()
        document.setMarkdown(path.read_text(encoding="utf-8"))
        document.setBaseUrl(QUrl.fromLocalFile(str(path)))
        self._space_out(document)
        block = document.begin()
        while block.isValid() and heading:
            slug = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == heading:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))
                return
            block = block.next()
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif not link.path():
            self.show_page(self.page, link.fragment())
        else:
            path = (self.page.parent / (link.toLocalFile() or link.path())).resolve()
            if path.suffix == ".md" and path.is_file():
                self.show_page(path, link.fragment())

    def _space_out(self, document: QTextDocument) -> None:
        """Qt sets Markdown without room between paragraphs, and pictures at their full size."""
        block = document.begin()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not cursor.currentTable() and not style.nonBreakableLines():
                style.setTopMargin(18 if style.headingLevel() else 8)
                cursor.setBlockFormat(style)
            for found in re.finditer("\ufffc", block.text()):
                cursor.setPosition(block.position() + found.start())
                cursor.movePosition(cursor.MoveOperation.Right, cursor.MoveMode.KeepAnchor)
                picture = cursor.charFormat().toImageFormat()
                size = QImageReader(str(self.page.parent / picture.name())).size()
                picture.setWidth(min(size.width(), _PICTURE_PX))
                cursor.setCharFormat(picture)
            block = block.next()

    def _find_next(self) -> None:
        if (words := self.words.text().strip()) and not self.browser.find(words):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(words)

    def _list_pages(self) -> None:
        self.contents.clear()
        order = {name: number for number, name in enumerate(_FIRST)}
        for part, title in _PARTS.items():
            self.contents.addItem(heading := QListWidgetItem(title.upper()))
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            for path in sorted(
                (FOLDER / part).glob("*.md"), key=lambda p: (order.get(p.stem, 99), p)
            ):
                text = path.read_text(encoding="utf-8")
                if self.words.text().strip().casefold() in " ".join(text.split()).casefold():
                    self.contents.addItem(item := QListWidgetItem(text.partition("\n")[0][2:]))
                    item.setData(_PATH, str(path))

    def _chosen(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_PATH):
            self.show_page(Path(item.data(_PATH)))
