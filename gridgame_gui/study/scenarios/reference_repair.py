"""Mends the references that break where a scenario and a later change to its parent meet.

The base deletes the bus on which the scenario put a unit; or it puts a unit on a bus that the scenario
deleted or renamed. The scenario then follows suit, as the editor would have.
"""

from dataclasses import replace

from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.references import follow_renames, referring_columns, series_tables
from gridgame_gui.study.scenarios.renames import Renames, named_tables
from gridgame_gui.study.scenarios.scenario import Layer, lay_over
from gridgame_gui.study.study import Study

_Id = tuple[str, str]
"""A table and an id in it."""


def mend(layer: Layer, before: Study) -> tuple[Layer, Study]:
    """The layer without its overrides that name a lost row, and the study it should come to.

    What was already broken, in the scenario as it was `before` or in its parent, is the operator's to mend.
    """
    lost = _dangling(layer.study) if layer.differences else set()
    if lost:
        lost -= _dangling(before) | _dangling(layer.inherited)
    if not lost:
        return layer, layer.study
    layer = _without_overrides_naming(layer, lost)
    study = layer.study
    for name, difference in layer.differences.items():
        inherited = layer.scaled.table(name)
        new_ids = {
            str(inherited.cell(row, column)): str(new_id)
            for (row, column), new_id in difference.cells.items()
            if column == "id" and new_id and (name, inherited.cell(row, column)) in lost
        }
        study = follow_renames(study, name, new_ids)
    return layer, _without_dependants(study, lost & _dangling(study))


def _dangling(study: Study) -> set[_Id]:
    found = set()
    for name in named_tables():
        mentioned = {column for table in series_tables(name) for column in study.table(table).series_columns}
        for table, column in referring_columns(name):
            mentioned.update(study.table(table).values(column.name))
        found |= {(name, missing) for missing in mentioned - study.table(name).row_of_id.keys() if missing}
    return found


def _without_overrides_naming(layer: Layer, lost: set[_Id]) -> Layer:
    differences, erased = {}, Renames(dict.fromkeys(lost, ""))
    for name, difference in layer.differences.items():
        table = layer.scaled.table(name)
        cells = {
            (row, column): cell
            for (row, column), cell in difference.cells.items()
            if (table.spec.column(column).refers_to, cell) not in lost
        }
        renamed = {
            old: new for old, new in difference.renamed_columns.items() if erased.column(table, new) == new
        }
        differences[name] = replace(difference, cells=cells, renamed_columns=renamed)
    return lay_over(layer.inherited, layer.scenario_with(differences))


def _without_dependants(study: Study, lost: set[_Id]) -> Study:
    """Puts the lost rows back, only to delete them the way the editor does."""
    stand_ins = []
    for name, missing in sorted(lost):
        stand_ins.append((name, len(study.table(name))))
        study = study.with_tables(study.table(name).with_rows_added([{"id": missing}]))
    return plan_deletion(study, stand_ins).study
