"""Wind and load scenarios as whole series: adding to them, and what they say about spread and correlation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.editing.adding import fresh_name
from gridgame_gui.study.network.topology import areas_of
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_NO_VARIATION_MW = 1e-9


@dataclass(frozen=True)
class Outcomes:
    """The complete scenarios of a table. One with a missing or unreadable cell is left out."""

    scenarios: tuple[str, ...]
    periods: tuple[float, ...]
    names: tuple[str, ...]
    probabilities: Floats
    megawatts: Floats
    """The MW, indexed by scenario, period and name."""
    left_out: int = 0

    @classmethod
    def of(cls, table: Table) -> Outcomes:
        by_scenario: dict[str, dict[object, list[object]]] = {}
        for record in table.records():
            cells = [record[column] for column in ("probability", *table.series_columns)]
            by_scenario.setdefault(record["id"], {})[record["period"]] = cells
        periods = tuple(sorted({period for period in table.values("period") if isinstance(period, float)}))
        complete = {
            name: [rows[period] for period in periods]
            for name, rows in by_scenario.items()
            if name is not None
            and rows.keys() == set(periods)
            and all(isinstance(cell, float) and cell >= 0 for cells in rows.values() for cell in cells)
        }
        shape = len(complete), len(periods), 1 + len(table.series_columns)
        numbers = np.array(list(complete.values()), dtype=float).reshape(shape)
        probabilities, left_out = numbers[:, :1, 0].ravel(), len(by_scenario) - len(complete)
        return cls(tuple(complete), periods, table.series_columns, probabilities, numbers[:, :, 1:], left_out)

    def summed(self, groups: Mapping[str, Sequence[str]]) -> Outcomes:
        """The outcomes of groups of series, each group being the sum of its members."""
        members = np.array([[name in group for group in groups.values()] for name in self.names], dtype=float)
        megawatts = self.megawatts @ members.reshape(len(self.names), len(groups))
        return replace(self, names=tuple(groups), megawatts=megawatts)

    def expected(self) -> Floats:
        """The expected MW, indexed by period and name."""
        return np.tensordot(self._weights(), self.megawatts, axes=1)

    def correlation(self) -> Floats:
        """The correlation between the series, which is NaN for a flat one."""
        # Taken around each period's own expectation, so that the daily shape does not count.
        deviations = self.megawatts - self.expected()
        covariance = np.einsum("s,spa,spb->ab", self._weights(), deviations, deviations, optimize=True)
        spread = np.sqrt(np.diag(covariance))
        spread = np.where(spread > _NO_VARIATION_MW, spread, np.nan)
        return np.clip(covariance / np.outer(spread, spread), -1, 1)

    def _weights(self) -> Floats:
        return self.probabilities / (self.probabilities.sum() or 1.0)


def columns_by_area(study: Study, name: str) -> dict[str, list[str]]:
    """The series columns of each area that has any, in the order of the areas."""
    table = study.table(name)
    assert table.spec.series and table.spec.series.refers_to
    area_of = areas_of(study, table.spec.series.refers_to)
    in_areas = {
        area: [column for column in table.series_columns if area_of.get(column) == area]
        for area in study.table("areas").row_of_id
    }
    return {area: columns for area, columns in in_areas.items() if columns}


def add_scenario(study: Study, name: str) -> Study:
    """Adds a row for every period, with nothing filled in but the first scenario's probability."""
    table = study.table(name)
    start = {"id": fresh_name(table), "probability": None if table.rows else 1}
    periods = dict.fromkeys(table.cell(row, "period") for row in range(len(table))) or {None: None}
    return study.with_tables(table.with_rows_added({**start, "period": period} for period in periods))


def add_period(study: Study, name: str) -> Study:
    """Adds a row for the next period after each scenario's last row."""
    table = study.table(name)
    if not table.rows:
        raise InputError("Add a scenario first.")
    period = max((cell for cell in table.values("period") if isinstance(cell, float)), default=0) + 1
    last_rows = {scenario: row for row, scenario in enumerate(table.values("id"))}
    for scenario, row in sorted(last_rows.items(), key=lambda entry: -entry[1]):
        record = {"id": scenario, "probability": table.cell(row, "probability"), "period": period}
        table = table.with_rows_added([record], at=row + 1)
    return study.with_tables(table)


def scale_probabilities(study: Study, name: str) -> Study:
    """Scales the probabilities to sum to 1. If none is given, the scenarios become equally likely."""
    table = study.table(name)
    given = dict(reversed(list(zip(table.values("id"), table.values("probability"), strict=True))))
    if not any(given.values()):
        given = dict.fromkeys(given, 1.0)
    for scenario, weight in given.items():
        if not isinstance(weight, float) or weight < 0:
            raise InputError(f"Give scenario {scenario} a probability of 0 or more first.")
    total = sum(given.values())
    shares = {
        (row, "probability"): given[scenario] / total for row, scenario in enumerate(table.values("id"))
    }
    return study.with_tables(table.with_cells(shares))
