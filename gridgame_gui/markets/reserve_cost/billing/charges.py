"""The arithmetic of the bill, period by period, and the three ways to charge wind. It knows no solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from gridgame_gui.games.rules import RuleText
from gridgame_gui.solving.matrix import Floats

NEGLIGIBLE = 1e-6  # less money or energy than this is solver noise

ByAgent = Mapping[str, Floats]
"""For each agent by name, a value in each period."""

FarmSet = tuple[int, ...]
"""Some wind farms, by their places in the order of installation."""


class Cause(StrEnum):
    """Why an agent is charged. The values are JSON keys."""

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
    """What decides one customer's part of the bill."""

    name: str
    weighted_load: Floats
    """The customer's error weight times its forecast."""
    value_of_lost_load: float
    is_premium: bool


@dataclass(frozen=True, eq=False)
class BillInputs:
    """What the base run and the comparison runs show, wind aside."""

    reserve_cost: Floats
    cost_without_limits: Floats
    rise_by_line: ByAgent
    """What each line's own limit adds to the reserve cost."""
    cost_with_known_load: Floats
    customers: Sequence[CustomerTerms]
    unserved_in_outage: ByAgent
    """The expected load shed while each unit or line is out."""


@dataclass(frozen=True, eq=False)
class Bill:
    """Each agent's charges by cause, which sum to the reserve cost in each period."""

    charges: Mapping[Cause, ByAgent]
    claims: Mapping[Cause, ByAgent]
    """The congestion, wind and load charges before they are scaled."""
    scale: Floats
    """The factor on the congestion, wind and load claims; below 1 where they exceed the reserve cost."""
    overcharge: Floats
    pool: Floats
    """What those claims leave of the reserve cost, for reliability and outages to pay."""

    def total(self, cause: Cause) -> float:
        return float(sum(charge.sum() for charge in self.charges[cause].values()))

    def charged(self, agent: str, cause: Cause | None = None) -> float:
        """What the agent pays over the horizon, for one cause or for all."""
        causes = self.charges.values() if cause is None else [self.charges[cause]]
        return float(sum(charges[agent].sum() for charges in causes if agent in charges))


def draw_up_bill(inputs: BillInputs, wind_charges: ByAgent) -> Bill:
    reserve_cost = inputs.reserve_cost
    claims = {
        Cause.CONGESTION: _congestion_charges(inputs),
        Cause.WIND: wind_charges,
        Cause.LOAD_UNCERTAINTY: _load_uncertainty_charges(inputs),
    }
    claimed = np.sum([claim for by_agent in claims.values() for claim in by_agent.values()], axis=0)
    overcharge, pool = positive_part(claimed - reserve_cost), positive_part(reserve_cost - claimed)
    scale = np.divide(reserve_cost, claimed, out=np.ones(len(reserve_cost)), where=overcharge > 0)
    scaled = {
        cause: {agent: claim * scale for agent, claim in by_agent.items()}
        for cause, by_agent in claims.items()
    }
    return Bill({**scaled, **_pool_charges(pool, inputs)}, claims, scale, overcharge, pool)


def positive_part(amounts: Floats) -> Floats:
    return np.where(amounts > NEGLIGIBLE, amounts, 0.0)


def split(amounts: Floats, weights: ByAgent) -> dict[str, Floats]:
    """Splits amounts in proportion to the weights. In a period where all are zero, nobody gets anything."""
    counted = {agent: positive_part(weight) for agent, weight in weights.items()}
    total = sum(counted.values(), np.zeros(len(amounts)))
    each = np.divide(amounts, total, out=np.zeros(len(amounts)), where=total > 0)
    return {agent: each * weight for agent, weight in counted.items()}


def _congestion_charges(inputs: BillInputs) -> ByAgent:
    """(RC − RC_free)⁺ in proportion to what each line's own limit adds."""
    return split(positive_part(inputs.reserve_cost - inputs.cost_without_limits), inputs.rise_by_line)


def _load_uncertainty_charges(inputs: BillInputs) -> ByAgent:
    """(RC − RC_fixed)⁺ in proportion to weight·forecast."""
    weights = {customer.name: customer.weighted_load for customer in inputs.customers}
    return split(positive_part(inputs.reserve_cost - inputs.cost_with_known_load), weights)


def _pool_charges(pool: Floats, inputs: BillInputs) -> dict[Cause, ByAgent]:
    """The pool goes by VOLL. Premium customers pay their part; the rest falls on outages that shed load."""
    total_value = sum(customer.value_of_lost_load for customer in inputs.customers)
    premium: dict[str, Floats] = {}
    ordinary: dict[str, Floats] = {}
    for customer in inputs.customers:
        parts = premium if customer.is_premium else ordinary
        parts[customer.name] = pool * customer.value_of_lost_load / total_value
    nothing = np.zeros(len(pool))
    has_culprit = sum(map(positive_part, inputs.unserved_in_outage.values()), nothing) > 0
    return {
        Cause.RELIABILITY: premium,
        Cause.OUTAGE: split(sum(ordinary.values(), nothing), inputs.unserved_in_outage),
        Cause.UNATTRIBUTED: {name: np.where(has_culprit, 0.0, part) for name, part in ordinary.items()},
    }


@dataclass(frozen=True, eq=False)
class WindInputs:
    """What the base run and the comparison runs show about wind."""

    cost_with: Mapping[FarmSet, Floats]
    """For each set of farms, the reserve cost when only those farms stand."""
    injected_mwh: ByAgent
    """Each farm's expected injection in the base run, in order of installation."""
    error_weights: Mapping[str, float]
    nets_over_horizon: bool


@dataclass(frozen=True, eq=False)
class FarmEffect:
    """What one farm adds to the reserve cost, and is charged for it."""

    charge: Floats
    """The charge in each period, before any scaling for overcharge."""
    hourly_cost_per_mwh: Floats
    """The signed cost added per MWh in each period (HABO); NaN where nothing is injected."""
    cost_per_mwh: float
    """The signed cost added per MWh over the horizon (ABO)."""


@dataclass(frozen=True)
class WindApproach(RuleText):
    """A rule for charging wind farms, given by the runs whose reserve costs it compares."""

    compared: Callable[[int], Sequence[tuple[FarmSet, FarmSet]]]
    """For a number of farms, the pairs of runs whose difference is charged: with, and without."""
    is_joint: bool = False
    """Whether one difference is shared among all farms, instead of each having its own."""

    def effects(self, inputs: WindInputs) -> dict[str, FarmEffect]:
        pairs = self.compared(len(inputs.injected_mwh))
        added = [inputs.cost_with[more] - inputs.cost_with[fewer] for more, fewer in pairs]
        if self.is_joint:
            return _shared_effects(added[0], inputs)
        return {
            farm: _effect(cost, injected, inputs.nets_over_horizon)
            for (farm, injected), cost in zip(inputs.injected_mwh.items(), added, strict=True)
        }


APPROACHES = (
    WindApproach(
        "wind_indirect",
        "Indirect",
        "The reserve cost that all wind farms add together, in the periods in which they add any, is shared "
        "by expected output and forecast error.",
        lambda farms: [(tuple(range(farms)), ())],
        is_joint=True,
    ),
    WindApproach(
        "wind_direct",
        "Direct",
        "Each wind farm pays the reserve cost that it would add as the only one, in the periods in which "
        "it would add any.",
        lambda farms: [((farm,), ()) for farm in range(farms)],
    ),
    WindApproach(
        "wind_hierarchical",
        "Hierarchical",
        "Each wind farm pays the reserve cost that it adds to the farms installed before it, in the periods "
        "in which it adds any.",
        lambda farms: [(tuple(range(farm + 1)), tuple(range(farm))) for farm in range(farms)],
    ),
)


def _effect(added_cost: Floats, injected_mwh: Floats, nets_over_horizon: bool) -> FarmEffect:
    """With horizon netting, charge = δ⁺·(Σ δ)⁺/Σ δ⁺; otherwise δ⁺."""
    charge = positive_part(added_cost)
    if nets_over_horizon and charge.any():
        charge = charge * positive_part(added_cost.sum()) / charge.sum()
    total = injected_mwh.sum()
    return FarmEffect(
        charge,
        np.divide(
            added_cost, injected_mwh, out=np.full(len(charge), np.nan), where=injected_mwh > NEGLIGIBLE
        ),
        float(added_cost.sum() / total) if total > NEGLIGIBLE else np.nan,
    )


def _shared_effects(added_cost: Floats, inputs: WindInputs) -> dict[str, FarmEffect]:
    """The effect of all farms as one, times each farm's share of weight·output."""
    injected = sum(inputs.injected_mwh.values(), np.zeros(len(added_cost)))
    joint = _effect(added_cost, injected, inputs.nets_over_horizon)
    weights = {farm: inputs.error_weights[farm] * mwh for farm, mwh in inputs.injected_mwh.items()}
    shares = split(np.ones(len(added_cost)), weights)
    horizon_shares = split(np.ones(1), {farm: weight.sum(keepdims=True) for farm, weight in weights.items()})
    return {
        farm: FarmEffect(
            joint.charge * share,
            joint.hourly_cost_per_mwh * share,
            joint.cost_per_mwh * float(horizon_shares[farm][0]),
        )
        for farm, share in shares.items()
    }
