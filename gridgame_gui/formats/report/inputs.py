"""The sheets that say what was solved: the record of the run, and the input tables."""

from collections.abc import Sequence

from gridgame_gui.formats.report.outline import InputTable, ReportSheet, texts
from gridgame_gui.results.detail import Column, Value
from gridgame_gui.results.formatting import exact_decimals, with_unit
from gridgame_gui.results.result import Result
from gridgame_gui.study.scenarios import apply_scenario
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import field_title


def input_sheets(study: Study, results: Sequence[Result]) -> list[ReportSheet]:
    """The inputs of the first result's scenario, and the tables that define the what-if scenarios."""
    first = results[0]
    tables = [table for table in apply_scenario(study, first.scenario).tables.values() if table.spec.is_input]
    tables += (table for table in study.tables.values() if table.name.startswith("what_if"))
    sheets = [
        ReportSheet(
            f"Input {table.spec.title.lower()}",
            f"Input: {table.spec.title}",
            [_as_detail(table)],
            is_input=True,
        )
        for table in tables
        if table.rows and table.name != "settings"
    ]
    return [_record_sheet(results), *sheets]


def _record_sheet(results: Sequence[Result]) -> ReportSheet:
    first = results[0]
    settings = tuple(_setting_row(key, value, first.currency) for key, value in first.settings.items())
    versions = ", ".join(f"{name} {version}" for name, version in first.versions.items())
    blocks = [
        InputTable("settings", "Settings", (Column("Setting"), Column("Value"), Column("Meaning")), settings),
        *texts("Versions", [versions]),
        *texts("Solver status", [f"{result.scenario}: {result.solver_status}" for result in results]),
        *texts("Warnings", _by_scenario(results, [result.warnings for result in results]), "warning"),
        *texts("About the data", _by_scenario(results, [result.notes for result in results])),
    ]
    return ReportSheet("Run record", "Record of the run", blocks, is_input=True)


def _setting_row(key: str, value: Value, currency: str) -> tuple[Value, ...]:
    spec = SETTINGS.get(key)  # a saved result may name a setting of another version
    return (
        (with_unit(field_title(spec), spec.unit, currency), value, spec.help) if spec else (key, value, None)
    )


def _by_scenario(results: Sequence[Result], lines: Sequence[Sequence[str]]) -> list[str]:
    """A line that holds for every scenario is given once, without a name."""
    common = [line for line in lines[0] if all(line in own for own in lines)]
    return common + [
        f"{result.scenario}: {line}"
        for result, own in zip(results, lines, strict=True)
        for line in own
        if line not in common
    ]


def _as_detail(table: Table) -> InputTable:
    """The columns that hold something, with their defaults filled in."""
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
