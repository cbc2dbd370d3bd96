"""The choices that take a bare network to a study."""

from dataclasses import replace
from datetime import date

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDateEdit,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QWidget,
)

from gridgame_gui.formats.import_options import (
    DEFAULT_DAY,
    DEFAULT_HOUR,
    DEFAULT_RANGE,
    WHOLE_DAY,
    ImportOptions,
)
from gridgame_gui.formats.registry import NetworkOptions
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.study.generate.defaults import AREA_COUNT, MOST_AREAS, Defaults, Generated
from gridgame_gui.study.generate.wind_and_load import MOST_SCENARIOS
from gridgame_gui.ui.editors.form_field import combo_box
from gridgame_gui.ui.widgets.forms import FactorField, NumberField
from gridgame_gui.ui.widgets.text import as_markup, plain_label


class CaseForm(QWidget):
    """The options that take a bare network to a study. Only those that apply are shown."""

    changed = Signal()

    def __init__(self, source: NetworkOptions) -> None:
        super().__init__()
        self._source = source
        usual = Defaults()
        self.kind = self._choice({kind.title: name for name, kind in KINDS.items() if kind.network_import})
        self.span = self._choice({"Hours of one day": None, "A range of days": "days"})
        self.span.setToolTip("A range of days adds up every hour, each settled on the actual wind.")
        self.day = self._date(DEFAULT_DAY)
        self.first_day, self.last_day = map(self._date, DEFAULT_RANGE)
        self.first_hour = self._spin_box(1, WHOLE_DAY[-1], DEFAULT_HOUR)
        self.last_hour = self._spin_box(DEFAULT_HOUR, WHOLE_DAY[-1], DEFAULT_HOUR)
        self.areas_from = self._choice(
            {
                "The file's, or split if it has one": None,
                "The file's areas": "file",
                f"The file's {source.zones}": "zones",
                "Split automatically": "split",
            }
        )
        self.area_count = self._spin_box(1, MOST_AREAS, AREA_COUNT)
        self.dc_lines = QCheckBox("Turn &DC lines into fixed injections")
        self.fill_gaps = QCheckBox("&Generate what the file lacks")
        self.fill_gaps.setChecked(True)
        self.reserve_share = self._number(0, 100, " % of capacity")
        self.reserve_price = self._number(100 * usual.reserve_price_share, 1000, " % of the energy price")
        self.wind_share = self._number(100 * usual.wind_share, 100, " % of the load")
        self.wind_scenarios = self._spin_box(1, MOST_SCENARIOS, 1)
        self.wind_spread = self._number(100 * usual.wind_spread, 100, " % of the forecast")
        self.wind_correlation = self._number(usual.wind_correlation, 1, " between areas", decimals=2)
        self.tie_line_factor = self._number(
            usual.tie_line_factor, 100, " × unconstrained flow", 2, FactorField
        )
        self.seed = self._spin_box(0, 999_999, usual.seed)
        self._take_usual_figures()
        self._lay_out()
        for signal in (self.dc_lines.toggled, self.fill_gaps.toggled):
            signal.connect(self.changed)
        self.first_hour.valueChanged.connect(self._keep_hours_in_order)
        self.kind.currentIndexChanged.connect(self._take_usual_figures)
        self.changed.connect(self._show_what_applies)
        self._show_what_applies()

    def options(self) -> ImportOptions:
        areas_from = self.areas_from.currentData()
        hours = tuple(range(self.first_hour.value(), self.last_hour.value() + 1))
        chosen = ImportOptions(
            kind=self.kind.currentData(),
            fill_gaps=self.fill_gaps.isChecked(),
            defaults=Defaults(
                reserve_share=self.reserve_share.value() / 100,
                reserve_price_share=self.reserve_price.value() / 100,
                wind_share=self.wind_share.value() / 100,
                wind_scenarios=self.wind_scenarios.value(),
                wind_spread=self.wind_spread.value() / 100,
                wind_correlation=self.wind_correlation.value(),
                seed=self.seed.value(),
                tie_line_factor=self.tie_line_factor.value(),
            ),
            areas=self.area_count.value() if areas_from == "split" else None,
            areas_from=areas_from,
            dc_lines=self.dc_lines.isChecked(),
        )
        if self._has_days:
            offers = Defaults(chosen.defaults.reserve_share, chosen.defaults.reserve_price_share)
            return replace(
                chosen, defaults=offers, first_day=_day_in(self.first_day), last_day=_day_in(self.last_day)
            )
        return replace(chosen, day=_day_in(self.day), hours=hours) if self._source.has_hours else chosen

    @property
    def _may_have_days(self) -> bool:
        return bool(self._source.takes_days and self._source.takes_days(KINDS[self.kind.currentData()]))

    @property
    def _has_days(self) -> bool:
        return self._may_have_days and self.span.currentData() == "days"

    def _lay_out(self) -> None:
        self._hours = QHBoxLayout()
        for widget, stretch in ((self.first_hour, 1), (plain_label("to"), 0), (self.last_hour, 1)):
            self._hours.addWidget(widget, stretch)
        self.first_hour.setAccessibleName("First hour")
        self.last_hour.setAccessibleName("Last hour")
        self.last_hour.setToolTip(
            "Several hours become what-if scenarios, or periods in a reserve cost study."
        )
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("&Kind of study", self.kind)
        form.addRow("Ti&me", self.span)
        form.addRow("&First day", self.first_day)
        form.addRow("&Last day", self.last_day)
        form.addRow("Da&y", self.day)
        form.addRow("Hours", self._hours)
        form.addRow("&Areas", self.areas_from)
        form.addRow("&Number of areas", self.area_count)
        form.addRow(self.dc_lines)
        form.addRow(self.fill_gaps)
        form.addRow("&Reserve on offer", self.reserve_share)
        form.addRow("Reserve &price", self.reserve_price)
        form.addRow("&Wind forecast", self.wind_share)
        form.addRow("Wind &scenarios", self.wind_scenarios)
        form.addRow("Wind spr&ead", self.wind_spread)
        form.addRow("Wind c&orrelation", self.wind_correlation)
        form.addRow("Unrated &tie-lines", self.tie_line_factor)
        form.addRow("Seed", self.seed)

    def _show_what_applies(self) -> None:
        kind = KINDS[self.kind.currentData()]
        needed, brought = ImportOptions(kind.name).network_import.generates, self._source.brings
        generated = needed & ~brought if self.fill_gaps.isChecked() else Generated.NOTHING
        self.kind.setToolTip(as_markup(kind.summary))
        has_hours = self._source.has_hours and not self._has_days
        self._form.setRowVisible(self._hours, has_hours)
        for widget, applies in (
            (self.span, self._may_have_days),
            (self.first_day, self._has_days),
            (self.last_day, self._has_days),
            (self.day, has_hours),
            (self.area_count, self.areas_from.currentData() == "split"),
            (self.reserve_share, Generated.RESERVE_OFFERS in generated),
            (self.reserve_price, Generated.RESERVE_OFFERS in generated),
            (self.wind_share, Generated.WIND in generated),
            (self.wind_scenarios, Generated.WIND in generated | (needed & brought) and not self._has_days),
            (self.wind_spread, Generated.WIND in generated),
            (self.wind_correlation, Generated.WIND in generated),
            (self.tie_line_factor, Generated.TIE_LINE_LIMITS in generated),
            (self.seed, bool(generated & (Generated.WIND | Generated.ORDER_BOOK))),
        ):
            self._form.setRowVisible(widget, applies)

    def _keep_hours_in_order(self, first: int) -> None:
        """Keeps the last hour from coming before the first. A single hour stays a single hour."""
        was_single = self.last_hour.value() == self.last_hour.minimum()
        self.last_hour.setMinimum(first)
        if was_single:
            self.last_hour.setValue(first)

    def _take_usual_figures(self) -> None:
        """Resets the figures that depend on the kind of study."""
        usual = self._source.usual_figures(ImportOptions(self.kind.currentData()))
        self.wind_scenarios.setValue(usual.wind_options().count)
        self.reserve_share.setValue(100 * (usual.reserve_share or 0))

    def _choice(self, choices: dict[str, str | None]) -> QComboBox:
        box = combo_box(choices)
        box.currentIndexChanged.connect(self.changed)
        return box

    def _date(self, day: date) -> QDateEdit:
        box = QDateEdit(QDate(day.year, day.month, day.day))
        box.setCalendarPopup(True)
        box.setDisplayFormat("yyyy-MM-dd")
        box.dateChanged.connect(self.changed)
        return box

    def _spin_box(self, least: int, most: int, value: int) -> QSpinBox:
        box = QSpinBox(minimum=least, maximum=most)
        box.setValue(value)
        box.valueChanged.connect(self.changed)
        return box

    def _number(
        self,
        value: float,
        most: float,
        suffix: str,
        decimals: int = 0,
        field: type[NumberField] = NumberField,
    ) -> NumberField:
        box = field(value, 0, most, decimals)
        box.setSuffix(suffix)
        box.setSingleStep(0.1 if decimals else 5)
        box.setKeyboardTracking(True)  # so that the case is read before Import is reached
        box.valueChanged.connect(self.changed)
        return box


def _day_in(box: QDateEdit) -> date:
    day = box.date()
    return date(day.year(), day.month(), day.day())
