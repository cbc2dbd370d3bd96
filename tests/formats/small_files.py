"""Small files of our own, in parts that a test can swap."""

from openpyxl import Workbook

BUS = """
    1 3 0  0  0 0 1 1 0 10 1 1.1 0.9;
    2 2 30 10 0 0 1 1 0 10 1 1.1 0.9;
    3 1 60 20 0 0 1 1 0 10 1 1.1 0.9;
"""
GEN = """
    1 70 0 50 -50 1.02 100 1 100 10;
    2 20 0 50 -50 1    100 1 80  0;
"""
BRANCH = """
    1 2 0.01 0.1 0 0  0 0 0 0 1;
    2 3 0.02 0.1 0 50 0 0 0 0 1;
    1 3 0.03 0.1 0 70 0 0 0 0 1;
"""
GENCOST = """
    2 0 0 2 20 0;
    2 0 0 2 30 0;
"""


def case_text(after="", **tables):
    """Three buses in a ring. A table given as None is left out."""
    tables = {"bus": BUS, "gen": GEN, "branch": BRANCH, "gencost": GENCOST, **tables}
    body = "".join(f"mpc.{name} = [{rows}];\n" for name, rows in tables.items() if rows is not None)
    return f"function mpc = ring\nmpc.version = '2';\nmpc.baseMVA = 100;\n{body}{after}\n"


def case_file(folder, after="", **tables):
    return text_file(folder / "ring.m", case_text(after, **tables))


def text_file(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def workbook_file(path, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def notes_of(study):
    return "\n".join(study.table("notes").values("text"))
