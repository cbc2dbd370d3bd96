"""Drives an installed GridGame's window from outside, by keyboard, on a screen of its own. Linux only."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_PATIENCE_SECONDS = 180
_STUDY_WINDOW = ". GridGame$"  # the title of the start page is the name alone


class CheckError(Exception):
    pass


@contextmanager
def virtual_screen() -> Iterator[str]:
    """Yields its DISPLAY."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def solve_and_report(program: Path, study: str, home: Path) -> Path:
    """Opens the study, runs it, exports the report into the empty folder `home`, and quits."""
    with virtual_screen() as display:
        environment = {"DISPLAY": display, "HOME": str(home), "LANG": "C.UTF-8", "PATH": os.defpath}
        with subprocess.Popen([program, study], env=environment, cwd=home) as process:
            try:
                _Operator(process, environment).work()
            except CheckError:
                subprocess.run(["import", "-window", "root", home / "failure.png"], env=environment)
                raise
            finally:
                process.kill()
    if log := next(home.rglob("gridgame.log"), None):
        raise CheckError(f"The window met an unexpected error; see {log}")
    return next(home.rglob("*.xlsx"))


class _Operator:
    def __init__(self, process: subprocess.Popen[bytes], environment: dict[str, str]) -> None:
        self._process, self._environment = process, environment

    def work(self) -> None:
        self._repeat("the study to open", lambda: self._reach(_STUDY_WINDOW, "^Import ", "Return"))
        self._press(_STUDY_WINDOW, "F5")
        self._repeat("a result", lambda: self._reach("^Export report$", _STUDY_WINDOW, "ctrl+e"))
        self._press("^Export report$", "Return")
        self._repeat("the report", lambda: self._press("^Report exported$", "Escape"))
        self._repeat("the window to close", self._quit)
        if self._process.returncode != 0:
            raise CheckError(f"The window ended with status {self._process.returncode}.")

    def _reach(self, wanted: str, title: str, key: str) -> bool:
        """Whether the wanted window is there. Until it is, presses the key in the other."""
        if self._find(wanted):
            return True
        self._press(title, key)
        return False

    def _quit(self) -> bool:
        if not self._press("^Unsaved work$", "Tab", "space"):  # from Save to Don't save
            self._press(_STUDY_WINDOW, "ctrl+q")
        return self._process.poll() is not None

    def _repeat(self, goal: str, attempt: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not attempt():
            if time.monotonic() > deadline or (self._process.poll() is not None and not attempt()):
                raise CheckError(f"Waited in vain for {goal}; see {self._environment['HOME']}/failure.png")
            time.sleep(1)

    def _press(self, title: str, *keys: str) -> bool:
        """Whether a window of that title was there."""
        if window := self._find(title):
            self._xdotool("windowfocus", window, "sleep", "0.3", "key", *keys)
        return bool(window)

    def _find(self, title: str) -> str:
        return self._xdotool("search", "--onlyvisible", "--limit", "1", "--name", title)

    def _xdotool(self, *words: str) -> str:
        done = subprocess.run(["xdotool", *words], env=self._environment, capture_output=True, text=True)
        return done.stdout.strip()
