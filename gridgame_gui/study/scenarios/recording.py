"""Turns an edit of a scenario's tables into differences, and takes the scenarios below it along."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from gridgame_gui.study.scenarios.difference import Difference, find_difference
from gridgame_gui.study.scenarios.rebasing import carry
from gridgame_gui.study.scenarios.reference_repair import mend
from gridgame_gui.study.scenarios.renames import Renames
from gridgame_gui.study.scenarios.row_matching import cells_of, match_columns, match_rows, naming_columns
from gridgame_gui.study.scenarios.scenario import (
    BASE_SCENARIO,
    Layer,
    Scenario,
    lay_over,
    without_travelling_tables,
)
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

POSITION_COLUMNS = ("x", "y")
CellRef = tuple[str, int, str]
"""Table, row and column."""


def record_edit(tree: ScenarioTree, name: str, edited: Study) -> ScenarioTree:
    """The tree in which that scenario, or the base, comes to `edited`."""
    edited = without_travelling_tables(edited)
    if name == BASE_SCENARIO:
        return _carry_descendants(tree, ScenarioTree(edited, tree.scenarios), BASE_SCENARIO)
    layer = tree.layer(name)
    differences = _differences(layer, edited)
    moved = layer.inherited.with_tables(*_take_positions(layer, differences))
    if moved != layer.inherited:
        tree = record_edit(tree, layer.scenario.parent, moved)
    differences = {
        table: difference for table, difference in differences.items() if difference != Difference()
    }
    if differences == layer.differences:
        return tree
    return replace_scenario(tree, layer.scenario_with(differences))


def revert_cells(tree: ScenarioTree, name: str, cells: Iterable[CellRef]) -> ScenarioTree:
    """Cells of rows and columns that the scenario adds have nothing to go back to, and stay."""
    layer = tree.layer(name)
    differences = {table: replace(one, cells=dict(one.cells)) for table, one in layer.differences.items()}
    for table, row, shown_column in cells:
        origin, inherited = layer.origins(table)[row], layer.inherited.table(table)
        column = layer.inherited_column(table, shown_column)
        if origin is None or origin >= len(inherited) or column not in inherited.columns:
            continue
        overrides = differences.setdefault(table, Difference()).cells
        overrides.pop((origin, column), None)
        if layer.scaled.table(table).cell(origin, column) != inherited.cell(origin, column):
            overrides[origin, column] = inherited.cell(origin, column)  # exempt from the scaling
    return replace_scenario(tree, layer.scenario_with(differences), mended=True)


def replace_scenario(tree: ScenarioTree, scenario: Scenario, *, mended: bool = False) -> ScenarioTree:
    """Once its inputs differ in more than the swept parameter, a scenario is no longer part of its sweep.

    `mended` is for when differences were taken away: others that rested on them then go too.
    """
    old = tree.scenarios[scenario.name]
    if (scenario.scalings, scenario.changes) == (old.scalings, old.changes):
        return tree.with_scenario(scenario)
    scenario = replace(scenario, sweep=None)
    if mended:
        before = tree.layer(old.name)
        orphans = lay_over(before.inherited, scenario).misfits.keys() - before.misfits.keys()
        scenario = replace(scenario, changes=tuple(one for one in scenario.changes if one not in orphans))
        scenario = _mended(before, lay_over(before.inherited, scenario))
    return _carry_descendants(tree, tree.with_scenario(scenario), scenario.name)


def _differences(layer: Layer, edited: Study) -> dict[str, Difference]:
    differences = dict(layer.differences)
    for name in _changed_tables(layer.study, edited):
        scaled, table, earlier = layer.scaled.table(name), edited.table(name), layer.origins(name)
        origins = [
            None if row is None else earlier[row] for row in match_rows(layer.study.table(name), table)
        ]
        renamed = _renamed_columns(layer, table)
        table = table.with_series_columns_renamed({new: old for old, new in renamed.items()})
        difference = replace(find_difference(scaled, table, origins), renamed_columns=renamed)
        # An override stays one while it is left alone, even if the parent has come to the same value.
        for (row, column), cell in differences.get(name, Difference()).cells.items():
            is_there = row not in difference.removed_rows and column in table.columns
            if is_there and column in scaled.columns and cell == scaled.cell(row, column):
                difference.cells.setdefault((row, column), cell)
        differences[name] = difference
    return differences


def _renamed_columns(layer: Layer, edited: Table) -> dict[str, str]:
    """From inherited names to those after the edit, whichever edit renamed them."""
    before, inherited = layer.study.table(edited.name), layer.scaled.table(edited.name).series_columns
    just_renamed = match_columns(before, edited)
    names = {
        layer.inherited_column(edited.name, column): just_renamed.get(column, column)
        for column in before.series_columns
    }
    gone, fresh = set(inherited) - set(edited.columns), set(edited.columns) - set(inherited)
    return {old: new for old, new in names.items() if old in gone and new in fresh}


def _take_positions(layer: Layer, differences: dict[str, Difference]) -> Iterator[Table]:
    """Moves places in the diagram out of the differences, into the inherited tables: they are no what-if."""
    for name, difference in differences.items():
        table = layer.inherited.table(name)
        columns = set(POSITION_COLUMNS).intersection(table.spec.column_names)
        if places := {at: cell for at, cell in difference.cells.items() if at[1] in columns}:
            others = {at: cell for at, cell in difference.cells.items() if at not in places}
            differences[name] = replace(difference, cells=others)
            yield table.with_cells(places)


def _carry_descendants(old: ScenarioTree, new: ScenarioTree, name: str) -> ScenarioTree:
    descendants = list(old.descendants(name))
    # A scaling may add a note, so the rows of that table can come and go with any figure.
    edits_notes = any(change.table == "notes" for one in descendants for change in old.scenarios[one].changes)
    if not descendants or (not edits_notes and _has_same_rows(old.study(name), new.study(name))):
        return new
    renames = {name: Renames()}
    for descendant in descendants:
        layer = old.layer(descendant)
        inherited = new.study(layer.scenario.parent)
        scenario, renames[descendant] = carry(layer, inherited, renames[layer.scenario.parent])
        new = new.with_scenario(_mended(layer, lay_over(inherited, scenario)))
        if new.layer(descendant).own_values < layer.own_values:
            new = new.with_scenario(replace(new.scenarios[descendant], sweep=None))
    return new


def _mended(before: Layer, after: Layer) -> Scenario:
    layer, study = mend(after, before.study)
    return layer.scenario if study is layer.study else layer.scenario_with(_differences(layer, study))


def _has_same_rows(old: Study, new: Study) -> bool:
    """True when only figures changed, as with most edits: every difference then still fits."""
    for name in _changed_tables(old, new):
        before, after = old.table(name), new.table(name)
        columns = [
            *naming_columns(before),
            *(column.name for column in before.spec.columns if column.refers_to),
        ]
        if before.columns != after.columns or cells_of(before, columns) != cells_of(after, columns):
            return False
    return True


def _changed_tables(old: Study, new: Study) -> Collection[str]:
    return [name for name in {**old.tables, **new.tables} if old.table(name) != new.table(name)]
