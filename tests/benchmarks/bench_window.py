"""How soon the window is usable, how promptly it answers during a run, and how soon Cancel stops one.

python -m tests.benchmarks.bench_window
"""

import importlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise

REPEATS = 5
CLOSE_WHEN_PAINTED = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

class Watcher(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint and type(watched).__name__ == AWAITED:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False

watcher, run = Watcher(), QApplication.exec
QApplication.exec = lambda: (QApplication.instance().installEventFilter(watcher), run())
"""
STARTS = {
    "An empty PySide6 window": (
        "QMainWindow",
        "a = QApplication([]); w = QMainWindow(); w.show(); QApplication.exec()",
    ),
    "GridGame, to the start page": ("StartPage", "from gridgame_gui.cli import main; main([])"),
    "GridGame, to the nine-bus study": ("Canvas", "from gridgame_gui.cli import main; main(['nine_bus'])"),
}


def seconds_to_start(awaited, code):
    """Times a new process until the awaited widget paints, with bytecode cached as after an installation."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = os.environ["GRIDGAME_HOME"]
    started = time.perf_counter()
    script = f"AWAITED = {awaited!r}\n{CLOSE_WHEN_PAINTED}\n{code}"
    subprocess.run([sys.executable, "-c", script], check=True, env=environment, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def measure_start():
    rounds = [[seconds_to_start(*start) for start in STARTS.values()] for _ in range(1 + REPEATS)][1:]
    medians = [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]
    print(f"{'Start, median of ' + str(REPEATS):40}{'seconds':>9}{'more':>9}")
    for title, seconds in zip(STARTS, medians, strict=True):
        print(f"{title:40}{seconds:9.2f}{seconds - medians[0]:9.2f}")


def pauses_ms(seconds):
    """Runs the event loop, and returns the gaps between the ticks of a 10 ms timer."""
    from PySide6.QtCore import QEventLoop, QTimer

    ticks, loop, clock = [], QEventLoop(), QTimer(interval=10)
    clock.timeout.connect(lambda: ticks.append(time.perf_counter()))
    clock.start()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    return [1000 * (later - earlier) for earlier, later in pairwise(ticks)]


def measure_runs():
    from PySide6.QtCore import QEventLoop

    from gridgame_gui.markets.kinds import KINDS
    from gridgame_gui.ui.app import open_window

    print(f"\n{'Gap between ticks of a 10 ms timer, ms':40}{'median':>9}{'longest':>9}{'cancel':>9}")
    print("(cancel: until the workers have been ended and the next run has gone through)")
    with open_window() as window:
        for kind in KINDS.values():  # a first run's imports cannot be interrupted
            importlib.import_module(kind.solve.__module__)
        service = window.context.service
        for name in ("idle", "rts48", "rts24"):
            window.files.open("nine_bus" if name == "idle" else name)
            pauses_ms(4)
            pauses, cancels = [], []
            for seconds in (1, 2, 3):
                if name != "idle":
                    window.commands.run.trigger()
                pauses += pauses_ms(seconds)
                if service.is_busy:
                    loop, started = QEventLoop(), time.perf_counter()
                    window.commands.cancel.trigger()
                    service.submit("Next", lambda runner: None).ended.connect(loop.quit)
                    loop.exec()
                    cancels.append(1000 * (time.perf_counter() - started))
            slowest = f"{max(cancels):9.0f}" if cancels else ""
            title = "Idle" if name == "idle" else f"Running {name}"
            print(f"{title:40}{statistics.median(pauses):9.0f}{max(pauses):9.0f}{slowest}")
            window.document.mark_saved()
        measure_run_to_result(window)
        window.close()


def measure_run_to_result(window):
    """Times Run until the result is drawn. The value of lost load varies, so no result is reused."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    window.files.open("nine_bus")
    pauses_ms(4)
    document, seconds = window.document, []
    for repeat in range(REPEATS + 1):
        document.edit("Vary", document.study.with_settings(value_of_lost_load=1000 + repeat))
        started = time.perf_counter()
        window.commands.run.trigger()
        while window.context.service.is_busy:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        window.grab()
        seconds.append(time.perf_counter() - started)
        assert document.status().is_current and not document.result.is_provisional
    print(f"\nnine_bus, Run to a drawn, proved result: {statistics.median(seconds[1:]):.2f} s")
    print(f"(the first time, which also loads the plots: {seconds[0]:.2f} s)")
    document.mark_saved()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["GRIDGAME_HOME"] = home
        measure_start()
        measure_runs()
