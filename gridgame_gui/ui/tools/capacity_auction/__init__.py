"""The capacity auction's tools. Each dialog is imported when opened, so that the window starts fast."""

from gridgame_gui.ui.tools import Tool, dialog_opener


def _tool(title: str, help: str, module: str, dialog: str, fills: str = "") -> Tool:
    return Tool(title, help, ("capacity_auction",), dialog_opener(f"{__name__}.{module}", dialog), fills)


TOOLS = (
    _tool(
        "Enter bids…",
        "Type each area's bid as a table, or fill it in by formula.",
        "entry",
        "EntryDialog",
        fills="capacity_bids",
    ),
    _tool(
        "Export bid workbooks…",
        "Write a workbook for each area to fill in, with only its own links.",
        "bid_sources",
        "ExportDialog",
    ),
    _tool("Import bid workbooks…", "Read the returned workbooks together.", "bid_sources", "ImportDialog"),
    _tool(
        "Derive bids from the network…",
        "Bid for each area the fall in its own expected cost.",
        "bid_sources",
        "DerivingDialog",
    ),
    _tool(
        "Try a manipulation…",
        "See what areas would really gain by scaling their bids.",
        "analyses",
        "ManipulationDialog",
    ),
    _tool(
        "Estimate the bound on instability…",
        "Sample many auctions to see how unstable the most stable payments can be.",
        "analyses",
        "InstabilityDialog",
    ),
)
