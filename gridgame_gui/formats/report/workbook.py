"""Writes the report's outline into a workbook."""

import textwrap
from collections.abc import Callable
from datetime import date
from functools import partial

from openpyxl.chart._chart import ChartBase
from openpyxl.drawing.spreadsheet_drawing import TwoCellAnchor
from openpyxl.formatting.rule import CellIsRule, ColorScaleRule
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from gridgame_gui.formats.common.excel import LONGEST_SHEET_TITLE, new_workbook, printable, sheet_title
from gridgame_gui.formats.native.report_marks import SEPARATOR, input_sheet_name
from gridgame_gui.formats.native.workbook import add_table_sheet
from gridgame_gui.formats.report.chart_room import chart_height, in_parts
from gridgame_gui.formats.report.charts import ChartCells, native_chart
from gridgame_gui.formats.report.drawings import DRAWING_HEIGHT, graph_chart, triangle_chart
from gridgame_gui.formats.report.outline import (
    FAILED,
    MOST_SHORT_ROWS,
    PASSED,
    Contents,
    Headlines,
    HeatGrid,
    Ledger,
    Plot,
    Report,
    ReportSheet,
    SeriesCells,
    StoredTable,
    Text,
    ThresholdTable,
    TrianglePlot,
)
from gridgame_gui.formats.report.sheet_writer import SheetWriter
from gridgame_gui.formats.report.styles import FLAGGED, GREY, NAVY, add_styles
from gridgame_gui.formats.tabular.cell_values import written_rows
from gridgame_gui.results.charts.calendar import Calendar
from gridgame_gui.results.charts.chart_data import chart_data
from gridgame_gui.results.charts.graph import graph_of
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import UNTIMED, unit_text
from gridgame_gui.study.study import Study

_MOST_ROWS_PRINTED_WHOLE = 300
_ROWS_PRINTED_OF_MORE = 100  # a longer table is cut short in print, to save paper


class WorkbookWriter:
    """Builds `workbook` from a report's outline."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.workbook = new_workbook()
        self.workbook.properties.title = printable(report.name)
        self.workbook.properties.creator = "GridGame"
        add_styles(self.workbook)
        self._chart_cells = ChartCells(self.workbook)
        self._pages = [(sheet, self._new_page(sheet)) for sheet in report.sheets]
        self._charts: list[tuple[SheetWriter, TwoCellAnchor, Callable[[], ChartBase]]] = []
        for sheet, page in self._pages:
            self._write(sheet, page)
        for page, anchor, draw in self._charts:  # last, since a chart may point at a later sheet
            chart = draw()
            chart.anchor = anchor  # type: ignore[assignment]
            page.sheet.add_chart(chart)
        if saved := report.saved_results:
            hidden = add_table_sheet(self.workbook, saved, written_rows(saved, Study()))
            hidden.title, hidden.sheet_state = input_sheet_name(saved.name), "hidden"

    def _new_page(self, sheet: ReportSheet) -> SheetWriter:
        name = unit_text(sheet.name, self._report.currency)
        whole_words = textwrap.shorten(name, LONGEST_SHEET_TITLE, placeholder="…")
        title = sheet_title(name if whole_words == "…" else whole_words, self.workbook.sheetnames)
        worksheet = self.workbook.create_sheet(title)
        worksheet.sheet_properties.tabColor = GREY if sheet.is_input else NAVY
        assert worksheet.oddFooter is not None
        name = " ".join(printable(self._report.name)[:80].split()).replace("&", "&&")
        worksheet.oddFooter.left.text = f"GridGame: {name}"
        worksheet.oddFooter.center.text = "&A"
        worksheet.oddFooter.right.text = "Page &P of &N"
        return SheetWriter(worksheet, sheet, self._report.currency)

    def _write(self, sheet: ReportSheet, page: SheetWriter) -> None:
        page.text(Text(sheet.title, "title"))
        page.text(Text(self._subtitle(sheet), "note"))
        page.sheet.freeze_panes = f"A{page.row}"
        for position, block in enumerate(sheet.blocks):
            if position == 0 or not isinstance(block, Text) or block.style == "heading":
                page.gap()
            match block:
                case Text():
                    page.text(block)
                case DetailTable():
                    self._write_table(sheet, page, block)
                case Plot() | TrianglePlot():
                    for height, draw in self._plan_charts(block, page.chart_width):
                        self._charts.append((page, page.room_for_chart(height), draw))
                case Calendar():
                    page.calendar(block)
                case Headlines():
                    for headline in block.headlines:
                        page.headline(headline)
                case Contents():
                    others = (each for each in self._pages if each[0] is not sheet)
                    page.links({linked.sheet.title: other.title for other, linked in others})
        page.finish()

    def _plan_charts(
        self, plot: Plot | TrianglePlot, width: float
    ) -> list[tuple[float, Callable[[], ChartBase]]]:
        """The height of each chart of a plot, and the function that draws it once all tables are written."""
        cells, currency, players = self._chart_cells, self._report.currency, self._report.players
        if isinstance(plot, TrianglePlot):
            return [(DRAWING_HEIGHT, partial(triangle_chart, plot, cells, width))]
        if plot.chart.kind == "graph":
            graph = graph_of(plot.table, plot.chart, currency)
            return [(DRAWING_HEIGHT, partial(graph_chart, graph, players, cells))]
        parts = in_parts(chart_data(plot.table, plot.chart, currency, players))
        return [(chart_height(data), partial(native_chart, data, plot.table, cells)) for data in parts]

    def _write_table(self, sheet: ReportSheet, page: SheetWriter, table: DetailTable) -> None:
        count = len(table.series if isinstance(table, SeriesCells) else table.rows)
        is_long = count > MOST_SHORT_ROWS
        heads_sheet = table is sheet.blocks[0] and len(sheet.tables) == 1
        notes = [Text(line, "note") for line in table.note.splitlines()]
        is_cut_in_print = count > _MOST_ROWS_PRINTED_WHOLE and sheet.blocks[-1] is table
        if is_cut_in_print:
            extent = f"Only the first {_ROWS_PRINTED_OF_MORE} of these {count:,} rows are printed."
            notes.append(Text(f"{extent} To print them all, clear the print area.", "note"))
        # Below these, a note would be read too late, or be read back as a row.
        is_note_first = is_long or isinstance(table, ThresholdTable | HeatGrid | StoredTable)
        plots = (block for block in sheet.blocks if isinstance(block, Plot) and block.table is table)
        plot_height = next((self._plan_charts(plot, page.chart_width)[0][0] for plot in plots), 0)
        page.keep_together(page.table_height(table) + plot_height)
        if not (heads_sheet and table.title in sheet.title):
            page.text(Text(table.title, "heading"))
        for note in notes if is_note_first else ():
            page.text(note)
        header = page.table(table, ends_sheet=sheet.blocks[-1] is table)
        if is_cut_in_print:
            page.last_printed_row = header + _ROWS_PRINTED_OF_MORE
        self._chart_cells.record_table(table, page.sheet, header)
        last_cell = f"{get_column_letter(len(table.columns))}{page.row - 1}"
        if heads_sheet and (is_long or len(sheet.blocks) == 1):
            page.sheet.freeze_panes = f"{'B' if is_long else 'A'}{header + 1}"
            page.sheet.print_title_rows = f"{header}:{header}"
        if heads_sheet and is_long:
            page.sheet.auto_filter.ref = f"A{header}:{last_cell}"
        _shade(page.sheet, table, header + 1)
        if not count:
            page.text(Text("None.", "note"))
        for note in () if is_note_first else notes:
            page.text(note)

    def _subtitle(self, sheet: ReportSheet) -> str:
        report = self._report
        parts = [*report.subtitle, f"Written {date.today().isoformat()}"]
        if not sheet.is_input:
            parts.append(f"Totals of money are {report.time_basis or UNTIMED}")
        return SEPARATOR.join(
            parts + ["Provisional: not every solve is proved optimal"] * report.is_provisional
        )


def _shade(worksheet: Worksheet, table: DetailTable, first_row: int) -> None:
    if isinstance(table, HeatGrid):
        columns = range(1, len(table.columns))
        rule = ColorScaleRule(start_type="min", start_color="FFFFFF", end_type="max", end_color="56B4E9")
    elif isinstance(table, ThresholdTable):
        columns = table.shaded_columns
        rule = CellIsRule("greaterThan", [f"{table.threshold:.15f}"], fill=FLAGGED)
    elif isinstance(table, Ledger) and {PASSED, FAILED} & {row[-1] for row in table.rows}:
        columns = range(len(table.columns))[-1:]
        rule = CellIsRule("notEqual", [f'"{PASSED}"'], fill=FLAGGED, font=Font(bold=True, color="B00020"))
    else:
        return
    first, last = get_column_letter(columns[0] + 1), get_column_letter(columns[-1] + 1)
    worksheet.conditional_formatting.add(f"{first}{first_row}:{last}{first_row + len(table.rows) - 1}", rule)
