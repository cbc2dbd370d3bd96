"""The rules that split any game, one entry each."""

from gridgame_gui.games.rules import Needs, Rule, averages, formulas, least_core, nucleolus

_BUILT_IN = (
    Rule(
        "shapley",
        "Shapley value",
        "Each operator is credited with what it adds on joining, averaged over every order of joining.",
        averages.shapley,
        Needs.EVERY_COALITION,
    ),
    Rule(
        "shapley_sampled",
        "Shapley value, sampled",
        "An estimate of the Shapley value from random orders of joining, with a 95% interval.",
        averages.shapley_sampled,
        Needs.SAMPLED_ORDERS,
        estimates="shapley",
    ),
    Rule(
        "banzhaf",
        "Banzhaf value",
        "The total is shared in proportion to what each operator adds to a coalition, on average.",
        averages.banzhaf,
        Needs.EVERY_COALITION,
    ),
    Rule(
        "nucleolus",
        "Nucleolus",
        "Makes the coalition most tempted to leave as content as it can be, then the next, and so on.",
        nucleolus.nucleolus,
        Needs.EVERY_COALITION,
    ),
    Rule(
        "nucleolus_rational",
        "Nucleolus, nobody worse off",
        "The nucleolus among the splits that leave no operator worse off than alone.",
        nucleolus.nucleolus_rational,
        Needs.EVERY_COALITION,
        variant_of="nucleolus",
    ),
    Rule(
        "marginal",
        "Marginal contribution",
        "What each operator adds by joining last; a reference point, which need not add up.",
        formulas.marginal,
        Needs.MARGINALS,
    ),
    Rule(
        "equal_shares",
        "Equal shares",
        "Every operator gets the same part of the total saving.",
        formulas.equal_shares,
        Needs.MARGINALS,
    ),
    Rule(
        "least_core_marginal",
        "Least core, near marginal",
        "The split nearest to the marginal contributions that is stable, or else as stable as possible.",
        least_core.least_core_marginal,
        Needs.OBJECTORS,
    ),
    Rule(
        "least_core_equal",
        "Least core, near equal",
        "The split nearest to equal shares that is stable, or else as stable as possible.",
        least_core.least_core_equal,
        Needs.OBJECTORS,
    ),
    Rule(
        "min_max_least_core",
        "Min-max least core",
        "The stable, or else most stable, split in which the operator that does best against its "
        "marginal contribution does so by as little as possible.",
        least_core.min_max_least_core,
        Needs.OBJECTORS,
    ),
    Rule(
        "cost_gap",
        "Cost gap (τ-value)",
        "Each operator starts from its marginal contribution and bears a part of the remaining gap, "
        "in proportion to the most it could be asked to concede.",
        formulas.cost_gap,
        Needs.EVERY_COALITION,
    ),
    Rule(
        "equal_profit",
        "Equal profit",
        "The stable split in which the operators' percentage savings are as alike as possible.",
        least_core.equal_profit,
        Needs.OBJECTORS,
    ),
    Rule(
        "proportional",
        "Proportional to cost alone",
        "The joint cost is shared in proportion to what each operator would pay alone.",
        formulas.proportional,
        Needs.MARGINALS,
    ),
)

CATALOGUE = {rule.name: rule for rule in _BUILT_IN}
"""The rules by name, in the order in which results list them."""


def register_rule(rule: Rule) -> None:
    """Adds a rule to every kind of study that is a coalitional game."""
    if not isinstance(rule, Rule):
        raise TypeError("Only a Rule, which has a function, can be registered")
    if rule.name in CATALOGUE:
        raise ValueError(f"There is already a rule named {rule.name!r}")
    CATALOGUE[rule.name] = rule
