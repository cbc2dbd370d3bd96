"""What each sheet of the report says: the results, the scenarios, the record of the run and the inputs."""

from collections.abc import Sequence
from dataclasses import replace

from gridgame_gui.formats.report.inputs import input_sheets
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
from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.charts.calendar import calendar_chart, calendar_of
from gridgame_gui.results.charts.chart_data import chart_data
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value
from gridgame_gui.results.formatting import PERCENT, heading, shown_headlines, with_unit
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
    leading_sections,
    proof_caveat,
    shown_summary,
    shown_verdict,
    stability_verdict,
)
from gridgame_gui.study.scenarios import sweeps
from gridgame_gui.study.scenarios.descriptions import describe
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, field_title

_MOST_SUMMARY_WARNINGS = 8
_MOST_CHANGES = 50  # of one scenario; a cell has no room for more


def report_sheets(study: Study, results: Sequence[Result]) -> list[ReportSheet]:
    """Every sheet of the report, in order."""
    findings = [_summary_sheet(results), *_result_sheets(results[0]), *_comparison_sheets(study, results)]
    return [*findings, _record_sheet(results), *input_sheets(study, results[0].scenario, results[0].currency)]


def _summary_sheet(results: Sequence[Result]) -> ReportSheet:
    result = results[0]
    blocks: list[Block] = [Text(f"{shown_summary(result)} {stability_verdict(result)}".strip(), "verdict")]
    count = len(result.warnings)
    counted = {0: "", 1: "Mind the warning below."}.get(count, f"Mind the {count:,} warnings below.")
    if caveats := " ".join(filter(None, (proof_caveat(result), data_caveat(result), counted))):
        blocks.append(Text(caveats, "warning"))
    if result.headlines:
        blocks.append(Headlines(shown_headlines(result)))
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
    first = leading_sections(result)
    sheets = [sheet for section in first for sheet in _section_sheets(section, result.currency)]
    sheets += _allocation_sheets(result) if splits(result) else []
    if stability := stability_table(result):
        assert result.game is not None
        remarks = texts("About the game", [stability_verdict(result), *game_remarks(result.game)])
        sheets.append(ReportSheet("Stability", "Stability", [stability, *remarks, *_triangle(result)]))
    if result.game:
        table, count = coalition_table(result.game, splits(result), result.time_basis), len(splits(result))
        if count > 1:
            gains = range(FIRST_RULE_COLUMN, FIRST_RULE_COLUMN + count)
            table = ThresholdTable(**vars(table), shaded_columns=gains, threshold=result.game.tolerance)
        sheets += sheets_of("Coalitions", [table])
    if result.allocations:
        sheets += sheets_of("Rules", [rule_table(result)])
    for section in result.sections[len(first) :]:
        sheets += _section_sheets(section, result.currency)
    return sheets


def _comparison_sheets(study: Study, results: Sequence[Result]) -> list[ReportSheet]:
    if len(results) < 2:
        return []
    comparison = Comparison(results, results[0])
    verdicts = texts("Verdicts", [f"{result.scenario}: {shown_verdict(result)}" for result in results])
    changes = texts("What each scenario changes", _change_lines(ScenarioTree.read(study), results))
    sheets = sheets_of("Scenario comparison", comparison.tables(), [*changes, *verdicts])
    if comparison.warning:
        sheets[0] = replace(sheets[0], blocks=[Text(comparison.warning, "warning"), *sheets[0].blocks])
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
            entries = [entry.text for entry in describe(tree.applied(name))]
            if (more := len(entries) - _MOST_CHANGES) > 0:
                entries[_MOST_CHANGES:] = [f"and {more:,} more"]
            changes = "; ".join(entries) or "nothing"
            lines.append(f"{name}, from {scenario.parent}: {changes}. {scenario.notes}".strip())
    return lines


def _split_overview(result: Result) -> DetailTable | None:
    if len(result.players) <= MOST_PLAYERS_ACROSS:
        return overview_table(result, Measure.AMOUNTS)
    return stability_table(result)  # the amounts are too many for a summary


def _allocation_plots(result: Result) -> list[Block]:
    table = allocation_table(result)
    if not table.charts and (leading := agreed_allocation(result)):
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
    """The sheets of a section. Excel has no heat map or calendar, so those become grids of shaded cells."""
    tables: list[DetailTable] = []
    calendars = []
    for table in section.tables:
        if chart := calendar_chart(table):
            calendar = calendar_of(table, chart, currency)
            calendars.append(ReportSheet(section.title, calendar.title, [calendar]))
        maps = [chart for chart in table.charts if chart.kind == "heat_map" and table.rows]
        others = tuple(chart for chart in table.charts if chart.kind not in ("heat_map", "calendar"))
        tables += (_heat_grid(table, chart, currency) for chart in maps)
        if others or len(table.columns) > 3 or not maps:  # otherwise the grid holds all of it
            tables.append(replace(table, charts=others))
    return calendars + (sheets_of("Periods" if calendars else section.title, tables) if tables else [])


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
