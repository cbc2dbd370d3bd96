"""Settles a study: clears the base and comparison runs, and draws up a bill for each wind approach."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import (
    NEGLIGIBLE,
    Bill,
    BillInputs,
    CustomerTerms,
    FarmEffect,
    FarmSet,
    WindApproach,
    WindInputs,
    draw_up_bill,
)
from gridgame_gui.markets.reserve_cost.billing.workings import Working, workings
from gridgame_gui.markets.reserve_cost.market.case import Case
from gridgame_gui.markets.reserve_cost.market.compiled import CaseClearing
from gridgame_gui.markets.reserve_cost.market.reading import Agent, find_agents, read_case
from gridgame_gui.markets.reserve_cost.market.size import error_factors
from gridgame_gui.markets.reserve_cost.solver.search import ClearingJob, clear
from gridgame_gui.results.formatting import money_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.scenarios import Scaling
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text

_BASE_RUN = "Base case"


@dataclass(frozen=True)
class Run:
    """A case to clear, under the title that the operator sees."""

    title: str
    case: Case


@dataclass(frozen=True)
class ComparisonRuns:
    """The runs behind one bill: the base run, and those that each change one thing in it."""

    case: Case
    approaches: Sequence[WindApproach]
    label: str = ""
    """The text that tells these runs from those of other bills in the same study."""

    @property
    def base(self) -> Run:
        return self._run(_BASE_RUN, self.case)

    @property
    def without_limits(self) -> Run:
        return self._run("No line limits", self.case.with_limits_on(()))

    @property
    def known_load(self) -> Run:
        return self._run("Load as forecast", self.case.with_load_as_forecast())

    @property
    def dc_limits_only(self) -> Run:
        return self._run("Only DC lines limited", self.case.with_limits_on(self.case.network.dc_lines))

    def line_runs(self, line: int) -> list[tuple[Run, Run]]:
        """The pairs of runs, with and without a line's limit, whose mean difference is what it adds.

        An unlimited DC line would relieve any line in a loop with it. So an AC line's limit is added to
        those of the DC lines, and a DC line's once as the first of them and once as the last.
        """
        name, dc_lines = self.case.network.line_names[line], self.case.network.dc_lines
        if line not in dc_lines:
            title = f"Only {name}{' and DC lines' if dc_lines else ''} limited"
            return [(self._run(title, self.case.with_limits_on([line, *dc_lines])), self.dc_limits_only)]
        first = self._run(f"Only {name} limited", self.case.with_limits_on([line]))
        others = self._run(
            f"Only DC lines but {name} limited", self.case.with_limits_on({*dc_lines} - {line})
        )
        return [(first, self.without_limits), (self.dc_limits_only, others)]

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


class ClearingCache:
    """Clears the runs behind some bills side by side, and keeps them, so that equal cases are solved once."""

    def __init__(self, runner: Runner, time_limit_s: float) -> None:
        self._runner, self._time_limit_s = runner, time_limit_s
        self._by_case: dict[Case, CaseClearing] = {}
        self.solves = 0

    def clear_bases(self, comparisons: Sequence[ComparisonRuns]) -> None:
        self._clear("Clearing the base case", 0.25, [self._job(each.base) for each in comparisons])

    def clear_the_rest(self, comparisons: Sequence[ComparisonRuns]) -> None:
        jobs = [job for each in comparisons for job in self._comparison_jobs(each)]
        self._clear("Comparison runs", 0.7, jobs)
        jobs = [job for each in comparisons for job in self._dc_jobs(each)]
        self._clear("Runs with only DC lines limited", 0.75, jobs)
        jobs = [job for each in comparisons for job in self._line_jobs(each)]
        self._clear("Runs with one line limited", 1, jobs)

    def __getitem__(self, run: Run) -> CaseClearing:
        return self._by_case[run.case]

    def runs_of(self, comparison: ComparisonRuns) -> list[Run]:
        lines = self._line_runs(comparison)
        wind = (run for run in comparison.wind_runs.values() if run != comparison.base)
        return [comparison.base, comparison.without_limits, *lines, *wind, comparison.known_load]

    def bill_inputs(self, comparison: ComparisonRuns) -> BillInputs:
        case, base = comparison.case, self[comparison.base]
        outages = zip(case.outage_states, base.dispatch.unserved_mw.sum(axis=1), strict=True)
        return BillInputs(
            reserve_cost=base.reserve_cost,
            cost_without_limits=self._cost(comparison.without_limits),
            rise_by_line={
                case.network.line_names[line]: np.mean(
                    [self._cost(more) - self._cost(fewer) for more, fewer in comparison.line_runs(line)],
                    axis=0,
                )
                for line in self._congested_lines(comparison)
            },
            cost_with_known_load=self._cost(comparison.known_load),
            customers=[
                CustomerTerms(each.name, each.error_weight * load, each.value_of_lost_load, each.is_premium)
                for each, load in zip(case.customers, case.forecast, strict=True)
            ],
            unserved_in_outage={state.name: unserved for state, unserved in outages if state.name},
        )

    def wind_inputs(self, comparison: ComparisonRuns, nets_over_horizon: bool) -> WindInputs:
        case = comparison.case
        injected = case.period_hours * self[comparison.base].dispatch.wind_injected_mw
        return WindInputs(
            cost_with={farms: self._cost(run) for farms, run in comparison.wind_runs.items()},
            injected_mwh={farm.name: mwh for farm, mwh in zip(case.farms, injected, strict=True)},
            error_weights={farm.name: farm.error_weight for farm in case.farms},
            nets_over_horizon=nets_over_horizon,
        )

    def _cost(self, run: Run) -> Floats:
        return self[run].reserve_cost

    def _job(self, run: Run, enforced: Iterable[int] = (), *siblings: CaseClearing) -> ClearingJob:
        return ClearingJob(run.title, run.case, self._time_limit_s, frozenset(enforced), siblings)

    def _comparison_jobs(self, comparison: ComparisonRuns) -> list[ClearingJob]:
        base = self[comparison.base]
        if not base.enforced_lines:
            self._by_case.setdefault(comparison.without_limits.case, base)
        others = (*comparison.wind_runs.values(), comparison.known_load)
        return [
            self._job(comparison.without_limits, (), base),
            *(self._job(run, base.enforced_lines) for run in others),
        ]

    def _congested_dc_lines(self, comparison: ComparisonRuns) -> Sequence[int]:
        """Every DC line if one is overloaded when no limits hold, since its flow may move to the others."""
        dc_lines = comparison.case.network.dc_lines
        overloaded = self[comparison.without_limits].dispatch.overloaded_lines
        return () if overloaded.isdisjoint(dc_lines) else dc_lines

    def _congested_lines(self, comparison: ComparisonRuns) -> list[int]:
        """Those DC lines, and the AC lines overloaded when none is limited. Limiting another adds nothing."""
        overloaded = self[comparison.dc_limits_only].dispatch.overloaded_lines
        return sorted(overloaded.union(self._congested_dc_lines(comparison)))

    def _line_runs(self, comparison: ComparisonRuns) -> list[Run]:
        """The distinct runs with some limits that the lines' charges rest on."""
        runs = {comparison.without_limits.case: comparison.without_limits}
        for line in self._congested_lines(comparison):
            for run in chain(*comparison.line_runs(line)):
                runs.setdefault(run.case, run)
        return list(runs.values())[1:]

    def _dc_jobs(self, comparison: ComparisonRuns) -> list[ClearingJob]:
        run, free = comparison.dc_limits_only, self[comparison.without_limits]
        if not self._congested_dc_lines(comparison):
            self._by_case.setdefault(run.case, free)
        return [self._job(run, run.case.limited_lines, free, self[comparison.base])]

    def _line_jobs(self, comparison: ComparisonRuns) -> list[ClearingJob]:
        earlier = (comparison.without_limits, comparison.dc_limits_only, comparison.base)
        siblings = dict.fromkeys(self[run] for run in earlier)
        return [self._job(run, run.case.limited_lines, *siblings) for run in self._line_runs(comparison)]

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


@dataclass(frozen=True, eq=False)
class BillStatement:
    """The bill under one wind approach."""

    approach: WindApproach
    bill: Bill
    farm_effects: dict[str, FarmEffect]
    workings: tuple[Working, ...]
    unproved_runs: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WindErrorPoint:
    """The bills at one point of the sweep of the wind forecast error."""

    error_factor: float
    reserve_cost: float
    statements: Sequence[BillStatement]


@dataclass(frozen=True, eq=False)
class CostSettlement:
    """A settled study: its runs, and its bill under each wind approach."""

    case: Case
    all_agents: Sequence[Agent]
    runs: Sequence[tuple[Run, CaseClearing]]
    """Every run with its clearing, the base run first."""
    solves: int
    statements: Sequence[BillStatement]
    sweep: Sequence[WindErrorPoint]

    @property
    def base(self) -> CaseClearing:
        return self.runs[0][1]

    @cached_property
    def receipts(self) -> dict[str, Floats]:
        """What each provider that is paid anything receives in each period."""
        names = (
            provider.name for providers in (self.case.units, self.case.customers) for provider in providers
        )
        paid = zip(names, (*self.base.unit_receipts, *self.base.customer_receipts), strict=True)
        return {name: receipts for name, receipts in paid if receipts.sum() > NEGLIGIBLE}

    @cached_property
    def agents(self) -> list[Agent]:
        """The agents on the bill: the farms, and all who pay or are paid, or failing those the customers."""
        names = {farm.name for farm in self.case.farms} | self.receipts.keys()
        for agent, statement in product(self.all_agents, self.statements):
            if statement.bill.charged(agent.name) > NEGLIGIBLE:
                names.add(agent.name)
        names = names or {customer.name for customer in self.case.customers}
        return [agent for agent in self.all_agents if agent.name in names]

    def received(self, agent: str) -> float:
        return float(self.receipts[agent].sum()) if agent in self.receipts else 0.0


def settle(study: Study, runner: Runner, approaches: Sequence[WindApproach]) -> CostSettlement:
    main = ComparisonRuns(read_case(study), approaches)
    swept = {factor: _with_wind_error(main, study, factor) for factor in error_factors(study)}
    clearings, comparisons = ClearingCache(runner, study.setting("time_limit_s")), [main, *swept.values()]
    clearings.clear_bases(comparisons)
    runner.announce(_base_text(clearings[main.base], study.setting("currency")))
    clearings.clear_the_rest(comparisons)

    def statements(comparison: ComparisonRuns) -> list[BillStatement]:
        nets_over_horizon = study.setting("netting") == "horizon"
        return [
            _statement(clearings, replace(comparison, approaches=[approach]), nets_over_horizon)
            for approach in approaches
        ]

    return CostSettlement(
        case=main.case,
        all_agents=list(find_agents(study).values()),
        runs=[(run, clearings[run]) for run in clearings.runs_of(main)],
        solves=clearings.solves,
        statements=statements(main),
        sweep=[
            WindErrorPoint(factor, float(clearings[each.base].reserve_cost.sum()), statements(each))
            for factor, each in swept.items()
        ],
    )


def _base_text(base: CaseClearing, currency: str) -> str:
    cost = money_text(base.reserve_cost.sum(), currency) + ("" if base.is_proved else " (provisional)")
    return f"Reserve costs {cost} over {count_text(len(base.reserve_cost), 'period')}."


def _with_wind_error(main: ComparisonRuns, study: Study, factor: float) -> ComparisonRuns:
    if factor == 1:
        return main
    levels = read_case(Scaling("wind_forecast_error", factor).apply(study)).wind_levels
    return ComparisonRuns(
        replace(main.case, wind_levels=levels), main.approaches, f"wind error × {factor:.3g}"
    )


def _statement(
    clearings: ClearingCache, comparison: ComparisonRuns, nets_over_horizon: bool
) -> BillStatement:
    (approach,) = comparison.approaches
    inputs, wind = clearings.bill_inputs(comparison), clearings.wind_inputs(comparison, nets_over_horizon)
    effects = approach.effects(wind)
    bill = draw_up_bill(inputs, {farm: effect.charge for farm, effect in effects.items()})
    unproved = tuple(run.title for run in clearings.runs_of(comparison) if not clearings[run].is_proved)
    return BillStatement(approach, bill, effects, workings(inputs, wind, approach, bill), unproved)
