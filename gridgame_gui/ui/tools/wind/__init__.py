"""The tools of every kind of study that has wind scenarios."""

from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools import Tool


def _generate(context: ToolContext) -> None:
    from gridgame_gui.ui.data.series_generator import GeneratorDialog  # late, so that the window starts fast

    GeneratorDialog(context.parent, context.document, "wind_scenarios").open()


TOOLS = (
    Tool(
        "Generate wind scenarios…",
        "Draw scenarios at random around each farm's expected output, repeatably.",
        tuple(kind.name for kind in KINDS.values() if "wind_scenarios" in kind.table_names),
        _generate,
    ),
)
