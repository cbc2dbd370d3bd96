"""The light and the dark theme, with colours that stay apart for colour-blind eyes and icons to match."""

from collections.abc import Sequence

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from gridgame_gui.installation import bundled_folder
from gridgame_gui.results.charts.palette import series_colour

# Icons read these at every paint, so changing them in place recolours those that already exist.
_ICON_COLOUR, _DISABLED_ICON_COLOUR = QColor(), QColor()

THEMES = {"system": Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}

_Role = QPalette.ColorRole
_TEXT_ROLES = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
_LIGHT_AND_DARK = {
    **dict.fromkeys(_TEXT_ROLES, ("#1B1F24", "#E6E8EB")),
    _Role.Window: ("#F2F3F5", "#2B2E33"),
    _Role.Base: ("#FFFFFF", "#1D2024"),
    _Role.AlternateBase: ("#F5F7F9", "#25282D"),
    _Role.Button: ("#F2F3F5", "#383C42"),
    _Role.Light: ("#FFFFFF", "#4C5159"),
    _Role.Midlight: ("#E3E6EA", "#41454C"),
    _Role.Mid: ("#C2C7CE", "#555A62"),
    _Role.Dark: ("#9AA0A8", "#15171A"),
    _Role.ToolTipBase: ("#FFFFFF", "#383C42"),
    _Role.PlaceholderText: ("#5F666E", "#A8ADB4"),
    _Role.Highlight: ("#0072B2", "#2A76AD"),
    _Role.Accent: ("#0072B2", "#56B4E9"),
    _Role.HighlightedText: ("#FFFFFF", "#FFFFFF"),
    _Role.Link: ("#0062A0", "#7CC4F0"),
}
_DISABLED_TEXT = ("#868C95", "#8F959E")  # still readable: a disabled entry of a menu may say why
# Fusion draws outlines and grid lines in a darker shade, which the dark theme would hide.
_LIGHTER_IN_THE_DARK = {
    "QCheckBox": (_Role.Base, _Role.Mid),
    "QRadioButton": (_Role.Base, _Role.Mid),
    "QMenu": (_Role.Base, _Role.Button),
    "SpreadsheetView": (_Role.Window, _Role.Light),
    "AreaChecklist": (_Role.Window, _Role.PlaceholderText),
}


def is_dark() -> bool:
    return QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def operator_colour(name: str, operators: Sequence[str]) -> QColor:
    """An operator's colour. `operators` is in the players' order: the areas, or "TSO" and then the DSOs."""
    return QColor(series_colour(operators.index(name))) if name in operators else muted_colour()


def good_colour() -> QColor:
    return QColor("#56B4E9" if is_dark() else "#0062A0")


def warning_colour() -> QColor:
    return QColor("#F0C040" if is_dark() else "#8A5A00")


def error_colour() -> QColor:
    return QColor("#FF8A5C" if is_dark() else "#B83C00")


def muted_colour() -> QColor:
    return QColor("#A8ADB4" if is_dark() else "#5F666E")


def icon(name: str, colour: QColor | None = None) -> QIcon:
    """A Material Design icon, such as "content-save"; in the text's colour unless another is given."""
    _recolour_icons()
    found: QIcon = qtawesome.icon(
        f"mdi6.{name}",
        color=colour or _ICON_COLOUR,
        color_disabled=_DISABLED_ICON_COLOUR,
        color_selected="white",
    )
    return found


def _recolour_icons() -> None:
    palette = QGuiApplication.palette()
    _ICON_COLOUR.setRgba(palette.color(QPalette.ColorGroup.Active, _Role.Text).rgba())
    _DISABLED_ICON_COLOUR.setRgba(palette.color(QPalette.ColorGroup.Disabled, _Role.Text).rgba())


def application_icon() -> QIcon:
    return QIcon(str(bundled_folder("resources") / "gridgame.svg"))


def apply_theme(name: str) -> None:
    """Switches to one of `THEMES`, by palette: not every desktop lets a program choose a colour scheme."""
    hints = QApplication.styleHints()
    if THEMES[name] is Qt.ColorScheme.Unknown or hints.colorScheme() is not THEMES[name]:
        hints.setColorScheme(THEMES[name])
    is_dark = name == "dark" or (name == "system" and hints.colorScheme() is Qt.ColorScheme.Dark)
    palette = QPalette(QColor(_LIGHT_AND_DARK[_Role.Window][is_dark]))
    for role, colours in _LIGHT_AND_DARK.items():
        palette.setColor(role, QColor(colours[is_dark]))
    for role in _TEXT_ROLES:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED_TEXT[is_dark]))
    QApplication.setPalette(palette)
    for widget_class, (role, lighter) in _LIGHTER_IN_THE_DARK.items():
        own = QPalette(palette)
        own.setColor(role, palette.color(lighter if is_dark else role))
        QApplication.setPalette(own, widget_class)  # type: ignore[arg-type]
    _recolour_icons()
    for widget in QApplication.allWidgets():
        if widget.styleSheet():  # a style sheet holds on to the palette it was first given
            widget.setStyleSheet(widget.styleSheet())
