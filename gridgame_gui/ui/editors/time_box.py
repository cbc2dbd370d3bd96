"""The text box for a time, with a calendar beside it."""

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidgetAction

from gridgame_gui.study.times import time_cell
from gridgame_gui.ui.widgets.theme import icon

_ISO_DAY = "yyyy-MM-dd"


class TimeBox(QLineEdit):
    """Takes a time as typed. The calendar changes its day, and keeps its time of day."""

    picked = Signal()

    def __init__(self) -> None:
        super().__init__(placeholderText="YYYY-MM-DD hh:mm")
        self.nearby = ""
        """A time of the study, at which the calendar opens while the box is blank."""
        action = self.addAction(icon("calendar-blank-outline"), QLineEdit.ActionPosition.TrailingPosition)
        action.setToolTip("Choose a day")
        action.triggered.connect(self.show_calendar)

    def show_calendar(self) -> None:
        menu, calendar = QMenu(self), QCalendarWidget()
        day = QDate.fromString((time_cell(self.text()) or self.nearby).partition(" ")[0], _ISO_DAY)
        if day.isValid():
            calendar.setSelectedDate(day)
        for chosen in (calendar.clicked, calendar.activated):
            chosen.connect(menu.close)
            chosen.connect(self._take)
        action = QWidgetAction(menu)
        action.setDefaultWidget(calendar)
        menu.addAction(action)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        calendar.setFocus()

    def _take(self, day: QDate) -> None:
        time_of_day = (time_cell(self.text()) or "").partition(" ")[2]
        self.setText(f"{day.toString(_ISO_DAY)} {time_of_day}".strip())
        self.setModified(True)
        self.picked.emit()
