"""The TSO-DSO flexibility market, after Sanjab, Le Cadre and Mou."""

from gridgame_gui.markets.flexibility.checks import find_problems
from gridgame_gui.markets.flexibility.rules import RULE_TEXTS
from gridgame_gui.markets.kinds import StudyKind

KIND = StudyKind(
    name="flexibility",
    title="TSO-DSO flexibility",
    summary="The TSO and the DSOs buy flexibility alone or in a common market, and split the cost.",
    tables=("buses", "lines", "dsos", "flex_bids"),
    settings=("base_mva", "settlement", "price_unserved_flexibility", "value_of_lost_load"),
    find_problems=find_problems,
    solver_module=f"{__name__}.solve",
    own_rules=RULE_TEXTS,
)
