"""The Help menu: the manual, the list of shortcuts, made from the table of commands, and About."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout

from brainward import __version__

from ..framework.commands import MENUS, Command, Commands
from ..plotting.export import DISCLAIMER
from .window import Window

MOUSE = (
    ("Click a wave", "Cursor to its peak; with Ctrl, exactly there"),
    ("Drag", "Lead the cursor; the maps follow"),
    ("Shift + drag", "Select a stretch; Shift + click selects from the cursor"),
    ("Click a label", "Select that trace"),
    ("Right click", "What applies to that trace, label, mark or map"),
    ("Drag a mark's flag", "Move the mark; drag a span's end to resize it"),
    ("Wheel", "A second on or back; with Shift, down a long montage"),
    ("Drag the head", "Turn it; a double click lets it follow the field again"),
)
_PAGES = {
    **dict.fromkeys(("Candidates", "Average", "Focality"), "spikes"),
    **{
        name: name.lower()
        for name in ("Sources", "Cortex", "Report", "Channels", "Spectra", "Templates")
    },
    "Onset": "seizures",
    "MRI": "mri",
    "Components": "artifacts",
    "Trends": "measuring",
    "Clusters": "detection",
    "Montage editor": "montages",
}


def shortcuts(commands: Commands) -> dict[str, list[tuple[str, str]]]:
    """(keys, what they do) for each menu, the mouse, and then each workspace's own keys."""
    table: dict[str, list[tuple[str, str]]] = {name: [] for name in MENUS} | {"Mouse": [*MOUSE]}
    for command in commands:
        if command.keys and not command.id.startswith("montage.1."):
            part = (
                f"In {command.workspace}" if command.workspace else command.menu.partition("/")[0]
            )
            row = " or ".join(command.shown_keys), command.label.rstrip("…")
            table.setdefault(part, []).append(row)
    table["Montage"].append(("Shift with a montage's key", "That montage on the right"))
    return {name: rows for name, rows in table.items() if rows}


def shortcuts_page(commands: Commands) -> str:
    """The same as Markdown: docs/reference/keys.md."""
    parts = ["# Keys and mouse\n\n`F1` shows this list. On a Mac, Ctrl is ⌘.\n"]
    for name, rows in shortcuts(commands).items():
        lines = "".join(f"| {keys} | {label} |\n" for keys, label in rows)
        parts.append(f"## {name}\n\n| Key | Does |\n|---|---|\n{lines}")
    return "\n".join(parts)


def install(window: Window) -> None:
    def show(title: str, text: str, width: int, height: int) -> None:
        dialog = QDialog(window)
        dialog.setWindowTitle(title)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        QVBoxLayout(dialog).addWidget(browser := QTextBrowser())
        browser.setHtml(text)
        dialog.resize(width, height)
        dialog.show()

    def show_keys() -> None:
        rows = "".join(
            f"<tr><td colspan=2><h3><br>{name}</h3></td></tr>"
            + "".join(
                f"<tr><td><b>{html.escape(keys)}</b></td><td>{html.escape(label)}</td></tr>"
                for keys, label in listed
            )
            for name, listed in shortcuts(window.commands).items()
        )
        show("Keys and mouse", f"<table cellpadding=2>{rows}</table>", 660, 640)

    def show_manual() -> None:
        from .manual import Manual

        page = _PAGES.get(window.workspace_name, "reading") if window.session else "tutorial"
        Manual(window, f"guide/{page}.md").show()

    about = (
        f"<h2>Brainward {__version__}</h2><p>EEG on the scalp and in source space.</p>"
        f"<p><b>{DISCLAIMER}</b></p><p>BSD 3-clause licence. The head and cortex are adapted from "
        "FreeSurfer's fsaverage, and the MRI from McGill's ICBM152; their terms are in the "
        "package's resources folder.</p>"
    )
    window.commands.add(
        Command("manual", "Help", "Manual", show_manual, ("Ctrl+F1",), yields=True),
        Command("keys", "Help", "Keys and mouse", show_keys, ("F1",)),
        Command("notices", "Help", "Notices on this recording", window.status.show_notices),
        Command("about", "Help", "About Brainward", lambda: show("About", about, 440, 220)),
    )
