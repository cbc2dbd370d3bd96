"""The boxes of the first page, and the short lists in them."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QWidget

from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import as_markup, footnote, heading_label, paragraph, plain_label


class Card(QWidget):
    """A titled box, with a link in its corner while there is more than it shows."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setSizePolicy(
            QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred
        )  # the page sets its width
        self.title, self.link = heading_label(title), Link()
        top = QHBoxLayout()
        top.addWidget(self.title, 1)
        top.addWidget(self.link, 0, Qt.AlignmentFlag.AlignTop)
        self._layout = column_of(self, spacing=3)
        self._layout.setContentsMargins(10, 6, 10, 6)
        self._layout.addLayout(top)
        self._layout.addStretch(1)

    def add(self, *parts: QWidget) -> None:
        for part in parts:
            self._layout.insertWidget(self._layout.count() - 1, part)

    def add_note(self, text: str) -> None:
        if text:
            self.add(footnote(text))


class Link(QPushButton):
    """A button that looks like a link, and is hidden while it has no text."""

    def __init__(self) -> None:
        super().__init__(flat=True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.say("")

    def say(self, text: str) -> None:
        self.setText(text)
        self.setHidden(not text)

    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(0, self.text()) + QSize(4, 0)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            font = painter.font()
            font.setUnderline(self.hasFocus())
            painter.setFont(font)
            painter.setPen(self.palette().link().color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignRight, self.text())


class Line(NamedTuple):
    """A line of a list: its words, and perhaps a sum as it is shown and with every digit."""

    text: str
    amount: str = ""
    exact: str = ""


class ShortList(QWidget):
    """Lines of which only the first few may be shown. One with a sum is elided, and one without wraps."""

    def __init__(self, lines: Sequence[Line]) -> None:
        super().__init__()
        self.lines = lines
        self._rows: list[list[QLabel]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(24)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(2, 1)

    def show_most(self, count: int) -> None:
        for line in self.lines[len(self._rows) : count]:
            self._rows.append(self._add(line, len(self._rows)))
        for position, row in enumerate(self._rows):
            for label in row:
                label.setVisible(position < count)

    def _add(self, line: Line, row: int) -> list[QLabel]:
        if not line.amount:
            self._grid.addWidget(label := paragraph(line.text), row, 0, 1, 3)
            return [label]
        labels = [_ElidedLabel(line.text, textFormat=Qt.TextFormat.PlainText), plain_label(line.amount)]
        labels[1].setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for column, label in enumerate(labels):
            label.setToolTip(as_markup(f"{line.text}: {line.exact}"))
            self._grid.addWidget(label, row, column)
        return labels


class _ElidedLabel(QLabel):
    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width() + 1)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)
