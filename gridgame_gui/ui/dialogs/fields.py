"""Inputs that several dialogs ask for."""

from PySide6.QtCore import QLocale
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox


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
