"""Solved examples, and ways to read a report, that the tests of the reports share."""

from functools import cache

from gridgame_gui.runs.run import run_scenarios
from tests.support import example


@cache
def solved(name):
    study = example(name)
    return study, run_scenarios(study, ["Base"])[0]


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def said(book):
    return "\n".join(text for sheet in book for text in texts(sheet))


def table_under(sheet, heading):
    """The rows of cells of the table whose heading starts so, without its header."""
    rows = list(sheet.rows)
    start = next(at for at, row in enumerate(rows) if str(row[0].value).startswith(heading)) + 2
    is_in_table = [bool(row[0].alignment.indent) for row in rows[start:]]
    return rows[start : start + [*is_in_table, False].index(False)]
