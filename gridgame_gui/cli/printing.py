"""Results and examples as text in the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridgame_gui.examples import examples
from gridgame_gui.results import formatting
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import (
    allocation_table,
    interval_table,
    stability_table,
    unavailable_lines,
)
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.results.verdict import key_tables, leading_sections, shown_verdict

_UNLIMITED_WIDTH = 10_000


def print_results(results: Sequence[Result]) -> None:
    console = _console()
    for result in results:
        console.print(f"{result.study_name}: {result.study_title}, scenario {result.scenario}", style="bold")
        console.print(shown_verdict(result), end="\n\n")
        first = leading_sections(result)
        of_splits = filter(None, (allocation_table(result), interval_table(result), stability_table(result)))
        for table in (*key_tables(first), *of_splits, *key_tables(result.sections[len(first) :])):
            _print_table(console, table, result.currency)
        warnings = (f"Warning: {warning}" for warning in result.warnings)
        for line in (*unavailable_lines(result), result.solver_status, *warnings, *result.notes):
            console.print(line)
        console.print()
    if len(results) > 1:
        comparison = Comparison(results, results[0])
        if comparison.warning:
            console.print(f"Warning: {comparison.warning}", end="\n\n")
        for table in comparison.tables():
            _print_table(console, table, results[0].currency)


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
    console.print(grid)
    console.print(f"{formatting.unit_text(table.note, currency)}\n" if table.note else "")
