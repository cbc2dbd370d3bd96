"""The order book with what became of each bid, as a workbook or a CSV file that can be imported again."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.formats.common.excel import new_workbook, put, save_workbook
from gridgame_gui.formats.native.workbook import add_table_sheet
from gridgame_gui.formats.tabular.cell_values import written_rows
from gridgame_gui.formats.tabular.sheet_files.delimited import csv_bytes
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.study import Study

_OUTCOME_WIDTH = 19


def write_order_book(
    study: Study, outcomes: Mapping[str, Sequence[Cell]], remarks: Sequence[str], path: Path
) -> None:
    """Writes the bids with `outcomes` as further columns. Only a workbook has room for the remarks."""
    bids = study.table("flex_bids")
    rows = list(written_rows(bids, study))
    further = [[title, *cells] for title, cells in outcomes.items()]
    if path.suffix.lower() == ".csv":
        content = csv_bytes(
            [*row, *(column[number] for column in further)] for number, row in enumerate(rows)
        )
        write_atomically(path, content)
        return
    workbook = new_workbook()
    sheet = add_table_sheet(workbook, bids, rows)
    for position, column in enumerate(further, start=len(bids.columns) + 1):
        for number, cell in enumerate(column, start=1):
            put(sheet, number, position, cell).number_format = "0.0000"
        sheet.cell(1, position).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(position)].width = _OUTCOME_WIDTH
    if remarks:
        about = workbook.create_sheet("About")
        for number, remark in enumerate(remarks, start=1):
            put(about, number, 1, remark)
    save_workbook(workbook, path)
