"""How far a run has come, and how long it still needs."""

import time
from collections.abc import Callable
from dataclasses import dataclass

_LEAST_FRACTION_TO_ESTIMATE_FROM = 0.03


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    steps: int
    """Of this stage; 0 when unknown."""
    fraction: float
    """Of the whole run."""
    seconds_left: float | None
    """An estimate from the pace so far."""
    remark: str = ""
    findings: tuple[str, ...] = ()
    """Every early result so far, so that none is lost when a report is skipped."""


class ProgressTracker:
    """A run is a series of stages, each taking the bar up to a stated fraction."""

    def __init__(self, report: Callable[[Progress], None] | None) -> None:
        self._report = report
        self._started = time.monotonic()
        self._stage, self._done, self._steps = "", 0, 0
        self._from = self._until = 0.0
        self._findings: tuple[str, ...] = ()

    def begin(self, stage: str, steps: int, until: float) -> None:
        self._stage, self._done, self._steps = stage, 0, steps
        self._from, self._until = self._until, max(until, self._until)
        self.publish()

    def advance(self) -> None:
        self._done += 1
        self.publish()

    def announce(self, finding: str) -> None:
        self._findings += (finding,)
        self.publish()

    def publish(self, remark: str = "") -> None:
        if self._report is None:
            return
        done = min(self._done, self._steps)
        fraction = self._from + (self._until - self._from) * done / max(self._steps, 1)
        seconds_left = None
        if fraction >= _LEAST_FRACTION_TO_ESTIMATE_FROM:
            seconds_left = (time.monotonic() - self._started) * (1 - fraction) / fraction
        self._report(Progress(self._stage, done, self._steps, fraction, seconds_left, remark, self._findings))
