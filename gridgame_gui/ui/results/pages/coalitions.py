"""The Coalitions page of a result."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from gridgame_gui.results.agreement.rule import status_quo
from gridgame_gui.results.agreement.sentences import result_scale
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.coalitions import GAIN_COLUMN, coalition_table
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.charts import DetailTableView
from gridgame_gui.ui.results.controls import RulePicker, ViewState, control_row
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote, paragraph

_MOST_ROWS_BY_SIZE = 15  # the coalitions of four players; a longer list starts sorted by excess


class CoalitionsPage(QWidget):
    """Every known coalition, with its excess under the chosen rule and a search by operator."""

    def __init__(self, result: Result, state: ViewState) -> None:
        super().__init__()
        self._result, self._state = result, state
        table = self._table()
        self.view = DetailTableView(table, result.currency, result.players, scale=result_scale(result))
        self.search = QLineEdit(
            placeholderText="Operators, such as " + result.players[0], clearButtonEnabled=True
        )
        self.search.setMinimumWidth(220)
        self.count, self.note = paragraph(), footnote()
        controls: list[tuple[str, QWidget]] = [("With:", self.search)]
        if splits(result):
            self.rule_picker = RulePicker(result, state)
            controls += [("Look at:", self.rule_picker), ("", self.rule_picker.remark)]
            state.rule_changed.connect(self._show_rule)
            if len(table.rows) > _MOST_ROWS_BY_SIZE:  # or those who would leave are lost in the crowd
                self.view.horizontalHeader().setSortIndicator(GAIN_COLUMN, Qt.SortOrder.DescendingOrder)
        layout = column_of(self, control_row(*controls), self.count, self.view, self.note)
        layout.setContentsMargins(8, 4, 8, 8)
        layout.setStretchFactor(self.view, 1)
        self.search.textChanged.connect(self._filter)
        self._describe(table)

    def _table(self) -> DetailTable:
        result = self._result
        assert result.game is not None
        chosen = [self._state.allocation(result)] if splits(result) else []
        today = status_quo(result)
        return coalition_table(result.game, chosen, result.time_basis, None if today in chosen else today)

    def _show_rule(self) -> None:
        table = self._table()
        self.view.show_table(table)
        self._describe(table)

    def _filter(self, text: str) -> None:
        """Shows the coalitions with every operator typed. A whole name is exact: D1 does not find D10."""
        assert self._result.game is not None
        players = self._result.players
        named = [player for player in players if player.casefold() == text.strip().casefold()]
        words = [text.strip()] if named else text.replace("+", " ").replace(",", " ").split()
        meant = [_players_meant(word.casefold(), players) for word in words]
        members = (set(coalition.members) for coalition in self._result.game.coalitions)
        rows = {row for row, names in enumerate(members) if all(any_of & names for any_of in meant)}
        self.view.table_model.show_only(rows)

    def _describe(self, table: DetailTable) -> None:
        assert self._result.game is not None
        known = count_text(len(table.rows), "coalition")
        text = f"{known}." if self._result.game.is_complete else f"{known} examined; there are more."
        if splits(self._result):
            text += f" {len(table.flagged_rows) or 'None'} would gain by leaving this split."
        self.count.setText(text)
        self.note.setText(table.note)
        self.note.setHidden(not table.note)


def _players_meant(word: str, players: tuple[str, ...]) -> set[str]:
    exact = {player for player in players if player.casefold() == word}
    return exact or {player for player in players if word in player.casefold()}
