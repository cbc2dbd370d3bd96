"""What each sheet of the report says: the results, the scenarios, the record of the run and the inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridgame_gui.formats.report.outline import (
    Block,
    Contents,
    Headlines,
    HeatGrid,
    InputTable,
    Plot,
    ReportSheet,
    Text,
    ThresholdTable,
    TrianglePlot,
    sheets_of,
    texts,
)
from gridgame_gui.results.charts.chart_data import chart_data
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value
from gridgame_gui.results.formatting import PERCENT, exact_decimals, heading, with_unit
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    MOST_PLAYERS_ACROSS,
    allocation_table,
    interval_table,
    one_rule_table,
    overview_table,
    rule_table,
    stability_table,
)
from gridgame_gui.results.tables.coalitions import FIRST_RULE_COLUMN, coalition_table
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.results.tables.measures import Measure, measures_of, splits
from gridgame_gui.results.verdict import (
    data_caveat,
    game_remarks,
    leading_allocation,
    proof_caveat,
    stability_verdict,
    verdict,
)
from gridgame_gui.study.scenarios import apply_scenario, sweeps
from gridgame_gui.study.scenarios.descriptions import describe
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import count_text, field_title

_MOST_SUMMARY_WARNINGS = 8


def report_sheets(study: Study, results: Sequence[Result]) -> list[ReportSheet]:
    """Every sheet of the report, in order."""
    findings = [_summary_sheet(results), *_result_sheets(results[0]), *_comparison_sheets(study, results)]
    return [*findings, _record_sheet(results), *_input_sheets(study, results[0].scenario)]


def _summary_sheet(results: Sequence[Result]) -> ReportSheet:
    result = results[0]
    blocks: list[Block] = [Text(f"{result.summary} {stability_verdict(result)}".strip(), "verdict")]
    count = len(result.warnings)
    counted = {0: "", 1: "Mind the warning below."}.get(count, f"Mind the {count:,} warnings below.")
    if caveats := " ".join(filter(None, (proof_caveat(result), data_caveat(result), counted))):
        blocks.append(Text(caveats, "warning"))
    if result.headlines:
        blocks.append(Headlines(result.headlines))
    if splits(result):
        blocks += [*_allocation_plots(result), *filter(None, [_split_overview(result)])]
    warnings = list(result.warnings[:_MOST_SUMMARY_WARNINGS])
    if more := len(result.warnings) - len(warnings):
        warnings.append(f"{more:,} more are in the record of the run.")
    blocks += texts("Warnings", warnings, "warning")
    blocks += texts("About the data", result.notes)
    blocks += texts("What is proved", [result.solver_status])
    if len(results) > 1:
        others = count_text(len(results) - 1, "other scenario")
        blocks += texts(
            "Scenarios", [f"This report details {result.scenario}, and compares it with {others}."]
        )
    return ReportSheet("Summary", result.study_name, [*blocks, Contents()])


def _result_sheets(result: Result) -> list[ReportSheet]:
    sheets = _allocation_sheets(result) if splits(result) else []
    if stability := stability_table(result):
        assert result.game is not None
        remarks = texts("About the game", [stability_verdict(result), *game_remarks(result.game)])
        sheets.append(ReportSheet("Stability", "Stability", [stability, *remarks, *_triangle(result)]))
    if result.game:
        table, count = coalition_table(result.game, splits(result)), len(splits(result))
        if count > 1:
            gains = range(FIRST_RULE_COLUMN, FIRST_RULE_COLUMN + count)
            table = ThresholdTable(**vars(table), shaded_columns=gains, threshold=result.game.tolerance)
        sheets += sheets_of("Coalitions", [table])
    if result.allocations:
        sheets += sheets_of("Rules", [rule_table(result)])
    for section in result.sections:
        sheets += _section_sheets(section, result.currency)
    return sheets


def _comparison_sheets(study: Study, results: Sequence[Result]) -> list[ReportSheet]:
    if len(results) < 2:
        return []
    comparison = Comparison(results, results[0])
    verdicts = texts("Verdicts", [f"{result.scenario}: {verdict(result)}" for result in results])
    changes = texts("What each scenario changes", _change_lines(ScenarioTree.read(study), results))
    sheets = sheets_of("Scenario comparison", comparison.tables(), [*changes, *verdicts])
    for sweep in sweeps(study):
        if tables := comparison.sweep_tables(sweep):
            sheets += sheets_of(f"Sweep of {sweep.title}", tables)
    return sheets + sheets_of("Splits by scenario", [comparison.every_split_table()])


def _change_lines(tree: ScenarioTree, results: Sequence[Result]) -> list[str]:
    """What each reported scenario changes, and each scenario that they build on."""
    wanted = {result.scenario for result in results}
    while parents := {one.parent for name, one in tree.scenarios.items() if name in wanted} - wanted:
        wanted |= parents
    lines = []
    for name, scenario in tree.scenarios.items():
        if name in wanted:
            changes = "; ".join(entry.text for entry in describe(tree.applied(name))) or "nothing"
            lines.append(f"{name}, from {scenario.parent}: {changes}. {scenario.notes}".strip())
    return lines


def _split_overview(result: Result) -> DetailTable | None:
    if len(result.players) <= MOST_PLAYERS_ACROSS:
        return overview_table(result, Measure.AMOUNTS)
    return stability_table(result)  # the amounts are too many for a summary


def _allocation_plots(result: Result) -> list[Block]:
    table = allocation_table(result)
    if not table.charts and (leading := leading_allocation(result)):
        table = one_rule_table(result, leading, Measure.AMOUNTS)
    return [Plot(table, chart) for chart in table.charts]


def _allocation_sheets(result: Result) -> list[ReportSheet]:
    tables = [allocation_table(result, measure) for measure in measures_of(result)]
    tables[:-1] = (replace(table, charts=()) for table in tables[:-1])  # one chart says enough here
    tables += filter(None, [interval_table(result)])
    return sheets_of("Allocations", tables)


def _triangle(result: Result) -> list[Block]:
    triangle = triangle_of(result)
    if triangle is None:
        return []
    whole = TrianglePlot(triangle, triangle.places_of(splits(result)))
    close_up = [replace(whole, is_close_up=True)] if triangle.needs_close_up else []
    return [whole, Text(triangle.reading(splits(result)), "note"), *close_up]


def _section_sheets(section: Section, currency: str) -> list[ReportSheet]:
    """The sheets of a section. Excel has no chart for a heat map, so that becomes a grid of shaded cells."""
    tables: list[DetailTable] = []
    for table in section.tables:
        maps = [chart for chart in table.charts if chart.kind == "heat_map" and table.rows]
        others = tuple(chart for chart in table.charts if chart.kind != "heat_map")
        tables += (_heat_grid(table, chart, currency) for chart in maps)
        if others or len(table.columns) > 3 or not maps:  # otherwise the grid holds all of it
            tables.append(replace(table, charts=others))
    return sheets_of(section.title, tables) if tables else []


def _heat_grid(table: DetailTable, chart: Chart, currency: str) -> HeatGrid:
    data = chart_data(table, chart, currency)
    down = heading(table.columns[chart.y[0]], currency)
    unit = PERCENT if data.y.unit == PERCENT else ""
    columns = (Column(name, unit, data.y.decimals) for name in data.x.categories or ())
    rows = tuple((series.name, *(y for _, y in series.points)) for series in data.series)
    note = f"{data.y.title}, by {down} down the side and {data.x.title} across the top. {table.note}"
    return HeatGrid(f"{table.name}_grid", chart.title, (Column(down), *columns), rows, note.strip())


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
    if spec is None:
        return key, value, None
    return with_unit(field_title(spec), spec.unit, currency), value, spec.help


def _by_scenario(results: Sequence[Result], lines: Sequence[Sequence[str]]) -> list[str]:
    """Each scenario's lines behind its name; a line that holds for all is given once, without a name."""
    common = [line for line in lines[0] if all(line in own for own in lines)]
    return common + [
        f"{result.scenario}: {line}"
        for result, own in zip(results, lines, strict=True)
        for line in own
        if line not in common
    ]


def _input_sheets(study: Study, scenario: str) -> Iterator[ReportSheet]:
    """The sheets of one scenario's input tables, and of the tables that define the what-if scenarios."""
    tables = [table for table in apply_scenario(study, scenario).tables.values() if table.spec.is_input]
    tables += (table for table in study.tables.values() if table.name.startswith("what_if"))
    for table in tables:
        if table.rows and table.name != "settings":
            title = table.spec.title
            yield ReportSheet(f"Input {title.lower()}", f"Input: {title}", [_as_detail(table)], is_input=True)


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
