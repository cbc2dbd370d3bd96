"""An explicit auction of the link capacity that is set aside for reserve."""

from gridgame_gui.markets import reserve_exchange
from gridgame_gui.markets.capacity_auction.checks import find_problems
from gridgame_gui.markets.capacity_auction.rules import VCG_TEXT
from gridgame_gui.markets.kinds import StudyKind

KIND = StudyKind(
    name="capacity_auction",
    title="Capacity auction",
    summary="Areas bid for link capacity to exchange reserve, without revealing their networks.",
    tables=("areas", "links", "capacity_bids"),
    settings=reserve_exchange.KIND.settings,  # for derived bids and the comparison on a network
    find_problems=find_problems,
    solver_module=f"{__name__}.solve",
    own_rules=(VCG_TEXT,),
)
