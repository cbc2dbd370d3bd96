"""The blocks that a sheet of the report is made of, before they are laid out in cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from gridgame_gui.results.charts.calendar import Calendar
from gridgame_gui.results.charts.graph import Place
from gridgame_gui.results.charts.triangle import Triangle
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.result import Headline
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.table import Table

MOST_SHORT_ROWS = 30
"""The most rows of a table that shares a sheet. Longer ones freeze and reprint their header."""

PASSED, FAILED = "OK", "FAILS"
"""What a live check shows."""

TextStyle = Literal["title", "heading", "verdict", "body", "note", "warning"]


@dataclass(frozen=True)
class Text:
    """A heading or paragraph."""

    text: str
    style: TextStyle = "body"


@dataclass(frozen=True)
class Plot:
    """One chart of a table."""

    table: DetailTable
    chart: Chart


@dataclass(frozen=True)
class TrianglePlot:
    """The core triangle of three players, with a point for each rule's allocation."""

    triangle: Triangle
    points: dict[str, Place]
    is_close_up: bool = False


@dataclass(frozen=True)
class Headlines:
    """The key figures of a result, one to a row."""

    headlines: Sequence[Headline]


@dataclass(frozen=True)
class Contents:
    """A list of links to all other sheets."""


Block = Text | DetailTable | Plot | TrianglePlot | Calendar | Headlines | Contents


@dataclass(frozen=True)
class HeatGrid(DetailTable):
    """A table whose numbers are shaded by size."""


@dataclass(frozen=True)
class InputTable(DetailTable):
    """A table whose numbers are shown as they were typed."""


@dataclass(frozen=True)
class StoredTable(InputTable):
    """A table of the study that must read back exactly. Its note goes above it."""


@dataclass(frozen=True, kw_only=True)
class Ledger(DetailTable):
    """A table of accounts. A cell may have a formula, whose value is then the one in `rows`."""

    formulas: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """By row and column. They name cells of the sheet's ledgers with `cell_of`, and hold no user's text."""
    has_total: bool = False
    label_span: int = 1
    """The columns over which the first one runs on. The others among them are blank."""


@dataclass(frozen=True)
class Signatures(DetailTable):
    """A table whose rows leave room to sign."""


def cell_of(table: str, row: int, column: int) -> str:
    """What stands in a formula for a cell, until the table has its place on the sheet."""
    return f"[{table} {row} {column}]"


@dataclass(frozen=True, kw_only=True)
class SeriesCells(StoredTable):
    """A header with no rows of its own, under which a series is written straight from its arrays."""

    series: TimeSeriesTable


@dataclass(frozen=True, kw_only=True)
class ThresholdTable(DetailTable):
    """A table whose cells in `shaded_columns` are shaded where they are above the threshold."""

    shaded_columns: range
    threshold: float


@dataclass(frozen=True)
class ReportSheet:
    """One sheet of the report: its tab's name, its title and its blocks from top to bottom."""

    name: str
    title: str
    blocks: Sequence[Block]
    is_input: bool = False
    is_page: bool = False
    """Whether it is a page of a document: upright even if wide, and shrunk rather than run over a little."""

    @property
    def tables(self) -> list[DetailTable]:
        return [block for block in self.blocks if isinstance(block, DetailTable)]

    @property
    def tables_for_widths(self) -> list[DetailTable]:
        """The tables that set the column widths, with the key figures as one more of two columns."""
        lines = (line for block in self.blocks if isinstance(block, Headlines) for line in block.headlines)
        rows = tuple((f"{line.title} ({line.unit})", line.value) for line in lines)
        return self.tables + [DetailTable("", "", (Column(""), Column("", decimals=2)), rows)] * bool(rows)


@dataclass(frozen=True, kw_only=True)
class Report:
    """All that goes into a workbook. The writer sees nothing else of the study or its results."""

    sheets: Sequence[ReportSheet]
    name: str
    subtitle: tuple[str, ...]
    currency: str
    time_basis: str
    is_provisional: bool
    players: tuple[str, ...]
    """They give charts their colours."""
    saved_results: Table | None = None


def texts(heading: str, lines: Sequence[str], style: TextStyle = "body") -> list[Block]:
    """A heading with a paragraph for each line, or nothing if there are no lines."""
    return [Text(heading, "heading"), *(Text(line, style) for line in lines)] if lines else []


def sheets_of(name: str, tables: Sequence[DetailTable], ending: Sequence[Block] = ()) -> list[ReportSheet]:
    """One sheet for the short tables and all charts, and one more for each long table."""
    if len(tables) == 1 and not tables[0].charts and not ending:
        return [ReportSheet(name, tables[0].title, tables)]
    blocks: list[Block] = []
    long_sheets = []
    for table in tables:
        if len(table.rows) > MOST_SHORT_ROWS:
            long_sheets.append(ReportSheet(table.title, table.title, [table]))
        else:
            blocks.append(table)
        blocks += (Plot(table, chart) for chart in table.charts if table.rows)
    if not blocks and not ending:
        return [replace(long_sheets[0], name=name), *long_sheets[1:]]
    if long_sheets:
        titles = "; ".join(sheet.title for sheet in long_sheets)
        blocks.append(Text(f"On the following sheets: {titles}.", "note"))
    return [ReportSheet(name, name, [*blocks, *ending]), *long_sheets]
