import os
import shutil
import threading
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# The tests run side by side, one to a core.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Collecting them must not see the developer's own montages.
os.environ["BRAINWARD_HOME"] = str(Path(__file__).with_name("no-such-home"))

from brainward.app.cli.main import main
from brainward.core import export_traces, load_montage, simulate


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test has its own user folder."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("BRAINWARD_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def plots_at_once(request):
    """A window would import pyqtgraph in the background, and show its first plots late."""
    if "qapp" in request.fixturenames:
        import_module("brainward.app.plotting.plot_items")


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings. Tests must not write to it: see `copied`."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("BRAINWARD_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"no public recordings at {folder}; set BRAINWARD_TEST_DATA")
    return folder


@pytest.fixture
def copied(shared, tmp_path):
    """Copy a public recording to where a review may be saved beside it."""
    return lambda name: Path(shutil.copyfile(shared / name, tmp_path / Path(name).name))


@pytest.fixture(scope="session")
def simulation():
    """A minute with every focus. Tests share it and must not change it."""
    return simulate(60)


@pytest.fixture
def cli(capsys):
    """Run the command line; the result has `status`, `out` and `err`."""

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def simulated_edf(simulation, tmp_path_factory):
    """The minute as an EDF file. Tests share it and must not write beside it: see `edf`."""
    path, recording = tmp_path_factory.mktemp("simulated") / "patient.edf", simulation.recording
    export_traces(recording, load_montage("recorded").operator(recording), path)
    return path


@pytest.fixture
def edf(simulated_edf, tmp_path):
    """The minute as an EDF file of this test's own."""
    return Path(shutil.copy(simulated_edf, tmp_path))


@pytest.fixture
def new_reader(qtbot, monkeypatch):
    """Opens a window each time that it is called, and gives a `driving.Reader` at it."""
    from driving import Reader

    from brainward.app.main import create_window

    windows, threads = [], set(threading.enumerate())

    def start(width=1366, height=740):
        windows.append(window := create_window())
        window.resize(width, height)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        return Reader(window, qtbot, monkeypatch)

    yield start
    from PySide6.QtWidgets import QMessageBox

    monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton.Discard)
    for window in windows:
        assert window.close()
        window.deleteLater()
    qtbot.wait(1)
    assert set(threading.enumerate()) <= threads, "a thread outlived its window"


@pytest.fixture
def reader(new_reader):
    """A reader at an empty window."""
    return new_reader()


def pytest_collection_modifyitems(items):
    """The longest tests start first, so that the others run beside them."""
    items.sort(key=lambda item: item.path.name not in ("test_endurance.py", "test_trial.py"))


@pytest.fixture
def hold(monkeypatch):
    """`hold(owner, name)` gives an event. Until it is set, calls in the background wait."""
    gates = []

    def held(owner, name):
        gate, real = threading.Event(), getattr(owner, name)

        def waiting(*arguments, **options):
            if threading.current_thread() is not threading.main_thread():
                assert gate.wait(60)
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, waiting)
        gates.append(gate)
        return gate

    yield held
    for gate in gates:
        gate.set()
