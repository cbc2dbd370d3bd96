"""What the flexibility market adds to the result of a horizon: its totals, and what qualifies them."""

from collections.abc import Iterator, Sequence

from gridgame_gui.markets.flexibility.decomposition.shortage import can_be_priced
from gridgame_gui.markets.flexibility.game.figures import STAGES
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS
from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.markets.flexibility.presentation import sentences
from gridgame_gui.markets.flexibility.presentation.agreement import horizon_settlement
from gridgame_gui.markets.flexibility.presentation.bid_totals import bid_tables
from gridgame_gui.markets.flexibility.presentation.markets import cost_tables
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.periods.market import Figures
from gridgame_gui.periods.presentation import MarketReport
from gridgame_gui.results.detail import Column, DetailTable, Section, rows_of
from gridgame_gui.results.result import Headline
from gridgame_gui.study.study import Study


def market_report(study: Study, timed: TimedSystem, solved: SolvedHorizon, *, nodal: bool) -> MarketReport:
    system, players = timed.fixed, solved.market.players
    totals = {name: by_period.sum(axis=0) + 0.0 for name, by_period in solved.figures.items()}
    energy = {
        f"{name}_mwh": {stage: _by_player(players, totals[f"{name} {stage}"].tolist()) for stage in STAGES}
        for name in ("up", "down", "unserved")
    }
    return MarketReport(
        subject=sentences.market_name(system),
        solver_status=_solver_status(solved, nodal=nodal),
        basis="at nodal prices" if nodal else "",
        sections=(
            Section("Costs and volumes", cost_tables(system, totals, "MWh", nodal=nodal)),
            Section("Bids", bid_tables(study, timed, solved, nodal=nodal)),
            Section("Interfaces", (_interfaces(players, totals),) if system.feeders else ()),
        ),
        headlines=tuple(
            Headline(f"Joint {way} energy", float(totals[f"{way} together"].sum()), "MWh")
            for way in ("up", "down")
        ),
        settlement=horizon_settlement(system, solved, totals, nodal=nodal),
        cost_figures=("cost alone", "cost together"),
        details={"settlement": "nodal" if nodal else "pay_as_bid", **energy},
        warnings=(
            *_warnings(solved),
            *sentences.warnings(
                system, totals, "MWh", study.setting("currency"), solved.analysis.facts.tolerance, nodal=nodal
            ),
        ),
    )


def _by_player(players: Sequence[str], values: list[float]) -> dict[str, float]:
    return dict(zip(players, values, strict=True))


def _solver_status(solved: SolvedHorizon, *, nodal: bool) -> str:
    facts = solved.analysis.facts
    status = sentences.solver_status(facts, " in each period")
    if facts.is_complete:
        return status
    status += " Over a horizon, no search proves that a coalition which was not examined would stay."
    if not nodal and any(allocation.rule == "lagrangian" for allocation in solved.analysis.allocations):
        status += " The Lagrangian split needs no such search: it is stable in every period, by duality."
    return status


def _warnings(solved: SolvedHorizon) -> Iterator[str]:
    if any(can_be_priced(incident.cause) for incident in solved.incidents):
        yield (
            "The periods that lack flexibility may be the dearest of all. To count them, add bids, or set "
            "price_unserved_flexibility to yes."
        )


def _interfaces(players: Sequence[str], totals: Figures) -> DetailTable:
    columns = {
        Column("Drawn above schedule", "MWh", 3): totals["drawn more"],
        Column("Drawn below schedule", "MWh", 3): totals["drawn less"],
        Column("At a limit", "h", 2, "How long the exchange is at one of its limits."): totals["at limit"],
    }
    return DetailTable(
        "interface_totals",
        "Flows into the feeders in the common market",
        (Column("DSO"), *columns),
        rows_of(players[DSO_PLAYERS], *columns.values()),
        "Each period's schedule is the feeder's load less its generation in that period.",
        player_column=0,
    )
