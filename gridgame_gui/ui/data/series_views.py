"""Wind or load scenarios described as a chart and a table of correlations."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from gridgame_gui.results.detail import Chart, Column, DetailTable, Value
from gridgame_gui.study.editing.row_names import noun
from gridgame_gui.study.editing.series import Outcomes, columns_by_area
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import sentence_case

TOTAL = "Total"
OWNERS = {"wind_scenarios": "wind_farms", "load_scenarios": "customers"}
_QUANTITIES = {"wind_scenarios": "Wind output", "load_scenarios": "Load"}
_MOST_BARS = 40
_MOST_CURVES = 10
_MOST_CORRELATED = 40


class SeriesViews:
    def __init__(self, study: Study, name: str) -> None:
        self._name, self._quantity = name, _QUANTITIES[name]
        self._outcomes, self._areas = Outcomes.of(study.table(name)), columns_by_area(study, name)
        owner = sentence_case(noun(OWNERS[name]))
        self.subjects = {
            TOTAL: list(self._outcomes.names),
            **{f"Area {area}": columns for area, columns in self._areas.items()},
            **{f"{owner} {column}": [column] for column in self._outcomes.names},
        }
        """What can be plotted, and the columns that add up to it."""

    def plot(self, subject: str) -> DetailTable:
        """Over periods, a curve for each scenario. For a single period, a bar for each, stacked by part."""
        outcomes = self._outcomes
        if len(outcomes.periods) > 1:
            return self._table(Column("Period"), outcomes.periods, self._curves(subject), "lines")
        parts = outcomes.summed(self._parts(subject))
        stacks = {name: parts.megawatts[:, :, part].ravel() for part, name in enumerate(parts.names)}
        if len(outcomes.scenarios) <= _MOST_BARS:
            return self._table(Column("Scenario"), outcomes.scenarios, stacks, "stacked_bars")
        return self._table(Column("Scenario"), range(1, len(outcomes.scenarios) + 1), stacks, "points")

    def correlation(self) -> DetailTable:
        is_by_area = len(self._areas) > 1
        groups = self._areas if is_by_area else {name: [name] for name in self._outcomes.names}
        outcomes = self._outcomes.summed(dict(list(groups.items())[:_MOST_CORRELATED]))
        table = "areas" if is_by_area else OWNERS[self._name]
        rows = tuple(
            (name, *(None if math.isnan(value) else value for value in values))
            for name, values in zip(outcomes.names, outcomes.correlation().tolist(), strict=True)
        )
        which = f"the first {len(rows)} {noun(table, 2)}" if len(rows) < len(groups) else noun(table, 2)
        note = (
            f"Correlation between {which}, weighted by probability. At 1 their errors move together; "
            "at 0 or below they often offset each other. Blank: no variation."
        )
        columns = (Column(sentence_case(noun(table))), *(Column(name, decimals=2) for name in outcomes.names))
        return DetailTable("correlation", "Correlation", columns, rows, note)

    def _parts(self, subject: str) -> dict[str, list[str]]:
        columns = self.subjects[subject]
        if subject == TOTAL and len(self._areas) > 1 and sum(map(len, self._areas.values())) == len(columns):
            return self._areas
        return {name: [name] for name in columns} if 0 < len(columns) <= _MOST_CURVES else {subject: columns}

    def _curves(self, subject: str) -> dict[str, np.ndarray]:
        total = self._outcomes.summed({subject: self.subjects[subject]})
        curves = total.megawatts[:, :, 0]
        if len(curves) > _MOST_CURVES:
            return {
                "Highest": curves.max(axis=0),
                "Expected": total.expected()[:, 0],
                "Lowest": curves.min(axis=0),
            }
        names = (
            f"{name} ({100 * p:.3g}%)" for name, p in zip(total.scenarios, total.probabilities, strict=True)
        )
        return dict(zip(names, curves, strict=True)) or {subject: np.full(len(total.periods), np.nan)}

    def _table(
        self,
        across: Column,
        places: Sequence[Value],
        series: dict[str, np.ndarray],
        kind: Literal["lines", "stacked_bars", "points"],
    ) -> DetailTable:
        left_out = self._outcomes.left_out
        title = f"{self._quantity} by scenario" + (f" ({left_out} incomplete, not drawn)" if left_out else "")
        rows = tuple(zip(places, *(values.tolist() for values in series.values()), strict=True))
        chart = Chart(kind, title, 0, tuple(range(1, len(series) + 1)), "Power")
        return DetailTable(
            self._name, title, (across, *(Column(name, "MW") for name in series)), rows, charts=(chart,)
        )
