"""The diagram's colours and fonts, in the light and the dark theme."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont, QGuiApplication

from gridgame_gui.ui.widgets.theme import error_colour, is_dark

# Each runs from near the paper to far from it, so that it also reads in grey.
_LIGHT_RAMP = ("#9BD1B8", "#2E9AA6", "#2B55A2", "#33104F")
_DARK_RAMP = ("#46608C", "#279A94", "#86D05A", "#FDE725")


@dataclass(frozen=True)
class Style:
    paper: QColor
    ink: QColor
    faint_ink: QColor
    line: QColor
    alarm: QColor
    selection: QColor
    ramp: tuple[str, ...]

    @classmethod
    def of_theme(cls) -> Style:
        if is_dark():
            paper, ink, faint_ink, line, selection = "#1B1E23", "#EEF0F3", "#B4BAC3", "#8C949F", "#6CB8FF"
        else:
            paper, ink, faint_ink, line, selection = "#FFFFFF", "#1B1F24", "#505862", "#7C8590", "#1A7FE8"
        inks = QColor(paper), QColor(ink), QColor(faint_ink), QColor(line)
        return cls(*inks, error_colour(), QColor(selection), _DARK_RAMP if is_dark() else _LIGHT_RAMP)

    def ramp_colour(self, fraction: float) -> QColor:
        position = min(max(fraction, 0), 1) * (len(self.ramp) - 1)
        step = min(int(position), len(self.ramp) - 2)
        return blend(QColor(self.ramp[step]), QColor(self.ramp[step + 1]), position - step)


def font(pixels: int, *, bold: bool = False) -> QFont:
    """Sized in pixels, so that a picture is the same on the screen, in a PNG and in an SVG."""
    sized = QFont(QGuiApplication.font())
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


def blend(start: QColor, end: QColor, fraction: float) -> QColor:
    channels = ((start.red(), end.red()), (start.green(), end.green()), (start.blue(), end.blue()))
    red, green, blue = (round(a + (b - a) * fraction) for a, b in channels)
    return QColor(red, green, blue)


def translucent(colour: QColor, opacity: float) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), round(255 * opacity))


def text_colour_on(fill: QColor) -> QColor:
    brightness = 0.299 * fill.red() + 0.587 * fill.green() + 0.114 * fill.blue()
    return QColor("#101317" if brightness > 135 else "#FFFFFF")
