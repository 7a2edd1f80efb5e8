"""A case in the real window of an installed Brainward: `.ci/windows` runs it with that Python."""

import sys
import time
from dataclasses import replace

from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest

from brainward.app.framework.launch import start_qt
from brainward.core import export_traces, load_montage, save_montage, simulate

# Wine 8 lacks the settings that Qt asks for, and Qt would abort.
QGuiApplication.setDesktopSettingsAware(False)
application = start_qt(for_window=True)
assert application.platformName() == "windows"

from brainward.app.main import create_window  # noqa: E402

path, picture = sys.argv[1:]
simulation = simulate(40)
export_traces(simulation.recording, load_montage("recorded").operator(simulation.recording), path)
save_montage(replace(load_montage("bipolar"), title="Ward", key=""))
window = create_window()
window.resize(1366, 740)
window.show()
window.activateWindow()


def press(*keys):
    for key in keys:
        QTest.keySequence(application.focusWidget() or window, QKeySequence(key))
    QTest.qWait(300)
    while window.jobs.busy:
        time.sleep(0.02)
        application.processEvents()
    QTest.qWait(300)


window.open(path)
press()
for spike in (spike for spike in simulation.spikes if spike.focus == "left polar"):
    window.view_state.set_cursor(spike.peak_s, centre=True)
    press("1")
for key in ("Ctrl+G", "F9", "Return"):
    press(key)
(source,) = window.workspace.state.results.fit.table()
window.grab().save(picture)
print(f"{len(window.session.review.marks)} spikes marked, and fitted: {source['region']}")
assert source["region"].startswith("left")
assert window.close()
