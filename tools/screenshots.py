"""Follow the tutorial in the real window, and write docs/images/ and docs/reference/keys.md.

xvfb-run -s "-screen 0 1920x1080x24 -dpi 96" python tools/screenshots.py
"""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from seizures import with_rhythms

from brainward.app.framework.launch import start_qt
from brainward.app.main import create_window
from brainward.app.window.help import shortcuts_page
from brainward.core import Mark, Review, simulate

DOCS = Path(__file__).parents[1] / "docs"


def main():
    application = start_qt(for_window=True)
    window = create_window()
    window.resize(1600, 900)
    window.show()
    window.activateWindow()

    def settle():
        QTest.qWait(300)
        while window.jobs.busy:
            time.sleep(0.02)
            application.processEvents()
        QTest.qWait(400)

    def press(*keys):
        for key in keys:
            QTest.keySequence(application.focusWidget() or window, QKeySequence(key))
            settle()

    def shoot(name):
        window.status.clearMessage()
        path = DOCS / "images" / f"{name}.png"
        window.grab().save(str(path))
        # A palette makes the file a third of the size.
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
            path
        )

    (DOCS / "reference" / "keys.md").write_text(shortcuts_page(window.commands), encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    window.open_session(simulate().recording)
    window.commands.run("source-space")
    settle()
    page = window.review.traces.page
    pane = page.panes[1]
    spike = QPoint(round(page.x(pane, 2.5)), round(pane.baselines[pane.labels.index("F9")]))
    QTest.mouseClick(window.review.traces.viewport(), Qt.MouseButton.LeftButton, pos=spike)
    press("1")
    shoot("review")
    press("Ctrl+Shift+F", "Return")
    shoot("clusters")
    press("Ctrl+Z", "Esc")
    press("Ctrl+F", "Return", "Return", "Return")
    shoot("candidates")
    press("Ctrl+A", "Ctrl+G", "J")
    shoot("average")
    press("F9", "Return", "Q")
    shoot("sources")
    window.open_session(with_rhythms(("T7", 6, 40, 46), ("F7", 4.5, 44, 60)))
    window.session.edit("Mark", Review().with_marks([Mark(40, 20, "seizure")]))
    press("Alt+Q")
    shoot("onset")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["BRAINWARD_HOME"] = home
        main()
