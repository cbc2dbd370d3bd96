"""Exports the order book with what the last run made of each bid."""

from functools import partial
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.single_table.order_book import write_order_book
from gridgame_gui.markets.flexibility import KIND
from gridgame_gui.markets.flexibility.cleared_bids import outcome_columns
from gridgame_gui.results.result import Result
from gridgame_gui.runs.checks import note_texts
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.widgets.prompts import ask, choose_target, file_stem, reporting_errors

_TITLE = "Export the order book"


def export_order_book(context: ToolContext) -> None:
    """Accepted quantities are written only from a result of the study as it now stands."""
    if not context.document.study.table("flex_bids").rows:
        raise InputError("The order book is empty. Generate or import one first, or export a blank one.")
    standing = context.document.standing()
    result = standing.result
    if result and not (standing.is_current and result.study == KIND.name):
        result = None
    question = (
        "Each bid is written with its accepted quantity and payment."
        if result
        else "There is no result for the study as it now stands, so only the bids can be written. Run it "
        "first to add accepted quantities and payments."
    )
    answers = {
        "Excel workbook…": partial(_choose_file, context, result, "Excel workbook", ".xlsx"),
        "CSV file…": partial(_choose_file, context, result, "CSV file", ".csv"),
    }
    ask(context.parent, _TITLE, question, answers if result else {"Run": context.run_active, **answers})


def _choose_file(context: ToolContext, result: Result | None, kind_of_file: str, suffix: str) -> None:
    study = context.document.study
    outcomes = outcome_columns(result, study.table("flex_bids").values("id")) if result else {}
    remarks = [*_remarks(result), *result.warnings] if result else []

    def write(path: Path) -> None:
        with reporting_errors(context.parent, _TITLE):
            write_order_book(study, outcomes, [*remarks, *note_texts(study)], path)

    suggestion = Path(f"{file_stem(study.name)} order book{suffix}")
    choose_target(context.parent, _TITLE, suggestion, kind_of_file, write)


def _remarks(result: Result) -> list[str]:
    return [
        f"{result.study_name}, scenario {result.scenario}.",
        "accepted_mw is accepted in the common market, and accepted_alone_mw in the operator's own.",
        f"Payments are to the provider, in {result.currency} for one hour. Negative: the provider pays.",
        "payment_as_bid is at the bid's price, and payment_nodal at nodal_price, which need not be unique.",
    ]
