"""Starts the application, and sets up its process: workers, garbage collection and unexpected errors."""

import faulthandler
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.installation import log_fault, own_folder
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.shell.main_window import MainWindow
from gridgame_gui.ui.widgets.text import show_error
from gridgame_gui.ui.widgets.theme import application_icon

_SWITCH_INTERVAL_SECONDS = 0.0005
_COLLECTION_INTERVAL_MS = 1000  # how often to see whether a garbage collection is due
_WARM_UP_DELAY_MS = 300  # lets the window paint before the workers start


def launch(source: str | None = None) -> int:
    """Opens the window, with that study if one is named, and returns the exit status once it is closed."""
    with open_window() as window:
        QTimer.singleShot(0, window, lambda: window.files.begin(source))
        return QApplication.exec()


@contextmanager
def open_window() -> Iterator[MainWindow]:
    """Makes the application and shows its window, with workers that end when the block does."""
    application = QApplication(sys.argv[:1])
    application.setApplicationName("GridGame")
    application.setDesktopFileName("gridgame")
    application.setWindowIcon(application_icon())
    application.setStyle("Fusion")
    # The window's thread gives up the interpreter at many calls into Qt, and must get it back at once.
    sys.setswitchinterval(_SWITCH_INTERVAL_SECONDS)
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
    """Replaces automatic garbage collection with a timer in the window's thread.

    Python collects in whichever thread allocates, and a Qt object freed in another thread crashes.
    """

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


class FaultGuard(QObject):
    """While entered, logs any exception that escapes a slot or handler, shows a message and autosaves."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, autosave: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._autosave = window, autosave
        self._is_showing = False
        self._cleanup = ExitStack()
        # Queued, since the error may come from another thread or from the middle of painting.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> None:
        self._cleanup.callback(setattr, sys, "excepthook", sys.excepthook)
        sys.excepthook = self._catch
        if not faulthandler.is_enabled():  # for a crash inside Qt, which no exception announces
            with suppress(OSError):
                own_folder("logs").mkdir(parents=True, exist_ok=True)
                faulthandler.enable(
                    self._cleanup.enter_context((own_folder("logs") / "crashes.log").open("a"))
                )
                self._cleanup.callback(faulthandler.disable)

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _catch(self, kind: type[BaseException], fault: BaseException, _trace: TracebackType | None) -> None:
        if isinstance(fault, KeyboardInterrupt):
            QApplication.closeAllWindows()
        elif isinstance(fault, GridGameError):
            self._caught.emit(str(fault))
        else:
            log = log_fault(fault)
            self._caught.emit(
                f"Something unexpected went wrong ({kind.__name__}). Your study is still open, and you can "
                "save it." + (f"\n\nThe details are in {log}" if log else "")
            )

    def _show(self, message: str) -> None:
        """Shows one message at a time, since an error in painting comes back with every repaint."""
        if not self._is_showing:
            self._is_showing = True
            box = show_error(self._window, "GridGame", message)
            box.finished.connect(lambda: setattr(self, "_is_showing", False))
            self._autosave()
