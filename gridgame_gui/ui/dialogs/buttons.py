"""The button row of a dialog that acts or is cancelled."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton


def dialog_buttons(dialog: QDialog, caption: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and the button that accepts. Enter never means Cancel, even while the other is disabled."""
    buttons = QDialogButtonBox()
    accept = buttons.addButton(caption, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.addButton(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, accept
