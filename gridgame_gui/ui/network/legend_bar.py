"""The legend under the diagram."""

from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from gridgame_gui.ui.network.drawing.legend import Legend
from gridgame_gui.ui.network.drawing.scene import Scene
from gridgame_gui.ui.network.drawing.style import Style


class LegendBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Legend")
        self.show_scene(Scene())

    def show_scene(self, scene: Scene) -> None:
        self._legend = Legend(scene, Style.of_theme())
        self.setAccessibleDescription("; ".join(self._legend.texts))
        self._fit_height()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Style.of_theme().paper)
            self._legend.paint(painter, self.width())

    def _fit_height(self) -> None:
        self.setFixedHeight(self._legend.height_for(self.width()))
