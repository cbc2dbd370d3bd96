"""Links to the rows that belong with the selected ones."""

import html
from collections.abc import Iterable, Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from gridgame_gui.study.editing.references import rows_referring_to
from gridgame_gui.study.editing.row_names import count_rows, noun, row_name
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import sentence_case
from gridgame_gui.ui.model.document import RowRef, StudyDocument

_MOST_NAMED = 12
_Group = tuple[str, list[int]]


class RelatedRows(QLabel):
    """A click selects the row, or the whole group."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._document = document
        self._targets: list[list[RowRef]] = []
        self.setMinimumWidth(60)
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.linkActivated.connect(self._select)

    def show_for(self, selected: dict[str, list[int]]) -> None:
        """For one row, what refers to it. For several, the rows themselves."""
        self._targets = []
        groups: Iterable[_Group] = selected.items()
        if sum(map(len, selected.values())) == 1:
            ((table, (row,)),) = groups
            groups = _belonging_to(self._document.study, table, row)
        self.setText("".join(f"<p>{self._line(table, rows)}</p>" for table, rows in groups))
        self.setVisible(bool(self._targets))

    def _line(self, name: str, rows: list[int]) -> str:
        table = self._document.study.table(name)
        if len(rows) > _MOST_NAMED or not table.spec.key:
            return self._link(count_rows(name, len(rows)), name, rows)
        links = (self._link(row_name(table, row) or "?", name, [row]) for row in rows)
        title = sentence_case(noun(name, len(rows)))
        return f"{self._link(title, name, rows) if len(rows) > 1 else title}: {', '.join(links)}"

    def _link(self, text: str, table: str, rows: list[int]) -> str:
        self._targets.append([RowRef(table, row) for row in rows])
        return f'<a href="{len(self._targets) - 1}">{html.escape(text)}</a>'

    def _select(self, target: str) -> None:
        self._document.select(self._targets[int(target)])


def _belonging_to(study: Study, name: str, row: int) -> Iterator[_Group]:
    table = study.table(name)
    if name == "links":
        yield from (
            ("lines", list(link.tie_lines))
            for link in find_links(study)
            if link.row == row and link.tie_lines
        )
    elif table.spec.key == ("id",) and table.cell(row, "id") is not None:
        yield from rows_referring_to(study, name, str(table.cell(row, "id"))).items()
