"""Keeps a scenario meaning the same when rows that it inherits are renamed, moved, added or deleted."""

from collections.abc import Mapping
from dataclasses import replace

from gridgame_gui.study.scenarios.descriptions import cell_title
from gridgame_gui.study.scenarios.difference import AddedRow, Difference
from gridgame_gui.study.scenarios.renames import Renames, find_renames, named_tables, unused_name
from gridgame_gui.study.scenarios.row_matching import destinations, match_rows
from gridgame_gui.study.scenarios.scenario import Layer, Scenario, lay_over
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def carry(layer: Layer, inherited: Study, known: Renames) -> tuple[Scenario, Renames]:
    """The scenario restated against what it now inherits, and the ids that read differently in it."""
    inherited_renames = find_renames(layer.inherited, inherited, known)
    scenario, scaled = _carry_scalings(layer, inherited, inherited_renames)
    renames = inherited_renames | _names_now_taken(layer, inherited)
    differences = {}
    for name, difference in layer.differences.items():
        old = layer.scaled.table(name)
        row_now = destinations(match_rows(inherited_renames.table(old), scaled.table(name)))
        differences[name] = _moved(_renamed(difference, old, renames), old, scaled.table(name), row_now)
    carried = replace(layer, scenario=scenario, scaled=scaled).scenario_with(differences)
    return _with_swept_cell_retitled(carried, layer), renames


def _with_swept_cell_retitled(scenario: Scenario, layer: Layer) -> Scenario:
    if not scenario.sweep or layer.misfits or len(scenario.changes) != 1 or len(layer.scenario.changes) != 1:
        return scenario
    old, new = layer.scenario.changes[0], scenario.changes[0]
    if old.action != "set" or new.action != "set" or scenario.sweep.title != cell_title(old):
        return scenario
    return replace(scenario, sweep=scenario.sweep._replace(title=cell_title(new)))


def _carry_scalings(layer: Layer, inherited: Study, renames: Renames) -> tuple[Scenario, Study]:
    """A scaling goes with its area or DSO."""
    sweep, renamed = layer.scenario.sweep, []
    for old in layer.scenario.scalings:
        area, dso = old.area and renames.id("areas", old.area), old.dso and renames.id("dsos", old.dso)
        renamed.append(replace(old, area=area, dso=dso))
        if sweep and sweep.title == old.subject:
            sweep = sweep._replace(title=renamed[-1].subject)
    trial = lay_over(inherited, replace(layer.scenario, scalings=tuple(renamed), changes=()))
    kept = tuple(one for one in renamed if one not in trial.misfits or one in layer.misfits)
    return replace(layer.scenario, scalings=kept, sweep=sweep), trial.scaled


def _names_now_taken(layer: Layer, inherited: Study) -> Renames:
    """The scenario's own L14 is not the L14 that the base has just gained: it makes way."""
    found: dict[tuple[str, Cell], str] = {}
    for name in layer.differences.keys() & named_tables():
        own, before, now = (
            study.table(name).row_of_id for study in (layer.study, layer.inherited, inherited)
        )
        for clash in own.keys() & now.keys() - before.keys():
            found[name, clash] = unused_name(clash, own.keys() | now.keys())
    return Renames(found)


def _renamed(difference: Difference, table: Table, renames: Renames) -> Difference:
    def column(name: str) -> str:
        return renames.column(table, name)

    return Difference(
        {
            (row, column(name)): renames.cell(table, name, cell)
            for (row, name), cell in difference.cells.items()
        },
        difference.removed_rows,
        [
            AddedRow(before, {column(name): renames.cell(table, name, cell) for name, cell in cells.items()})
            for before, cells in difference.added_rows
        ],
        set(map(column, difference.removed_columns)),
        {column(name): before and column(before) for name, before in difference.added_columns.items()},
        {column(old): column(new) for old, new in difference.renamed_columns.items()},
    )


def _moved(difference: Difference, old: Table, new: Table, row_now: Mapping[int, int]) -> Difference:
    moved = Difference(
        removed_rows={row_now[row] for row in difference.removed_rows if row in row_now},
        removed_columns=difference.removed_columns & set(new.series_columns),
        added_columns=difference.added_columns,
    )
    columns = {*new.columns, *moved.added_columns}
    for column, new_name in difference.renamed_columns.items():
        if column in new.series_columns and new_name not in {*columns, *moved.renamed_columns.values()}:
            moved.renamed_columns[column] = new_name
    for (row, column), cell in difference.cells.items():
        if row in row_now and column in columns:
            moved.cells[row_now[row], column] = cell
        elif (old.name, column) == ("settings", "value"):  # a setting outlives its row in the base
            moved.added_rows.append(AddedRow(len(new), {"key": old.cell(row, "key"), column: cell}))

    known_rows = set(row_now.values())
    newcomers = {key: row for row, key in enumerate(_keys(new)) if row not in known_rows and None not in key}
    for before, all_cells in difference.added_rows:
        cells = {column: cell for column, cell in all_cells.items() if column in columns}
        namesake = newcomers.get(_keys(Table.from_records(new.name, [cells]))[0]) if newcomers else None
        if namesake is None:
            following = (row_now[row] for row in range(before, len(old)) if row in row_now)
            moved.added_rows.append(AddedRow(next(following, len(new)), cells))
        else:  # both now have a row for the same setting or link: the scenario's values stand
            moved.cells.update(((namesake, name), cells[name]) for name in cells if name not in new.spec.key)
    return moved


def _keys(table: Table) -> list[tuple[Cell, ...]]:
    return list(zip(*map(table.values, table.spec.key), strict=True))
