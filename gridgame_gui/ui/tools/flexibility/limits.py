"""The dialogs that set line limits and show what the schedule overloads."""

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QRadioButton, QVBoxLayout

from gridgame_gui.errors import InputError
from gridgame_gui.markets.flexibility.presentation.schedule import ScheduledPowerFlow, with_line_limits
from gridgame_gui.study.network.feeders import TSO
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog, preview_page
from gridgame_gui.ui.widgets.forms import NumberField, closing_buttons


class ScheduleDialog(QDialog):
    """Shows the schedule's imbalance, overloads and voltage breaches, for a chosen period if it varies."""

    def __init__(self, context: ToolContext) -> None:
        schedule = ScheduledPowerFlow(context.document.study)
        super().__init__(context.parent)
        self._study, self._schedule = context.document.study, schedule
        self.preview = _preview(self._study, schedule)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Check the schedule")
        self.resize(720, 560)
        buttons, _ = closing_buttons(self)
        self._layout, self._page = QVBoxLayout(self), preview_page(self.preview)
        if horizon := schedule.horizon:
            self.period = QComboBox()
            self.period.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.period.setStyleSheet("combobox-popup: 0")  # a plain list, which does not measure every item
            self.period.setModel(QStringListModel(list(horizon.clock.texts(horizon.starts)), self))
            self.period.setCurrentIndex(schedule.period)
            self.period.currentIndexChanged.connect(self._show_period)
            form = QFormLayout()
            form.addRow("&Period", self.period)
            self._layout.addLayout(form)
        self._layout.addWidget(self._page)
        self._layout.addWidget(buttons)

    def _show_period(self, period: int) -> None:
        self._schedule.choose_period(period)
        self.preview = _preview(self._study, self._schedule)
        shown, self._page = self._page, preview_page(self.preview)
        self._layout.replaceWidget(shown, self._page)
        shown.hide()
        shown.deleteLater()


class LimitsDialog(PreviewDialog):
    """Sets the limits of a group of lines, to one value or to a percentage of their scheduled flow."""

    def __init__(self, context: ToolContext) -> None:
        schedule = ScheduledPowerFlow(context.document.study)
        if not context.document.study.table("lines").rows:
            raise InputError("The study has no lines yet.")
        super().__init__(
            context,
            "Set line limits",
            "Feeders rarely come with ratings. A limit below the scheduled flow makes an overload for the "
            "market to cure.",
            "&Set limits",
        )
        self._schedule = schedule
        self._scopes = self._find_scopes()
        self.scope = QComboBox()
        self.scope.addItems([f"{title}: {count_text(len(lines), 'line')}" for title, lines in self._scopes])
        self.keeps_rated = QCheckBox("&Keep the limits that lines already have")
        self.by_share = QRadioButton("&Percentage of scheduled flow")
        self.by_share.setChecked(True)
        self.by_value = QRadioButton("&One limit for all")
        self.unlimited = QRadioButton("&No limit")
        self.percentage = NumberField(120, lowest=0.1, highest=1e5, decimals=1)
        self.percentage.setSuffix(" %")
        self.value = NumberField(5, lowest=0)
        self.value.setSuffix(" MW or MVA")
        self.value.setEnabled(False)
        self.scope.setAccessibleName("Lines")
        self.form.addRow(self.scope)
        for choice, field in ((self.by_share, self.percentage), (self.by_value, self.value)):
            self.form.addRow(choice, field)
            field.setAccessibleName(choice.text().replace("&", ""))
            choice.toggled.connect(field.setEnabled)
            field.valueChanged.connect(self.refresh)
        self.form.addRow(self.unlimited)
        self.form.addRow(self.keeps_rated)
        self.scope.currentIndexChanged.connect(self.refresh)
        for button in (self.by_share, self.by_value, self.keeps_rated):
            button.toggled.connect(self.refresh)
        self.refresh()

    def make_preview(self) -> Preview:
        table, lines = self.study.table("lines"), self._scopes[self.scope.currentIndex()][1]
        if self.keeps_rated.isChecked():
            lines = [line for line in lines if table.cell(table.row_of_id[line], "limit_mw") is None]
        common_limit = self.value.value() if self.by_value.isChecked() else None
        limits: dict[str, float | None] = dict.fromkeys(lines, common_limit)
        if self.by_share.isChecked():
            limits = {**self._schedule.limits_at(self.percentage.value() / 100, lines)}
        opening = f"{count_text(len(limits), 'line')} will be set. "
        if idle := [line for line in lines if line not in limits]:
            opening += f"Left unchanged, having no scheduled flow: {list_text(idle)}. "
        if followed := [line for line in self.study.table("line_limit").series_columns if line in limits]:
            opening += f"The line_limit series still takes the place of the limit of {list_text(followed)}. "
        study = with_line_limits(self.study, limits)
        return _preview(study, ScheduledPowerFlow(study), opening)

    def _find_scopes(self) -> list[tuple[str, list[str]]]:
        by_operator = self._schedule.lines_by_operator()
        transmission = by_operator.pop(TSO)
        scopes = [
            ("The selection", self._selected_lines(by_operator)),
            *((f"The feeder of {dso}", list(lines)) for dso, lines in by_operator.items()),
            ("All feeders", [line for lines in by_operator.values() for line in lines]),
            ("Transmission", list(transmission)),
            ("All lines", self.study.table("lines").values("id")),
        ]
        return [(title, lines) for title, lines in scopes if lines]

    def _selected_lines(self, by_dso: dict[str, tuple[str, ...]]) -> list[str]:
        """The selected lines, those between selected buses, and those in the feeders of selected DSOs."""
        chosen = {(table, self.study.table(table).row_label(row)) for table, row in self.document.selection}
        in_feeders = {line for dso, lines in by_dso.items() if ("dsos", dso) in chosen for line in lines}
        return [
            line["id"]
            for line in self.study.table("lines").records()
            if ("lines", line["id"]) in chosen
            or line["id"] in in_feeders
            or {("buses", line["from_bus"]), ("buses", line["to_bus"])} <= chosen
        ]


def _preview(study: Study, schedule: ScheduledPowerFlow, opening: str = "") -> Preview:
    tables = [table for table in (schedule.overloads(), schedule.voltage_breaches()) if table.rows]
    return Preview(study, opening + schedule.summary(), tables)
