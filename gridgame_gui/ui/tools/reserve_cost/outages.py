"""The dialog that shows the number of scenarios and limits the outages and the time."""

import math

from PySide6.QtWidgets import QSpinBox

from gridgame_gui.markets.reserve_cost.size import MOST_SCENARIOS, Failure, StudySize, possible_failures
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog, require_valid
from gridgame_gui.ui.widgets.forms import NumberField


class OutagesDialog(PreviewDialog):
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
        for label, field in (
            ("Likeliest &outages kept", self.kept),
            ("&Time limit for each run", self.time_limit),
        ):
            self.form.addRow(label, field)
            field.valueChanged.connect(self.refresh)
        self.refresh()

    def make_preview(self) -> Preview:
        kept = self.kept.value()
        study = self.study.with_settings(
            most_outages=None if kept == len(self._failures) else kept, time_limit_s=self.time_limit.value()
        )
        size = StudySize.of(study)
        if not self._failures:
            return Preview(study, f"{size}. No unit or line has an outage rate.")
        too_many = " That is too large to run." if size.outages > size.most_outages_allowed else ""
        return Preview(study, f"{size}.{too_many}", [_outage_table(self._failures, kept)])


def _outage_table(failures: list[Failure], kept: int) -> DetailTable:
    covered = math.fsum(failure.odds for failure in failures[:kept]) / math.fsum(
        each.odds for each in failures
    )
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
