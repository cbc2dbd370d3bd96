"""What the tables, the JSON and the warnings all say alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gridgame_gui.markets.reserve_cost.model.reliability import reliability_limits
from gridgame_gui.markets.reserve_cost.settlement import Settlement
from gridgame_gui.study.wording import list_text

_SMALLEST_EXCESS = 1e-8


@dataclass(frozen=True)
class ReliabilityStanding:
    name: str
    demand_factor: float
    limit: float
    unserved_mwh: float

    @property
    def excess(self) -> float:
        excess = self.demand_factor - self.limit
        return excess if excess > _SMALLEST_EXCESS else 0.0


def reliability_standings(settlement: Settlement) -> list[ReliabilityStanding]:
    """Each customer's, then the system's."""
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


def provisional_note(unproved_runs: Sequence[str]) -> str:
    if not unproved_runs:
        return ""
    runs = list_text([f"“{title}”" for title in unproved_runs], most=4)
    return f"Provisional: the time limit stopped {runs} short of a proof, so the charges could change."


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
