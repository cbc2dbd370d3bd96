"""A part of a form that is folded away until it is asked for."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QToolButton, QVBoxLayout, QWidget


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
