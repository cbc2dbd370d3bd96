"""The layout, inputs, sections and buttons that forms and dialogs share."""

import math
from collections.abc import Callable

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.errors import InputError
from gridgame_gui.study.factors import typed_factor
from gridgame_gui.ui.widgets.text import refusal_label


def column_of(parent: QWidget, *children: QWidget, spacing: int = -1) -> QVBoxLayout:
    """Lays the children out from top to bottom, without margins. A spacing of -1 is the style's own."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for child in children:
        layout.addWidget(child)
    return layout


class NumberField(QDoubleSpinBox):
    """A spin box that shows a decimal point, as every table does, and also takes the locale's own mark.

    Left to a German locale, Qt would read the point of 1.5 as a thousands separator.
    """

    def __init__(self, value: float, lowest: float = -1e12, highest: float = 1e12, decimals: int = 3) -> None:
        super().__init__(decimals=decimals, minimum=lowest, maximum=highest)
        self.setLocale(QLocale.c())
        self.setKeyboardTracking(False)
        self.setValue(value)
        self.setMinimumWidth(80)  # or it asks for room for its largest value

    def textFromValue(self, value: float) -> str:
        """Drops trailing zeros, since 1.000 is a thousand to half of Europe."""
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(".") if "." in text else text

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return super().validate(text.replace(QLocale().decimalPoint(), "."), position)


class FactorField(NumberField):
    """A spin box for a factor, which also takes +20%, 120% or ×1.2, and then shows it as 1.2."""

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        is_good = self.minimum() <= self._read(text) <= self.maximum()
        return QValidator.State.Acceptable if is_good else QValidator.State.Intermediate, text, position

    def valueFromText(self, text: str) -> float:
        return self.value() if math.isnan(factor := self._read(text)) else factor

    def _read(self, text: str) -> float:
        try:
            return typed_factor(text.removesuffix(self.suffix()))
        except InputError:
            return math.nan


class CollapsibleSection(QWidget):
    """A section under a button that opens and closes it. It starts closed."""

    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.button = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.RightArrow)
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._body = QWidget()
        self._body.setLayout(content)
        content.setContentsMargins(0, 0, 0, 0)
        column_of(self, self.button, self._body)
        self._body.hide()
        self.button.toggled.connect(self._show_body)

    def unfold(self) -> None:
        self.button.setChecked(True)

    def _show_body(self, is_open: bool) -> None:
        self._body.setVisible(is_open)
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)


class FormDialog(QDialog):
    """A form whose OK calls `submit`. An `InputError` is shown in the form, which stays open as typed."""

    def __init__(self, parent: QWidget, title: str, submit: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._submit = submit
        self.form = QFormLayout()
        self.refusal = refusal_label()
        buttons, _ = dialog_buttons(self, "OK")
        layout = QVBoxLayout(self)
        layout.addLayout(self.form)
        layout.addWidget(self.refusal, 1)
        layout.addWidget(buttons)

    def accept(self) -> None:
        try:
            self._submit()
        except InputError as refusal:
            self.refusal.setText(str(refusal))
        else:
            super().accept()


def dialog_buttons(dialog: QDialog, caption: str) -> tuple[QDialogButtonBox, QPushButton]:
    """A box with Cancel, and its accepting button. Enter never cancels, even while that one is disabled."""
    buttons, cancel = closing_buttons(dialog, "Cancel")
    cancel.setAutoDefault(False)
    accept = buttons.addButton(caption, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.accepted.connect(dialog.accept)
    return buttons, accept


def closing_buttons(dialog: QDialog, caption: str = "Close") -> tuple[QDialogButtonBox, QPushButton]:
    """A box and its button that closes the dialog. Qt's own has a black icon, lost in the dark theme."""
    buttons = QDialogButtonBox()
    buttons.rejected.connect(dialog.reject)
    return buttons, buttons.addButton(caption, QDialogButtonBox.ButtonRole.RejectRole)
