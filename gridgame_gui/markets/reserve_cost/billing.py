"""The arithmetic of the bill. It knows nothing of the solver, and works period by period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from gridgame_gui.solving.matrix import Floats

NEGLIGIBLE = 1e-6

ByAgent = Mapping[str, Floats]
"""A value in each period."""


class Cause(StrEnum):
    CONGESTION = "congestion"
    WIND = "wind"
    LOAD_UNCERTAINTY = "load_uncertainty"
    RELIABILITY = "reliability"
    OUTAGE = "outage"
    UNATTRIBUTED = "unattributed"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


@dataclass(frozen=True, eq=False)
class CustomerTerms:
    name: str
    weighted_load: Floats
    """Its error weight times its forecast."""
    value_of_lost_load: float
    is_premium: bool


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the base run and the comparison runs show, wind aside."""

    reserve_cost: Floats
    cost_without_limits: Floats
    cost_with_one_limit: ByAgent
    cost_with_known_load: Floats
    customers: Sequence[CustomerTerms]
    unserved_in_outage: ByAgent
    """Expected load shed while each unit or line is out."""


@dataclass(frozen=True, eq=False)
class Bill:
    charges: Mapping[Cause, ByAgent]
    scale: Floats
    """Below 1 where congestion, wind and load uncertainty claim more than the reserve cost."""
    overcharge: Floats
    pool: Floats
    """What they leave for reliability and outages."""

    def total(self, cause: Cause) -> float:
        return float(sum(charge.sum() for charge in self.charges[cause].values()))

    def charged(self, agent: str, cause: Cause | None = None) -> float:
        """Over the horizon, for one cause or for all."""
        causes = self.charges.values() if cause is None else [self.charges[cause]]
        return float(sum(charges[agent].sum() for charges in causes if agent in charges))


def values_of_lost_load(accepted: Sequence[float], standard: float, base_value: float) -> list[float]:
    """Premium customers: VOLL = base·Σ accepted/accepted. The others keep the base."""
    return [base_value * sum(accepted) / own if own < standard else base_value for own in accepted]


def draw_up_bill(evidence: Evidence, wind_charges: ByAgent) -> Bill:
    reserve_cost = evidence.reserve_cost
    claims = {
        Cause.CONGESTION: _congestion_charges(evidence),
        Cause.WIND: wind_charges,
        Cause.LOAD_UNCERTAINTY: _load_uncertainty_charges(evidence),
    }
    claimed = np.sum([claim for by_agent in claims.values() for claim in by_agent.values()], axis=0)
    overcharge, pool = positive_part(claimed - reserve_cost), positive_part(reserve_cost - claimed)
    scale = np.divide(reserve_cost, claimed, out=np.ones(len(reserve_cost)), where=overcharge > 0)
    scaled = {
        cause: {agent: claim * scale for agent, claim in by_agent.items()}
        for cause, by_agent in claims.items()
    }
    return Bill({**scaled, **_pool_charges(pool, evidence)}, scale, overcharge, pool)


def positive_part(amounts: Floats) -> Floats:
    return np.where(amounts > NEGLIGIBLE, amounts, 0.0)


def split(amounts: Floats, weights: ByAgent) -> dict[str, Floats]:
    """In proportion to the weights. In a period where all are zero, nobody gets anything."""
    counted = {agent: positive_part(weight) for agent, weight in weights.items()}
    total = sum(counted.values(), np.zeros(len(amounts)))
    each = np.divide(amounts, total, out=np.zeros(len(amounts)), where=total > 0)
    return {agent: each * weight for agent, weight in counted.items()}


def _congestion_charges(evidence: Evidence) -> ByAgent:
    """(RC − RC_free)⁺ in proportion to each line's (RC_l − RC_free)⁺."""
    free = evidence.cost_without_limits
    factors = {line: cost - free for line, cost in evidence.cost_with_one_limit.items()}
    return split(positive_part(evidence.reserve_cost - free), factors)


def _load_uncertainty_charges(evidence: Evidence) -> ByAgent:
    """(RC − RC_fixed)⁺ in proportion to weight·forecast."""
    weights = {customer.name: customer.weighted_load for customer in evidence.customers}
    return split(positive_part(evidence.reserve_cost - evidence.cost_with_known_load), weights)


def _pool_charges(pool: Floats, evidence: Evidence) -> dict[Cause, ByAgent]:
    """The pool goes by VOLL. Premium customers pay their part; the rest falls on outages that shed load."""
    total_value = sum(customer.value_of_lost_load for customer in evidence.customers)
    premium: dict[str, Floats] = {}
    ordinary: dict[str, Floats] = {}
    for customer in evidence.customers:
        parts = premium if customer.is_premium else ordinary
        parts[customer.name] = pool * customer.value_of_lost_load / total_value
    nothing = np.zeros(len(pool))
    has_culprit = sum(map(positive_part, evidence.unserved_in_outage.values()), nothing) > 0
    return {
        Cause.RELIABILITY: premium,
        Cause.OUTAGE: split(sum(ordinary.values(), nothing), evidence.unserved_in_outage),
        Cause.UNATTRIBUTED: {name: np.where(has_culprit, 0.0, part) for name, part in ordinary.items()},
    }
