"""The result of one period: its summary, its side of the agreement and its pages."""

import numpy as np

from gridgame_gui.markets.reserve_exchange.presentation import SolvedExchange, agreement
from gridgame_gui.markets.reserve_exchange.presentation.costs import cost_sections, json_details
from gridgame_gui.markets.reserve_exchange.presentation.dispatch import dispatch_sections, overlays
from gridgame_gui.markets.reserve_exchange.presentation.proof import proof_section, solver_status
from gridgame_gui.markets.reserve_exchange.presentation.scenarios import scenario_section
from gridgame_gui.results.formatting import money_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.wording import list_text

PER_HOUR = "per hour"
_MOST_NAMED_SCENARIOS = 3


def one_period_result(solved: SolvedExchange, currency: str, warnings: tuple[str, ...]) -> Result:
    system, saving = solved.system, _saving(solved, currency)
    shifts = np.stack([solved.today.area_cost_shifts, solved.cooperating.area_cost_shifts], axis=1)
    caveat = _price_caveat(solved, shifts, saving)
    analysis = agreement.with_price_caveat(solved.analysis, caveat)
    cooperating = solved.cooperating
    terms = agreement.terms(system.links, cooperating.shares[None], system.links.capacity_mw[None], saving)
    return Result(
        players=system.areas,
        allocations=analysis.allocations,
        game=analysis.facts,
        summary=_summary(solved.baseline.cost, saving.total, currency),
        amounts_title=f"Share of the saving {PER_HOUR}",
        time_basis=PER_HOUR,
        hours=1.0,
        solver_status=solver_status(solved),
        headlines=(
            Headline("Saving", saving.total),
            Headline("Expected cost today", solved.baseline.cost),
            Headline("Expected cost cooperating", solved.cooperation.cost),
        ),
        standalone_costs=dict(zip(system.areas, solved.today.area_cost.tolist(), strict=True)),
        settlement=agreement.settlement(system, cooperating.area_cost, terms, saving, shifts, caveat),
        is_provisional=any(optimum.proof is None for optimum in solved.optima.values()),
        details=json_details(solved),
        sections=(
            *cost_sections(solved, caveat),
            *dispatch_sections(solved),
            scenario_section(solved),
            proof_section(solved),
        ),
        overlays=tuple(overlays(solved)),
        warnings=(*system.capped_requirements(), *warnings, *analysis.warnings, *filter(None, [caveat])),
    )


def _saving(solved: SolvedExchange, currency: str) -> agreement.Saving:
    reserve, day_ahead, balancing = (solved.today.market_costs - solved.cooperating.market_costs).sum(axis=1)
    lost_load, facts = solved.lost_load_avoided, solved.analysis.facts
    return agreement.Saving(
        facts.coalitions[-1].value,
        np.array([reserve, day_ahead, balancing - lost_load, lost_load]),
        solved.baseline.cost - solved.opened_cost,
        facts.tolerance,
        currency,
        PER_HOUR,
        float(np.abs(solved.today.area_cost).max()),
    )


def _price_caveat(solved: SolvedExchange, shifts: Floats, saving: agreement.Saving) -> str:
    reserve, day_ahead, *balancing = map(any, agreement.moves_costs(shifts).tolist())
    names = [name for name, moves in zip(solved.system.wind.scenarios, balancing, strict=True) if moves]
    places = ["the reserve market"] * reserve + ["the day-ahead market"] * day_ahead
    if names and (len(balancing) == 1 or places):
        places.append("balancing")
    elif len(names) > _MOST_NAMED_SCENARIOS:
        places.append(f"balancing in {len(names):,} of {len(balancing):,} wind scenarios")
    elif names:
        places.append(f"balancing in wind scenario{'s' * (len(names) > 1)} {list_text(names)}")
    return agreement.price_caveat(list_text(places), shifts, saving) if places else ""


def _summary(baseline: float, saving: float, currency: str) -> str:
    today = money_text(baseline, currency)
    if saving == 0:
        return f"Cooperation saves nothing here: the expected cost stays at {today}."
    percent = f" ({abs(saving) / baseline:.1%})" if baseline > 0 else ""
    verb, change = ("saves", "falls") if saving > 0 else ("loses", "rises")
    return (
        f"Cooperation {verb} {money_text(abs(saving), currency)}{percent}: the expected cost {change} from "
        f"{today} to {money_text(baseline - saving, currency)}."
    )
