"""Generating an order book, and exporting it with what the last run made of each bid."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QLabel, QSpinBox

from gridgame_gui.errors import InputError
from gridgame_gui.formats.single_table.order_book import write_order_book
from gridgame_gui.markets.flexibility import KIND
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.markets.flexibility.presentation.cleared_bids import outcome_columns
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.runs.checks import note_texts
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog
from gridgame_gui.ui.widgets.forms import NumberField
from gridgame_gui.ui.widgets.prompts import ask, choose_target, file_stem, reporting_errors
from gridgame_gui.ui.widgets.text import plain_label

_SHOWN = {
    "id": Column("Bid"),
    "bus": Column("Bus"),
    "direction": Column("Direction"),
    "price": Column("Price", "¤/MWh"),
    "quantity_mw": Column("Quantity", "MW", 4),
}
_EXPORT_TITLE = "Export the order book"
_Outcomes = Mapping[str, Sequence[Cell]]


class GenerateDialog(PreviewDialog):
    """Asks for the size, price ranges and seed of a random order book, and previews it."""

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
        self.add_number("&Quantity, at least", self.share)
        self.up_prices = self._add_price_range("Up", usual.up_prices)
        self.down_prices = self._add_price_range("Down", usual.down_prices)
        self.seed = QSpinBox(maximum=999_999_999)
        self.seed.setKeyboardTracking(False)
        self.add_number("&Seed", self.seed)
        self.refresh()

    def make_preview(self) -> Preview:
        up, down = ((low.value(), high.value()) for low, high in (self.up_prices, self.down_prices))
        options = OrderBookOptions(self.share.value() / 100, up, down, self.seed.value())
        study = with_order_book(self.study, options)
        bids, replaced = study.table("flex_bids"), len(self.study.table("flex_bids"))
        summary = count_text(len(bids), "bid")
        summary += f", in place of the {replaced:,} there now." if replaced else "."
        if down[1] > up[0]:
            summary += " Down prices reach above up prices, so the market will also trade for profit."
        rows = tuple(zip(*map(bids.values, _SHOWN), strict=True))
        return Preview(study, summary, [DetailTable("bids", "Order book", tuple(_SHOWN.values()), rows)])

    def _add_price_range(self, direction: str, prices: Sequence[float]) -> tuple[NumberField, NumberField]:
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


def export_order_book(context: ToolContext) -> None:
    """Asks where to write the bids. Accepted quantities come only from a result that is up to date."""
    if not context.document.study.table("flex_bids").rows:
        raise InputError("The order book is empty. Generate or import one first, or export a blank one.")
    status = context.document.status()
    result = status.result
    if result and not (status.is_current and result.study == KIND.name):
        result = None
    outcomes = (
        outcome_columns(result, context.document.study.table("flex_bids").values("id")) if result else {}
    )
    if outcomes:
        question = "Each bid is written with its accepted quantity and payment."
    elif result:
        question = (
            "The result has too many bids and periods to list each bid, so only the bids can be written. Run "
            "a shorter horizon to add accepted quantities and payments."
        )
    else:
        question = (
            "There is no result for the study as it now stands, so only the bids can be written. Run it "
            "first to add accepted quantities and payments."
        )
    write_as = partial(_choose_file, context, result, outcomes)
    answers = {
        "Excel workbook…": partial(write_as, "Excel workbook", ".xlsx"),
        "CSV file…": partial(write_as, "CSV file", ".csv"),
    }
    ask(
        context.parent, _EXPORT_TITLE, question, answers if result else {"Run": context.run_active, **answers}
    )


def _choose_file(
    context: ToolContext, result: Result | None, outcomes: _Outcomes, kind_of_file: str, suffix: str
) -> None:
    study = context.document.study
    remarks = [*_remarks(result, outcomes), *result.warnings] if result and outcomes else []

    def write(path: Path) -> None:
        with reporting_errors(context.parent, _EXPORT_TITLE):
            write_order_book(study, outcomes, [*remarks, *note_texts(study)], path)

    suggestion = Path(f"{file_stem(study.name)} order book{suffix}")
    choose_target(context.parent, _EXPORT_TITLE, suggestion, kind_of_file, write)


def _remarks(result: Result, outcomes: _Outcomes) -> list[str]:
    unit, price = ("mw", "nodal_price") if "nodal_price" in outcomes else ("mwh", "each period's nodal price")
    basis = result.time_basis or "per hour"  # as in a result that an earlier release saved
    return [
        f"{result.study_name}, scenario {result.scenario}.",
        f"accepted_{unit} is accepted in the common market, and accepted_alone_{unit} in the operator's own.",
        f"Payments are to the provider, in {result.currency} {basis}. Negative: the provider pays.",
        f"payment_as_bid is at the bid's price, and payment_nodal at {price}, which need not be unique.",
    ]
