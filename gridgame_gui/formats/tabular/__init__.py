"""The one tolerant reader behind workbooks, CSV files and pasted blocks.

A file becomes sheets of raw cells, a sheet's header is matched to a table's columns, and the cells are read.
What cannot be read stays as typed, with the reason in the table's `Origin`, for validation to report.
"""

from gridgame_gui.formats.tabular.building import Imported
from gridgame_gui.formats.tabular.pasting import PastedBlock, parse_pasted_block
from gridgame_gui.formats.tabular.reading import read_sheets, read_study_sheets, read_table
from gridgame_gui.formats.tabular.sheet import Sheet

__all__ = [
    "Imported",
    "PastedBlock",
    "Sheet",
    "parse_pasted_block",
    "read_sheets",
    "read_study_sheets",
    "read_table",
]
