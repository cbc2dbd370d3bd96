"""Wind or load scenarios: the table, with a plot and the correlation beneath it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from gridgame_gui.study.editing.series import add_period, add_scenario, scale_probabilities
from gridgame_gui.ui.data.table_page import TablePage
from gridgame_gui.ui.editors.actions import add_action, try_edit
from gridgame_gui.ui.model.document import StudyDocument


class SeriesPage(QSplitter):
    def __init__(self, document: StudyDocument, name: str) -> None:
        from gridgame_gui.ui.data.series_plots import SeriesPlots  # late: it needs pyqtgraph

        super().__init__(Qt.Orientation.Vertical)
        self._document, self._name = document, name
        self.table, self.plots = TablePage(document, name), SeriesPlots(document, name)
        self.view = self.table.view
        self.addWidget(self.table)
        self.addWidget(self.plots)
        self.setSizes([450, 550])
        self.generate = add_action(self, "Generate…", self._ask_to_generate)
        self.generate.setToolTip("Draw scenarios at random around the forecast, repeatably")
        self.table.add_button(self.generate, "dice-multiple-outline")
        self.table.more.addSeparator()
        for label, edit in (
            ("Add a scenario", add_scenario),
            ("Add a period", add_period),
            ("Scale the probabilities to sum to 1", scale_probabilities),
        ):
            self.table.more.addAction(
                label, partial(try_edit, self, document, label, partial(edit, name=name))
            )

    def reveal(self, row: int | None, column: str | None) -> None:
        self.table.reveal(row, column)

    def _ask_to_generate(self) -> None:
        from gridgame_gui.ui.data.generator_dialog import GeneratorDialog  # late: it needs scipy

        GeneratorDialog(self, self._document, self._name).open()
