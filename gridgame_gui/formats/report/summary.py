"""The summary to send and sign: the agreement, its statement, and what it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridgame_gui.formats.native.report_marks import SUMMARY_MARK
from gridgame_gui.formats.report.outline import Block, Ledger, Plot, Report, ReportSheet, Text, texts
from gridgame_gui.formats.report.record import failure_lines, setting_rows, versions_text
from gridgame_gui.formats.report.statement import Statement
from gridgame_gui.formats.report.subject import Subject
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.results.agreement.accounts import Agreement, agreement_of
from gridgame_gui.results.agreement.sentences import money_scale, stability_lines
from gridgame_gui.results.agreement.tables import account_table, cost_chart_table, payment_table, source_table
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    overview_table,
    rule_label,
    stability_table,
    unavailable_lines,
)
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.results.tables.measures import Measure, splits
from gridgame_gui.results.verdict import (
    data_caveat,
    is_unproved,
    proof_caveat,
    shown_summary,
    stability_verdict,
)
from gridgame_gui.study.series.horizon import has_horizon
from gridgame_gui.study.wording import count_text, value_text

_MOST_PLAYERS_ON_THE_FIRST_PAGE = 8
_MOST_COLUMNS = 8  # of an upright page
_MOST_LINES = 8  # of warnings or of notes
_MOST_CHANGES = 5


def summary_report(subject: Subject) -> Report:
    result, agreement = subject.result, agreement_of(subject.result)
    sheets = [
        ReportSheet("Summary", result.study_name, list(_first_page(subject, agreement)), is_upright=True)
    ]
    if agreement:
        caveat = result.settlement.price_caveat if result.settlement else ""
        blocks = [
            *subject.staleness,
            *Statement(result, agreement).blocks(caveat, agreement.allocation.caveat),
        ]
        title = f"Statement under {agreement.allocation.title}"
        sheets.append(ReportSheet("Statement", title, blocks, is_upright=True))
    basis = [*_rules(result, agreement), *_scenarios(subject), *_assumptions(subject)]
    return Report(
        sheets=[*sheets, ReportSheet("Basis", "Rules, scenarios and assumptions", basis, is_upright=True)],
        name=result.study_name,
        subtitle=(SUMMARY_MARK, result.study_title, f"Scenario: {result.scenario}"),
        currency=result.currency,
        time_basis=result.time_basis,
        is_provisional=is_unproved(result),
        players=result.players,
    )


def comparison_of(subject: Subject) -> Comparison:
    return Comparison(
        subject.results, subject.result, out_of_date=subject.out_of_date, failures=subject.failures
    )


def _first_page(subject: Subject, agreement: Agreement | None) -> Iterator[Block]:
    result = subject.result
    yield Text(shown_summary(result), "verdict")
    yield from subject.staleness
    count = len(result.warnings)
    counted = f"Mind the {count_text(count, 'warning')} under Assumptions." * bool(count)
    if caveats := " ".join(filter(None, (proof_caveat(result), data_caveat(result), counted))):
        yield Text(caveats, "warning")
    if agreement is None:
        yield Text(
            f"None of this result's splits can be agreed. {stability_verdict(result)}".strip(), "warning"
        )
        return
    scale = money_scale(result, agreement)
    if sources := source_table(result):
        yield _spanned(scale.applied(sources))
    terms = [term.text for term in result.settlement.terms] if result.settlement else []
    yield from texts("What to agree", [*terms, rule_sentence(agreement, result.agreed_reason)])
    accounts, payments = scale.applied(account_table(result, agreement)), payment_table(result, agreement)
    if len(result.players) > _MOST_PLAYERS_ON_THE_FIRST_PAGE:
        note = f"The statement has all {len(result.players)} accounts{', and the payments' * bool(payments)}."
        accounts, payments = replace(accounts, rows=accounts.rows[-1:], note=f"{note}\n{accounts.note}"), None
    yield Ledger(**vars(accounts), has_total=True)
    costs = scale.applied(cost_chart_table(result, agreement))
    yield from (Plot(costs, chart) for chart in costs.charts)
    yield from filter(None, [payments])
    leaving = [f"{label}: {sentence}" for label, sentence in stability_lines(result, agreement, scale)]
    yield from texts("Would anyone leave?", leaving)


def rule_sentence(agreement: Agreement, reason: str = "") -> str:
    split = agreement.allocation
    return f"The rule is {split.title}. {split.explanation} {reason}".strip()


def _spanned(table: DetailTable, span: int = 3) -> Ledger:
    """The table with room for long labels, which would otherwise widen the first column of the whole page."""
    columns = (table.columns[0], *[replace(table.columns[0], title="")] * (span - 1), *table.columns[1:])
    rows = tuple((row[0], *[None] * (span - 1), *row[1:]) for row in table.rows)
    return Ledger(table.name, table.title, columns, rows, table.note, label_span=span)


def _scaled(table: DetailTable, currency: str) -> DetailTable:
    return table


def _rules(result: Result, agreement: Agreement | None) -> Iterator[Block]:
    if not splits(result):
        yield from texts("The rules", unavailable_lines(result))
        return
    table: DetailTable | None = overview_table(result, Measure.AMOUNTS)
    if table and len(table.columns) > _MOST_COLUMNS:
        table = stability_table(result)
    if table is None:
        yield from texts("The rules compared", [f"{one.title}: {one.explanation}" for one in splits(result)])
        return
    agreed = rule_label(agreement.allocation) if agreement else None
    rows = tuple((f"{row[0]} (agreed)", *row[1:]) if row[0] == agreed else row for row in table.rows)
    title = f"The rules compared: {table.title[:1].lower()}{table.title[1:]}"
    note = "\n".join(filter(None, (table.note, *unavailable_lines(result))))
    yield _scaled(replace(table, title=title, rows=rows, note=note, charts=()), result.currency)


def _scenarios(subject: Subject) -> Iterator[Block]:
    comparison, result = comparison_of(subject), subject.result
    lines = subject.change_lines([result.scenario], _MOST_CHANGES)
    lines += comparison.sentences if len(subject.results) > 1 else []
    failed = [Text(line, "warning") for line in failure_lines(subject)]
    if lines or failed:
        yield from (Text("Scenarios", "heading"), *map(Text, lines), *failed)
    if len(subject.results) > 1:
        for table in replace(comparison, failures={}).leading_tables():
            if len(table.columns) <= _MOST_COLUMNS:
                yield _scaled(replace(table, charts=()), result.currency)


def _assumptions(subject: Subject) -> Iterator[Block]:
    result = subject.result
    yield Text("Assumptions", "heading")
    yield from (Text(line, "warning") for line in _first_of(result.warnings, "warning"))
    yield from map(Text, _first_of(result.notes, "note"))
    kind = KINDS.get(result.study)
    unread = {} if not kind or has_horizon(subject.inputs, kind.table_names) else kind.horizon_settings
    read = {key: value for key, value in result.settings.items() if all(key != one.name for one in unread)}
    rows = setting_rows(replace(result, settings=read))
    if settings := [f"{title}: {value_text(value)}" for title, value, _ in rows if value is not None]:
        yield Text(f"{'; '.join(settings)}.")
    yield Text(result.solver_status)
    yield Text(f"Solved with {versions_text(result)}.", "note")
    yield Text(f"Fingerprint of the inputs: {subject.fingerprint_text(result)}", "note")


def _first_of(lines: Sequence[str], noun: str) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return list(lines)
    more = count_text(len(lines) - _MOST_LINES + 1, f"more {noun}")
    return [*lines[: _MOST_LINES - 1], f"{more} are in the full report's record of the run."]
