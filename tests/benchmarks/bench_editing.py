"""Pasting, opening and panning in the real window, beside plain Qt and networkx doing the bare job.

Times are CPU time; the longest pause is that of the window's own thread.
"""

import os
import tempfile
import time
from contextlib import contextmanager

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import networkx as nx
import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsView, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.registry import load_study
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.shell.main_window import MainWindow
from gridgame_gui.ui.shell.workspace import Tab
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


def print_frames(label, step):
    seconds = []
    for frame in range(FRAMES):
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
        paste(window)
        open_large_case(window)
        pan(window.workspace.panels.network.canvas)
        window.document.mark_saved()
        window.close()


if __name__ == "__main__":
    main()
