"""Chooses which of a result's overlays colours the diagram."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from gridgame_gui.results.detail import Overlay
from gridgame_gui.ui.model.document import ScenarioState, StudyDocument
from gridgame_gui.ui.network.diagram import Diagram
from gridgame_gui.ui.network.drawing.shading import Shading

_NO_OVERLAY = "No results shown"


class OverlayChooser(QComboBox):
    """Lists the overlays that have something to show in the view. Until the operator chooses, the first."""

    chosen = Signal()

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document = document
        self._preferred: list[str] = []
        """Titles, the latest choice first: the next view or result takes the first that it has."""
        self.setAccessibleName("Results shown on the diagram")
        self.setToolTip("Results shown on the diagram")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(30)
        self.setMinimumWidth(150)  # in a narrow window it gives way to the search field
        self.textActivated.connect(self._choose)
        document.replaced.connect(self._preferred.clear)

    def shading_for(self, diagram: Diagram) -> Shading | None:
        """Also brings the list up to date."""
        result = self._document.result
        overlays = {o.title: o for o in (result.overlays if result else ()) if _shows_in(o, diagram)}
        if diagram.view.of_areas:
            overlays = dict(sorted(overlays.items(), key=lambda entry: entry[1].element != "links"))
        titles = [*overlays, _NO_OVERLAY]
        title = next(title for title in (*self._preferred, *titles) if title in titles)
        if titles != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(titles)
        self.setCurrentText(title)
        self.setEnabled(bool(overlays))
        if result is None or title not in overlays:
            return None
        return Shading(overlays[title], result.currency, self._document.state() is not ScenarioState.DONE)

    def _choose(self, title: str) -> None:
        self._preferred[:] = [
            title,
            *(earlier for earlier in self._preferred if earlier not in (title, _NO_OVERLAY)),
        ]
        self.chosen.emit()


def _shows_in(overlay: Overlay, diagram: Diagram) -> bool:
    shading = Shading(overlay, "")
    in_areas = (shading.of_area(node.area) for node in diagram.nodes if node.area)
    return (
        any(map(shading.of_node, diagram.nodes)) or any(map(shading.of_edge, diagram.edges)) or any(in_areas)
    )
