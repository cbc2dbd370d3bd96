"""The pages that are only read: stability, market detail and notes."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gridgame_gui.results.detail import DetailTable, Section
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_table
from gridgame_gui.results.verdict import game_remarks, proof_caveat
from gridgame_gui.ui.charts import DetailView, scrolling_page
from gridgame_gui.ui.charts.detail_view import MOST_ROWS, TitledTable, column_of
from gridgame_gui.ui.widgets.text import heading_label, paragraph


def stability_page(result: Result, table: DetailTable) -> QWidget:
    remarks = game_remarks(result.game) if result.game else []
    return scrolling_page(
        [DetailView(table, result.currency, result.players), *_remarks_under("About the game", remarks)]
    )


def section_page(result: Result, section: Section) -> QWidget:
    if len(section.tables) == 1 and len(section.tables[0].rows) > MOST_ROWS and not section.tables[0].charts:
        page = TitledTable(section.tables[0], result.currency, result.players, most_rows=None)
        page.setContentsMargins(8, 4, 8, 8)
        return page
    return scrolling_page(DetailView(table, result.currency, result.players) for table in section.tables)


def notes_page(result: Result) -> QWidget:
    rules = [DetailView(rule_table(result), result.currency)] if result.allocations else []
    return scrolling_page(
        [
            *_remarks_under("Warnings", result.warnings),
            *_remarks_under("About the data", result.notes),
            *_remarks_under("What is proved", [result.solver_status, proof_caveat(result)]),
            *rules,
        ]
    )


def _remarks_under(heading: str, lines: Sequence[str]) -> list[QWidget]:
    """Nothing, if there are no lines."""
    lines = [line for line in lines if line]
    if not lines:
        return []
    block = QWidget()
    text = "\n".join(f"• {line}" for line in lines) if len(lines) > 1 else lines[0]
    column_of(block, heading_label(heading), paragraph(text)).setSpacing(4)
    return [block]
