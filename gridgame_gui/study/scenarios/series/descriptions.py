"""A scenario's difference in a time series, in words."""

from collections.abc import Iterator, Sequence

from gridgame_gui.solving.matrix import Indices
from gridgame_gui.study.scenarios.changes import Change
from gridgame_gui.study.scenarios.series.difference import SeriesDifference
from gridgame_gui.study.scenarios.series.row_names import TimeNames
from gridgame_gui.study.series.table import TimeSeriesTable, ValueColumn
from gridgame_gui.study.wording import count_text, list_text, value_text

_MOST_LINES = 15  # more changes are summed up in one line
_MOST_NAMES = 4


def series_entries(
    inherited: TimeSeriesTable, difference: SeriesDifference, changes: Sequence[Change]
) -> Iterator[tuple[str, Sequence[Change]]]:
    """Each line of text with the changes behind it: one for each of a few, or else one for them all."""
    title = inherited.spec.title
    has_lists = any(change.action == "set" and " " in (change.value or "") for change in changes)
    if len(changes) > _MOST_LINES or has_lists or any(change.action != "set" for change in changes):
        yield f"{title}: {'; '.join(_summary(inherited, difference))}", changes
        return
    names = TimeNames(inherited.name, inherited.times)
    for change in changes:
        rows, column = names.rows_of(change), str(change.column)
        before = f"{value_text(inherited.cell(rows[0], column)) or 'blank'} → " if len(rows) == 1 else ""
        after = value_text(ValueColumn.of([change.value]).cell(0)) or "blank"
        yield f"{title} {change.row}, {column}: {before}{after}", [change]


def _summary(inherited: TimeSeriesTable, difference: SeriesDifference) -> Iterator[str]:
    rows, patches = difference.rows, difference.patches
    if len(rows.before) and len(rows.removed) == len(inherited):
        span = _rows_text(TimeNames(inherited.name, rows.times), len(rows.before), (0, -1))
        yield f"a series of its own, with {span}"
        return
    if len(rows.removed):
        yield "remove " + _rows_text(
            TimeNames(inherited.name, inherited.times), len(rows.removed), rows.removed
        )
    if len(rows.before):
        yield "add " + _rows_text(TimeNames(inherited.name, rows.times), len(rows.before), (0, -1))
    for verb, columns in (("remove", sorted(difference.removed_columns)), ("add", difference.added_columns)):
        if columns:
            yield f"{verb} column{'s' * (len(columns) > 1)} {list_text(columns, _MOST_NAMES)}"
    yield from (f"column {old} → {new}" for old, new in difference.renamed_columns.items())
    counts = {
        name: int((one.rows < len(inherited)).sum())
        for name, one in patches.items()
        if name in inherited.series
    }
    if columns := [name for name, count in counts.items() if count]:
        yield f"{count_text(sum(counts.values()), 'value')} of {list_text(columns, _MOST_NAMES)}"


def _rows_text(names: TimeNames, count: int, rows: Indices | Sequence[int]) -> str:
    first, last = (names.name(int(row)) for row in (rows[0], rows[-1]))
    return f"the row {first}" if count == 1 else f"{count:,} rows from {first} to {last}"
