"""Records an edit of a scenario's tables as differences, and rebases the scenarios that inherit from it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gridgame_gui.study.agreed_terms import have_same_terms, with_terms_of
from gridgame_gui.study.assumed import Mark, marks_of, with_marks
from gridgame_gui.study.scenarios.changes import Difference, find_difference
from gridgame_gui.study.scenarios.rebasing import Renames, rebase, repair_references
from gridgame_gui.study.scenarios.row_matching import cells_of, match_columns, match_rows, naming_columns
from gridgame_gui.study.scenarios.scenario import (
    BASE_SCENARIO,
    AppliedScenario,
    Scenario,
    without_scenario_tables,
)
from gridgame_gui.study.scenarios.series.difference import find_series_difference, with_inherited_cells
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

POSITION_COLUMNS = ("x", "y")
CellRef = tuple[str, int | Sequence[int], str]
"""A cell's table, row and column. Several rows stand for as many cells."""


def record_edit(tree: ScenarioTree, name: str, edited: Study) -> ScenarioTree:
    """The tree in which the named scenario, or the base, has the tables of `edited`."""
    edited = without_scenario_tables(edited)
    if name == BASE_SCENARIO:
        return _rebase_descendants(tree, ScenarioTree(edited, tree.scenarios), BASE_SCENARIO)
    applied = tree.applied(name)
    if not have_same_terms(edited, applied.study):  # there is one agreement for all scenarios
        tree = record_edit(tree, name, with_terms_of(edited, applied.study))
        return record_edit(tree, BASE_SCENARIO, with_terms_of(tree.base, edited))
    if marks_of(edited) != marks_of(applied.study):  # and one list of assumed values, which is no what-if
        tree = record_edit(tree, name, with_marks(edited, marks_of(applied.study)))
        return record_edit(
            tree, BASE_SCENARIO, with_marks(tree.base, [*marks_of(edited), *_held(tree.base, edited)])
        )
    differences = _differences(applied, edited)
    moved = applied.inherited.with_tables(*_take_positions(applied, differences))
    if moved != applied.inherited:
        tree = record_edit(tree, applied.scenario.parent, moved)
    differences = {table: difference for table, difference in differences.items() if not difference.is_empty}
    if differences == applied.differences:
        return tree
    return replace_scenario(tree, applied.scenario_with(differences))


def _held(base: Study, edited: Study) -> Iterator[Mark]:
    """The marks of the base's assumed values that a scenario no longer shares, and so cannot confirm."""
    return (mark for mark in marks_of(base) if mark.holds_in(base) and not mark.holds_in(edited))


def revert_cells(tree: ScenarioTree, name: str, cells: Iterable[CellRef]) -> ScenarioTree:
    """Gives cells their inherited values again. Those in rows and columns that the scenario adds stay."""
    applied = tree.applied(name)
    differences = {table: replace(one, cells=dict(one.cells)) for table, one in applied.differences.items()}
    shown_rows: dict[tuple[str, str], list[int]] = defaultdict(list)
    for name_of_table, rows, column in cells:
        shown_rows[name_of_table, column] += [rows] if isinstance(rows, int) else rows
    for (table, shown_column), rows in shown_rows.items():
        inherited, scaled = applied.inherited.table(table), applied.scaled.table(table)
        column = applied.inherited_column(table, shown_column)
        if column not in inherited.columns:
            continue
        count, found = len(inherited), map(applied.origins(table).__getitem__, rows)
        origins = [origin for origin in found if origin is not None and origin < count]
        if not isinstance(inherited, TimeSeriesTable):
            overrides = differences.setdefault(table, Difference()).cells
            for origin in origins:
                overrides.pop((origin, column), None)
                if scaled.cell(origin, column) != inherited.cell(origin, column):
                    overrides[origin, column] = inherited.cell(origin, column)  # exempt from the scaling
        elif column in inherited.series:
            reverted = np.unique(np.array(origins, dtype=np.int64))
            differences[table] = with_inherited_cells(
                differences.get(table), inherited, scaled, column, reverted
            )
    return replace_scenario(tree, applied.scenario_with(differences), repair=True)


def replace_scenario(tree: ScenarioTree, scenario: Scenario, *, repair: bool = False) -> ScenarioTree:
    """Replaces a scenario and rebases its descendants. If its inputs change, it leaves its sweep.

    `repair` is for when differences were taken away: others that depended on them then go too.
    """
    old = tree.scenarios[scenario.name]
    if (scenario.scalings, scenario.changes) == (old.scalings, old.changes):
        return tree.with_scenario(scenario)
    scenario = replace(scenario, sweep=None)
    if repair:
        before = tree.applied(old.name)
        orphans = scenario.apply(before.inherited).conflicts.keys() - before.conflicts.keys()
        scenario = replace(scenario, changes=tuple(one for one in scenario.changes if one not in orphans))
        scenario = _repaired(before, scenario.apply(before.inherited))
    return _rebase_descendants(tree, tree.with_scenario(scenario), scenario.name)


def _differences(applied: AppliedScenario, edited: Study) -> dict[str, Difference]:
    """The differences by table that make the scenario come to `edited`."""
    differences = dict(applied.differences)
    for name in _changed_tables(applied.study, edited):
        scaled, table, earlier = applied.scaled.table(name), edited.table(name), applied.origins(name)
        renamed = _renamed_columns(applied, table)
        as_inherited = table.with_series_columns_renamed({new: old for old, new in renamed.items()})
        if isinstance(scaled, TimeSeriesTable) and isinstance(as_inherited, TimeSeriesTable):
            found = find_series_difference(scaled, as_inherited, differences.get(name))
            differences[name] = replace(found, renamed_columns=renamed)
            continue
        origins = [
            None if row is None else earlier[row] for row in match_rows(applied.study.table(name), table)
        ]
        difference = replace(find_difference(scaled, as_inherited, origins), renamed_columns=renamed)
        # An override stays one while it is left alone, even if the parent has come to the same value.
        for (row, column), cell in differences.get(name, Difference()).cells.items():
            is_there = row not in difference.removed_rows and column in as_inherited.columns
            if is_there and column in scaled.columns and cell == scaled.cell(row, column):
                difference.cells.setdefault((row, column), cell)
        differences[name] = difference
    return differences


def _renamed_columns(applied: AppliedScenario, edited: Table) -> dict[str, str]:
    """Maps inherited column names to those after the edit, whichever edit renamed them."""
    before, inherited = applied.study.table(edited.name), applied.scaled.table(edited.name).series_columns
    just_renamed = match_columns(before, edited)
    names = {
        applied.inherited_column(edited.name, column): just_renamed.get(column, column)
        for column in before.series_columns
    }
    gone, fresh = set(inherited) - set(edited.columns), set(edited.columns) - set(inherited)
    return {old: new for old, new in names.items() if old in gone and new in fresh}


def _take_positions(applied: AppliedScenario, differences: dict[str, Difference]) -> Iterator[Table]:
    """Moves diagram positions out of the differences into the inherited tables: they are no what-if."""
    for name, difference in differences.items():
        table = applied.inherited.table(name)
        columns = set(POSITION_COLUMNS).intersection(table.spec.column_names)
        if places := {at: cell for at, cell in difference.cells.items() if at[1] in columns}:
            others = {at: cell for at, cell in difference.cells.items() if at not in places}
            differences[name] = replace(difference, cells=others)
            yield table.with_cells(places)


def _rebase_descendants(old: ScenarioTree, new: ScenarioTree, name: str) -> ScenarioTree:
    descendants = list(old.descendants(name))
    # A scaling may add a note, so the rows of that table can come and go with any figure.
    edits_notes = any(change.table == "notes" for one in descendants for change in old.scenarios[one].changes)
    if not descendants or (not edits_notes and _has_same_rows(old.study(name), new.study(name))):
        return new
    renames = {name: Renames()}
    for descendant in descendants:
        applied = old.applied(descendant)
        inherited = new.study(applied.scenario.parent)
        scenario, renames[descendant] = rebase(applied, inherited, renames[applied.scenario.parent])
        rebased = scenario.apply(inherited)  # held, so that the new tree shares its series
        new = new.with_scenario(_repaired(applied, rebased))
        if new.applied(descendant).override_count < applied.override_count and scenario.sweep:
            new = new.with_scenario(replace(new.scenarios[descendant], sweep=None))
    return new


def _repaired(before: AppliedScenario, after: AppliedScenario) -> Scenario:
    applied, study = repair_references(after, before.study)
    return applied.scenario if study is applied.study else applied.scenario_with(_differences(applied, study))


def _has_same_rows(old: Study, new: Study) -> bool:
    """Whether only figures changed, as with most edits: every difference then still fits."""
    for name in _changed_tables(old, new):
        before, after = old.table(name), new.table(name)
        if before.columns != after.columns or _row_names(before) != _row_names(after):
            return False
    return True


def _row_names(table: Table) -> object:
    if isinstance(table, TimeSeriesTable):
        return table.times.digest
    return cells_of(table, [*naming_columns(table), *table.spec.reference_columns])


def _changed_tables(old: Study, new: Study) -> list[str]:
    return [name for name in {**old.tables, **new.tables} if old.table(name) != new.table(name)]
