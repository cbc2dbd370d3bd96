"""A study settled: its runs, and a bill for each wind approach."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from gridgame_gui.markets.reserve_cost.agents import Agent, find_agents, with_default_customers
from gridgame_gui.markets.reserve_cost.billing import NEGLIGIBLE, Bill, draw_up_bill
from gridgame_gui.markets.reserve_cost.case import Case
from gridgame_gui.markets.reserve_cost.comparisons import Clearings, Comparison, Run
from gridgame_gui.markets.reserve_cost.outcome import Clearing
from gridgame_gui.markets.reserve_cost.reading import read_case
from gridgame_gui.markets.reserve_cost.size import error_factors
from gridgame_gui.markets.reserve_cost.wind_charges import FarmEffect, WindApproach
from gridgame_gui.results.formatting import money_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.scenarios import Scaling
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text


@dataclass(frozen=True, eq=False)
class Statement:
    """The bill under one wind approach."""

    approach: WindApproach
    bill: Bill
    farm_effects: dict[str, FarmEffect]
    unproved_runs: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SweepPoint:
    error_factor: float
    reserve_cost: float
    statements: Sequence[Statement]


@dataclass(frozen=True, eq=False)
class Settlement:
    case: Case
    all_agents: Sequence[Agent]
    runs: Sequence[tuple[Run, Clearing]]
    """The base run first."""
    solves: int
    statements: Sequence[Statement]
    sweep: Sequence[SweepPoint]

    @property
    def base(self) -> Clearing:
        return self.runs[0][1]

    @cached_property
    def receipts(self) -> dict[str, Floats]:
        """Of those who are paid anything."""
        names = (
            provider.name for providers in (self.case.units, self.case.customers) for provider in providers
        )
        paid = zip(names, (*self.base.unit_receipts, *self.base.customer_receipts), strict=True)
        return {name: receipts for name, receipts in paid if receipts.sum() > NEGLIGIBLE}

    @cached_property
    def agents(self) -> list[Agent]:
        """The farms, and all who pay or are paid. Where that is nobody, the customers."""
        names = {farm.name for farm in self.case.farms} | self.receipts.keys()
        for agent, statement in product(self.all_agents, self.statements):
            if statement.bill.charged(agent.name) > NEGLIGIBLE:
                names.add(agent.name)
        names = names or {customer.name for customer in self.case.customers}
        return [agent for agent in self.all_agents if agent.name in names]

    def received(self, agent: str) -> float:
        return float(self.receipts[agent].sum()) if agent in self.receipts else 0.0


def settle(study: Study, runner: Runner, approaches: Sequence[WindApproach]) -> Settlement:
    main = Comparison(read_case(study), approaches)
    swept = {factor: _with_wind_error(main, study, factor) for factor in error_factors(study)}
    clearings, comparisons = Clearings(runner, study.setting("time_limit_s")), [main, *swept.values()]
    clearings.clear_bases(comparisons)
    runner.announce(_base_text(clearings[main.base], study.setting("currency")))
    clearings.clear_the_rest(comparisons)

    def statements(comparison: Comparison) -> list[Statement]:
        nets_over_horizon = study.setting("netting") == "horizon"
        return [
            _statement(clearings, replace(comparison, approaches=[approach]), nets_over_horizon)
            for approach in approaches
        ]

    return Settlement(
        case=main.case,
        all_agents=list(find_agents(with_default_customers(study)).values()),
        runs=[(run, clearings[run]) for run in clearings.runs_of(main)],
        solves=clearings.solves,
        statements=statements(main),
        sweep=[
            SweepPoint(factor, float(clearings[each.base].reserve_cost.sum()), statements(each))
            for factor, each in swept.items()
        ],
    )


def _base_text(base: Clearing, currency: str) -> str:
    cost = money_text(base.reserve_cost.sum(), currency) + ("" if base.is_proved else " (provisional)")
    return f"Reserve costs {cost} over {count_text(len(base.reserve_cost), 'period')}."


def _with_wind_error(main: Comparison, study: Study, factor: float) -> Comparison:
    if factor == 1:
        return main
    levels = read_case(Scaling("wind_forecast_error", factor).apply(study)).wind_levels
    return Comparison(replace(main.case, wind_levels=levels), main.approaches, f"wind error × {factor:.3g}")


def _statement(clearings: Clearings, comparison: Comparison, nets_over_horizon: bool) -> Statement:
    (approach,) = comparison.approaches
    effects = approach.effects(clearings.wind_evidence(comparison, nets_over_horizon))
    charges = {farm: effect.charge for farm, effect in effects.items()}
    unproved = tuple(run.title for run in clearings.runs_of(comparison) if not clearings[run].is_proved)
    return Statement(approach, draw_up_bill(clearings.evidence(comparison), charges), effects, unproved)
