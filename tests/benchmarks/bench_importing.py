"""Times reading Matpower cases, tables and series against plain readers, and refusing oversized files."""

import re
import tempfile
import time
import tracemalloc
import zipfile
from functools import partial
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
from gridgame_gui.formats.registry import load_study, save_study
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study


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


def series_study(rows, columns, decimals):
    numbers = np.random.default_rng(1).random((columns, rows)) * 500
    numbers = numbers if decimals is None else numbers.round(decimals)
    times = np.datetime64("2025-01-01T00:00") + np.arange(rows) * np.timedelta64(15, "m")
    loads = TimeSeriesTable.of("bus_load", times, {f"B{bus}": own for bus, own in enumerate(numbers)})
    return Study.from_records(buses=[{"id": name} for name in loads.series]).with_tables(loads)


def series(folder, with_slow_peers):
    """A year of quarter-hours for 100 buses. The baseline is pandas, which reads the CSV less exactly."""
    print(
        f"\n{'3.5 million cells':<30}{'MB':>5}{'save s':>8}{'open s':>8}{'pandas: save s':>16}{'open s':>8}"
    )
    for decimals in (2, 3, None):
        study = series_study(35_040, 100, decimals)
        frame = pd.DataFrame(
            {"time": study.table("bus_load").times.clock_times}
            | {name: column.numbers for name, column in study.table("bus_load").series.items()}
        )
        for name, write, read in (
            (
                "year.gridgame",
                partial(frame.to_json, orient="values", double_precision=15, date_format="iso"),
                pd.read_json,
            ),
            ("year", partial(frame.to_csv, index=False), partial(pd.read_csv, parse_dates=["time"])),
            ("year.xlsx", partial(frame.to_excel, index=False), pd.read_excel),
        ):
            path, peer, opened = folder / name, folder / f"peer-{name}", []
            saving = seconds(save_study, study, path)
            opening = seconds(lambda path=path, opened=opened: opened.append(load_study(path)))
            assert opened == [study]
            size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
            title = f"{name}, {decimals or 'all'} decimals"
            line = f"{title:<30}{size / MEGABYTE:>5.0f}{saving:>8.2f}{opening:>8.2f}"
            if with_slow_peers or path.suffix != ".xlsx":
                line += f"{seconds(write, peer):>16.2f}{seconds(read, peer):>8.2f}"
            print(line, flush=True)
            with_slow_peers &= path.suffix != ".xlsx"  # once is enough: it takes minutes


def refusals(folder):
    with (folder / "size.m").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with zipfile.ZipFile(folder / "unpacked.xlsx", "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/worksheets/sheet1.xml", bytes(LARGEST_UNPACKED + 1))
    (folder / "nesting.m").write_text("x = " + "(" * 10 * MEGABYTE)
    (folder / "terms.m").write_text("x = 1" + "+1" * MOST_TERMS)
    (folder / "rows.m").write_text("mpc.bus = [" + "1 2 3;\n" * (MOST_ROWS + 1) + "]")
    (folder / "cells").mkdir()
    (folder / "cells/bus_load.csv").write_text(("2025-01-01 00:00" + ",1.25" * 600 + "\n") * 35_040)
    with (
        zipfile.ZipFile(folder / "cells.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
        package.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        sheet.writelines(
            b'<row r="%d">%s</row>' % (row, b"<c><v>1.25</v></c>" * 600) for row in range(1, 35_041)
        )
    print(f"\n{'refusing':<20}{'s':>9}{'peak MB':>9}")
    for name in ("size.m", "unpacked.xlsx", "nesting.m", "terms.m", "rows.m", "cells", "cells.xlsx"):
        print(
            f"{name:<20}{seconds(refused, folder / name):>9.2f}{peak_megabytes(refused, folder / name):>9.1f}"
        )


def main():
    matpower()
    with tempfile.TemporaryDirectory() as folder:
        forms(Path(folder))
        rts_gmlc()
        series(Path(folder), with_slow_peers=True)
        refusals(Path(folder))


if __name__ == "__main__":
    main()
