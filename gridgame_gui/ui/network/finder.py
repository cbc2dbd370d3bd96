"""Find by name."""

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from gridgame_gui.study.editing.row_names import noun, row_name
from gridgame_gui.ui.model.document import RowRef, StudyDocument

_SEARCHED_TABLES = ("buses", "areas", "dsos", "lines", "units", "wind_farms", "customers", "links")


class Finder(QLineEdit):
    found = Signal(object)
    """A `RowRef`."""
    missed = Signal(str)

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(placeholderText="Find by name", clearButtonEnabled=True)
        self.setAccessibleName("Find by name")
        self._document = document
        self._suggestions = QStringListModel(self)
        completer = QCompleter(self._suggestions, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.activated.connect(self._find)
        self.setCompleter(completer)
        self.returnPressed.connect(lambda: self._find(self.text()))

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._suggestions.setStringList([f"{name} ({noun(ref.table)})" for name, ref in self._names()])
        super().focusInEvent(event)

    def _names(self) -> list[tuple[str, RowRef]]:
        tables = map(self._document.study.table, _SEARCHED_TABLES)
        return [
            (row_name(table, row), RowRef(table.name, row)) for table in tables for row in range(len(table))
        ]

    def _find(self, text: str) -> None:
        """The exact name if there is one, or else the shortest that holds the text."""
        wanted = text.strip().casefold()
        matches = [
            (name, ref)
            for name, ref in self._names()
            if wanted in name.casefold() or wanted == f"{name} ({noun(ref.table)})".casefold()
        ]
        if wanted and matches:
            self.found.emit(min(matches, key=lambda match: (len(match[0]), match[0] != text.strip()))[1])
        elif wanted:
            self.missed.emit(f"Nothing is named {text.strip()}.")
