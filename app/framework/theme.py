"""The colours of the light and the dark theme."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from ...core.recording.traces import SCALP_KINDS, Row


@dataclass(frozen=True)
class Theme:
    paper: str
    panel: str
    ink: str
    faint: str
    grid: str
    gap: str
    left: str
    right: str
    midline: str
    polygraphy: str
    cursor: str
    accent: str
    warning: str
    """The ground of a banner."""

    def of_side(self, side: str) -> str:
        return {"left": self.left, "right": self.right}.get(side, self.midline)

    def of_row(self, row: Row) -> str:
        return self.of_side(row.side) if row.kind in SCALP_KINDS else self.polygraphy


LIGHT = Theme(
    paper="#fdfcf7",
    panel="#f1efe8",
    ink="#22252a",
    faint="#74777d",
    grid="#dfdcd0",
    gap="#e6e4dd",
    left="#12449c",
    right="#b3212b",
    midline="#22252a",
    polygraphy="#2e6b3f",
    cursor="#0b8f6a",
    accent="#2f6fc4",
    warning="#fbeab8",
)
DARK = Theme(
    paper="#15181d",
    panel="#23272e",
    ink="#e3e5e8",
    faint="#979ca5",
    grid="#2f343d",
    gap="#262a31",
    left="#7fb4ff",
    right="#ff8f8a",
    midline="#d8dade",
    polygraphy="#86cc98",
    cursor="#3fd6a8",
    accent="#3f7fd6",
    warning="#55461a",
)


def current_theme() -> Theme:
    """The theme in force. Widgets ask at each paint, so that a change reaches all of them."""
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(theme: Theme) -> None:
    # A new palette repaints every widget.
    if QApplication.palette().base().color() == QColor(theme.paper):
        return
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    role = QPalette.ColorRole
    for colour, roles in (
        (theme.paper, (role.Base, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.ink, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (theme.faint, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight,)),
        (theme.left, (role.Link,)),
        ("#ffffff", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(theme.faint, 0.7))
    # The platforms' own styles ignore a palette.
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion outlines a check box in a shade of the window's colour, which is lost in the dark.
    palette.setColor(role.Window, QColor(theme.faint if theme is DARK else theme.panel))
    for name in ("QCheckBox", "QRadioButton", "QSlider", "QTableView", "QTreeView"):
        QApplication.setPalette(palette, name)  # type: ignore[arg-type]


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def drawing_font(pixels: int = 12, *, bold: bool = False, italic: bool = False) -> QFont:
    """A font for drawn text. Its size is in pixels, so a page is laid out alike on any device."""
    font = QGuiApplication.font()
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setItalic(italic)
    return font
