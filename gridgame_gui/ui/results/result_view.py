"""One result: its verdict, what qualifies it, and its pages."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.formatting import is_number
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import stability_table
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.results.verdict import data_caveat, first_warning, proof_caveat, stability_verdict
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.results.allocations_page import AllocationsPage
from gridgame_gui.ui.results.choices import Choices
from gridgame_gui.ui.results.coalitions_page import CoalitionsPage
from gridgame_gui.ui.results.plain_pages import notes_page, section_page, stability_page
from gridgame_gui.ui.results.proposal_page import ProposalPage
from gridgame_gui.ui.results.triangle_view import TrianglePage
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import heading_label, paragraph
from gridgame_gui.ui.widgets.theme import muted_colour, warning_colour

NOTES_PAGE = "Notes and rules"
_WIDEST_PAGE_LIST = 170


class ResultView(QWidget):
    """A page is built when it is first opened."""

    proof_requested = Signal(float)
    """With the search effort to run again with."""

    def __init__(self, result: Result, choices: Choices, service: SolverService) -> None:
        super().__init__()
        self._choices = choices
        self._builders = _page_builders(result, choices, service)
        self._pages: dict[int, QWidget] = {}
        self.summary = heading_label(result.summary)
        self.stability = paragraph(stability_verdict(result))
        self.stability.setHidden(not self.stability.text())
        self.caveats = Notice()
        self.caveats.clicked.connect(partial(self.open_page, NOTES_PAGE))
        self.page_list = self._make_page_list()
        self._stack = QStackedWidget()

        verdict = QVBoxLayout()
        verdict.setContentsMargins(12, 6, 12, 6)
        verdict.setSpacing(2)
        verdict.addWidget(self.summary)
        verdict.addWidget(self.stability)
        pages = QHBoxLayout()
        pages.addWidget(self.page_list)
        pages.addWidget(self._stack, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(verdict)
        layout.addWidget(self.caveats)
        layout.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        layout.addLayout(pages, 1)

        unproved = proof_caveat(result)
        warning = first_warning(result)
        if unproved and warning:  # both in full would crowd out the result
            warning = f"{count_text(len(result.warnings), 'warning')}."
        colour = warning_colour if unproved or result.warnings else muted_colour
        self.caveats.say(
            " ".join(filter(None, (unproved, data_caveat(result), warning))),
            "Read the notes",
            colour,
        )
        self.prove = self._make_prove_button(result)
        self.page_list.currentRowChanged.connect(self._show_page)
        self.open_page(choices.page)

    @property
    def page_titles(self) -> list[str]:
        return [title for title, _ in self._builders]

    def open_page(self, title: str) -> QWidget:
        """The first page, if none has that title."""
        self.page_list.setCurrentRow(self.page_titles.index(title) if title in self.page_titles else 0)
        return self._pages[self.page_list.currentRow()]

    def _make_prove_button(self, result: Result) -> QPushButton | None:
        effort = result.settings.get("search_effort")
        coalitions = result.game.coalitions if result.game else ()
        most = SETTINGS["search_effort"].maximum or math.inf
        if not is_number(effort) or effort >= most or all(found.status == "optimal" for found in coalitions):
            return None
        button = QPushButton("Prove")
        button.setToolTip(
            "Runs again, and spends about ten times as long finding and proving the best shares."
        )
        button.clicked.connect(lambda: self.proof_requested.emit(min(max(10 * effort, 1), most)))
        self.caveats.add_button(button)
        return button

    def _make_page_list(self) -> QListWidget:
        pages = QListWidget()
        pages.setFrameShape(QFrame.Shape.NoFrame)
        pages.setAccessibleName("Pages of the result")
        metrics = pages.fontMetrics()
        for title in self.page_titles:
            QListWidgetItem(f" {title}", pages).setSizeHint(QSize(0, metrics.height() + 10))
        pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        pages.setFixedWidth(
            min(max(map(metrics.horizontalAdvance, self.page_titles)) + 24, _WIDEST_PAGE_LIST)
        )
        return pages

    def _show_page(self, row: int) -> None:
        self._choices.page, build = self._builders[row]
        if row not in self._pages:
            self._pages[row] = build()
            self._stack.addWidget(self._pages[row])
        self._stack.setCurrentWidget(self._pages[row])


def _page_builders(
    result: Result, choices: Choices, service: SolverService
) -> list[tuple[str, Callable[[], QWidget]]]:
    pages: list[tuple[str, Callable[[], QWidget]]] = []
    if splits(result):
        pages.append(("Allocations", partial(AllocationsPage, result, choices)))
    if stability := stability_table(result):
        pages.append(("Stability", partial(stability_page, result, stability)))
    if triangle := triangle_of(result):
        pages.append(("Core triangle", partial(TrianglePage, result, triangle)))
    if result.game:
        pages.append(("Coalitions", partial(CoalitionsPage, result, choices)))
    if result.game and len(result.players) > 1:
        pages.append(("Try a split", partial(ProposalPage, result, choices, service)))
    pages += ((section.title, partial(section_page, result, section)) for section in result.sections)
    return [*pages, (NOTES_PAGE, partial(notes_page, result))]
