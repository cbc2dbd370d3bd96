"""Icons that follow the theme."""

import qtawesome
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette

from gridgame_gui.bundled import bundled_folder

# Icons read these at every paint, so changing them in place recolours those that already exist.
_INK, _FADED_INK = QColor(), QColor()


def icon(name: str, colour: QColor | None = None) -> QIcon:
    """A Material Design icon, such as "content-save"; in the text's colour unless another is given."""
    recolour_icons()
    found: QIcon = qtawesome.icon(
        f"mdi6.{name}", color=colour or _INK, color_disabled=_FADED_INK, color_selected="white"
    )
    return found


def recolour_icons() -> None:
    palette = QGuiApplication.palette()
    for ink, group in ((_INK, QPalette.ColorGroup.Active), (_FADED_INK, QPalette.ColorGroup.Disabled)):
        ink.setRgba(palette.color(group, QPalette.ColorRole.Text).rgba())


def application_icon() -> QIcon:
    return QIcon(str(bundled_folder("resources") / "gridgame.svg"))
