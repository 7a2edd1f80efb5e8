from importlib.resources import files

from PySide6.QtCore import QObject
from PySide6.QtGui import QFileOpenEvent, QIcon

from brainward.app.framework.platform import FinderFiles


def test_a_file_from_the_finder_is_opened(reader, qapp, edf):
    application = QObject()
    FinderFiles(application, reader.window.open)
    qapp.sendEvent(application, QFileOpenEvent(str(edf)))
    reader.wait()
    assert reader.window.session.recording.path == edf


def test_qt_can_draw_the_icon(qapp):
    image = QIcon(str(files("brainward.resources") / "brainward.svg")).pixmap(64, 64).toImage()
    assert image.pixelColor(6, 32).name() == "#16408f"
