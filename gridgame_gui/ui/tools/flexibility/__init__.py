"""The flexibility market's tools. Each is imported when opened, so that the window starts fast."""

from collections.abc import Callable

from gridgame_gui.installation import lazy
from gridgame_gui.ui.importing import export_template, import_table
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools import Tool, dialog_opener


def attach_dso(context: ToolContext, bus: str | None = None) -> None:
    """Opens the dialog that attaches a DSO, starting at the given bus or else at the selected one."""
    from gridgame_gui.ui.tools.flexibility.attaching import AttachDialog

    AttachDialog(context, bus).open()


def _import_order_book(context: ToolContext) -> None:
    import_table(context.parent, context.document, "flex_bids")


def _export_template(context: ToolContext) -> None:
    export_template(context.parent, context.document.study, "flex_bids")


def _tool(title: str, help: str, open: Callable[[ToolContext], None], fills: str = "") -> Tool:
    return Tool(title, help, ("flexibility",), open, fills)


TOOLS = (
    _tool(
        "Attach a DSO…",
        "Add a feeder to a transmission bus, empty or from a Matpower case.",
        attach_dso,
        fills="dsos",
    ),
    _tool(
        "Set line limits…",
        "Give the selected lines, or a whole feeder, one limit or a percentage of their scheduled flow.",
        dialog_opener(f"{__name__}.limits", "LimitsDialog"),
    ),
    _tool(
        "Check the schedule…",
        "See the imbalance, overloads and voltages that flexibility has to cure, before any run.",
        dialog_opener(f"{__name__}.limits", "ScheduleDialog"),
    ),
    _tool(
        "Generate an order book…",
        "Make seeded up and down bids at every bus with load or generation.",
        dialog_opener(f"{__name__}.order_book", "GenerateDialog"),
        fills="flex_bids",
    ),
    _tool("Import an order book…", "Read bids from Excel or CSV, after a preview.", _import_order_book),
    _tool(
        "Export the order book…",
        "Write each bid with its accepted quantity and payment.",
        lazy(f"{__name__}.order_book", "export_order_book"),
    ),
    _tool("Export a blank order book…", "Write a template for providers to fill in.", _export_template),
)
