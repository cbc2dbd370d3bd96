"""GridGame's own folders, and the log of unexpected errors that the window and the command line share."""

import logging
import os
import platform
from logging.handlers import RotatingFileHandler
from pathlib import Path

import platformdirs

from gridgame_gui.installation import installed_version

_LARGEST_LOG_BYTES = 1_000_000


def own_folder(name: str) -> Path:
    """A folder of GridGame's own, under GRIDGAME_HOME if that is set, or else in the application data."""
    home = os.environ.get("GRIDGAME_HOME") or platformdirs.user_data_path("GridGame", appauthor=False)
    return Path(home, name)


def log_fault(fault: BaseException) -> Path | None:
    """Writes the traceback to the log, and returns the log's path, or None if it cannot be written."""
    path = own_folder("logs") / "gridgame.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, "a", _LARGEST_LOG_BYTES, 1, "utf-8")
    except OSError:
        return None
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log = logging.Logger("gridgame")
    log.addHandler(handler)
    log.error("GridGame %s on %s", installed_version("gridgame"), platform.platform(), exc_info=fault)
    handler.close()
    return path
