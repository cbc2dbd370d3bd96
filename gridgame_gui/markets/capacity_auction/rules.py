"""The auction's own rule: Vickrey-Clarke-Groves payments."""

from gridgame_gui.games.game import Game
from gridgame_gui.games.rules import Needs, Rule, Split


def _vcg_utilities(game: Game, _: object) -> Split:
    """Each area's utility is its marginal contribution, v(N) − v(N without it)."""
    others = game.values(game.grand ^ 1 << area for area in range(game.size))
    return Split(game.values([game.grand]) - others)


VCG = Rule(
    "vcg",
    "VCG",
    "Each area keeps what it adds to the total, so bidding its true values is best for it; the organiser is "
    "left with a surplus or a deficit.",
    _vcg_utilities,
    Needs.MARKET,
)
