"""A what-if scenario, and the outcome of applying it to the study that it inherits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from gridgame_gui.errors import InputError
from gridgame_gui.study.assumed import with_scaled_marks_noted
from gridgame_gui.study.scenarios.changes import Change, Difference, read_changes, write_changes
from gridgame_gui.study.scenarios.row_matching import Origins
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.series.changes import read_series_changes, write_series_changes
from gridgame_gui.study.scenarios.series.difference import SeriesDifference
from gridgame_gui.study.schema import TABLES, scenarios
from gridgame_gui.study.series.table import TimeSeriesTable, as_time_series
from gridgame_gui.study.study import Study

BASE_SCENARIO = "Base"
_SCENARIO_TABLES = frozenset(table.name for table in scenarios.TABLES)


class SweepPoint(NamedTuple):
    """The parameter that a sweep varies, and its value in one scenario."""

    title: str
    unit: str
    value: float


@dataclass(frozen=True)
class Scenario:
    """A named set of scalings and changes to the base or to another scenario."""

    name: str
    parent: str = BASE_SCENARIO
    notes: str = ""
    scalings: tuple[Scaling, ...] = ()
    changes: tuple[Change, ...] = ()
    """The changes are applied after the scalings, so a value that was typed stands as typed."""
    sweep: SweepPoint | None = None

    def apply(self, inherited: Study) -> AppliedScenario:
        """Applies the scalings and then the changes. Those that do not fit are listed as conflicts."""
        conflicts: dict[Change | Scaling, str] = {}
        scaled = inherited
        for scaling in self.scalings:
            try:
                scaled = scaling.apply(scaled)
            except InputError as reason:
                conflicts[scaling] = str(reason)
        if self.scalings:
            scaled = with_scaled_marks_noted(inherited, scaled)

        changes_by_table = defaultdict(list)
        for change in self.changes:
            if change.table in TABLES and change.table not in _SCENARIO_TABLES:
                changes_by_table[change.table].append(change)
            else:
                conflicts[change] = f"'{change.table}' is not a table that a scenario can change."

        differences: dict[str, Difference] = {}
        origins, tables = {}, []
        for name, changes in changes_by_table.items():
            table = scaled.table(name)
            if isinstance(table, TimeSeriesTable):
                differences[name], rejected = read_series_changes(table, changes)
            else:
                differences[name], rejected = read_changes(table, changes)
            conflicts.update(rejected.items())
            table, origins[name] = differences[name].apply(table)
            tables.append(table)
        study = scaled.with_tables(*tables)
        return AppliedScenario(self, inherited, scaled, differences, study, origins, conflicts)


@dataclass(frozen=True)
class AppliedScenario:
    """A scenario applied to the study that it inherits, with the steps on the way to its own `study`."""

    scenario: Scenario
    inherited: Study
    scaled: Study
    """The inherited study after the scalings: the tables that the differences refer to."""
    differences: Mapping[str, Difference]
    study: Study
    row_origins: Mapping[str, Origins]
    conflicts: Mapping[Change | Scaling, str]
    """What could not be applied, and why. Only scenario tables written by hand have any."""

    @property
    def override_count(self) -> int:
        """The number of scalings, cells and rows that the scenario sets itself."""
        return len(self.scenario.scalings) + sum(one.override_count for one in self.differences.values())

    def origins(self, table: str) -> Origins:
        """The inherited row that each row of the scenario's table came from."""
        return self.row_origins.get(table, range(len(self.study.table(table))))

    def inherited_column(self, table: str, column: str) -> str:
        """The name that a column has in what the scenario inherits."""
        renamed = self.differences[table].renamed_columns if table in self.differences else {}
        return next((old for old, new in renamed.items() if new == column), column)

    def scenario_with(self, differences: Mapping[str, Difference]) -> Scenario:
        """The scenario with these differences. Conflicts are kept, to be reported until they are removed."""
        changes: list[Change] = []
        for name in filter(differences.__contains__, TABLES):
            table, difference = self.scaled.table(name), differences[name]
            if isinstance(difference, SeriesDifference):
                changes += write_series_changes(as_time_series(table), difference)
            else:
                changes += write_changes(table, difference)
        conflicts = (change for change in self.conflicts if isinstance(change, Change))
        return replace(self.scenario, changes=(*changes, *conflicts))


def without_scenario_tables(study: Study) -> Study:
    if _SCENARIO_TABLES.isdisjoint(study.tables):
        return study
    return Study({name: table for name, table in study.tables.items() if name not in _SCENARIO_TABLES})
