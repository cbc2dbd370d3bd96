"""An unexpected error shows a short message, writes a log and keeps the study."""

import faulthandler
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.logs import log_fault, own_folder
from gridgame_gui.ui.widgets.text import show_error


class FaultGuard(QObject):
    """While entered, it takes every exception that escapes a slot or an event handler."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, keep_study: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._keep_study = window, keep_study
        self._is_showing = False
        self._undo = ExitStack()
        # Queued, since the error may come from another thread or from the middle of painting.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> None:
        self._undo.callback(setattr, sys, "excepthook", sys.excepthook)
        sys.excepthook = self._catch
        if not faulthandler.is_enabled():  # for a crash inside Qt, which no exception announces
            with suppress(OSError):
                own_folder("logs").mkdir(parents=True, exist_ok=True)
                faulthandler.enable(self._undo.enter_context((own_folder("logs") / "crashes.log").open("a")))
                self._undo.callback(faulthandler.disable)

    def __exit__(self, *_: object) -> None:
        self._undo.close()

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
        """One box at a time: an error in painting comes back with every repaint."""
        if not self._is_showing:
            self._is_showing = True
            box = show_error(self._window, "GridGame", message)
            box.finished.connect(lambda: setattr(self, "_is_showing", False))
            self._keep_study()
