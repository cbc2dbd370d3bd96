"""Reserve cost: a stochastic unit commitment, and a bill for those who cause its reserve."""

from gridgame_gui.games.rules import RuleText
from gridgame_gui.markets.kinds import StudyKind
from gridgame_gui.markets.reserve_cost.checks import find_problems
from gridgame_gui.markets.reserve_cost.size import describe_size
from gridgame_gui.markets.reserve_cost.wind_charges import APPROACHES
from gridgame_gui.study.schema import reserve_cost

KIND = StudyKind(
    name="reserve_cost",
    title="Reserve cost",
    summary="Energy and reserve clear under uncertainty, and those who cause the reserve pay for it.",
    tables=(
        "buses",
        "lines",
        "units",
        "offer_blocks",
        "wind_farms",
        "wind_scenarios",
        "customers",
        "load_scenarios",
    ),
    settings=("base_mva", "value_of_lost_load", *(setting.name for setting in reserve_cost.SETTINGS)),
    find_problems=find_problems,
    describe_size=describe_size,
    solver_module=f"{__name__}.solve",
    own_rules=tuple(RuleText(each.rule, each.title, each.explanation) for each in APPROACHES),
)
