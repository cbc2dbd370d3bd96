"""The Excel report: `sheets` decides what it says, as an `outline`, and `workbook` lays that out in cells.

It imports openpyxl, so import it when first needed.
"""

from collections.abc import Sequence
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.excel import save_workbook
from gridgame_gui.formats.report.sheets import report_sheets
from gridgame_gui.formats.report.workbook import WorkbookWriter
from gridgame_gui.results.result import Result
from gridgame_gui.study.study import Study


def write_report(path: str | Path, study: Study, results: Sequence[Result]) -> None:
    """Reports the first result in full and compares any others with it. `study` includes its scenarios."""
    if not results:
        raise InputError("There is no result to report. Run the study first.")
    save_workbook(WorkbookWriter(report_sheets(study, results), results[0]).workbook, Path(path))
