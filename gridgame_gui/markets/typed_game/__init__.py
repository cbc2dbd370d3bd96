"""A game whose coalition values are typed in, with no market behind them."""

from gridgame_gui.markets.kinds import StudyKind
from gridgame_gui.markets.typed_game.checks import find_problems

KIND = StudyKind(
    name="game",
    title="Typed game",
    summary="Splits a saving or a cost whose value for each coalition you already know.",
    tables=("coalitions",),
    settings=("game",),
    find_problems=find_problems,
    solver_module=f"{__name__}.solve",
)
