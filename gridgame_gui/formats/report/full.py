"""The full report: the summary, every page of the results, the scenarios, and the whole study."""

from dataclasses import replace

from gridgame_gui.formats.native.report_marks import FULL_MARK
from gridgame_gui.formats.report.inputs import input_sheets
from gridgame_gui.formats.report.outline import (
    Block,
    Contents,
    Headlines,
    HeatGrid,
    Report,
    ReportSheet,
    Text,
    ThresholdTable,
    TrianglePlot,
    sheets_of,
    texts,
)
from gridgame_gui.formats.report.record import failure_lines, record_sheet
from gridgame_gui.formats.report.subject import Subject
from gridgame_gui.formats.report.summary import comparison_of, summary_report
from gridgame_gui.formats.tabular.cell_values import tables_to_write
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.agreement.statement import STATEMENT
from gridgame_gui.results.charts.calendar import calendar_chart, calendar_of
from gridgame_gui.results.charts.chart_data import chart_data
from gridgame_gui.results.charts.triangle import triangle_of
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section
from gridgame_gui.results.formatting import PERCENT, heading, shown_headlines
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    allocation_table,
    interval_table,
    rule_table,
    stability_table,
)
from gridgame_gui.results.tables.coalitions import FIRST_RULE_COLUMN, coalition_table
from gridgame_gui.results.tables.measures import measures_of, splits
from gridgame_gui.results.verdict import (
    game_remarks,
    shown_verdict,
    stability_verdict,
)
from gridgame_gui.study.scenarios import BASE_SCENARIO, sweeps
from gridgame_gui.study.schema.scenarios import SAVED_RESULTS
from gridgame_gui.study.study import Study

_MOST_CHANGES = 50  # of one scenario; a cell has no room for more


def full_report(subject: Subject) -> Report:
    summary, result, study = summary_report(subject), subject.result, _study_to_reopen(subject)
    contents: list[Block] = [
        Text(shown_verdict(result), "verdict"),
        Headlines(shown_headlines(result)),
        Contents(),
    ]
    tables = [table for table in tables_to_write(study) if table.name != SAVED_RESULTS.name]
    remark = (
        f"These are the values of {BASE_SCENARIO}; the what-if tables hold what {result.scenario} changes."
    )
    sheets = [
        *summary.sheets,
        ReportSheet("Contents", "Key figures and contents", contents),
        *_result_sheets(result),
        *_comparison_sheets(subject),
        record_sheet(subject),
        *input_sheets(tables, study, result.currency, remark * (result.scenario != BASE_SCENARIO)),
    ]
    return replace(
        summary,
        sheets=sheets,
        subtitle=(FULL_MARK, *summary.subtitle[1:]),
        saved_results=study.tables.get(SAVED_RESULTS.name),
    )


def _study_to_reopen(subject: Subject) -> Study:
    """The study, of the kind that it was solved as."""
    study, kind = subject.study, subject.result.study
    return study if kind_of(subject.inputs).name == kind else study.with_settings(study=kind)


def _result_sheets(result: Result) -> list[ReportSheet]:
    sheets = _allocation_sheets(result) if splits(result) else []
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
    for section in result.sections:
        sheets += _section_sheets(section, result.currency)
    return sheets


def _comparison_sheets(subject: Subject) -> list[ReportSheet]:
    results, comparison = subject.results, comparison_of(subject)
    names = [*(result.scenario for result in results), *subject.failures]
    changes = texts("What each scenario changes", subject.change_lines(names, _MOST_CHANGES))
    if len(results) < 2:
        return [ReportSheet("Scenarios", "Scenarios", changes)] if changes else []
    verdicts = texts("Verdicts", [f"{result.scenario}: {shown_verdict(result)}" for result in results])
    failed = texts("Failed scenarios", failure_lines(subject), "warning")
    tables = replace(comparison, failures={}).tables()  # a column of causes would widen every table
    sheets = sheets_of("Scenario comparison", tables, [*failed, *changes, *verdicts])
    sheets[0] = replace(sheets[0], blocks=[*map(Text, comparison.sentences), *sheets[0].blocks])
    for sweep in sweeps(subject.study):
        if tables := comparison.sweep_tables(sweep):
            sheets += sheets_of(f"Sweep of {sweep.title}", tables)
    return sheets + sheets_of("Splits by scenario", [comparison.every_split_table()])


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
    name = "Periods" if calendars else "Statement by month" if section.title == STATEMENT else section.title
    return calendars + (sheets_of(name, tables) if tables else [])


def _heat_grid(table: DetailTable, chart: Chart, currency: str) -> HeatGrid:
    data = chart_data(table, chart, currency)
    down = heading(table.columns[chart.y[0]], currency)
    unit = PERCENT if data.y.unit == PERCENT else ""
    columns = (Column(name, unit, data.y.decimals) for name in data.x.categories or ())
    rows = tuple((series.name, *(y for _, y in series.points)) for series in data.series)
    note = f"{data.y.title}, by {down} down the side and {data.x.title} across the top. {table.note}"
    return HeatGrid(f"{table.name}_grid", chart.title, (Column(down), *columns), rows, note.strip())
