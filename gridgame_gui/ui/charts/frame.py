"""What every plot has: a title, a legend, values on hover, zoom, copy and save."""

from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QSize, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.errors import GridGameError
from gridgame_gui.ui.charts.axes import ChartAxis
from gridgame_gui.ui.charts.hover import HoverTexts
from gridgame_gui.ui.charts.legend import Legend
from gridgame_gui.ui.charts.pictures import file_name_for, picture_of, save_picture
from gridgame_gui.ui.widgets.text import as_markup, heading_label, show_error
from gridgame_gui.ui.widgets.theme import icon

_NARROW = 330


class _ZoomBox(pg.ViewBox):
    """Dragging a box zooms. The wheel is left to the page."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseMode(pg.ViewBox.RectMode)

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        event.ignore()


class _Canvas(pg.PlotWidget):
    def sizeHint(self) -> QSize:
        return QSize(2 * self.minimumWidth(), self.minimumHeight())


class PlotFrame(QWidget):
    """A subclass implements `draw` and `fit`, and calls `redraw` when its data changes."""

    def __init__(self, *, is_legend_beside: bool = False) -> None:
        super().__init__()
        self.title = heading_label("")
        self.legend = Legend(is_column=is_legend_beside)
        self.hover = HoverTexts()
        axes = {side: ChartAxis(side) for side in ("left", "bottom")}
        self.canvas = _Canvas(viewBox=_ZoomBox(), axisItems=axes, enableMenu=False)
        self.canvas.setAntialiasing(True)
        self.set_plot_height(16 * self.fontMetrics().height())
        self.canvas.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.plot = self.canvas.getPlotItem()
        self.plot.hideButtons()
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
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 4, 6)
        layout.setSpacing(0)
        layout.addLayout(top)
        body = QHBoxLayout() if is_legend_beside else QVBoxLayout()
        body.addWidget(self.canvas, 1)
        body.addWidget(self.legend)
        layout.addLayout(body, 1)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)

    def draw(self) -> None:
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

    def text_at(self, place: QPointF) -> str:
        """What hovering over a place, in the plot's units, shows."""
        return self.hover.at(place, self.plot.vb.viewPixelSize())

    def copy(self) -> None:
        QGuiApplication.clipboard().setImage(picture_of(self, without=self._menu_button))

    def save(self, path: Path) -> None:
        save_picture(self, path, without=self._menu_button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A narrow plot needs the room for its title."""
        styles = Qt.ToolButtonStyle
        is_narrow = self.width() < _NARROW
        self._menu_button.setToolButtonStyle(
            styles.ToolButtonIconOnly if is_narrow else styles.ToolButtonTextOnly
        )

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
        button.setToolTip("Copy or save this plot. Drag a box on it to zoom; double-click to see it all.")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(button)
        menu.addActions(self.actions())
        button.setMenu(menu)
        return button

    def _ask_where_to_save(self) -> None:
        filters = "PNG picture (*.png);;SVG drawing (*.svg)"
        name, chosen = QFileDialog.getSaveFileName(
            self, "Save picture", file_name_for(self.title.text()), filters
        )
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
