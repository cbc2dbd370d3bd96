"""Whether a window can open. Without this check, Qt would abort the process."""

import os
import sys

from gridgame_gui.errors import InputError

_HEADLESS = """GridGame also runs without a window:
  {command} examples
  {command} run nine_bus --report report.xlsx
  {command} --help"""


def require_display() -> None:
    advice = _HEADLESS.format(command=os.environ.get("GRIDGAME_COMMAND", "gridgame"))
    needs_server = sys.platform not in ("win32", "darwin")
    if needs_server and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(f"There is no display to open the window on. {advice}")
    try:
        import gridgame_gui.ui.plain_text  # noqa: F401 (the lightest module that loads Qt's libraries)
    except ImportError as missing:
        raise InputError(
            f"Qt could not be loaded ({missing}). On Debian and Ubuntu, packaging/start.py installs the "
            f"libraries it needs. {advice}"
        ) from None
