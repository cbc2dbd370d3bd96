"""What the auction's own rule is called. Light to import: its arithmetic is in `game`."""

from gridgame_gui.games.rules import RuleText

VCG_TEXT = RuleText(
    "vcg",
    "VCG",
    "Each area keeps what it adds to the total, so bidding its true values is best for it; the organiser is "
    "left with a surplus or a deficit.",
)
