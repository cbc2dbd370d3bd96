"""The tools of a reserve cost study. Each dialog is imported when opened, so that the window starts fast."""

from gridgame_gui.ui.tools import Tool, ToolContext


def _choose_outages(context: ToolContext) -> None:
    from gridgame_gui.ui.tools.reserve_cost.outages import OutagesDialog

    OutagesDialog(context).open()


def _sweep_wind_error(context: ToolContext) -> None:
    from gridgame_gui.ui.tools.reserve_cost.wind_error import WindErrorDialog

    WindErrorDialog(context).open()


TOOLS = (
    Tool(
        "Outages and time limit…",
        "See how many scenarios a run has, keep only the likeliest outages, and limit the time.",
        ("reserve_cost",),
        _choose_outages,
    ),
    Tool(
        "Sweep the wind forecast error…",
        "See how the wind charge would change with better or worse forecasts.",
        ("reserve_cost",),
        _sweep_wind_error,
    ),
)
