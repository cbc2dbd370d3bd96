"""Progress on standard error: a live bar in a terminal, and now and then a line in a log."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar

from gridgame_gui.results.tables.preliminary import latest_estimate
from gridgame_gui.solving.progress import Estimate, Finding, Progress, time_left_text
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO

_SECONDS_BETWEEN_LINES = 5
_SECONDS_BETWEEN_ESTIMATES = 20
_SECONDS_BEFORE_FINDINGS = 3  # a quicker run has no need of early results


class TerminalProgress:
    """Shows the progress and the early results of the scenarios that a command solves."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        columns = (BarColumn(20), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
        self._bar = Bar(
            *columns, console=self._console, transient=True, disable=not self._console.is_terminal
        )
        self._task = self._bar.add_task("Starting", total=1)
        self._last_stages: dict[str, str] = {}
        self._last_line_at = 0.0
        self._started = time.monotonic()
        self._findings_shown: dict[str, int] = {}
        self._latest: dict[str, Progress] = {}
        self._next_estimate_at: dict[str, float] = {}

    def __enter__(self) -> "TerminalProgress":
        self._bar.start()
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()
        if failure is KeyboardInterrupt:
            self._show_what_is_kept()

    def reporter(self, scenario: str) -> Callable[[Progress], None]:
        return partial(self._show, scenario)

    def _show(self, scenario: str, progress: Progress) -> None:
        label = "" if scenario == BASE_SCENARIO else f"{scenario}: "
        parts = (progress.stage_text, time_left_text(progress.seconds_left), progress.remark)
        text = label + ", ".join(filter(None, parts))
        self._latest[label] = progress
        stage, now = progress.stage, time.monotonic()
        if now - self._started >= _SECONDS_BEFORE_FINDINGS:
            self._show_findings(label, progress.findings)
        if self._console.is_terminal:
            self._bar.update(self._task, completed=progress.fraction, description=text)
        elif stage != self._last_stages.get(scenario) or now - self._last_line_at >= _SECONDS_BETWEEN_LINES:
            self._last_stages[scenario], self._last_line_at = stage, now
            self._console.out(f"{progress.fraction:4.0%} {text}", highlight=False)

    def _show_findings(self, label: str, findings: Sequence[Finding]) -> None:
        """Prints the new findings, but of the estimates, which come every second, only one now and then."""
        new = findings[self._findings_shown.get(label, 0) :]
        self._findings_shown[label] = len(findings)
        estimate, now = latest_estimate(new), time.monotonic()
        if estimate and estimate.split and now >= self._next_estimate_at.get(label, 0):
            self._next_estimate_at[label] = now + _SECONDS_BETWEEN_ESTIMATES
            self._print(label, estimate, estimate.split)
        self._print(label, *(finding for finding in new if not isinstance(finding, Estimate)))

    def _show_what_is_kept(self) -> None:
        for label, progress in list(self._latest.items()):
            if estimate := latest_estimate(progress.findings):
                self._print(label, estimate, estimate.split, estimate.resuming)

    def _print(self, label: str, *findings: Finding | None) -> None:
        for finding in filter(None, findings):
            self._console.out(f"{label}{finding}", highlight=False)
