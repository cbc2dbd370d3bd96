"""Pasting, opening, panning and editing series in the real window, beside Qt, networkx and pandas alone.

With the argument `series`, only the last.

Times are CPU time; the longest pause is that of the window's own thread.
"""

import os
import sys
import tempfile
import time
from contextlib import contextmanager

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import networkx as nx
import numpy as np
import pandas as pd
import psutil
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsView, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.registry import load_study
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.study.scenarios import Scaling, add_scenario
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.shell.main_window import MainWindow
from gridgame_gui.ui.shell.workspace import Tab
from tests.support import example
from tests.ui.editing import press

FRAMES = 60


@contextmanager
def timed(label):
    started = time.process_time()
    yield
    QApplication.processEvents()
    print(f"{label:<66}{time.process_time() - started:8.2f} s")


def paste(window):
    header = (
        "id\tbus\tcapacity_mw\tprice\treserve_up_mw\treserve_down_mw\treserve_up_price\treserve_down_price"
    )
    rows = [[f"U{n}", n % 9 + 1, 50 + n, 20 + n / 7, 5, 5, 1.25, 1.5] for n in range(1250)]
    text = "\n".join("\t".join(map(str, row)) for row in rows)
    window.workspace.show_tab(Tab.DATA)
    data = window.workspace.panels.data
    for label, block in (("without", text), ("with", f"{header}\n{text}")):
        data.reveal("units", 0, "id")
        QApplication.clipboard().setText(block)
        QApplication.processEvents()
        with timed(f"Paste 10,000 cells {label} headers, validate and repaint"):
            press(data.page("units").view, "Ctrl+V")
            window.document.problems_changed.emit()
        assert len(window.document.study.table("units")) >= len(rows)
        window.document.undo_stack.undo()
    with timed("  baseline: the same text into a QTableWidget, unread and unchecked"):
        table = QTableWidget(len(rows), 8)
        for row, line in enumerate(text.splitlines()):
            for column, cell in enumerate(line.split("\t")):
                table.setItem(row, column, QTableWidgetItem(cell))
        table.grab()


def open_large_case(window):
    canvas, pauses = window.workspace.panels.network.canvas, [0.0]
    with timed("Open case2383wp: read, fill gaps, lay out, validate and draw"):
        window.document.open(load_study("matpower:case2383wp"))
        QApplication.processEvents()
        while canvas.is_waiting:
            started = time.thread_time()
            QApplication.processEvents()
            pauses.append(time.thread_time() - started)
            time.sleep(0.005)
        window.document.problems_changed.emit()
    print(f"{'  longest pause of the window until the diagram is there':<66}{max(pauses):8.2f} s")
    with timed("  baseline: networkx.spring_layout alone"):
        nx.spring_layout(nx.Graph(canvas.scene.diagram.graph.edges.tolist()), seed=1)


def print_frames(label, step, frames=FRAMES):
    seconds = []
    for frame in range(frames):
        started = time.process_time()
        step(frame)
        QApplication.processEvents()
        seconds.append(time.process_time() - started)
    print(f"{label:<66}{1000 * np.median(seconds):8.1f} ms, worst {1000 * max(seconds):.0f} ms")


def pan(canvas):
    for label, zoom in (("whole", 1), ("zoomed in on names", 8), ("zoomed in on symbols", 14)):
        canvas.fit()
        canvas.zoom(zoom)
        QTest.qWait(200)
        QTest.mousePress(canvas, Qt.MouseButton.MiddleButton, pos=QPoint(20, 20))
        print_frames(
            f"Pan a frame, {label}", lambda n: QTest.mouseMove(canvas, QPoint(30 + 5 * n, 30 + 2 * n))
        )
        QTest.mouseRelease(canvas, Qt.MouseButton.MiddleButton, pos=QPoint(325, 148))

    points, items = canvas.scene.points * canvas.scene.fitted_to(canvas.size()).scale, QGraphicsScene()
    for a, b in canvas.scene.diagram.ends:
        items.addLine(*points[a], *points[b])
    for x, y in points:
        items.addEllipse(x - 1, y - 1, 3, 3)
    view = QGraphicsView(items)
    view.setRenderHint(QPainter.RenderHint.Antialiasing)
    view.resize(canvas.size())
    view.show()
    print_frames(
        "  baseline: redraw the whole as QGraphicsView lines and dots", lambda _: view.viewport().update()
    )


def year_of_loads():
    """nine_bus with 100 more buses, each with 35,040 quarter-hours of generated load, and two scenarios."""
    study, names = example("nine_bus"), [f"N{n}" for n in range(100)]
    buses = study.table("buses").with_rows_added({"id": name, "area": "A1"} for name in names)
    lines = [{"id": f"L{name}", "from_bus": "1", "to_bus": name, "x_pu": 0.1} for name in names]
    times = np.datetime64("2025-01-01T00:00") + 15 * np.arange(35_040)
    loads = np.random.default_rng(1).random((100, len(times))).round(3)
    series = TimeSeriesTable.of("bus_load", times, dict(zip(names, loads, strict=True)))
    study = study.with_tables(buses, study.table("lines").with_rows_added(lines), series)
    own = TimeSeriesTable.of("bus_load", times, {**series.series, "N0": loads[1]})
    study = add_scenario(study, "Own column", edit=lambda study: study.with_tables(own))
    return add_scenario(study, "More load", Scaling("load", 1.1))


def edit_series(window):
    document, data = window.document, window.workspace.panels.data
    with timed("Show 35,040 x 100 series cells: check, plot and table"):
        document.open(year_of_loads())
        window.workspace.show_tab(Tab.DATA)
        data.reveal("bus_load", 5, "N0")
        document.problems_changed.emit()
    view = data.page("bus_load").view

    def checked(step):
        """The step with all that follows it after a pause: the checks, and each scenario's fingerprint."""

        def whole(n):
            step(n)
            QApplication.processEvents()
            document.problems_changed.emit()
            for name in document.tree.names:
                document.status(name)
                document.tracker.fingerprint(document.tree, name)

        return whole

    def type_in(n):
        view.cells.setData(view.cells.index(5, 1), str(2 + n))

    def recovery_copy(n):
        window.files.autosave.save_now()
        window.files.autosave._writer.submit(int).result()

    def memory_mb():
        return psutil.Process().memory_info().rss / 2**20

    checked(type_in)(-1)
    print_frames("The first recovery copy, in its own thread", recovery_copy, 1)
    before = memory_mb()
    print_frames("Type a cell, check, fingerprint 3 scenarios, repaint", checked(type_in), 100)
    print(f"{'  memory before and after those 100 edits':<66}{before:8.0f} MB, {memory_mb():.0f} MB")
    print_frames("A later recovery copy", recovery_copy, 1)
    print_frames("Undo, likewise", checked(lambda _: document.undo_stack.undo()), 10)
    print_frames("Switch scenario", checked(lambda n: document.activate(document.tree.names[n % 3])), 12)
    document.activate("Own column")
    print_frames("Type a cell in a column that the scenario replaces", checked(type_in), 10)
    QApplication.clipboard().setText("\n".join(f"{n / 7:.3f}" for n in range(35_040)))
    data.reveal("bus_load", 0, "N1")
    print_frames("Paste a column of 35,040 in that scenario", checked(lambda _: press(view, "Ctrl+V")), 1)
    document.activate("Base")
    print_frames("Select a whole column", lambda n: view.selectColumn(1 + n), 5)
    print_frames("Add a row, which copies every column", checked(lambda _: press(view, "Insert")), 3)

    frame = pd.DataFrame({name: one.numbers for name, one in document.study.table("bus_load").series.items()})

    def in_pandas(n):
        edited = frame.copy()
        edited.iat[5, 0] = n
        edited.isna().any(), pd.util.hash_pandas_object(edited).sum()

    print_frames("  baseline: copy a pandas frame, set a cell, find gaps, hash", in_pandas, 5)


def main():
    application = QApplication([])
    application.setStyle("Fusion")
    with tempfile.TemporaryDirectory() as os.environ["GRIDGAME_HOME"], WorkerPool(1) as pool:
        window = MainWindow(SolverService(pool))
        window.resize(1366, 768)
        window.show()
        window.files.open("nine_bus")
        QTest.qWait(500)
        window.activateWindow()
        if "series" not in sys.argv:
            paste(window)
            open_large_case(window)
            pan(window.workspace.panels.network.canvas)
        edit_series(window)
        window.document.mark_saved()
        window.close()


if __name__ == "__main__":
    main()
