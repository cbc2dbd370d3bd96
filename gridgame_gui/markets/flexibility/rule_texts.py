"""What the market's own rules are called. Light to import: their arithmetic is in `rules`."""

from gridgame_gui.games.rules import RuleText

RULE_TEXTS = (
    RuleText(
        "lagrangian",
        "Lagrangian",
        "Each operator pays for the bids accepted in its own grid, and each DSO pays the TSO the price at "
        "its bus for what it draws beyond its schedule.",
    ),
    RuleText(
        "proportional_volume",
        "Proportional to volume",
        "The common cost is split in proportion to the MW that each operator buys alone.",
    ),
)
