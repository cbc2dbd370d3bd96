"""A scenario's differences in words, each of which can be taken back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.scenarios.changes import Change, RowNames
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import Layer, Scenario

_MOST_ENTRIES_FOR_A_TABLE = 15


@dataclass(frozen=True)
class Entry:
    text: str
    parts: tuple[Change | Scaling, ...]
    fault: str | None = None
    """Why it does not fit the study."""


def describe(layer: Layer) -> list[Entry]:
    entries = [Entry(str(one), (one,), layer.misfits.get(one)) for one in layer.scenario.scalings]
    by_table = defaultdict(list)
    for change in layer.scenario.changes:
        if change in layer.misfits:
            text = " ".join(filter(None, (change.action, change.table, change.row, change.column)))
            entries.append(Entry(text, (change,), layer.misfits[change]))
        else:
            by_table[change.table].append(change)
    for name, changes in by_table.items():
        names, groups = RowNames(layer.scaled.table(name)), list(_groups(changes))
        if len(groups) > _MOST_ENTRIES_FOR_A_TABLE:
            entries.append(Entry(f"{names.table.spec.title}: {len(groups):,} changes", tuple(changes)))
        else:
            entries += [Entry(_text(group, names), tuple(group)) for group in groups]
    return entries


def without_entries(scenario: Scenario, entries: Iterable[Entry]) -> Scenario:
    parts = [part for entry in entries for part in entry.parts]
    scalings = list(scenario.scalings)
    for part in parts:
        if isinstance(part, Scaling):
            scalings.remove(part)  # one at a time: the same scaling may stand twice
    going = set(parts)
    changes = tuple(change for change in scenario.changes if change not in going)
    return replace(scenario, scalings=tuple(scalings), changes=changes)


def _groups(changes: list[Change]) -> Iterator[list[Change]]:
    """A new row or column is one difference, together with its cells."""
    new_columns = {change.column for change in changes if change.action == "add_column"}
    groups: dict[object, list[Change]] = defaultdict(list)
    for change in sorted(changes, key=lambda change: change.action != "add_column"):
        if change.column in new_columns:
            groups[change.column].append(change)
        else:
            groups[change.new_row if change.action == "add_row" else change].append(change)
    return iter(groups.values())


def _text(group: list[Change], names: RowNames) -> str:
    change, spec = group[0], names.table.spec
    if change.action == "add_row":
        cells = {part.column: part.value or "" for part in group}
        if spec.name == "settings":
            return f"{cells.get('key', '')} = {cells.get('value', 'default')}"
        label = ", ".join(cells[column] for column in spec.key if column in cells)
        return f"{spec.title}: add {label or 'a row'}"
    if change.action == "remove_row":
        return f"{spec.title}: remove {change.row}"
    if change.action != "set":
        return f"{spec.title}: {change.action.replace('_', ' ')} {change.column}"
    row = names.find(change)
    before = "" if row is None else cell_text(names.table.cell(row, str(change.column)))
    place = change.row if spec.name == "settings" else f"{spec.title} {change.row}, {change.column}"
    return f"{place}: {before or 'blank'} → {change.value or 'blank'}"
