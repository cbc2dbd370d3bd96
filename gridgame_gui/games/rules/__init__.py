"""The allocation rules, by name. Light to import: their arithmetic is in the modules of this package."""

from dataclasses import dataclass, field

from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True)
class RuleText:
    name: str
    title: str
    explanation: str
    """One sentence in an operator's words."""


CATALOGUE: dict[str, RuleText] = {
    rule.name: rule
    for rule in (
        RuleText(
            "shapley",
            "Shapley value",
            "Each operator is credited with what it adds on joining, averaged over every order of joining.",
        ),
        RuleText(
            "shapley_sampled",
            "Shapley value, sampled",
            "An estimate of the Shapley value from random orders of joining, with a 95% interval.",
        ),
        RuleText(
            "banzhaf",
            "Banzhaf value",
            "The total is shared in proportion to what each operator adds to a coalition, on average.",
        ),
        RuleText(
            "nucleolus",
            "Nucleolus",
            "Makes the coalition most tempted to leave as content as it can be, then the next, and so on.",
        ),
        RuleText(
            "nucleolus_rational",
            "Nucleolus, nobody worse off",
            "The nucleolus among the splits that leave no operator worse off than alone.",
        ),
        RuleText(
            "marginal",
            "Marginal contribution",
            "What each operator adds by joining last; a reference point, which need not add up.",
        ),
        RuleText("equal_shares", "Equal shares", "Every operator gets the same part of the total saving."),
        RuleText(
            "least_core_marginal",
            "Least core, near marginal",
            "The split nearest to the marginal contributions that is stable, or else as stable as possible.",
        ),
        RuleText(
            "least_core_equal",
            "Least core, near equal",
            "The split nearest to equal shares that is stable, or else as stable as possible.",
        ),
        RuleText(
            "min_max_least_core",
            "Min-max least core",
            "The stable, or else most stable, split in which the operator that does best against its "
            "marginal contribution does so by as little as possible.",
        ),
        RuleText(
            "cost_gap",
            "Cost gap (τ-value)",
            "Each operator starts from its marginal contribution and bears a part of the remaining gap, "
            "in proportion to the most it could be asked to concede.",
        ),
        RuleText(
            "equal_profit",
            "Equal profit",
            "The stable split in which the operators' percentage savings are as alike as possible.",
        ),
        RuleText(
            "proportional",
            "Proportional to cost alone",
            "The joint cost is shared in proportion to what each operator would pay alone.",
        ),
    )
}


@dataclass(frozen=True, eq=False)
class Split:
    amounts: Floats
    """In money, in the order of the players."""
    allowed_excess: float = 0.0
    """For a rule that keeps every known excess under a level: that level, in money."""
    margins: Floats | None = None
    """Half the width of the 95% interval, where the amounts are sampled."""
    figures: dict[str, float] = field(default_factory=dict)
    caveat: str | None = None


class RuleUnavailable(Exception):
    """The rule gives no split of this game. The message says why, in a sentence."""


def require_cost_game(savings: Savings) -> None:
    if savings.sense != "cost":
        raise RuleUnavailable("Only for studies that share out a cost; this one shares out a saving.")
