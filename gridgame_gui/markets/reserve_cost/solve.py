"""Turns a reserve cost study into its result, with its summary and warnings."""

from collections.abc import Iterator, Sequence

from gridgame_gui.errors import InputError
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.markets.reserve_cost.billing.charges import APPROACHES, NEGLIGIBLE, WindApproach
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement, settle
from gridgame_gui.markets.reserve_cost.market.size import StudySize
from gridgame_gui.markets.reserve_cost.presentation import (
    agreement,
    bills,
    clearing_tables,
    provisional_note,
    reliability_standings,
    wind,
)
from gridgame_gui.markets.reserve_cost.presentation.details import charges_json, details_json
from gridgame_gui.markets.reserve_cost.solver.search import BILLING_GAP
from gridgame_gui.results.formatting import money_text, number_text, over_hours
from gridgame_gui.results.result import Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    settlement = settle(study, runner, _approaches(rules))
    hours = len(settlement.case.periods) * settlement.case.period_hours
    return Result(
        players=tuple(agent.name for agent in settlement.agents),
        allocations=tuple(_allocation(settlement, statement) for statement in settlement.statements),
        game=None,
        summary=_summary(settlement, study.setting("currency")),
        amounts_title="Charge for reserve",
        solver_status=_solver_status(settlement),
        headlines=tuple(agreement.headlines(settlement)),
        is_provisional=any(statement.unproved_runs for statement in settlement.statements),
        details=details_json(settlement),
        sections=(
            *bills.sections(settlement),
            *wind.sections(settlement),
            *clearing_tables.sections(settlement),
        ),
        overlays=clearing_tables.overlays(settlement),
        warnings=tuple(_warnings(settlement, study)),
        time_basis=over_hours(hours),
        hours=hours,
        settlement=agreement.bill_settlement(settlement),
    )


def _approaches(rules: Sequence[str] | None) -> list[WindApproach]:
    by_rule = {approach.name: approach for approach in APPROACHES}
    for rule in rules or ():
        if rule not in by_rule:
            raise InputError(
                f"'{rule}' is not a rule of a reserve cost study. Choose from {', '.join(by_rule)}."
            )
    return [by_rule[rule] for rule in dict.fromkeys(rules or by_rule)]


def _allocation(settlement: CostSettlement, statement: BillStatement) -> Allocation:
    return Allocation(
        statement.approach.name,
        f"{statement.approach.title} wind charge",
        statement.approach.explanation,
        amounts={agent.name: statement.bill.charged(agent.name) for agent in settlement.agents},
        charges=charges_json(statement.bill),
        caveat=provisional_note(statement.unproved_runs) or None,
    )


def _summary(settlement: CostSettlement, currency: str) -> str:
    total = float(settlement.base.reserve_cost.sum())
    periods = count_text(len(settlement.case.periods), "period")
    if total <= NEGLIGIBLE:
        return f"No reserve is paid for over the {periods}, so there is nothing to bill."
    return f"Reserve costs {money_text(total, currency)} over {periods}, billed to those who cause it."


def _solver_status(settlement: CostSettlement) -> str:
    scenarios = count_text(len(settlement.case.scenarios), "scenario")
    size = f"{count_text(settlement.solves, 'clearing')} solved; {scenarios} in the base case."
    if unproved := [run.title for run, clearing in settlement.runs if not clearing.is_proved]:
        return f"{size} {provisional_note(unproved)}"
    return f"{size} Every run behind the bill is proved optimal to within {BILLING_GAP:.4%}."


def _warnings(settlement: CostSettlement, study: Study) -> Iterator[str]:
    base, currency = settlement.base, study.setting("currency")
    if left_out := StudySize.of(study).outages_left_out:
        yield f"The setting most_outages leaves out {count_text(left_out, 'outage')}, for which nobody pays."
    if exceeded := [each.name for each in reliability_standings(settlement) if each.excess]:
        yield (
            f"The demand factor limit is exceeded for {list_text(exceeded)}. The penalty of "
            f"{money_text(base.penalty, currency)} steers the clearing and is not part of the bill."
        )
    if overcharged := [each for each in settlement.statements if each.bill.overcharge.any()]:
        amounts = [
            f"{money_text(each.bill.overcharge.sum(), currency)} ({each.approach.title.lower()})"
            for each in overcharged
        ]
        yield (
            f"In some periods congestion, wind and load uncertainty claim more than the reserve cost, by "
            f"{list_text(amounts)} in all. Their charges there are scaled down to fit."
        )
    if burnt := [run.title for run, clearing in settlement.runs if clearing.dispatch.burnt_mwh > NEGLIGIBLE]:
        most = max(clearing.dispatch.burnt_mwh for _, clearing in settlement.runs)
        yield (
            f"The loss model burns surplus power in {list_text(burnt, most=4)}: up to "
            f"{number_text(most)} MWh is lost beyond the loss curves, so too little reserve may be bought."
        )
    if any(statement.unproved_runs for point in settlement.sweep for statement in point.statements):
        yield "Some points of the wind forecast error sweep are provisional: a run reached the time limit."
