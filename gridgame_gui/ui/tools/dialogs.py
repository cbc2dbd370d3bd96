"""The base classes of the tools' dialogs: inputs on the left, and what comes of them on the right."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.errors import GridGameError
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.study.network.feeders import TSO
from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from gridgame_gui.ui.charts import DetailView, scrolling_page
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.widgets.forms import dialog_buttons
from gridgame_gui.ui.widgets.text import heading_label, paragraph, refusal_label

_INPUTS_WIDTH = 380


def require_valid(study: Study, tables: Collection[str] | None = None) -> None:
    """Raises unless those tables, or all, pass the general checks and so can be read as numbers."""
    if errors := [error for error in errors_in(validate(study)) if tables is None or error.table in tables]:
        raise InvalidStudyError(errors)


class ToolDialog(QDialog):
    """A modal dialog, so the study cannot change under it. A subclass fills `form` and `footer`."""

    def __init__(self, context: ToolContext, title: str, introduction: str, inputs_width: int) -> None:
        super().__init__(context.parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.document, self.study = context.document, context.document.study

        self.inputs = QWidget()
        self.inputs.setFixedWidth(inputs_width)
        self.form = QFormLayout(self.inputs)
        self.form.setContentsMargins(0, 4, 8, 0)
        self._output = QWidget()
        self._body, self.footer = QHBoxLayout(), QHBoxLayout()
        self._body.addWidget(self.inputs)
        self._body.addWidget(self._output, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(paragraph(introduction))
        layout.addLayout(self._body, 1)
        layout.addLayout(self.footer)

    def show_output(self, widget: QWidget) -> None:
        self._body.replaceWidget(self._output, widget)
        self._output.hide()
        self._output.deleteLater()
        self._output = widget


@dataclass(frozen=True)
class Preview:
    """The study that a tool would make, with a summary and tables that describe the change."""

    study: Study
    summary: str
    tables: Sequence[DetailTable] = ()


def preview_page(preview: Preview) -> QWidget:
    players = [TSO, *preview.study.table("dsos").row_of_id]
    views = [DetailView(table, preview.study.setting("currency"), players) for table in preview.tables]
    return scrolling_page([heading_label(preview.summary), *views])


class PreviewDialog(ToolDialog):
    """A tool dialog that previews its edit. A subclass fills `form` and calls `refresh` on every change."""

    def __init__(self, context: ToolContext, title: str, introduction: str, action: str) -> None:
        super().__init__(context, title, introduction, _INPUTS_WIDTH)
        self.resize(1020, 500)
        self.preview: Preview | None = None
        self.refusal = ""
        buttons, self.apply_button = dialog_buttons(self, action)
        self.footer.addWidget(buttons)

    def add_number(self, label: str, field: QSpinBox | QDoubleSpinBox) -> None:
        """Adds a row to the form, whose changes refresh the preview."""
        self.form.addRow(label, field)
        field.valueChanged.connect(self.refresh)

    def make_preview(self) -> Preview:
        """The preview for the inputs as they stand. A `GridGameError` is shown in its place."""
        raise NotImplementedError

    def refresh(self) -> None:
        try:
            self.preview, self.refusal = self.make_preview(), ""
        except GridGameError as refusal:
            self.preview, self.refusal = None, str(refusal)
        page = preview_page(self.preview) if self.preview else scrolling_page([refusal_label(self.refusal)])
        self.show_output(page)
        self.apply_button.setEnabled(self.preview is not None)

    def accept(self) -> None:
        if self.preview:
            self.document.edit(self.windowTitle(), self.preview.study)
            super().accept()
