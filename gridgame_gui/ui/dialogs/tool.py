"""The frame of a tool's dialog: inputs on the left, what comes of them on the right."""

from collections.abc import Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from gridgame_gui.ui.labels import paragraph
from gridgame_gui.ui.tools import ToolContext


def require_valid(study: Study, tables: Collection[str] | None = None) -> None:
    """A tool reads those tables, or all, as numbers, which it can do only once the general checks pass."""
    if errors := [error for error in errors_in(validate(study)) if tables is None or error.table in tables]:
        raise InvalidStudyError(errors)


class ToolDialog(QDialog):
    """Modal to its window, so the study stays as it was. A subclass fills `form` and `footer`."""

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
