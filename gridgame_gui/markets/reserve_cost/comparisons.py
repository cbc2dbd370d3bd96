"""The base run, and the comparison runs that each change one thing in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridgame_gui.markets.reserve_cost.billing import CustomerTerms, Evidence
from gridgame_gui.markets.reserve_cost.case import Case
from gridgame_gui.markets.reserve_cost.clearing import ClearingJob, clear
from gridgame_gui.markets.reserve_cost.outcome import Clearing
from gridgame_gui.markets.reserve_cost.wind_charges import FarmSet, WindApproach, WindEvidence
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.wording import count_text, list_text

_BASE_RUN = "Base case"


@dataclass(frozen=True)
class Run:
    title: str
    case: Case


@dataclass(frozen=True)
class Comparison:
    """The runs behind one bill."""

    case: Case
    approaches: Sequence[WindApproach]
    label: str = ""
    """Tells its runs from those of other bills in the same study."""

    @property
    def base(self) -> Run:
        return self._run(_BASE_RUN, self.case)

    @property
    def without_limits(self) -> Run:
        return self._run("No line limits", self.case.with_limits_on(()))

    @property
    def known_load(self) -> Run:
        return self._run("Load as forecast", self.case.with_load_as_forecast())

    def with_one_limit(self, line: int) -> Run:
        return self._run(
            f"Only {self.case.network.line_names[line]} limited", self.case.with_limits_on([line])
        )

    @property
    def wind_runs(self) -> dict[FarmSet, Run]:
        pairs = (pair for approach in self.approaches for pair in approach.compared(len(self.case.farms)))
        sets = sorted({farms for pair in pairs for farms in pair}, key=lambda farms: (-len(farms), farms))
        return {farms: self._run(self._wind_title(farms), self.case.with_farms(farms)) for farms in sets}

    def _wind_title(self, farms: FarmSet) -> str:
        if len(farms) == len(self.case.farms):
            return _BASE_RUN
        return f"Only {list_text([self.case.farms[k].name for k in farms], most=4)}" if farms else "No wind"

    def _run(self, title: str, case: Case) -> Run:
        return Run(f"{title}, {self.label}" if self.label else title, case)


class Clearings:
    """Solves the runs of some comparisons side by side. Equal cases are solved once."""

    def __init__(self, runner: Runner, time_limit_s: float) -> None:
        self._runner, self._time_limit_s = runner, time_limit_s
        self._by_case: dict[Case, Clearing] = {}
        self.solves = 0

    def clear_bases(self, comparisons: Sequence[Comparison]) -> None:
        self._clear("Clearing the base case", 0.25, [self._job(each.base) for each in comparisons])

    def clear_the_rest(self, comparisons: Sequence[Comparison]) -> None:
        jobs = [job for each in comparisons for job in self._comparison_jobs(each)]
        self._clear("Comparison runs", 0.7, jobs)
        jobs = [job for each in comparisons for job in self._line_jobs(each)]
        self._clear("Runs with one line limited", 1, jobs)

    def __getitem__(self, run: Run) -> Clearing:
        return self._by_case[run.case]

    def runs_of(self, comparison: Comparison) -> list[Run]:
        lines = map(comparison.with_one_limit, self._suspect_lines(comparison))
        wind = (run for run in comparison.wind_runs.values() if run != comparison.base)
        return [comparison.base, comparison.without_limits, *lines, *wind, comparison.known_load]

    def evidence(self, comparison: Comparison) -> Evidence:
        case, base = comparison.case, self[comparison.base]
        outages = zip(case.outage_states, base.dispatch.unserved_mw.sum(axis=1), strict=True)
        return Evidence(
            reserve_cost=base.reserve_cost,
            cost_without_limits=self._cost(comparison.without_limits),
            cost_with_one_limit={
                case.network.line_names[line]: self._cost(comparison.with_one_limit(line))
                for line in self._suspect_lines(comparison)
            },
            cost_with_known_load=self._cost(comparison.known_load),
            customers=[
                CustomerTerms(each.name, each.error_weight * load, each.value_of_lost_load, each.is_premium)
                for each, load in zip(case.customers, case.forecast, strict=True)
            ],
            unserved_in_outage={state.name: unserved for state, unserved in outages if state.name},
        )

    def wind_evidence(self, comparison: Comparison, nets_over_horizon: bool) -> WindEvidence:
        case = comparison.case
        injected = case.period_hours * self[comparison.base].dispatch.wind_injected_mw
        return WindEvidence(
            cost_with={farms: self._cost(run) for farms, run in comparison.wind_runs.items()},
            injected_mwh={farm.name: mwh for farm, mwh in zip(case.farms, injected, strict=True)},
            error_weights={farm.name: farm.error_weight for farm in case.farms},
            nets_over_horizon=nets_over_horizon,
        )

    def _cost(self, run: Run) -> Floats:
        return self[run].reserve_cost

    def _job(self, run: Run, watched: Iterable[int] = (), *siblings: Clearing) -> ClearingJob:
        return ClearingJob(run.title, run.case, self._time_limit_s, frozenset(watched), siblings)

    def _comparison_jobs(self, comparison: Comparison) -> list[ClearingJob]:
        base = self[comparison.base]
        if not base.watched_lines:
            self._by_case.setdefault(comparison.without_limits.case, base)
        others = (*comparison.wind_runs.values(), comparison.known_load)
        return [
            self._job(comparison.without_limits, (), base),
            *(self._job(run, base.watched_lines) for run in others),
        ]

    def _suspect_lines(self, comparison: Comparison) -> list[int]:
        """A line that stays within its limit when no limits hold changes nothing on its own."""
        return sorted(self[comparison.without_limits].dispatch.overloaded_lines)

    def _line_jobs(self, comparison: Comparison) -> list[ClearingJob]:
        siblings = self[comparison.without_limits], self[comparison.base]
        return [
            self._job(comparison.with_one_limit(n), [n], *siblings) for n in self._suspect_lines(comparison)
        ]

    def _clear(self, stage: str, until: float, jobs: Iterable[ClearingJob]) -> None:
        new: dict[Case, ClearingJob] = {}
        for job in jobs:
            if job.case not in self._by_case:
                new.setdefault(job.case, job)
        if new:
            scenarios = count_text(max(len(case.scenarios) for case in new), "scenario")
            self._runner.begin(f"{stage}, {scenarios}", until=until, steps=len(new))
            self._by_case.update(zip(new, self._runner.map(clear, new.values()), strict=True))
            self.solves += len(new)
