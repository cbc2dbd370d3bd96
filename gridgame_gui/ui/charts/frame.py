"""What every plot has: a title, a legend, values on hover, zoom, copy and save."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QIODevice, QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QGuiApplication,
    QImage,
    QKeySequence,
    QPaintDevice,
    QPainter,
    QPalette,
    QPen,
    QResizeEvent,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QMenu, QToolButton, QToolTip, QVBoxLayout, QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.results.charts.graph import Place
from gridgame_gui.ui.charts.axes import ChartAxis
from gridgame_gui.ui.charts.legend import PlotLegend
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import as_markup, heading_label, show_error
from gridgame_gui.ui.widgets.theme import icon

PLOT_HEIGHT_IN_LINES = 16  # of text, so that a plot grows with the font
_REACH_PIXELS = 14  # how near the pointer must come to a point
_MOST_HOVER_TEXTS = 12  # more would make a tooltip that covers the plot
_NARROW = 330  # pixels; a narrower plot needs the room for its title, so its menu shows only an icon
_PICTURE_SCALE = 2  # pixels of a picture to each of the screen's, so that it stays sharp when pasted


@dataclass
class HoverTexts:
    """What a plot says about each of its areas and points, which are placed in the plot's own units."""

    areas: list[tuple[QRectF, str]] = field(default_factory=list)
    points: list[tuple[float, float, str]] = field(default_factory=list)

    def at(self, place: QPointF, pixel: tuple[float, float]) -> str:
        """The text for a place, given the size of a pixel. Points that coincide each give theirs."""
        if self.points:
            offsets = np.array([point[:2] for point in self.points]) - (place.x(), place.y())
            distances = np.hypot(*(offsets / pixel).T)
            if distances.min() <= _REACH_PIXELS:
                nearest = np.flatnonzero(distances <= distances.min() + 0.5)
                return "\n".join(
                    list(dict.fromkeys(self.points[index][2] for index in nearest))[:_MOST_HOVER_TEXTS]
                )
        for slack in (0, 4):  # the second pass finds bars too flat to point at
            wider, higher = slack * pixel[0], slack * pixel[1]
            for area, text in self.areas:
                if area.adjusted(-wider, -higher, wider, higher).contains(place):
                    return text
        return ""


class PlotFrame(QWidget):
    """The base of every plot. A subclass implements `draw` and `fit`, and calls `redraw` on new data."""

    ZOOM_HELP = "Drag a box on it to zoom; double-click to see it all."

    def __init__(self, *, is_legend_beside: bool = False, has_axes: bool = True) -> None:
        super().__init__()
        self.title = heading_label("")
        self.legend = PlotLegend(is_column=is_legend_beside)
        self.hover = HoverTexts()
        axes = {side: ChartAxis(side) for side in ("left", "bottom")}
        self.canvas = _Canvas(viewBox=_ZoomBox(), axisItems=axes, enableMenu=False)
        self.canvas.setAntialiasing(True)
        self.set_plot_height(PLOT_HEIGHT_IN_LINES * self.fontMetrics().height())
        self.canvas.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.plot = self.canvas.getPlotItem()
        self.plot.hideButtons()
        for side in axes:
            self.plot.showAxis(side, has_axes)
        self.plot.setContentsMargins(0, 8, 22, 4)
        self.plot.vb.sigResized.connect(axes["bottom"].make_room)
        self.plot.vb.sigXRangeChanged.connect(axes["bottom"].make_room)
        self.plot.vb.sigYRangeChanged.connect(axes["left"].make_room)
        self.canvas.scene().sigMouseMoved.connect(self._show_value)
        self.canvas.scene().sigMouseClicked.connect(self._fit_on_double_click)
        self._menu_button = self._make_menu_button()

        top = QHBoxLayout()
        top.addWidget(self.title, 1)
        top.addWidget(self._menu_button, 0, Qt.AlignmentFlag.AlignTop)
        layout = column_of(self, spacing=0)
        layout.setContentsMargins(8, 4, 4, 6)
        layout.addLayout(top)
        body = QHBoxLayout() if is_legend_beside else QVBoxLayout()
        body.addWidget(self.canvas, 1)
        body.addWidget(self.legend)
        layout.addLayout(body, 1)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)

    def draw(self) -> None:
        """Adds the items, hover texts and legend entries to the cleared plot."""
        raise NotImplementedError

    def fit(self) -> None:
        """Shows everything, undoing any zoom."""
        raise NotImplementedError

    def set_plot_height(self, least: int) -> None:
        self.canvas.setMinimumSize(200, least)

    def redraw(self) -> None:
        self.plot.clear()
        self.canvas.setBackground(self.palette().base().color())
        self.hover = HoverTexts()
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen(self.palette().placeholderText().color())
            axis.setTextPen(self.palette().text().color())
        self.draw()
        self.fit()
        self.setAccessibleName(self.title.text())

    def add_line(self, places: Sequence[Place], pen: QPen) -> None:
        xs, ys = zip(*places, strict=True)
        self.plot.addItem(pg.PlotCurveItem(list(xs), list(ys), pen=pen, antialias=True))

    def text_at(self, place: QPointF) -> str:
        """The text that hovering over a place shows. The place is in the plot's units."""
        return self.hover.at(place, self.plot.vb.viewPixelSize())

    def copy(self) -> None:
        QGuiApplication.clipboard().setImage(_picture_of(self, without=self._menu_button))

    def save(self, path: Path) -> None:
        _save_picture(self, path, without=self._menu_button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        styles = Qt.ToolButtonStyle
        style = styles.ToolButtonIconOnly if self.width() < _NARROW else styles.ToolButtonTextOnly
        self._menu_button.setToolButtonStyle(style)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.title.text():
            self.redraw()

    def _make_menu_button(self) -> QToolButton:
        copy = QAction("&Copy picture", self, shortcut=QKeySequence(QKeySequence.StandardKey.Copy))
        copy.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        save, fit = QAction("&Save picture…", self), QAction("&Reset zoom", self)
        copy.triggered.connect(self.copy)
        save.triggered.connect(self._ask_where_to_save)
        fit.triggered.connect(self.fit)
        self.addActions([copy, save, fit])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        button = QToolButton(autoRaise=True)
        button.setText("Copy or save ")
        button.setIcon(icon("dots-horizontal"))
        button.setToolTip(f"Copy or save this plot. {self.ZOOM_HELP}")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(button)
        menu.addActions(self.actions())
        button.setMenu(menu)
        return button

    def _ask_where_to_save(self) -> None:
        filters = "PNG picture (*.png);;SVG drawing (*.svg)"
        stem = re.sub(r"[^\w\-]+", " ", self.title.text()).strip()[:80] or "plot"
        name, chosen = QFileDialog.getSaveFileName(self, "Save picture", stem, filters)
        if not name:
            return
        if Path(name).suffix.lower() not in (".png", ".svg"):
            name += ".svg" if "svg" in chosen else ".png"
        try:
            self.save(Path(name))
        except GridGameError as error:
            show_error(self, "Save picture", str(error))

    def _show_value(self, scene_place: QPointF) -> None:
        if text := self.text_at(self.plot.vb.mapSceneToView(scene_place)):
            pointer: QPoint = self.canvas.mapToGlobal(self.canvas.mapFromScene(scene_place))
            QToolTip.showText(pointer, f"<nobr>{as_markup(text)}</nobr>", self.canvas)
        else:
            QToolTip.hideText()

    def _fit_on_double_click(self, click: Any) -> None:
        if click.double():
            self.fit()


class _ZoomBox(pg.ViewBox):
    """A view box in which dragging a rectangle zooms, and the wheel is left to the page."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseMode(pg.ViewBox.RectMode)

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        event.ignore()


class _Canvas(pg.PlotWidget):
    def sizeHint(self) -> QSize:
        return QSize(2 * self.minimumWidth(), self.minimumHeight())


def _picture_of(widget: QWidget, without: QWidget) -> QImage:
    image = QImage(widget.size() * _PICTURE_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PICTURE_SCALE)
    _paint(widget, image, without)
    return image


def _save_picture(widget: QWidget, path: Path, without: QWidget) -> None:
    """Saves a picture of the widget, less its child `without`, as SVG or PNG by the path's suffix."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(widget.logicalDpiX())
        drawing.setSize(widget.size())
        drawing.setViewBox(widget.rect())
        _paint(widget, drawing, without)
    else:
        _picture_of(widget, without).save(buffer, "PNG")  # type: ignore[call-overload]
    write_atomically(path, bytes(buffer.data().data()))


def _paint(widget: QWidget, device: QPaintDevice, without: QWidget) -> None:
    policy = without.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    without.setSizePolicy(policy)
    without.hide()
    with QPainter(device) as painter:
        widget.render(painter, QPoint())
    without.show()
