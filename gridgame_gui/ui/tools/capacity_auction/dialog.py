"""The base class of the auction's dialogs, and the inputs that several of them ask for."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from gridgame_gui.errors import InputError
from gridgame_gui.markets import capacity_auction
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.solving.progress import Progress, time_left_text
from gridgame_gui.study.bids import USUAL_GRID, share_key
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study
from gridgame_gui.ui.charts import DetailView, scrolling_page
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.model.solver_service import Job, RunHandle
from gridgame_gui.ui.tools.dialogs import ToolDialog, require_valid
from gridgame_gui.ui.widgets.forms import NumberField, closing_buttons
from gridgame_gui.ui.widgets.text import error_palette, footnote, paragraph

_INPUTS_WIDTH = 300
_PROGRESS_STEPS = 1000


def require_links(study: Study, valid_tables: Iterable[str]) -> None:
    """Raises unless the study has a link, and its areas, links and those other tables are valid."""
    require_valid(study, {"areas", "links", *valid_tables})
    if not find_links(study):
        raise InputError("An auction needs at least two areas with a link between them. Add those first.")


class AuctionDialog(ToolDialog):
    """A tool dialog that runs a job on the solver service, and shows its progress and its tables."""

    def __init__(self, context: ToolContext, title: str, introduction: str) -> None:
        super().__init__(context, title, introduction, _INPUTS_WIDTH)
        self.resize(1120, 640)
        self.areas: list[str] = list(self.study.table("areas").row_of_id)
        self.currency: str = self.study.setting("currency")
        self.tables: list[DetailTable] = []
        self._service = context.service
        self._run: RunHandle | None = None

        self.status = paragraph()
        self._progress = QProgressBar(maximum=_PROGRESS_STEPS, textVisible=False)
        self.stop_button = QPushButton("Stop", autoDefault=False)
        self.stop_button.clicked.connect(self._stop)
        self.buttons, self._close = closing_buttons(self)
        self._close.setAutoDefault(False)
        self.finished.connect(self._stop)

        self.footer.addWidget(self.status, 1)
        for widget in (self._progress, self.stop_button, self.buttons):
            self.footer.addWidget(widget)
        self._show_busy(False)

    def add_action(self, text: str, act: Callable[[], None]) -> QPushButton:
        """Adds a button under the inputs."""
        button = QPushButton(text)
        button.clicked.connect(act)
        self.form.addRow(button)
        return button

    def add_apply_button(self, text: str, act: Callable[[], None]) -> QPushButton:
        """Adds the button that changes the study. It starts disabled, and Close becomes Cancel."""
        self._close.setText("Cancel")
        button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
        button.setEnabled(False)
        button.clicked.connect(act)
        return button

    def apply_bids(self, with_bids: Study) -> None:
        """Takes the study with bids as one undo step, and sets its kind so that Run clears the auction."""
        if kind_of(with_bids) is not capacity_auction.KIND:
            with_bids = with_bids.with_settings(study=capacity_auction.KIND.name)
        self.document.edit(self.windowTitle(), with_bids)
        self.accept()

    def show_hint(self, text: str) -> None:
        """Shows a hint in place of a result that is not there yet, or no longer fits the inputs."""
        self.tables = []
        hint = footnote(text)
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.show_output(hint)
        self.say("")

    def show_tables(self, tables: Iterable[DetailTable], verdict: str = "") -> None:
        self.tables = list(tables)
        views: list[QWidget] = [DetailView(table, self.currency, self.areas) for table in self.tables]
        self.show_output(scrolling_page([paragraph(verdict), *views] if verdict else views))

    def show_lines(self, lines: Iterable[str]) -> None:
        """Shows lines as plain text, which can be copied into a reply."""
        self.tables = []
        self.show_output(QPlainTextEdit(plainText="\n\n".join(lines), readOnly=True))

    def say(self, text: str) -> None:
        self.status.setPalette(QPalette())
        self.status.setText(text)

    def complain(self, text: str) -> None:
        self.status.setPalette(error_palette())
        self.status.setText(text)

    def start(self, job: Job, on_result: Callable[[Any], None]) -> None:
        """Submits a job to the solver service, and disables the inputs until it ends."""
        self.say("Waiting for the solver…")
        self._show_busy(True)
        self._run = self._service.submit(self.windowTitle(), job)
        self._run.progressed.connect(self._show_progress)
        self._run.finished.connect(self._clear_status)
        self._run.finished.connect(on_result)
        self._run.failed.connect(self.complain)
        self._run.cancelled.connect(self._say_stopped)
        self._run.ended.connect(self._forget_run)

    def _show_progress(self, progress: Progress) -> None:
        self._progress.setValue(round(progress.fraction * _PROGRESS_STEPS))
        self.say(", ".join(filter(None, (progress.stage, time_left_text(progress.seconds_left)))))

    def _show_busy(self, is_busy: bool) -> None:
        self.inputs.setEnabled(not is_busy)
        self._progress.setValue(0)
        self._progress.setVisible(is_busy)
        self.stop_button.setVisible(is_busy)

    def _stop(self) -> None:
        if self._run:
            self._run.cancel()

    def _clear_status(self) -> None:
        self.say("")

    def _say_stopped(self) -> None:
        self.say("Stopped.")

    def _forget_run(self) -> None:
        self._run = None
        self._show_busy(False)


class GridFields(QObject):
    """The fields for the shares to bid on: from 0 up to the largest, in even steps."""

    changed = Signal()

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(form)
        self.largest = NumberField(100 * USUAL_GRID[-1], 0.1, 100, decimals=1)
        self.step = NumberField(100 * USUAL_GRID[1], 0.1, 100, decimals=1)
        for label, field in (("&Largest share", self.largest), ("In s&teps of", self.step)):
            field.setSuffix(" %")
            field.valueChanged.connect(self.changed)
            form.addRow(label, field)

    def shares(self) -> tuple[float, ...]:
        largest, step = self.largest.value() / 100, self.step.value() / 100
        steps = math.ceil(share_key(largest / step))
        return tuple(share_key(min(place * step, largest)) for place in range(steps + 1))


class AreaChecklist(QListWidget):
    """A list of areas with a tick box each."""

    def __init__(self, areas: Sequence[str], ticked: Collection[str]) -> None:
        super().__init__()
        for area in areas:
            item = QListWidgetItem(area, self)
            item.setCheckState(Qt.CheckState.Checked if area in ticked else Qt.CheckState.Unchecked)

    def ticked(self) -> list[str]:
        items = (self.item(row) for row in range(self.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
