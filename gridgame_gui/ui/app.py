"""Starts the application."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.shell.faults import FaultGuard
from gridgame_gui.ui.shell.main_window import MainWindow
from gridgame_gui.ui.widgets.theme import application_icon

_SECONDS_PER_TURN_OF_A_THREAD = 0.0005
_COLLECTION_INTERVAL_MS = 1000
_WARM_UP_DELAY_MS = 300


def launch(source: str | None = None) -> int:
    """Opens the window, with that study if one is named, and returns the exit status once it is closed."""
    with open_window() as window:
        QTimer.singleShot(0, window, lambda: window.files.begin(source))
        return QApplication.exec()


@contextmanager
def open_window() -> Iterator[MainWindow]:
    """The application and its shown window, with workers that end when it does."""
    application = QApplication(sys.argv[:1])
    application.setApplicationName("GridGame")
    application.setDesktopFileName("gridgame")
    application.setWindowIcon(application_icon())
    application.setStyle("Fusion")
    # The window's thread gives up the interpreter at many calls into Qt, and must get it back at once.
    sys.setswitchinterval(_SECONDS_PER_TURN_OF_A_THREAD)
    _collect_garbage_in_this_thread_only(application)

    with WorkerPool(preload=[kind.solve.__module__ for kind in KINDS.values()]) as pool:
        service = SolverService(pool)
        window = MainWindow(service)
        with FaultGuard(window, window.files.autosave.save_now):
            window.show()
            QTimer.singleShot(_WARM_UP_DELAY_MS, service, service.warm_up)
            try:
                yield window
            finally:
                service.shutdown()


def _collect_garbage_in_this_thread_only(parent: QObject) -> None:
    """Python collects in whichever thread allocates, and a Qt object freed in another thread crashes."""

    def collect() -> None:
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        due = [generation for generation, (count, most) in enumerate(counts) if count > most]
        if due:
            gc.collect(max(due))

    gc.disable()
    gc.freeze()  # what has been imported so far stays, and need not be looked through again
    timer = QTimer(parent, interval=_COLLECTION_INTERVAL_MS)
    timer.timeout.connect(collect)
    timer.start()
