"""The dialogs of a reserve cost study: its outages, and the sweep of its wind forecast error."""

import math

from PySide6.QtWidgets import QSpinBox

from gridgame_gui.errors import InputError
from gridgame_gui.markets.reserve_cost.market.size import (
    MOST_SCENARIOS,
    Failure,
    StudySize,
    error_factors,
    possible_failures,
)
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.study.scenarios import Scaling
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog, require_valid
from gridgame_gui.ui.widgets.forms import FactorField, NumberField

_USUAL_STEPS = 4


class OutagesDialog(PreviewDialog):
    """Shows the number of scenarios, and limits the outages and the time of each run."""

    def __init__(self, context: ToolContext) -> None:
        require_valid(context.document.study)
        super().__init__(
            context,
            "Outages and time limit",
            "Each outage is combined with every wind and load scenario, and run time grows steeply with "
            f"their number, which may not pass {MOST_SCENARIOS:,}. Nobody pays for an outage left out.",
            "&Apply",
        )
        self._failures = possible_failures(self.study)
        self.kept = QSpinBox(maximum=len(self._failures), suffix=f" of {len(self._failures):,}")
        self.kept.setValue(StudySize.of(self.study).outages)
        self.time_limit = NumberField(self.study.setting("time_limit_s"), lowest=0.1, highest=1e7, decimals=1)
        self.time_limit.setSuffix(" s")
        self.time_limit.setToolTip("A bill that rests on a run stopped by this limit is marked provisional.")
        self.add_number("Likeliest &outages kept", self.kept)
        self.add_number("&Time limit for each run", self.time_limit)
        self.refresh()

    def make_preview(self) -> Preview:
        kept = self.kept.value()
        most_outages = None if kept == len(self._failures) else kept
        study = self.study.with_settings(most_outages=most_outages, time_limit_s=self.time_limit.value())
        size = StudySize.of(study)
        if not self._failures:
            return Preview(study, f"{size}. No unit or line has an outage rate.")
        too_many = " That is too large to run." if size.outages > size.most_outages_allowed else ""
        return Preview(study, f"{size}.{too_many}", [_outage_table(self._failures, kept)])


def _outage_table(failures: list[Failure], kept: int) -> DetailTable:
    odds = [failure.odds for failure in failures]
    covered = math.fsum(odds[:kept]) / math.fsum(odds)
    return DetailTable(
        "outages",
        "Outages, likeliest first",
        (Column("Out of order"), Column("Kind"), Column("Outage rate", "%", decimals=2), Column("Kept")),
        tuple(
            (failure.id, "Unit" if failure.table == "units" else "Line", failure.rate, place < kept)
            for place, failure in enumerate(failures)
        ),
        note=f"Those kept make up {covered:.0%} of the probability of a single outage.",
    )


class WindErrorDialog(PreviewDialog):
    """Adds a sweep of the wind forecast error to the study, and runs it."""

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
        highest = SETTINGS["wind_error_largest"].maximum or 0
        self.largest = FactorField(self.study.setting("wind_error_largest"), 0.01, highest, decimals=2)
        self.largest.setSingleStep(0.25)
        self.largest.setSuffix(" × the study's")
        self.add_number("&Largest error", self.largest)
        self.add_number("&Steps from no error", self.steps)
        self.accepted.connect(lambda: context.run_active())
        self.refresh()

    def make_preview(self) -> Preview:
        steps, largest = self.steps.value(), self.largest.value()
        study = self.study.with_settings(wind_error_steps=steps, wind_error_largest=largest)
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
        tuple((factor, *_energies(study, factor)) for factor in factors),
        charts=(Chart("lines", "Wind energy over all farms and periods", 0, (1, 2, 3), "Energy"),),
    )


def _energies(study: Study, error_factor: float) -> tuple[float, float, float]:
    study = Scaling("wind_forecast_error", error_factor).apply(study)
    scenarios, hours = study.table("wind_scenarios"), study.setting("period_hours")
    by_scenario, expected = dict.fromkeys(scenarios.row_of_id, 0.0), 0.0
    for row in scenarios.records():
        energy = hours * sum(row[farm] for farm in scenarios.series_columns)
        by_scenario[row["id"]] += energy
        expected += row["probability"] * energy
    return min(by_scenario.values()), expected, max(by_scenario.values())
