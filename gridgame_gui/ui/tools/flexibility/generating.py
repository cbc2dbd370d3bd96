"""The dialog that generates an order book."""

from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QLabel, QSpinBox

from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog
from gridgame_gui.ui.widgets.forms import NumberField
from gridgame_gui.ui.widgets.text import plain_label

_SHOWN = {
    "id": Column("Bid"),
    "bus": Column("Bus"),
    "direction": Column("Direction"),
    "price": Column("Price", "¤/MWh"),
    "quantity_mw": Column("Quantity", "MW", 4),
}


class GenerateDialog(PreviewDialog):
    def __init__(self, context: ToolContext) -> None:
        super().__init__(
            context,
            "Generate an order book",
            "Every bus with load or generation gets an up and a down bid, at random prices and sizes. The "
            "same seed gives the same bids. They are marked as generated in every result.",
            "&Use these bids",
        )
        usual = OrderBookOptions()
        self.share = NumberField(100 * usual.share, lowest=0.1, highest=1000, decimals=1)
        self.share.setSuffix(" % of a bus's own power")
        self.share.valueChanged.connect(self.refresh)
        self.form.addRow("&Quantity, at least", self.share)
        self.up_prices = self._add_price_range("Up", usual.up_prices)
        self.down_prices = self._add_price_range("Down", usual.down_prices)
        self.seed = QSpinBox(maximum=999_999_999)
        self.seed.setKeyboardTracking(False)
        self.seed.valueChanged.connect(self.refresh)
        self.form.addRow("&Seed", self.seed)
        self.refresh()

    def make_preview(self) -> Preview:
        up, down = ((low.value(), high.value()) for low, high in (self.up_prices, self.down_prices))
        options = OrderBookOptions(self.share.value() / 100, up, down, self.seed.value())
        study = with_order_book(self.study, options)
        bids, replaced = study.table("flex_bids"), len(self.study.table("flex_bids"))
        summary = count_text(len(bids), "bid") + (
            f", in place of the {replaced:,} there now." if replaced else "."
        )
        if down[1] > up[0]:
            summary += " Down prices reach above up prices, so the market will also trade for profit."
        rows = tuple(zip(*map(bids.values, _SHOWN), strict=True))
        return Preview(study, summary, [DetailTable("bids", "Order book", tuple(_SHOWN.values()), rows)])

    def _add_price_range(
        self, direction: str, prices: tuple[float, float]
    ) -> tuple[QDoubleSpinBox, QDoubleSpinBox]:
        low, high = (NumberField(price, decimals=2) for price in prices)
        row = QHBoxLayout()
        row.addWidget(low, 1)
        row.addWidget(QLabel("to"))
        row.addWidget(high, 1)
        for field, end in ((low, "Lowest"), (high, "Highest")):
            field.setAccessibleName(f"{end} {direction.lower()} price")
            field.valueChanged.connect(self.refresh)
        label = plain_label(f"{direction} price ({self.study.setting('currency')}/MWh)")
        self.form.addRow(label, row)
        return low, high
