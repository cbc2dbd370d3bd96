"""The form that starts a time series, or adds columns to one."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.results.formatting import unit_text
from gridgame_gui.study.editing.fixed_values import column_starts
from gridgame_gui.study.editing.time_series import add_columns, times_between
from gridgame_gui.study.schema.series import column_owners
from gridgame_gui.study.series.horizon import series_in
from gridgame_gui.study.series.table import TimeColumn, ValueColumn, as_time_series
from gridgame_gui.study.validation import value_fault
from gridgame_gui.study.wording import noun, value_text
from gridgame_gui.ui.editors.clipboard import read_typed
from gridgame_gui.ui.editors.form_field import combo_box
from gridgame_gui.ui.editors.time_box import TimeBox
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.forms import FormDialog

_STEPS = {"An hour": 60, "Half an hour": 30, "A quarter of an hour": 15, "Five minutes": 5, "A day": 24 * 60}
_MOST_TICKED = 12  # so few are ticked from the start; of more, the operator seldom wants all
_OWNER = Qt.ItemDataRole.UserRole


class ColumnsDialog(FormDialog):
    """Asks what is to vary and, for a series with no rows yet, over which times."""

    def __init__(self, parent: QWidget, document: StudyDocument, name: str) -> None:
        self._document, self._table = document, as_time_series(document.study.table(name))
        spec, self._is_new = self._table.spec, not len(self._table)
        title = f"Start {spec.title}" if self._is_new else f"Add columns to {spec.title}"
        super().__init__(parent, title, self._add)
        others = series_in(document.study, document.study.tables).values()
        self.times = combo_box({**{f"As in {one.spec.title}": one.name for one in others}, "New times": None})
        self.first, self.last, self.step = TimeBox(), TimeBox(), combo_box(_STEPS)
        self.owners, self.every = QListWidget(), QCheckBox("&All of them")
        self.start = QLineEdit(placeholderText="as listed")
        self._unit = unit_text(spec.column("").unit, document.study.setting("currency"))
        if self._is_new:
            self.form.addRow("&Times", self.times)
            self.form.addRow("&From", self.first)
            self.form.addRow("&Until, included", self.last)
            self.form.addRow("A &row for", self.step)
        self.form.addRow("&Columns", self.owners)
        self.form.addRow("", self.every)
        self.form.addRow(f"&Start from ({self._unit})", self.start)
        self._list_owners()
        self.every.toggled.connect(self._tick_all)
        self.times.currentIndexChanged.connect(self._follow_times)
        self._follow_times()
        self.every.setChecked(self.owners.count() <= (_MOST_TICKED if self._is_new else 1))

    def _list_owners(self) -> None:
        present = () if self._is_new else self._table.series
        for owner in column_starts(self._document.study, self._table.name, self._table.times):
            if owner not in present:
                item = QListWidgetItem(self.owners)
                item.setData(_OWNER, owner)
                item.setCheckState(Qt.CheckState.Unchecked)
        if not self.owners.count():
            owner = noun(column_owners(self._table.spec)[0])
            self.refusal.setText(f"There is no {owner} without a column. Add the {owner} first.")

    def _items(self) -> list[QListWidgetItem]:
        return [self.owners.item(row) for row in range(self.owners.count())]

    def _tick_all(self, is_ticked: bool) -> None:
        for item in self._items():
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)

    def _follow_times(self) -> None:
        for field in (self.first, self.last, self.step) if self._is_new else ():
            self.form.setRowVisible(field, self.times.currentData() is None)
        starts = column_starts(self._document.study, self._table.name, self._known_times())
        for item in self._items():
            start = starts[item.data(_OWNER)]
            words = "its forecast" if isinstance(start, ValueColumn) else f"{value_text(start)} {self._unit}"
            item.setText(f"{item.data(_OWNER)}: {'blank, to be filled in' if start is None else words}")

    def _known_times(self) -> TimeColumn:
        """The times of the series itself, or of the one that it is to follow. New times are not known yet."""
        like = self.times.currentData() if self._is_new else None
        return as_time_series(self._document.study.table(like or self._table.name)).times

    def _add(self) -> None:
        study, name, times = self._document.study, self._table.name, self._known_times()
        if self._is_new and self.times.currentData() is None:
            times = times_between(study, self.first.text(), self.last.text(), self.step.currentData())
        ticked = [item.data(_OWNER) for item in self._items() if item.checkState() == Qt.CheckState.Checked]
        if not ticked:
            raise InputError("Tick at least one column.")
        spec, starts = self._table.spec.column(""), column_starts(study, name, times)
        typed = read_typed(study, spec, self.start.text())
        if fault := value_fault(spec, typed):
            raise InputError(fault)
        columns = {owner: typed if isinstance(typed, float) else starts[owner] for owner in ticked}
        edited = add_columns(study, name, columns, times if self._is_new else None)
        self._document.edit(self.windowTitle(), edited)
