"""A settlement as tables, charts and JSON. What they and the warnings all say alike is here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement
from gridgame_gui.markets.reserve_cost.market.case import reliability_limits
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.wording import list_text

_SMALLEST_EXCESS = 1e-8  # a demand factor this little above its limit is solver noise


@dataclass(frozen=True)
class ReliabilityStanding:
    """The demand factor that a customer or the system reaches, against its limit."""

    name: str
    demand_factor: float
    limit: float
    unserved_mwh: float

    @property
    def excess(self) -> float:
        excess = self.demand_factor - self.limit
        return excess if excess > _SMALLEST_EXCESS else 0.0


def reliability_standings(settlement: CostSettlement) -> list[ReliabilityStanding]:
    """Each customer's standing in the base run, and last the system's."""
    unserved, hours = settlement.base.unserved_mw, settlement.case.period_hours
    return [
        ReliabilityStanding(
            limit.customer or "the system",
            limit.reached(unserved),
            limit.demand_factor,
            hours * float(unserved[list(limit.members)].sum()),
        )
        for limit in reliability_limits(settlement.case)
    ]


def dc_flows_mw(settlement: CostSettlement) -> dict[str, tuple[Floats, Floats, Floats]]:
    """Each DC line's expected, lowest and highest flow in every period of the base run, by its name."""
    case = settlement.case
    probabilities = np.array([scenario.probability for scenario in case.scenarios])
    return {
        case.network.line_names[line]: (probabilities @ flows, flows.min(axis=0), flows.max(axis=0))
        for line, flows in zip(case.network.dc_lines, settlement.base.dispatch.dc_flow_mw, strict=True)
    }


def is_charged_alike(settlement: CostSettlement, cause: Cause) -> bool:
    """Whether every wind approach charges each agent the same for the cause."""
    first, *others = (statement.bill.charges[cause] for statement in settlement.statements)
    return all(np.allclose(charge, other[agent]) for other in others for agent, charge in first.items())


def labelled_statements(settlement: CostSettlement, cause: Cause) -> list[tuple[str, BillStatement]]:
    """One statement if the approach cannot matter to the cause, or else each with an ending for titles."""
    has_choice = cause is Cause.WIND and len(settlement.case.farms) > 1
    if not has_choice and is_charged_alike(settlement, cause):
        return [("", settlement.statements[0])]
    return [(f", {each.approach.title.lower()}", each) for each in settlement.statements]


def provisional_note(unproved_runs: Sequence[str]) -> str:
    if not unproved_runs:
        return ""
    runs = list_text([f"“{title}”" for title in unproved_runs], most=4)
    return f"Provisional: the time limit stopped {runs} short of a proof, so the charges could change."


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
