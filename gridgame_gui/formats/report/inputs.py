"""The report's sheets of inputs. Series that would make it too large to pass around are only described."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from gridgame_gui.formats.report.outline import InputTable, ReportSheet, SeriesCells, Text
from gridgame_gui.results.detail import Column, DetailTable, rows_of
from gridgame_gui.results.formatting import exact_decimals
from gridgame_gui.study.scenarios import apply_scenario
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import list_text

_MOST_SERIES_CELLS = 500_000  # in the whole report: a few megabytes
_MOST_SCENARIO_ROWS = 20_000  # a scenario that replaces a series has a row for each cell
_ELSEWHERE = "A report cannot be opened as a study: save or export the study itself to pass on every input."


def input_sheets(study: Study, scenario: str, currency: str) -> Iterator[ReportSheet]:
    """The sheets of one scenario's input tables, and of the tables that define the what-if scenarios."""
    tables = [table for table in apply_scenario(study, scenario).tables.values() if table.spec.is_input]
    tables += (table for table in study.tables.values() if table.name.startswith("what_if"))
    tables = [table for table in tables if table.rows and table.name != "settings"]
    for table in tables:
        if table.name.startswith("what_if") and len(table) > _MOST_SCENARIO_ROWS:
            yield _sheet(table, Text(f"Its {len(table):,} rows are left out. {_ELSEWHERE}", "warning"))
        elif not isinstance(table, TimeSeriesTable):
            yield _sheet(table, _as_detail(table))
    if series := [table for table in tables if isinstance(table, TimeSeriesTable) and table.series]:
        whole = _within_budget(series)
        yield ReportSheet(
            "Input series", "Input: Series", [_overview(series, whole, currency)], is_input=True
        )
        for table in series:
            if table.name in whole:
                columns = (Column(name, table.spec.column(name).unit) for name in table.columns)
                yield _sheet(
                    table, SeriesCells(table.name, table.spec.title, tuple(columns), (), series=table)
                )


def _sheet(table: Table, block: Text | DetailTable) -> ReportSheet:
    title = table.spec.title
    return ReportSheet(f"Input {title.lower()}", f"Input: {title}", [block], is_input=True)


def _within_budget(series: Sequence[TimeSeriesTable]) -> set[str]:
    """The names of the tables that are written out, the smallest first."""
    sizes = sorted((len(table) * len(table.columns), table.name) for table in series)
    totals = np.cumsum([size for size, _ in sizes])
    return {name for (_, name), total in zip(sizes, totals, strict=True) if total <= _MOST_SERIES_CELLS}


def _overview(series: Sequence[TimeSeriesTable], whole: Collection[str], currency: str) -> DetailTable:
    rows = []
    for table in series:
        times = table.times.clock_times
        span = table.times.cell(int(times.argmin())), table.times.cell(int(times.argmax()))
        for name, column in table.series.items():
            known, (least, most) = column.numbers[~np.isnan(column.numbers)], column.extremes
            mean = known.mean() if len(known) else None
            unit = table.spec.column(name).unit.replace("¤", currency)
            rows.append((table.spec.title, name, *span, len(known), unit, least, mean, most))
    titles = ("Series", "Of", "First", "Last", "Values", "Unit")
    columns = (*map(Column, titles), *(Column(title, decimals=2) for title in ("Least", "Mean", "Most")))
    note = "Each series follows in full on a sheet of its own."
    if left_out := [table.spec.title for table in series if table.name not in whole]:
        note = (
            f"Too large for the report, and only described here: {list_text(left_out, most=10)}. {_ELSEWHERE}"
        )
    return DetailTable("series", "Series", columns, rows_of(*zip(*rows, strict=True)), note)


def _as_detail(table: Table) -> InputTable:
    """An input table's columns that hold something, with their defaults filled in."""
    used = [
        name
        for position, name in enumerate(table.columns)
        if any(row[position] is not None for row in table.rows)
    ]
    values = [table.values(name) for name in used]
    columns = tuple(
        Column(name, table.spec.column(name).unit, exact_decimals(column))
        for name, column in zip(used, values, strict=True)
    )
    return InputTable(
        table.name, table.spec.title, columns, tuple(zip(*values, strict=True)), table.spec.help
    )
