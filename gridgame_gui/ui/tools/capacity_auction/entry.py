"""The dialog for typing bids in, or filling them in by formula."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QScrollArea,
    QTableView,
    QWidget,
)

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular import parse_pasted_block
from gridgame_gui.markets.capacity_auction.auction import formula_bid, formula_terms
from gridgame_gui.markets.capacity_auction.bid_tables import bid_table
from gridgame_gui.study.bids import (
    Shares,
    bids_by_area,
    existing_shares,
    links_by_area,
    share_combinations,
    with_bids,
)
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.network.topology import Link
from gridgame_gui.study.schema.bids import CAPACITY_BIDS
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import value_fault
from gridgame_gui.ui.charts import ChartView
from gridgame_gui.ui.editors.spreadsheet import NO_PARENT, Index, SpreadsheetView
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.dialog import AuctionDialog, GridFields, require_links
from gridgame_gui.ui.widgets.forms import NumberField
from gridgame_gui.ui.widgets.text import plain_label

_Role = Qt.ItemDataRole
_VALUE = CAPACITY_BIDS.column("value")


class EntryDialog(AuctionDialog):
    """Edits one area's bid at a time, in a table beside its chart."""

    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, ["capacity_bids"])
        super().__init__(
            context,
            "Enter bids",
            "For each area, give what each combination of shares on its links is worth to it, against the "
            "existing shares. Type the values, paste a column from a spreadsheet, or fill them in by "
            "formula. Delete a value to refuse its combination.",
        )
        self._links = {area: links for area, links in links_by_area(self.study).items() if links}
        self._bids = bids_by_area(self.study)
        self._changed: dict[str, dict[Shares, float]] = {}
        self.coefficients: dict[str, list[QDoubleSpinBox]] = {}
        self._formulas: dict[str, QWidget] = {}

        self.area = QComboBox()
        self.area.addItems(list(self._links))
        self.form.addRow("&Area", self.area)
        self.grid = GridFields(self.form)
        formula = "Formula: a·(s − s²) for each link's share s, plus b·s₁·s₂ for each pair of links."
        self.form.addRow(plain_label(formula, wrap=True))
        self._formula_page = QScrollArea(widgetResizable=True)
        self._formula_page.setFrameShape(QFrame.Shape.NoFrame)
        self.form.addRow(self._formula_page)
        self.fill_button = self.add_action("&Fill in by formula", self._fill)
        self.apply_button = self.add_apply_button("&Use these bids", self._apply)

        self.model = BidModel(self.study)
        self.view = self._bid_view()
        first = bid_table(self._area, self._links[self._area], self._bids[self._area])
        self._chart = ChartView(first, first.charts[0], self.currency, self.areas)
        beside = QWidget()
        layout = QHBoxLayout(beside)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view, 4)
        layout.addWidget(self._chart, 5)
        self.show_output(beside)

        self.area.currentIndexChanged.connect(self._show_area)
        self.grid.changed.connect(self._show_bid)
        self.model.edited.connect(self._keep_typed_bid)
        self.model.refused.connect(self.complain)
        self._show_area()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Swallows Enter, which ends a figure here and must not press a button that closes the dialog."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    @property
    def _area(self) -> str:
        return self.area.currentText()

    def _bid_view(self) -> QTableView:
        view = SpreadsheetView()
        view.setModel(self.model)
        view.verticalHeader().hide()
        view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        view.horizontalHeader().setStretchLastSection(True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, key, act in (
            ("Paste", QKeySequence.StandardKey.Paste, self._paste),
            ("Refuse", QKeySequence.StandardKey.Delete, self._refuse_selected),
        ):
            action = view.addAction(text, QKeySequence(key))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(act)
        return view

    def _show_area(self) -> None:
        if shown := self._formula_page.takeWidget():
            shown.setParent(self)  # hidden, and kept with its coefficients
        if self._area not in self._formulas:
            self._formulas[self._area] = self._formula_fields()
        self._formula_page.setWidget(self._formulas[self._area])
        self._show_bid()

    def _formula_fields(self) -> QWidget:
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(0, 0, 0, 0)
        fields = self.coefficients[self._area] = []
        for term in formula_terms(self._links[self._area]):
            fields.append(NumberField(0.0))
            names = " × ".join(link.name for link in term)
            form.addRow(plain_label(f"{'a' if len(term) == 1 else 'b'} on {names}", wrap=True), fields[-1])
        return page

    def _show_bid(self) -> None:
        links = self._links[self._area]
        self.say("")
        try:
            combinations = share_combinations(self._area, links, self.grid.shares())
        except InputError as fault:
            combinations = []
            self.complain(str(fault))
        self.fill_button.setEnabled(bool(combinations))
        self.model.show_bid(links, self._changed.get(self._area, self._bids[self._area]), combinations)
        self._draw()

    def _draw(self) -> None:
        table = bid_table(self._area, self._links[self._area], self.model.bid)
        self._chart.show_chart(table, table.charts[0])
        self.apply_button.setEnabled(bool(self._changed))

    def _keep_typed_bid(self) -> None:
        self._changed[self._area] = self.model.bid
        self.say("")
        self._draw()

    def _fill(self) -> None:
        coefficients = [field.value() for field in self.coefficients[self._area]]
        links, shares = self._links[self._area], self.grid.shares()
        self._changed[self._area] = formula_bid(self._area, links, shares, coefficients)
        self._show_bid()

    def _paste(self) -> None:
        rows = [index.row() for index in self.view.selectedIndexes()]
        if text := QGuiApplication.clipboard().text():
            self.model.paste(min(rows, default=0), text)

    def _refuse_selected(self) -> None:
        self.model.refuse(index.row() for index in self.view.selectedIndexes())

    def _apply(self) -> None:
        self.apply_bids(with_bids(self.study, self._changed))


class BidModel(QAbstractTableModel):
    """One area's bid: a column of shares for each link, then the value. A row without one is refused."""

    edited = Signal()
    refused = Signal(str)

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._links: Sequence[Link] = ()
        self._rows: list[Shares] = []
        self.bid: dict[Shares, float] = {}

    def show_bid(self, links: Sequence[Link], bid: dict[Shares, float], offered: Iterable[Shares]) -> None:
        self.beginResetModel()
        self._links, self.bid, self._rows = links, dict(bid), sorted({*offered, *bid})
        self.endResetModel()

    def paste(self, first_row: int, text: str) -> bool:
        """Takes a column of values from that row down, all or nothing, and returns whether it did."""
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

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return len(self._rows)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return len(self._links) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        is_share = section < len(self._links)
        return self._links[section].name if is_share else f"Value ({self._study.setting('currency')})"

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_value = index.column() == len(self._links)
        if is_value and self._rows[index.row()] != existing_shares(self._links):
            return super().flags(index) | Qt.ItemFlag.ItemIsEditable
        return super().flags(index)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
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

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        return self.paste(index.row(), str(value))

    def _set_bid(self, bid: dict[Shares, float]) -> None:
        self.bid = bid
        column = len(self._links)
        self.dataChanged.emit(self.index(0, column), self.index(len(self._rows) - 1, column))
        self.edited.emit()
