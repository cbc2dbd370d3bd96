"""How far a run has come, and how long it still needs."""

import time
from collections.abc import Callable
from dataclasses import dataclass

_LEAST_FRACTION_TO_ESTIMATE_FROM = 0.03
_MANY_STEPS = 20


@dataclass(frozen=True)
class EarlySplit:
    """One rule's amounts, before their stability is measured. The run may still revise them."""

    rule_title: str
    amounts_title: str
    amounts: dict[str, float]
    margins: dict[str, float] | None = None
    """Half the width of each amount's 90% interval, where the amounts are estimated from some of the days."""

    def __str__(self) -> str:
        places = 0 if self.margins and max(self.margins.values()) >= 100 else 2
        amounts = (
            f"{player} {round(amount, places) + 0.0:,.{places}f}"
            + (f" ± {self.margins[player]:,.{places}f}" if self.margins else "")
            for player, amount in self.amounts.items()
        )
        listed, measure = "; ".join(amounts), self.amounts_title.lower()
        return f"{self.rule_title}, not yet checked for stability: {listed} ({measure})"


@dataclass(frozen=True)
class Estimate:
    """What the days that are finished say about a whole horizon. With too few, there is only a sentence."""

    sentence: str
    days_done: int
    days: int
    is_kept: bool
    """Whether the finished days are on disk, for a later run to go on from."""
    saving: float | None = None
    margin: float = 0.0
    """Half the width of the saving's 90% interval."""
    split: EarlySplit | None = None

    def __str__(self) -> str:
        return self.sentence

    @property
    def resuming(self) -> str:
        """A sentence on what becomes of the finished days, for a run that has been stopped."""
        if self.is_kept:
            return "The finished days are kept, and running again goes on from there."
        return "The finished days could not be kept on disk, so running again starts over."


Finding = str | EarlySplit | Estimate
"""An early result. A sentence or estimate replaces the one before it, and a split that of the same rule."""


@dataclass(frozen=True)
class Progress:
    """A run's stage and its steps (0 if unknown), the fraction of the run done, and the likely time left."""

    stage: str
    done: int
    steps: int
    fraction: float
    seconds_left: float | None
    remark: str = ""
    findings: tuple[Finding, ...] = ()
    """Every early result so far, so that none is lost when a report is skipped."""

    @property
    def stage_text(self) -> str:
        return f"{self.stage}, {self.done:,} of {self.steps:,}" if self.steps > 1 else self.stage


def duration_text(seconds: float, *, tenths: bool = False) -> str:
    if seconds < 90:
        return f"{seconds:.1f} s" if tenths and seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def time_left_text(seconds: float | None) -> str:
    """The time left in words, or an empty text if there is no estimate or it has run out."""
    return f"about {duration_text(seconds)} left" if seconds is not None and seconds >= 1 else ""


class ProgressTracker:
    """Follows a run through its stages, each of which takes the bar up to a stated fraction."""

    def __init__(self, report: Callable[[Progress], None] | None) -> None:
        self._report = report
        self._started = time.monotonic()
        self._stage, self._done, self._steps = "", 0, 0
        self._from = self._until = self._inherited = 0.0
        self._findings: tuple[Finding, ...] = ()

    def begin(self, stage: str, steps: int, until: float, done: int = 0) -> None:
        self._stage, self._done, self._steps = stage, done, steps
        self._from, self._until = self._until, max(until, self._until)
        self._inherited += (self._until - self._from) * done / max(steps, 1)
        if steps > _MANY_STEPS and self._until - self._from > 0.5:
            # This stage is most of the run, and its pace says more than that of starting up.
            self._started, self._inherited = time.monotonic(), self._fraction
        self.publish()

    def advance(self) -> None:
        self._done += 1
        self.publish()

    def announce(self, finding: Finding) -> None:
        self._findings += (finding,)
        self.publish()

    @property
    def _fraction(self) -> float:
        return self._from + (self._until - self._from) * min(self._done, self._steps) / max(self._steps, 1)

    def publish(self, remark: str = "") -> None:
        if self._report is None:
            return
        done, fraction = min(self._done, self._steps), self._fraction
        seconds_left, earned = None, fraction - self._inherited  # what an earlier run did took no time here
        if earned > 0 and earned >= _LEAST_FRACTION_TO_ESTIMATE_FROM * (1 - self._inherited):
            seconds_left = (time.monotonic() - self._started) * (1 - fraction) / earned
        self._report(Progress(self._stage, done, self._steps, fraction, seconds_left, remark, self._findings))
