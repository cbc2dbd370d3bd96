"""The Excel report. Imports openpyxl, so import it when first needed."""

from collections.abc import Sequence
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.excel import save_workbook
from gridgame_gui.formats.report.book import build_workbook
from gridgame_gui.formats.report.inputs import input_sheets
from gridgame_gui.formats.report.sheets import comparison_sheets, result_sheets, summary_sheet
from gridgame_gui.results.result import Result
from gridgame_gui.study.study import Study


def write_report(path: str | Path, study: Study, results: Sequence[Result]) -> None:
    """The first result is reported in full, and is the reference that any others are compared with.

    `study` is the stored study, with its what-if scenarios.
    """
    if not results:
        raise InputError("There is no result to report. Run the study first.")
    sheets = [
        summary_sheet(results),
        *result_sheets(results[0]),
        *comparison_sheets(study, results),
        *input_sheets(study, results),
    ]
    save_workbook(build_workbook(sheets, results[0]), Path(path))
