"""A dialog that shows what an edit would do as its inputs change, and makes it in one undo step."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.study.feeders import TSO
from gridgame_gui.study.study import Study
from gridgame_gui.ui.charts import DetailView, scrolling_page
from gridgame_gui.ui.dialogs.buttons import dialog_buttons
from gridgame_gui.ui.dialogs.tool import ToolDialog
from gridgame_gui.ui.labels import heading_label, refusal_label
from gridgame_gui.ui.tools import ToolContext

_INPUTS_WIDTH = 380


@dataclass(frozen=True)
class Preview:
    study: Study
    summary: str
    tables: Sequence[DetailTable] = ()


def preview_page(preview: Preview) -> QWidget:
    players = [TSO, *preview.study.table("dsos").row_of_id]
    views = [DetailView(table, preview.study.setting("currency"), players) for table in preview.tables]
    return scrolling_page([heading_label(preview.summary), *views])


class PreviewDialog(ToolDialog):
    """Fill `form`, and call `refresh` on every change."""

    def __init__(self, context: ToolContext, title: str, introduction: str, action: str) -> None:
        super().__init__(context, title, introduction, _INPUTS_WIDTH)
        self.resize(1020, 500)
        self.preview: Preview | None = None
        self.refusal = ""
        buttons, self.apply_button = dialog_buttons(self, action)
        self.footer.addWidget(buttons)

    def make_preview(self) -> Preview:
        """From the inputs as they stand. A `GridGameError` is shown in its place."""
        raise NotImplementedError

    def refresh(self) -> None:
        try:
            self.preview, self.refusal = self.make_preview(), ""
        except GridGameError as refusal:
            self.preview, self.refusal = None, str(refusal)
        self.show_output(
            preview_page(self.preview) if self.preview else scrolling_page([refusal_label(self.refusal)])
        )
        self.apply_button.setEnabled(self.preview is not None)

    def accept(self) -> None:
        if self.preview:
            self.document.edit(self.windowTitle(), self.preview.study)
            super().accept()
