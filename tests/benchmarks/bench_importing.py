"""Times reading Matpower cases and tables against plain readers, and refusing oversized files."""

import re
import tempfile
import time
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from gridgame_gui.errors import InputError
from gridgame_gui.examples import examples
from gridgame_gui.examples.rts_gmlc import NEEDED_FILES, data_folder
from gridgame_gui.formats.common.files import LARGEST_FILE, LARGEST_UNPACKED, MEGABYTE, MOST_ROWS, MOST_TERMS
from gridgame_gui.formats.matpower import read_case
from gridgame_gui.formats.matpower.catalogue import case_path
from gridgame_gui.formats.native.csv_folder import write_csv_folder
from gridgame_gui.formats.native.workbook import write_workbook
from gridgame_gui.formats.registry import load_study


def seconds(work, *arguments):
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def peak_megabytes(work, *arguments):
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / MEGABYTE


def numbers_only(path):
    """The baseline: numpy on the text between brackets, with no statements, checks or study."""
    for table in re.findall(r"= \[([^\]]*)\]", path.read_text(encoding="latin-1")):
        np.loadtxt(table.replace(";", "").splitlines(), comments="%")


def refused(path):
    try:
        load_study(path)
    except InputError:
        return
    raise AssertionError(f"{path.name} was not refused")


def matpower():
    print(f"{'case':<20}{'MB':>6}{'read s':>8}{'s/MB':>7}{'peak MB/MB':>12}{'filled in s':>13}{'numpy s':>9}")
    load_study("matpower:case9")  # imports are not what is measured
    for name in ("case1354pegase", "case2869pegase", "case13659pegase", "case_ACTIVSg25k"):
        path = case_path(f"matpower:{name}")
        size, read = path.stat().st_size / MEGABYTE, seconds(read_case, path)
        print(
            f"{name:<20}{size:>6.1f}{read:>8.2f}{read / size:>7.2f}"
            f"{peak_megabytes(read_case, path) / size:>12.1f}"
            f"{seconds(load_study, path):>13.2f}{seconds(numbers_only, path):>9.2f}"
        )
    print()


def forms(folder):
    study = load_study("matpower:case2869pegase")
    print(f"{'case2869pegase as':<20}{'write s':>9}{'read s':>8}{'pandas s':>10}")
    for name, write, peer in (
        ("tables", write_csv_folder, lambda path: [pd.read_csv(file) for file in path.iterdir()]),
        ("study.xlsx", write_workbook, lambda path: pd.read_excel(path, sheet_name=None)),
    ):
        path = folder / name
        written = seconds(write, study, path)
        print(f"{name:<20}{written:>9.2f}{seconds(load_study, path):>8.2f}{seconds(peer, path):>10.2f}")


def rts_gmlc():
    files = [data_folder() / name for name in NEEDED_FILES if name.endswith(".csv")]
    year, peer = seconds(examples()["rts_gmlc_year"].load), seconds(lambda: list(map(pd.read_csv, files)))
    print(f"{'a year of RTS-GMLC':<20}{'':>9}{year:>8.2f}{peer:>10.2f}")


def refusals(folder):
    with (folder / "size.m").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with zipfile.ZipFile(folder / "unpacked.xlsx", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/worksheets/sheet1.xml", bytes(LARGEST_UNPACKED + 1))
    (folder / "nesting.m").write_text("x = " + "(" * 10 * MEGABYTE)
    (folder / "terms.m").write_text("x = 1" + "+1" * MOST_TERMS)
    (folder / "rows.m").write_text("mpc.bus = [" + "1 2 3;\n" * (MOST_ROWS + 1) + "]")
    print(f"\n{'refusing':<20}{'s':>9}{'peak MB':>9}")
    for name in ("size.m", "unpacked.xlsx", "nesting.m", "terms.m", "rows.m"):
        print(
            f"{name:<20}{seconds(refused, folder / name):>9.2f}{peak_megabytes(refused, folder / name):>9.1f}"
        )


def main():
    matpower()
    with tempfile.TemporaryDirectory() as folder:
        forms(Path(folder))
        rts_gmlc()
        refusals(Path(folder))


if __name__ == "__main__":
    main()
