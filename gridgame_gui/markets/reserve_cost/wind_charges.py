"""The three ways to charge wind farms for the reserve cost that they add."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridgame_gui.games.rules import RuleText
from gridgame_gui.markets.reserve_cost.billing import NEGLIGIBLE, ByAgent, positive_part, split
from gridgame_gui.solving.matrix import Floats

FarmSet = tuple[int, ...]
"""Places in the order of installation."""


@dataclass(frozen=True, eq=False)
class WindEvidence:
    cost_with: Mapping[FarmSet, Floats]
    """The reserve cost when only those farms stand."""
    injected_mwh: ByAgent
    """Expected in the base run. In order of installation."""
    error_weights: Mapping[str, float]
    nets_over_horizon: bool


@dataclass(frozen=True, eq=False)
class FarmEffect:
    charge: Floats
    """Before any scaling for overcharge."""
    hourly_cost_per_mwh: Floats
    """HABO: signed, and NaN where nothing is injected."""
    cost_per_mwh: float
    """ABO: the same over the horizon."""


@dataclass(frozen=True)
class WindApproach(RuleText):
    """A rule for charging wind farms, given by the runs whose reserve costs it compares."""

    compared: Callable[[int], Sequence[tuple[FarmSet, FarmSet]]]
    """For a number of farms, the pairs of runs whose difference is charged: with, and without."""
    is_joint: bool = False
    """One difference is shared among all farms, instead of each having its own."""

    def effects(self, evidence: WindEvidence) -> dict[str, FarmEffect]:
        pairs = self.compared(len(evidence.injected_mwh))
        added = [evidence.cost_with[more] - evidence.cost_with[fewer] for more, fewer in pairs]
        if self.is_joint:
            return _shared_effects(added[0], evidence)
        return {
            farm: _effect(cost, injected, evidence.nets_over_horizon)
            for (farm, injected), cost in zip(evidence.injected_mwh.items(), added, strict=True)
        }


APPROACHES = (
    WindApproach(
        "wind_indirect",
        "Indirect",
        "The reserve cost that all wind farms add together is shared by expected output and forecast error.",
        lambda farms: [(tuple(range(farms)), ())],
        is_joint=True,
    ),
    WindApproach(
        "wind_direct",
        "Direct",
        "Each wind farm pays the reserve cost that it would add if it were the only one.",
        lambda farms: [((farm,), ()) for farm in range(farms)],
    ),
    WindApproach(
        "wind_hierarchical",
        "Hierarchical",
        "Each wind farm pays the reserve cost that it adds to the farms installed before it.",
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


def _shared_effects(added_cost: Floats, evidence: WindEvidence) -> dict[str, FarmEffect]:
    """The effect of all farms as one, times each farm's share of weight·output."""
    injected = sum(evidence.injected_mwh.values(), np.zeros(len(added_cost)))
    joint = _effect(added_cost, injected, evidence.nets_over_horizon)
    weights = {farm: evidence.error_weights[farm] * mwh for farm, mwh in evidence.injected_mwh.items()}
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
