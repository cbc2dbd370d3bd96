"""Colours that stay apart for colour-blind eyes, in the light and the dark theme."""

from collections.abc import Sequence

from PySide6.QtGui import QColor, QGuiApplication, QPalette

from gridgame_gui.results.palette import series_colour


def is_dark() -> bool:
    return QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def operator_colour(name: str, operators: Sequence[str]) -> QColor:
    """Pass the areas in table order, or "TSO" and then the DSOs: the order of a result's players."""
    return QColor(series_colour(operators.index(name))) if name in operators else muted_colour()


def good_colour() -> QColor:
    return QColor("#56B4E9" if is_dark() else "#0062A0")


def warning_colour() -> QColor:
    return QColor("#F0C040" if is_dark() else "#8A5A00")


def error_colour() -> QColor:
    return QColor("#FF8A5C" if is_dark() else "#B83C00")


def muted_colour() -> QColor:
    return QColor("#A8ADB4" if is_dark() else "#5F666E")
