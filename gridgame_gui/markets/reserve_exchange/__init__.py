"""Reserve exchange between areas: three sequential markets and the benefit game of sharing tie-lines."""

from gridgame_gui.markets.kinds import StudyKind
from gridgame_gui.markets.reserve_exchange.checks import find_problems

KIND = StudyKind(
    name="reserve_exchange",
    title="Reserve exchange",
    summary="Areas set aside a share of their tie-lines to exchange reserve, and split what that saves.",
    tables=("areas", "buses", "lines", "links", "units", "wind_farms", "wind_scenarios"),
    settings=("base_mva", "value_of_lost_load", "hold", "search_effort"),
    find_problems=find_problems,
    solver_module=f"{__name__}.solve",
)
