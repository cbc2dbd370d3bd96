"""What follows an edit although no reference ties it to the tables: the proposal, and assumed values."""

from collections.abc import Mapping

from gridgame_gui.study.assumed import Mark, marks_of, with_marks
from gridgame_gui.study.cells import parse_members
from gridgame_gui.study.editing.references import renamed_ids
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.general import PROPOSED_SPLIT
from gridgame_gui.study.schema.series import column_owners
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def with_edit_followed(before: Study, after: Study, *, is_base: bool) -> Study:
    """The edited study with new names followed. The lists are the base's: a scenario only adds to them."""
    marks = marks_of(after)
    if not marks and not after.table(PROPOSED_SPLIT.name).rows:
        return after
    changed = [table for name, table in after.tables.items() if table is not before.table(name)]
    new_names = {table.name: renamed_ids(before.table(table.name), table) for table in changed}
    renamed = [_renamed(mark, new_names) for mark in marks]
    if not is_base:
        return with_marks(after, [*marks, *renamed])
    kept = (
        new
        for old, new in zip(marks, renamed, strict=True)
        if new.holds_in(after) or not old.holds_in(before)
    )
    players = {**new_names.get("areas", {}), **new_names.get("dsos", {})}
    for table in (table for table in changed if "members" in table.spec.column_names):
        players |= _renamed_members(before.table(table.name), table)
    return _with_players_renamed(with_marks(after, kept), players)


def _renamed(mark: Mark, new_names: Mapping[str, Mapping[str, str]]) -> Mark:
    if (spec := TABLES.get(mark.table)) is None:
        return mark
    if mark.row is not None:
        mark = mark._replace(row=new_names.get(mark.table, {}).get(mark.row, mark.row))
    if mark.column in spec.column_names:
        names = new_names.get(spec.column(mark.column).refers_to or "", {})
        return mark._replace(value=names.get(mark.value, mark.value))
    for owners in column_owners(spec):
        mark = mark._replace(column=new_names.get(owners, {}).get(mark.column, mark.column))
    return mark


def _renamed_members(before: Table, after: Table) -> dict[str, str]:
    """A player of typed coalitions is renamed by the edit that replaces the last mention of its name."""
    old, new = (
        [set(parse_members(text)) if text else set() for text in table.values("members")]
        for table in (before, after)
    )
    if len(old) != len(new):
        return {}
    remaining = set[str]().union(*new)
    swaps = ((was - now, now - was) for was, now in zip(old, new, strict=True))
    return {
        min(went): min(came) for went, came in swaps if len(went) == len(came) == 1 and not went & remaining
    }


def _with_players_renamed(study: Study, new_names: Mapping[str, str]) -> Study:
    proposal = study.table(PROPOSED_SPLIT.name)
    players = proposal.values("player")
    cells = {
        (row, "player"): new_names[player]
        for row, player in enumerate(players)
        if player in new_names and new_names[player] not in players
    }
    return study.with_tables(proposal.with_cells(cells)) if cells else study
