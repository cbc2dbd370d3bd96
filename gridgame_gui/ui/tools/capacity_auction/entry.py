"""The dialog for typing bids in, or filling them in by formula."""

from PySide6.QtCore import Qt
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
from gridgame_gui.markets.capacity_auction.bid_tables import bid_table
from gridgame_gui.markets.capacity_auction.formula import formula_bid, formula_terms
from gridgame_gui.study.bids import Shares, bids_by_area, links_by_area, share_combinations, with_bids
from gridgame_gui.ui.charts import ChartView
from gridgame_gui.ui.data.sheet_view import SheetView
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.bid_model import BidModel
from gridgame_gui.ui.tools.capacity_auction.dialog import AuctionDialog, require_links
from gridgame_gui.ui.tools.capacity_auction.fields import GridFields
from gridgame_gui.ui.widgets.forms import NumberField
from gridgame_gui.ui.widgets.text import plain_label


class EntryDialog(AuctionDialog):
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
        """Enter ends a figure here, and must not press a button that closes the dialog."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    @property
    def _area(self) -> str:
        return self.area.currentText()

    def _bid_view(self) -> QTableView:
        view = SheetView()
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
        self._changed[self._area] = formula_bid(
            self._area, self._links[self._area], self.grid.shares(), coefficients
        )
        self._show_bid()

    def _paste(self) -> None:
        rows = [index.row() for index in self.view.selectedIndexes()]
        if text := QGuiApplication.clipboard().text():
            self.model.paste(min(rows, default=0), text)

    def _refuse_selected(self) -> None:
        self.model.refuse(index.row() for index in self.view.selectedIndexes())

    def _apply(self) -> None:
        self.apply_bids(with_bids(self.study, self._changed))
