"""Results and examples as text in the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridgame_gui.examples import examples
from gridgame_gui.results import formatting
from gridgame_gui.results.agreement.accounts import Agreement, agreement_of
from gridgame_gui.results.agreement.sentences import (
    balance_sentence,
    decisive_warnings,
    money_scale,
    stability_lines,
)
from gridgame_gui.results.agreement.tables import (
    account_table,
    payment_table,
    source_table,
    with_marked_rules,
)
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    allocation_table,
    interval_table,
    stability_table,
    unavailable_lines,
)
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.results.verdict import key_tables, shown_verdict

_UNLIMITED_WIDTH = 10_000


def print_results(results: Sequence[Result]) -> None:
    """Prints each result's agreement before its other splits, and then who gains from each scenario."""
    console = _console()
    for result in results:
        console.print(f"{result.study_name}: {result.study_title}, scenario {result.scenario}", style="bold")
        console.print(shown_verdict(result), end="\n\n")
        if agreement := agreement_of(result):
            _print_agreement(console, result, agreement)
        marked = with_marked_rules(result)
        of_splits = filter(None, (allocation_table(marked), interval_table(marked), stability_table(marked)))
        for table in (*of_splits, *key_tables(result.sections)):
            _print_table(console, table, result.currency)
        unsaid = decisive_warnings(result) if agreement and agreement.payments else result.warnings
        warnings = (f"Warning: {warning}" for warning in unsaid)
        for line in (*unavailable_lines(result), result.solver_status, *warnings, *result.notes):
            console.print(line)
        console.print()
    if len(results) > 1:
        comparison = Comparison(results, results[0])
        console.print("\n".join(comparison.sentences), end="\n\n")
        for table in comparison.tables():
            _print_table(console, table, results[0].currency)


def _print_agreement(console: Console, result: Result, agreement: Agreement) -> None:
    scale, split = money_scale(result, agreement), agreement.allocation
    if sources := source_table(result):
        _print_table(console, scale.applied(sources), result.currency)
    console.print("What to agree", style="bold")
    for term in result.settlement.terms if result.settlement else ():
        console.print(f"- {term.text}")
    console.print(f"- The rule is {split.title}. {result.agreed_reason}".strip(), end="\n\n")
    _print_table(console, scale.applied(account_table(result, agreement)), result.currency)
    if payments := payment_table(result, agreement):
        _print_table(console, payments, result.currency)
    leaving = [f"{label}: {sentence}" for label, sentence in stability_lines(result, agreement, scale)]
    if lines := "\n".join(filter(None, (balance_sentence(result, agreement, scale), *leaving))):
        console.print(lines, end="\n\n")


def print_examples() -> None:
    console, width = _console(), max(map(len, examples()))
    for name, example in examples().items():
        console.print(f"{name:<{width}}  {example.kind:<16}  {example.title}. {example.summary}")


def _console() -> Console:
    """A console that never reads users' text as markup, and leaves wrapping to the terminal."""
    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True, width=_UNLIMITED_WIDTH)


def _print_table(console: Console, table: DetailTable, currency: str) -> None:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, is_numeric in zip(table.columns, formatting.numeric_columns(table), strict=True):
        grid.add_column(Text(formatting.heading(column, currency)), justify="right" if is_numeric else "left")
    for row in formatting.text_rows(table):
        grid.add_row(*map(Text, row))
    console.print(formatting.unit_text(table.title, currency), style="bold")
    if table.rows:
        console.print(grid)
    console.print(f"{formatting.unit_text(table.note, currency)}\n" if table.note else "")
