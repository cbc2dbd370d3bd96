"""Each step from the reserve cost of two runs to a charge, so that the bill can be checked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridgame_gui.markets.reserve_cost.billing.charges import (
    Bill,
    BillInputs,
    Cause,
    WindApproach,
    WindInputs,
    positive_part,
)
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True)
class Working:
    """One claim over all periods. Each figure after the two costs is the claim as it stands after a step."""

    title: str
    cost_with: float
    cost_without: float
    rises: float
    """The sum over only those periods in which the cause raises the cost."""
    netted: float
    assigned: float
    """What falls on some agent: none does where no single line, farm or customer has any weight."""
    charged: float
    """What is left once claims are scaled down to the reserve cost."""


def workings(inputs: BillInputs, wind: WindInputs, approach: WindApproach, bill: Bill) -> tuple[Working, ...]:
    def working(title: str, cause: Cause, more: Floats, fewer: Floats, agent: str | None = None) -> Working:
        rises = float(positive_part(more - fewer).sum())
        is_netted = cause is Cause.WIND and wind.nets_over_horizon
        claims = (claim for name, claim in bill.claims[cause].items() if agent in (None, name))
        return Working(
            title,
            float(more.sum()),
            float(fewer.sum()),
            rises,
            float(positive_part((more - fewer).sum())) if is_netted else rises,
            float(sum(claim.sum() for claim in claims)),
            bill.total(cause) if agent is None else bill.charged(agent, cause),
        )

    names = list(wind.injected_mwh)
    pairs = [(wind.cost_with[more], wind.cost_with[fewer]) for more, fewer in approach.compared(len(names))]
    farms: Sequence[str | None] = [None] if approach.is_joint and names else names
    return (
        working(Cause.CONGESTION.label, Cause.CONGESTION, inputs.reserve_cost, inputs.cost_without_limits),
        *(
            working("Wind" if farm is None else f"Wind: {farm}", Cause.WIND, *pair, farm)
            for farm, pair in zip(farms, pairs, strict=False)
        ),
        working(
            Cause.LOAD_UNCERTAINTY.label,
            Cause.LOAD_UNCERTAINTY,
            inputs.reserve_cost,
            inputs.cost_with_known_load,
        ),
    )
