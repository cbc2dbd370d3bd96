"""Chooses between the grid, the areas and each DSO's feeder."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.network.diagram import AREA_VIEW, GRID_VIEW, View
from gridgame_gui.ui.network.views import first_view


class ViewChooser(QComboBox):
    switched = Signal()

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document = document
        self._views: list[View] = []
        self.current = GRID_VIEW
        self.setAccessibleName("View")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(13)
        self.activated.connect(lambda index: self.choose(self._views[index]))
        document.replaced.connect(self._start_over)
        document.changed.connect(self._list_views)
        self._start_over()

    def choose(self, view: View) -> None:
        if view in self._views:
            self.current = view
            self.setCurrentIndex(self._views.index(view))
            self.switched.emit()

    def _start_over(self) -> None:
        self._list_views()
        self.choose(first_view(self._document.study, self._document.kind.table_names))

    def _list_views(self) -> None:
        dsos = list(self._document.study.table("dsos").row_of_id)
        views = [GRID_VIEW, AREA_VIEW, *(View(dso=dso) for dso in dsos)]
        if views == self._views:
            return
        was_renamed = len(views) == len(self._views)
        successor = views[self.currentIndex()] if was_renamed else GRID_VIEW
        self._views = views
        self.clear()
        self.addItems(["Buses and lines", "Areas and links", *(f"Feeder of {dso}" for dso in dsos)])
        if self.current in views:
            self.setCurrentIndex(views.index(self.current))
        else:
            self.choose(successor)
