"""Asks whether day or month comes first, where a file or a paste does not show it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from gridgame_gui.study.times import DAY_FIRST, MONTH_FIRST

DATE_ORDER_TITLES = {"Day first: 31/12": DAY_FIRST, "Month first: 12/31": MONTH_FIRST}


def ask_date_order(parent: QWidget | None, question: str) -> str | None:
    """The order that the operator chooses, or None on Cancel. Neither is the default, as that is a guess."""
    cancel = QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.Question, "Day or month first?", question, cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText("Which comes first?")
    orders = {
        box.addButton(title, QMessageBox.ButtonRole.AcceptRole): order
        for title, order in DATE_ORDER_TITLES.items()
    }
    box.setDefaultButton(cancel)
    box.exec()
    chosen = next((order for button, order in orders.items() if button is box.clickedButton()), None)
    box.deleteLater()
    return chosen
