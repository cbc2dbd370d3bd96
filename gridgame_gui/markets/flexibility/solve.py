"""A flexibility run, of one period or of a horizon: the markets, the cost game, and the result."""

from collections.abc import Sequence

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.games.analysis import analyse, check_rule_names
from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.markets.flexibility.checks import TIMED_TABLES
from gridgame_gui.markets.flexibility.decomposition.common_market import CommonMarket
from gridgame_gui.markets.flexibility.decomposition.condensed import JoinedGrids, PowerFlow
from gridgame_gui.markets.flexibility.decomposition.outcome import HEADROOMS, MarketOutcome
from gridgame_gui.markets.flexibility.decomposition.period_markets import PeriodMarkets, Shortage
from gridgame_gui.markets.flexibility.decomposition.shortage import refusal
from gridgame_gui.markets.flexibility.decomposition.standalone import clear_alone
from gridgame_gui.markets.flexibility.game.coalitions import cost_game
from gridgame_gui.markets.flexibility.game.figures import period_totals
from gridgame_gui.markets.flexibility.game.periods import period_market
from gridgame_gui.markets.flexibility.game.rules import RULES
from gridgame_gui.markets.flexibility.market.grid_state import scheduled_states
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, System
from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.markets.flexibility.presentation import markets, network, sentences
from gridgame_gui.markets.flexibility.presentation.agreement import period_settlement
from gridgame_gui.markets.flexibility.presentation.horizon import market_report
from gridgame_gui.periods.game import solve_horizon
from gridgame_gui.periods.market import Figures
from gridgame_gui.periods.presentation import horizon_result
from gridgame_gui.results.detail import PeriodDetail, Section
from gridgame_gui.results.formatting import money_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.series.horizon import find_horizon, has_horizon
from gridgame_gui.study.study import Study

_NO_SAVING = 1e-6  # in one period of a horizon, which has no game to give a tolerance


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    check_rule_names(rules, RULES)
    return (_solve_horizon if has_horizon(study, TIMED_TABLES) else _solve_one)(study, runner, rules)


def solve_period(study: Study, runner: Runner, start: str) -> PeriodDetail:
    """One period's markets, cleared as they were for the horizon, on the pages of a study of one period."""
    horizon, nodal, currency = find_horizon(study, TIMED_TABLES), _is_nodal(study), study.setting("currency")
    system = TimedSystem.from_study(study, horizon).at(horizon.period_at(start))
    outcome = runner.call(_period_outcome, system, horizon.period_hours, nodal=nodal)
    totals = period_totals(outcome)
    said = (
        sentences.summary(system, totals, currency, _NO_SAVING, nodal=nodal),
        f"Money is for this period of {outcome.hours:g} h.",
    )
    return PeriodDetail(" ".join(said), _sections(study, outcome, totals), tuple(network.overlays(outcome)))


def _is_nodal(study: Study) -> bool:
    return bool(study.setting("settlement") == "nodal")


def _solve_horizon(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    horizon, nodal, currency = find_horizon(study, TIMED_TABLES), _is_nodal(study), study.setting("currency")
    timed = TimedSystem.from_study(study, horizon)
    market = period_market(timed, _joined_grids(timed.at(0)), len(horizon), nodal=nodal)
    try:
        solved = solve_horizon(market, horizon, runner, rules, currency)
    except InfeasibleError as failure:
        raise refusal([str(failure)]) from None
    return horizon_result(solved, market_report(study, timed, solved, nodal=nodal), runner, currency)


def _joined_grids(system: System) -> JoinedGrids:
    scheduled_states(system)  # which says why, if a grid has no power flow to factorise
    return JoinedGrids.compile(system)


def _period_outcome(system: System, hours: float, *, nodal: bool) -> MarketOutcome:
    try:
        return MarketOutcome.of(PeriodMarkets(PowerFlow(_joined_grids(system)), system), hours, nodal=nodal)
    except Shortage as shortage:
        raise refusal(shortage.causes) from None


def _solve_one(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    system, nodal, currency = System.from_study(study), _is_nodal(study), study.setting("currency")
    runner.begin("Clearing each operator's own market", until=0.35, steps=len(system.grids))
    operators = clear_alone(system, runner)
    runner.begin("Clearing the common market", until=0.45, steps=len(system.grids) + len(HEADROOMS) + 1)
    market = CommonMarket(system, operators, runner)
    outcome = MarketOutcome.of(market, study.setting("period_hours"), nodal=nodal)
    totals = period_totals(outcome)
    alone, together = (money_text(totals[cost].sum(), currency) for cost in ("cost alone", "cost together"))
    basis = _time_basis(outcome.hours)
    runner.announce(f"One common market costs {together} {basis}, against {alone} in separate markets.")
    game = cost_game(market, runner, outcome.hours, nodal=nodal)
    steps = market.jobs_for(game.grand // 2) if game.is_enumerable and not nodal else 0
    runner.begin("Clearing the coalitions and splitting the cost", until=1.0, steps=steps)
    return _result(study, outcome, totals, analyse(game, runner, rules, RULES, totals, time_basis=basis))


def _time_basis(hours: float) -> str:
    return "per hour" if hours == 1 else f"per period of {hours:g} h"


def _sections(study: Study, outcome: MarketOutcome, totals: Figures) -> tuple[Section, ...]:
    providers = study.table("flex_bids").values("provider")
    return (*markets.sections(outcome, totals, providers), *network.sections(outcome))


def _result(study: Study, outcome: MarketOutcome, totals: Figures, analysis: GameAnalysis) -> Result:
    currency = study.setting("currency")
    system, facts, hours, nodal = outcome.system, analysis.facts, outcome.hours, outcome.is_nodal
    alone, together = float(totals["cost alone"].sum()), float(totals["cost together"].sum())
    basis = _time_basis(hours)
    length = f"period_hours is {hours:g}, so all money is for {hours:g} h. Set it to 1 for money per hour."
    return Result(
        players=system.players,
        allocations=analysis.allocations,
        game=facts,
        summary=sentences.summary(system, totals, currency, facts.tolerance, nodal=nodal),
        amounts_title=f"Share of the cost {basis}",
        solver_status=sentences.solver_status(facts),
        headlines=(
            Headline("Saving", alone - together),
            Headline("Cost alone", alone),
            Headline("Cost together", together),
            Headline("Joint up volume", sum(clearing.up_mw for clearing in outcome.together), "MW"),
            Headline("Joint down volume", sum(clearing.down_mw for clearing in outcome.together), "MW"),
        ),
        standalone_costs=dict(zip(system.players, totals["cost alone"].tolist(), strict=True)),
        details={
            "baseline_cost": alone,
            "cooperative_cost": together,
            "settlement": "nodal" if nodal else "pay_as_bid",
            "exchange_mw": dict(zip(system.players[DSO_PLAYERS], outcome.exchanges_mw.tolist(), strict=True)),
            "unserved_mw": {clearing.grid.operator: clearing.unserved_mw for clearing in outcome.together},
        },
        sections=_sections(study, outcome, totals),
        overlays=tuple(network.overlays(outcome)),
        warnings=(
            *([] if hours == 1 else [length]),
            *sentences.warnings(system, totals, "MW", currency, facts.tolerance, nodal=nodal),
            *analysis.warnings,
        ),
        time_basis=basis,
        hours=hours,
        settlement=period_settlement(outcome, totals, facts.tolerance),
    )
