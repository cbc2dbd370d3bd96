import gc
from functools import partial

import pytest
from PySide6.QtCore import QEvent, Qt

from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.shell.main_window import MainWindow
from tests.support import example
from tests.ui.operating import PATIENCE_MS, bring_to_front


@pytest.fixture
def qtbot(qtbot):
    """pytest-qt's bot with longer waits: its own five seconds are too few on a busy machine."""
    for wait in ("waitUntil", "waitSignal", "waitSignals", "waitActive", "waitExposed"):
        setattr(qtbot, wait, partial(getattr(qtbot, wait), timeout=PATIENCE_MS))
    return qtbot


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    """A temporary folder that stands in for the user's own settings, logs and recovery files."""
    folder = tmp_path_factory.mktemp("user")
    monkeypatch.setenv("GRIDGAME_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True, scope="module")
def garbage_in_this_thread_only():
    """Stops automatic collection, as the application does: a Qt object freed in another thread crashes."""
    gc.disable()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture(scope="session")
def worker_pool():
    with WorkerPool(1) as pool:
        yield pool


@pytest.fixture
def service(qapp, worker_pool):
    service = SolverService(worker_pool)
    yield service
    service.shutdown()


@pytest.fixture
def document(qapp):
    """A document that holds the nine-bus example; `document.open(study)` puts another in its place."""
    return StudyDocument(example("nine_bus"))


@pytest.fixture
def new_window(qapp, worker_pool):
    """Makes shown main windows, and closes them afterwards whatever they hold."""
    windows, palette = [], qapp.palette()

    def make():
        windows.append(MainWindow(SolverService(worker_pool)))
        windows[-1].setWindowState(Qt.WindowState.WindowNoState)
        windows[-1].resize(1366, 768)
        windows[-1].show()
        bring_to_front(windows[-1])
        return windows[-1]

    yield make
    for window in windows:
        window.context.service.shutdown()
        window.document.mark_saved()
        window.close()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qapp.setPalette(palette)


@pytest.fixture
def window(new_window):
    return new_window()
