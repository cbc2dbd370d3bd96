"""The button row of a dialog."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton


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
