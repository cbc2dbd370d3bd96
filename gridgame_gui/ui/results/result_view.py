"""One result: its verdict, its caveats and its pages. Those that are only read are built here too."""

import math
from collections.abc import Callable, Sequence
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

from gridgame_gui.results.charts.calendar import calendar_chart
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.detail import DetailTable, Section
from gridgame_gui.results.formatting import is_number
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_table, stability_table
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.results.verdict import (
    data_caveat,
    first_warning,
    game_remarks,
    key_tables,
    leading_sections,
    proof_caveat,
    shown_summary,
    stability_verdict,
)
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.charts import ChartView, DetailTableView, DetailView, scrolling_page
from gridgame_gui.ui.charts.detail_view import BesideOrStacked, TitledTable, section_page
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.results.controls import ViewState
from gridgame_gui.ui.results.open_period import OpenPeriod
from gridgame_gui.ui.results.pages.allocations import AllocationsPage
from gridgame_gui.ui.results.pages.coalitions import CoalitionsPage
from gridgame_gui.ui.results.pages.periods import CalendarPage
from gridgame_gui.ui.results.pages.proposal import ProposalPage
from gridgame_gui.ui.results.pages.triangle import TrianglePage
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.text import heading_label, paragraph
from gridgame_gui.ui.widgets.theme import muted_colour, warning_colour

NOTES_PAGE = "Notes and rules"
_WIDEST_PAGE_LIST = 170
_ANSWER_WIDTH = 510  # pixels, at which the headings of its tables need not wrap
_SMALL_PLOT_LINES = 10  # of text: two such plots fit a laptop's screen
_PROOF_EFFORT_FACTOR = 10  # what Prove multiplies the search effort by; its tooltip says so


class ResultView(QWidget):
    """A result's verdict above a list of its pages, each of which is built when it is first opened."""

    proof_requested = Signal(float)
    """Asks for another run, and carries the search effort for it."""

    def __init__(self, result: Result, state: ViewState, service: SolverService, period: OpenPeriod) -> None:
        super().__init__()
        self._state = state
        self._builders = _page_builders(result, state, service, period)
        self._pages: dict[int, QWidget] = {}
        self.summary = heading_label(shown_summary(result))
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
        layout = column_of(self, spacing=0)
        layout.addLayout(verdict)
        layout.addWidget(self.caveats)
        layout.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
        layout.addLayout(pages, 1)

        unproved = proof_caveat(result)
        warning = first_warning(result)
        if unproved and warning:  # both in full would crowd out the result
            warning = f"{count_text(len(result.warnings), 'warning')}."
        colour = warning_colour if unproved or result.warnings else muted_colour
        caveats = " ".join(filter(None, (unproved, data_caveat(result), warning)))
        self.caveats.say(caveats, "Read the notes", colour)
        self.prove = self._make_prove_button(result)
        self.page_list.currentRowChanged.connect(self._show_page)
        chosen = state.page
        self.open_page(chosen)
        state.page = chosen  # a page that was only opened for want of a choice is not held on to

    @property
    def page_titles(self) -> list[str]:
        return [title for title, _ in self._builders]

    def open_page(self, title: str) -> QWidget:
        """Shows and returns the page with that title, or the first page if there is none."""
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
        raised = min(max(_PROOF_EFFORT_FACTOR * effort, 1), most)
        button.clicked.connect(lambda: self.proof_requested.emit(raised))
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
        widest = max(map(metrics.horizontalAdvance, self.page_titles))
        pages.setFixedWidth(min(widest + 24, _WIDEST_PAGE_LIST))
        return pages

    def _show_page(self, row: int) -> None:
        self._state.page, build = self._builders[row]
        if row not in self._pages:
            self._pages[row] = build()
            self._stack.addWidget(self._pages[row])
        self._stack.setCurrentWidget(self._pages[row])


def _page_builders(
    result: Result, state: ViewState, service: SolverService, period: OpenPeriod
) -> list[tuple[str, Callable[[], QWidget]]]:
    details = [
        (section.title, partial(_section_page, result, section, period)) for section in result.sections
    ]
    leading = leading_sections(result)
    pages: list[tuple[str, Callable[[], QWidget]]] = [
        (section.title, partial(_answer_page, result, section)) for section in leading
    ]
    if splits(result):
        pages.append(("Allocations", partial(AllocationsPage, result, state)))
    if stability := stability_table(result):
        pages.append(("Stability", partial(_stability_page, result, stability)))
    if triangle := triangle_of(result):
        pages.append(("Core triangle", partial(TrianglePage, result, triangle)))
    if result.game:
        pages.append(("Coalitions", partial(CoalitionsPage, result, state)))
    if result.game and len(result.players) > 1:
        pages.append(("Try a split", partial(ProposalPage, result, state, service)))
    return [*pages, *details[len(leading) :], (NOTES_PAGE, partial(_notes_page, result))]


def _answer_page(result: Result, section: Section) -> QWidget:
    """The section's tables, beside small charts of those tables that are part of the answer."""
    currency, players, tables, plots = result.currency, result.players, QWidget(), QWidget()
    titled = [TitledTable(table, currency, players) for table in section.tables]
    column_of(tables, *titled, spacing=10).addStretch(1)
    drawn = [table for table in key_tables(result.sections) if table.charts and len(table.rows) > 1]
    charts = [ChartView(table, table.charts[0], currency, players) for table in drawn]
    if not charts:
        return scrolling_page([tables])
    for chart in charts:
        chart.set_plot_height(_SMALL_PLOT_LINES * chart.fontMetrics().height())
    column_of(plots, *charts, spacing=10)
    widest = max((one.view for one in titled), key=DetailTableView.natural_width)
    return scrolling_page(
        [BesideOrStacked(plots, tables, widest, is_table_first=True, least_table_width=_ANSWER_WIDTH)]
    )


def _stability_page(result: Result, table: DetailTable) -> QWidget:
    remarks = game_remarks(result.game) if result.game else []
    return scrolling_page(
        [DetailView(table, result.currency, result.players), *_remarks_under("About the game", remarks)]
    )


def _section_page(result: Result, section: Section, period: OpenPeriod) -> QWidget:
    if len(section.tables) == 1 and calendar_chart(section.tables[0]):
        return CalendarPage(result, section.tables[0], period)
    return section_page(section, result.currency, result.players)


def _notes_page(result: Result) -> QWidget:
    rules = [DetailView(rule_table(result), result.currency)] if result.allocations else []
    return scrolling_page(
        [
            *_remarks_under("Warnings", result.warnings),
            *_remarks_under("About the data", result.notes),
            *_remarks_under("What is proved", [result.solver_status, proof_caveat(result)]),
            *rules,
        ]
    )


def _remarks_under(heading: str, lines: Sequence[str]) -> list[QWidget]:
    """A block of the lines under a heading, as a list that is empty if there are no lines."""
    lines = [line for line in lines if line]
    if not lines:
        return []
    block = QWidget()
    text = "\n".join(f"• {line}" for line in lines) if len(lines) > 1 else lines[0]
    column_of(block, heading_label(heading), paragraph(text), spacing=4)
    return [block]
