"""What the report says, before it is laid out in cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from gridgame_gui.results.charts.graph import Place
from gridgame_gui.results.charts.triangle import Triangle
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.result import Headline

MOST_SHORT_ROWS = 30
"""A longer table gets a sheet of its own, where its header can be frozen and repeated in print."""

TextStyle = Literal["title", "heading", "verdict", "body", "note", "warning"]


@dataclass(frozen=True)
class Text:
    text: str
    style: TextStyle = "body"


@dataclass(frozen=True)
class Plot:
    table: DetailTable
    chart: Chart


@dataclass(frozen=True)
class TrianglePlot:
    triangle: Triangle
    points: dict[str, Place]
    is_close_up: bool = False


@dataclass(frozen=True)
class KeyFigures:
    headlines: Sequence[Headline]


@dataclass(frozen=True)
class Contents:
    """Links to all other sheets."""


Block = Text | DetailTable | Plot | TrianglePlot | KeyFigures | Contents


@dataclass(frozen=True)
class HeatGrid(DetailTable):
    """Its numbers are shaded by size."""


@dataclass(frozen=True)
class InputTable(DetailTable):
    """Its numbers are shown as they were typed."""


@dataclass(frozen=True, kw_only=True)
class ThresholdTable(DetailTable):
    """Cells of the watched columns are shaded where they are above the threshold."""

    watched: range
    threshold: float


@dataclass(frozen=True)
class ReportSheet:
    name: str
    title: str
    blocks: Sequence[Block]
    is_input: bool = False

    @property
    def tables(self) -> list[DetailTable]:
        return [block for block in self.blocks if isinstance(block, DetailTable)]

    @property
    def tables_for_widths(self) -> list[DetailTable]:
        """With the key figures as one more, since they too need room in the first two columns."""
        lines = (line for block in self.blocks if isinstance(block, KeyFigures) for line in block.headlines)
        rows = tuple((f"{line.title} ({line.unit})", line.value) for line in lines)
        return self.tables + [DetailTable("", "", (Column(""), Column("", decimals=2)), rows)] * bool(rows)


def texts(heading: str, lines: Sequence[str], style: TextStyle = "body") -> list[Block]:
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
