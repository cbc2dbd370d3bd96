"""A what-if scenario, and what it comes to when laid over what it inherits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from gridgame_gui.errors import InputError
from gridgame_gui.study.scenarios.changes import Change, read_changes, write_changes
from gridgame_gui.study.scenarios.difference import Difference
from gridgame_gui.study.scenarios.row_matching import Origins
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.schema import TABLES, scenarios
from gridgame_gui.study.study import Study

BASE_SCENARIO = "Base"
TRAVELLING_TABLES = frozenset(table.name for table in scenarios.TABLES)


class SweepPoint(NamedTuple):
    title: str
    unit: str
    value: float


@dataclass(frozen=True)
class Scenario:
    name: str
    parent: str = BASE_SCENARIO
    notes: str = ""
    scalings: tuple[Scaling, ...] = ()
    changes: tuple[Change, ...] = ()
    """They follow the scalings, so a value that was typed stands as typed."""
    sweep: SweepPoint | None = None


@dataclass(frozen=True)
class Layer:
    """A scenario worked out."""

    scenario: Scenario
    inherited: Study
    scaled: Study
    """What it inherits with its scalings applied: the tables that its differences speak of."""
    differences: Mapping[str, Difference]
    study: Study
    moved_rows: Mapping[str, Origins]
    misfits: Mapping[Change | Scaling, str]
    """What could not be applied, and why. Only tables written by hand have any."""

    @property
    def own_values(self) -> int:
        """How many scalings, cells and rows it brings of its own."""
        counts = (len(one.cells) + len(one.added_rows) for one in self.differences.values())
        return len(self.scenario.scalings) + sum(counts)

    def origins(self, table: str) -> Origins:
        return self.moved_rows.get(table, range(len(self.study.table(table))))

    def inherited_column(self, table: str, column: str) -> str:
        """The name that a column has in what the scenario inherits."""
        renamed = self.differences[table].renamed_columns if table in self.differences else {}
        return next((old for old, new in renamed.items() if new == column), column)

    def scenario_with(self, differences: Mapping[str, Difference]) -> Scenario:
        """Misfits are kept, to be reported until the operator removes them."""
        changes = [
            change
            for name in TABLES
            if name in differences
            for change in write_changes(self.scaled.table(name), differences[name])
        ]
        misfits = (change for change in self.misfits if isinstance(change, Change))
        return replace(self.scenario, changes=(*changes, *misfits))


def lay_over(inherited: Study, scenario: Scenario) -> Layer:
    misfits: dict[Change | Scaling, str] = {}
    scaled = inherited
    for scaling in scenario.scalings:
        try:
            scaled = scaling.apply(scaled)
        except InputError as reason:
            misfits[scaling] = str(reason)

    changes_by_table = defaultdict(list)
    for change in scenario.changes:
        if change.table in TABLES and change.table not in TRAVELLING_TABLES:
            changes_by_table[change.table].append(change)
        else:
            misfits[change] = f"'{change.table}' is not a table that a scenario can change."

    differences, origins, tables = {}, {}, []
    for name, changes in changes_by_table.items():
        differences[name], unread = read_changes(scaled.table(name), changes)
        misfits.update(unread.items())
        table, origins[name] = differences[name].apply(scaled.table(name))
        tables.append(table)
    return Layer(scenario, inherited, scaled, differences, scaled.with_tables(*tables), origins, misfits)


def without_travelling_tables(study: Study) -> Study:
    if TRAVELLING_TABLES.isdisjoint(study.tables):
        return study
    return Study({name: table for name, table in study.tables.items() if name not in TRAVELLING_TABLES})
