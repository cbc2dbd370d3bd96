"""The one tolerant reader behind workbooks, CSV files and pasted blocks.

`sheet_files` turns a file into sheets of raw cells, `headers` matches a sheet's headers to a table's columns,
`cell_values` reads each cell, and `tables` puts together the table or the study.
What cannot be read stays as typed, with the reason in the table's `Origin`, for validation to report.
"""

from gridgame_gui.formats.tabular.pasting import parse_pasted_block
from gridgame_gui.formats.tabular.sheet import Sheet
from gridgame_gui.formats.tabular.sheet_files import read_sheets
from gridgame_gui.formats.tabular.tables import read_study_sheets, read_table

__all__ = ["Sheet", "parse_pasted_block", "read_sheets", "read_study_sheets", "read_table"]
