"""The tools of a reserve cost study. Each dialog is imported when opened, so that the window starts fast."""

from gridgame_gui.ui.tools import Tool, dialog_opener

TOOLS = (
    Tool(
        "Outages and time limit…",
        "See how many scenarios a run has, keep only the likeliest outages, and limit the time.",
        ("reserve_cost",),
        dialog_opener(f"{__name__}.dialogs", "OutagesDialog"),
    ),
    Tool(
        "Sweep the wind forecast error…",
        "See how the wind charge would change with better or worse forecasts.",
        ("reserve_cost",),
        dialog_opener(f"{__name__}.dialogs", "WindErrorDialog"),
    ),
)
