"""Showing and reporting a game of 8,191 coalitions and a year of quarter-hours, beside plain ways to do so.

python -m tests.benchmarks.bench_results
"""

import json
import os
import tempfile
import time
from functools import partial
from pathlib import Path

import pandas as pd
from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.report import write_report
from gridgame_gui.markets.kinds import register_kind
from gridgame_gui.results.formatting import text_rows
from gridgame_gui.results.tables.coalitions import coalition_table
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.results.tables.proposal import review_proposal
from gridgame_gui.runs.run import run_study
from gridgame_gui.runs.saved_results import SavedResult, read_saved_results, with_saved_results
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.results.controls import ViewState
from gridgame_gui.ui.results.open_period import OpenPeriod
from gridgame_gui.ui.results.pages.coalitions import CoalitionsPage
from gridgame_gui.ui.results.pages.periods import CalendarPage
from tests.results.typed_games import game_study
from tests.toys import NETTING_KIND, netting_study, random_imbalances


def cpu_seconds(action):
    started = time.process_time()
    action()
    return time.process_time() - started


def plain_table(table):
    widget = QTableWidget(len(table.rows), len(table.columns))
    for row, texts in enumerate(text_rows(table)):
        for column, text in enumerate(texts):
            widget.setItem(row, column, QTableWidgetItem(text))
    widget.grab()


def plain_workbook(path, study, result):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(coalition_table(result.game, splits(result)).rows).to_excel(
            book, sheet_name="Coalitions"
        )
        study.table("coalitions").frame().to_excel(book, sheet_name="Input")


def year_rows(path):
    """A year of quarter-hours, with 3.5 million cells of series beside those that the toy market reads."""
    register_kind(NETTING_KIND)
    study = netting_study(random_imbalances(35_040), minutes=15)
    result = run_study(study)
    columns = {f"G{at}": column for at, column in enumerate(random_imbalances(35_040, 100).T)}
    study = study.with_tables(TimeSeriesTable.of("unit_price", study.table("area_load").times, columns))
    (periods,) = next(section.tables for section in result.sections if section.title == "Calendar")
    saved, text = with_saved_results(study, {"Base": SavedResult("print", result)}), json.dumps(periods.rows)
    opened = OpenPeriod(StudyDocument(), None, None)
    return [
        (
            "Open a year's calendar",
            lambda: CalendarPage(result, periods, opened).grab(),
            "a filled QTableWidget",
            partial(plain_table, periods),
        ),
        (
            "Write a year's report",
            partial(write_report, path, study, [result]),
            "its table of periods alone, unformatted, by pandas",
            lambda: pd.DataFrame(periods.rows).to_excel(path),
        ),
        (
            "Read a year's saved result",
            partial(read_saved_results, saved),
            "its table of periods alone, as JSON",
            partial(json.loads, text),
        ),
    ]


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    study = game_study(tuple("ABCDEFGHIJKLM"), lambda group: (len(group) - 1) ** 0.5 * sum(map(ord, group)))
    result = run_study(study)
    split = splits(result)[0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.xlsx"
        rows = [
            (
                "Open the coalitions page",
                lambda: CoalitionsPage(result, ViewState(application)).grab(),
                "a filled QTableWidget",
                lambda: plain_table(coalition_table(result.game, [split])),
            ),
            (
                "Judge a typed split",
                partial(review_proposal, result, split.amounts),
                "the table of all coalitions",
                partial(coalition_table, result.game, [split]),
            ),
            (
                "Write the report",
                partial(write_report, path, study, [result]),
                "its two long tables, unformatted, by pandas",
                partial(plain_workbook, path, study, result),
            ),
            *year_rows(path),
        ]
        print(f"{'':26}{'CPU s':>7}{'Baseline':>10}")
        for title, action, baseline_title, baseline in rows:
            print(f"{title:26}{cpu_seconds(action):7.2f}{cpu_seconds(baseline):10.2f}  {baseline_title}")


if __name__ == "__main__":
    main()
