"""The buttons, inputs and folding sections that forms and dialogs share."""

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)


def closing_buttons(dialog: QDialog, caption: str = "Close") -> tuple[QDialogButtonBox, QPushButton]:
    """Not Qt's standard button, whose black icon is lost in the dark theme."""
    buttons = QDialogButtonBox()
    buttons.rejected.connect(dialog.reject)
    return buttons, buttons.addButton(caption, QDialogButtonBox.ButtonRole.RejectRole)


def dialog_buttons(dialog: QDialog, caption: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and the button that accepts. Enter never means Cancel, even while the other is disabled."""
    buttons, cancel = closing_buttons(dialog, "Cancel")
    cancel.setAutoDefault(False)
    accept = buttons.addButton(caption, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.accepted.connect(dialog.accept)
    return buttons, accept


class NumberField(QDoubleSpinBox):
    """Shows a decimal point, as every table does, and also takes the operator's own decimal mark.

    Left to a German locale, Qt would read the point of 1.5 as a thousands separator.
    """

    def __init__(self, value: float, lowest: float = -1e12, highest: float = 1e12, decimals: int = 3) -> None:
        super().__init__(decimals=decimals, minimum=lowest, maximum=highest)
        self.setLocale(QLocale.c())
        self.setKeyboardTracking(False)
        self.setValue(value)
        self.setMinimumWidth(80)  # or it asks for room for its largest value

    def textFromValue(self, value: float) -> str:
        """1, since 1.000 is a thousand to half of Europe."""
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(".") if "." in text else text

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return super().validate(text.replace(QLocale().decimalPoint(), "."), position)


class Folding(QWidget):
    def __init__(self, title: str, content: QLayout) -> None:
        super().__init__()
        self.button = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.RightArrow)
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._body = QWidget()
        self._body.setLayout(content)
        content.setContentsMargins(0, 0, 0, 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.button)
        layout.addWidget(self._body)
        self._body.hide()
        self.button.toggled.connect(self._show_body)

    def unfold(self) -> None:
        self.button.setChecked(True)

    def _show_body(self, is_open: bool) -> None:
        self._body.setVisible(is_open)
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
