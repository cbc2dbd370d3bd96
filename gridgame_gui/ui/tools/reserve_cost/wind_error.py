"""The dialog that adds a sweep of the wind forecast error to the study, and runs it."""

from PySide6.QtWidgets import QSpinBox

from gridgame_gui.errors import InputError
from gridgame_gui.markets.reserve_cost.size import error_factors
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.study.scenarios import Scaling
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog, require_valid
from gridgame_gui.ui.widgets.forms import NumberField

_USUAL_STEPS = 4


class WindErrorDialog(PreviewDialog):
    def __init__(self, context: ToolContext) -> None:
        require_valid(context.document.study)
        if not context.document.study.table("wind_scenarios").series_columns:
            raise InputError("The study has no wind to sweep: add a wind farm and wind scenarios first.")
        super().__init__(
            context,
            "Sweep the wind forecast error",
            "Draws up the bill again with the wind scenarios moved towards and away from the expected "
            "output. The curve appears in the results and the report under Wind forecast error. The sweep "
            "stays part of every run until you set its steps to none.",
            "Apply and &run",
        )
        self.steps = QSpinBox(maximum=int(SETTINGS["wind_error_steps"].maximum or 0))
        self.steps.setSpecialValueText("None")
        self.steps.setValue(int(self.study.setting("wind_error_steps")) or _USUAL_STEPS)
        self.largest = NumberField(
            self.study.setting("wind_error_largest"),
            0.01,
            SETTINGS["wind_error_largest"].maximum or 0,
            decimals=2,
        )
        self.largest.setSingleStep(0.25)
        self.largest.setSuffix(" × the study's")
        for label, field in (("&Largest error", self.largest), ("&Steps from no error", self.steps)):
            self.form.addRow(label, field)
            field.valueChanged.connect(self.refresh)
        self.accepted.connect(lambda: context.run_active())
        self.refresh()

    def make_preview(self) -> Preview:
        study = self.study.with_settings(
            wind_error_steps=self.steps.value(), wind_error_largest=self.largest.value()
        )
        factors = error_factors(study)
        if not factors:
            return Preview(study, "No sweep: a run draws up the study's own bill only.")
        summary = f"{len(factors)} bills, each taking about as long as the study's own."
        return Preview(study, summary, [_spread_table(study, factors)])


def _spread_table(study: Study, factors: list[float]) -> DetailTable:
    return DetailTable(
        "wind_spread",
        "Wind energy at each point",
        (
            Column("Forecast error, times the study's", decimals=2),
            *(Column(title, "MWh") for title in ("Calmest scenario", "Expected", "Windiest scenario")),
        ),
        tuple(
            (factor, *_energies(Scaling("wind_forecast_error", factor).apply(study))) for factor in factors
        ),
        charts=(Chart("lines", "Wind energy over all farms and periods", 0, (1, 2, 3), "Energy"),),
    )


def _energies(study: Study) -> tuple[float, float, float]:
    scenarios, hours = study.table("wind_scenarios"), study.setting("period_hours")
    by_scenario, expected = dict.fromkeys(scenarios.row_of_id, 0.0), 0.0
    for row in scenarios.records():
        energy = hours * sum(row[farm] for farm in scenarios.series_columns)
        by_scenario[row["id"]] += energy
        expected += row["probability"] * energy
    return min(by_scenario.values()), expected, max(by_scenario.values())
