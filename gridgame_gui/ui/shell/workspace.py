"""What an open study shows: four tabs, with the scenarios, the inspector, Problems and Runs around them."""

from collections.abc import Callable
from enum import IntEnum
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QStackedWidget,
    QTabBar,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.study.problems import Problem
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.scenarios.manager import ScenarioManager
from gridgame_gui.ui.shell.banners import Banners
from gridgame_gui.ui.shell.panels import Panels
from gridgame_gui.ui.shell.preferences import Preferences
from gridgame_gui.ui.shell.problems_panel import ProblemsPanel
from gridgame_gui.ui.shell.runs_panel import RunsPanel

_Area = Qt.DockWidgetArea
_SIDE_WIDTHS = [230, 270]
_LEAST_INSPECTOR_WIDTH = 225
_BOTTOM_HEIGHT = 112
_DRAWN_TABLES = ("buses", "lines", "areas", "dsos")


class Page(IntEnum):
    NETWORK = 0
    DATA = 1
    RESULTS = 2
    COMPARE = 3


class Workspace(QMainWindow):
    run_all_requested = Signal()

    def __init__(
        self, context: ToolContext, scenario_actions: ScenarioActions, preferences: Preferences
    ) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self._document, self._preferences = context.document, preferences
        self.scenario_actions = scenario_actions
        self.panels = panels = Panels(context, self.run_all_requested.emit)
        self.banners = Banners(context.document)
        self.manager = ScenarioManager(context.document, scenario_actions)
        self.problems, self.runs = ProblemsPanel(context.document), RunsPanel(context.service)

        self.tabs, self._pages = QTabBar(documentMode=True, expanding=False), QStackedWidget()
        makers = (lambda: panels.network, lambda: panels.data, lambda: panels.results, lambda: panels.compare)
        for page, make in zip(Page, makers, strict=True):
            self.tabs.addTab(page.name.capitalize())
            self._pages.addWidget(_MadeWhenShown(make))
        self.setCentralWidget(_stacked(self.tabs, self.banners, self._pages))
        self._messages = QTabWidget(documentMode=True)
        self._messages.addTab(self.problems, "Problems")
        self._messages.addTab(self.runs, "Runs")
        self._left = self._dock("Scenarios", self.manager)
        self._right = self._dock("Inspector", _MadeWhenShown(lambda: panels.inspector))
        self._right.setMinimumWidth(_LEAST_INSPECTOR_WIDTH)
        self._bottom = self._dock("Problems and Runs", self._messages)
        self._bottom.setTitleBarWidget(QWidget())  # its tabs say what it is, and the height is precious

        self.page_actions = [self._page_action(page) for page in Page]
        next_panel = QAction("Next &panel", self)
        next_panel.setShortcut("F6")
        next_panel.triggered.connect(self._focus_next_panel)
        self.page_actions.append(next_panel)
        reset = QAction("Reset &layout", self)
        reset.triggered.connect(self.reset_layout)
        self.layout_actions = [
            *(dock.toggleViewAction() for dock in (self._left, self._right, self._bottom)),
            reset,
        ]
        self._is_laid_out = self._is_inspector_put_away = False

        self.tabs.currentChanged.connect(self._suit_page)
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.problems.chosen.connect(self._go_to)
        self.problems.counted.connect(self._show_count)
        context.document.replaced.connect(self._show_first_page)
        context.document.replaced.connect(self.runs.forget_ended)

    def show_page(self, page: Page) -> None:
        self.tabs.setCurrentIndex(page)

    def show_problems(self) -> None:
        self.problems.refresh()
        self._bottom.show()
        self._messages.setCurrentWidget(self.problems)

    def show_runs(self) -> None:
        self._messages.setCurrentWidget(self.runs)

    def reset_layout(self) -> None:
        areas = (_Area.LeftDockWidgetArea, _Area.RightDockWidgetArea, _Area.BottomDockWidgetArea)
        for area, dock in zip(areas, (self._left, self._right, self._bottom), strict=True):
            self.addDockWidget(area, dock)
            dock.show()
        self.resizeDocks([self._left, self._right], _SIDE_WIDTHS, Qt.Orientation.Horizontal)
        self.resizeDocks([self._bottom], [_BOTTOM_HEIGHT], Qt.Orientation.Vertical)
        self._suit_page()

    def remember_layout(self) -> None:
        if self._is_laid_out:
            self._right.setVisible(self._is_inspector_put_away or not self._right.isHidden())
            self._preferences.remember_layout("docks", self.saveState())

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_laid_out:  # only now is there a size to share out
            self._is_laid_out = True
            self.reset_layout()
            self.restoreState(self._preferences.layout("docks"))
            self._is_inspector_put_away = False
            self._suit_page()

    def _dock(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        features = QDockWidget.DockWidgetFeature
        dock.setFeatures(features.DockWidgetClosable | features.DockWidgetMovable)
        dock.setWidget(content)
        return dock

    def _page_action(self, page: Page) -> QAction:
        action = QAction(f"&{page.name.capitalize()}", self)
        action.setShortcut(f"Ctrl+{page + 1}")
        action.triggered.connect(partial(self._work_in, page))
        return action

    def _work_in(self, page: Page, _checked: bool = False) -> None:
        self.show_page(page)
        if shown := self._pages.currentWidget():
            shown.setFocus()

    def _focus_next_panel(self) -> None:
        """Tab cannot leave a table, where it moves between cells."""
        panels = (
            self.manager,
            self._pages.currentWidget(),
            self._right.widget(),
            self._messages.currentWidget(),
        )
        shown = [panel for panel in panels if panel and panel.isVisible()]
        focus = self.window().focusWidget()
        at = next((n for n, panel in enumerate(shown) if focus and panel.isAncestorOf(focus)), -1)
        shown[(at + 1) % len(shown)].setFocus()

    def _suit_page(self) -> None:
        """Results need the room, and the inspector has nothing to say about them."""
        is_editing = self.tabs.currentIndex() in (Page.NETWORK, Page.DATA)
        self.banners.suit(is_editing=is_editing, shows_results=self.tabs.currentIndex() == Page.RESULTS)
        if is_editing and self._is_inspector_put_away:
            self._right.show()
            self._is_inspector_put_away = False
        elif not is_editing and not self._right.isHidden():
            self._right.hide()
            self._is_inspector_put_away = True

    def _show_first_page(self) -> None:
        document = self._document
        is_drawn = "buses" in document.kind.table_names or "areas" in document.kind.table_names
        self.show_page(Page.RESULTS if document.result else Page.NETWORK if is_drawn else Page.DATA)
        self._messages.setCurrentWidget(self.problems)

    def _show_count(self, count: int) -> None:
        self._messages.setTabText(0, f"Problems ({count:,})" if count else "Problems")

    def _go_to(self, problem: Problem) -> None:
        """To the element if the operator is at the diagram and it is drawn there; otherwise to the cell."""
        if problem.table is None:
            return
        is_drawn = problem.table in _DRAWN_TABLES and problem.row is not None
        if is_drawn and self.tabs.currentIndex() == Page.NETWORK:
            self.panels.network.reveal(problem.table, problem.row, problem.column)
        else:
            self.show_page(Page.DATA)
            self.panels.data.reveal(problem.table, problem.row, problem.column)


class _MadeWhenShown(QWidget):
    def __init__(self, make: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._layout.count():
            panel = self._make()
            self._layout.addWidget(panel)
            self.setFocusProxy(panel)
            panel.show()


def _stacked(*widgets: QWidget) -> QWidget:
    """The last takes the spare height."""
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, int(widget is widgets[-1]))
    return column
