"""One area's bid as an editable table."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt, Signal

from gridgame_gui.formats.tabular import parse_pasted_block
from gridgame_gui.study.bids import Shares, existing_shares
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.network.topology import Link
from gridgame_gui.study.schema.bids import CAPACITY_BIDS
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation.cells import value_fault

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_VALUE = CAPACITY_BIDS.column("value")


class BidModel(QAbstractTableModel):
    """A column of shares for each link, then the value. A combination with no value is refused."""

    edited = Signal()
    refused = Signal(str)

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._links: Sequence[Link] = ()
        self._rows: list[Shares] = []
        self.bid: dict[Shares, float] = {}

    def show_bid(
        self, links: Sequence[Link], bid: dict[Shares, float], combinations: Iterable[Shares]
    ) -> None:
        self.beginResetModel()
        self._links, self.bid, self._rows = links, dict(bid), sorted({*combinations, *bid})
        self.endResetModel()

    def paste(self, first_row: int, text: str) -> bool:
        """Takes a column of values from that row down, all or nothing."""
        block = parse_pasted_block(text, self._study, CAPACITY_BIDS.name)
        cells = block.values(lambda row, column: _VALUE, QLocale().decimalPoint())
        rows = self._rows[first_row : first_row + len(cells)]
        if any(len(row) != 1 for row in cells) or len(rows) < len(cells):
            self.refused.emit(f"Paste one column of at most {len(self._rows) - first_row:,} values here.")
            return False
        bid = dict(self.bid)
        for shares, (value,) in zip(rows, cells, strict=True):
            if value is not None and (fault := value_fault(_VALUE, value)):
                self.refused.emit(fault)
                return False
            if shares == existing_shares(self._links):
                if value:
                    self.refused.emit("The existing shares are always worth 0.")
                    return False
            elif value is None:
                bid.pop(shares, None)
            else:
                bid[shares] = float(value)
        self._set_bid(bid)
        return True

    def refuse(self, rows: Iterable[int]) -> None:
        refused = {self._rows[row] for row in rows} - {existing_shares(self._links)}
        self._set_bid({shares: value for shares, value in self.bid.items() if shares not in refused})

    def rowCount(self, parent: _Index = _NO_PARENT) -> int:
        return len(self._rows)

    def columnCount(self, parent: _Index = _NO_PARENT) -> int:
        return len(self._links) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        is_share = section < len(self._links)
        return self._links[section].name if is_share else f"Value ({self._study.setting('currency')})"

    def flags(self, index: _Index) -> Qt.ItemFlag:
        is_value = index.column() == len(self._links)
        if is_value and self._rows[index.row()] != existing_shares(self._links):
            return super().flags(index) | Qt.ItemFlag.ItemIsEditable
        return super().flags(index)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        shares = self._rows[index.row()]
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        if index.column() < len(shares):
            return f"{100 * shares[index.column()]:g}%"
        if shares not in self.bid and role == _Role.DisplayRole:
            return "refused"
        return cell_text(self.bid.get(shares)).replace(".", QLocale().decimalPoint())

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        return self.paste(index.row(), str(value))

    def _set_bid(self, bid: dict[Shares, float]) -> None:
        self.bid = bid
        column = len(self._links)
        self.dataChanged.emit(self.index(0, column), self.index(len(self._rows) - 1, column))
        self.edited.emit()
