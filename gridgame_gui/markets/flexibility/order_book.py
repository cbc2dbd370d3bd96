"""A seeded order book, for a network that brings none."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.feeders import scheduled_exchanges_mw
from gridgame_gui.study.problems import InvalidStudyError
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of
from gridgame_gui.study.validation import cell_problems

_LARGEST_EXTRA = 0.25  # a bid is up to this much larger than its share


@dataclass(frozen=True)
class OrderBookOptions:
    """How large the generated bids are, and the ranges from which their prices are drawn."""

    share: float = 0.25
    """The share of each bus's load and generation that is offered each way."""
    up_prices: tuple[float, float] = (50.0, 55.0)
    down_prices: tuple[float, float] = (10.0, 15.0)
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.share > 0:
            raise InputError("The share on offer must be above 0.")
        for direction, (lowest, highest) in (("up", self.up_prices), ("down", self.down_prices)):
            if lowest > highest:
                raise InputError(
                    f"The lowest {direction} price, {lowest:g}, is above the highest, {highest:g}."
                )
        if self.seed < 0:
            raise InputError("The seed must not be negative.")


def with_order_book(study: Study, options: OrderBookOptions) -> Study:
    """Replaces the order book, and notes that it is generated."""
    bids = generate_order_book(study, options)
    (up_low, up_high), (down_low, down_high) = options.up_prices, options.down_prices
    text = (
        f"The order book (seed {options.seed}): each bus offers {options.share:.0%} to "
        f"{options.share * (1 + _LARGEST_EXTRA):.0%} of its load and generation, up at {up_low:g} to "
        f"{up_high:g} and down at {down_low:g} to {down_high:g} {study.setting('currency')}/MWh."
    )
    return study.with_replaced(bids).with_note("generated", text, "flex_bids")


def generate_order_book(study: Study, options: OrderBookOptions) -> Table:
    """An up and a down bid at every bus with load or generation, a DSO's draw counting as load."""
    network = Study().with_tables(*map(study.table, ("areas", "buses", "dsos")))
    if problems := list(cell_problems(network)):
        raise InvalidStudyError(problems)
    buses = study.table("buses")
    load, generation = _load_and_generation_mw(study)
    rows = np.repeat(np.flatnonzero(load + generation > 0), 2)
    if not len(rows):
        raise InputError("No bus has load or generation, so there is nobody to bid.")
    is_up = np.arange(len(rows)) % 2 == 0
    price_draws, size_draws = np.random.default_rng(options.seed).random((len(rows), 2)).T
    lowest, highest = np.where(is_up[:, None], options.up_prices, options.down_prices).T
    quantities = options.share * (load + generation)[rows] * (1 + _LARGEST_EXTRA * size_draws)
    columns = {
        "id": [f"bid{number + 1}" for number in range(len(rows))],
        "bus": [buses.cell(row, "id") for row in rows.tolist()],
        "direction": np.where(is_up, "up", "down"),
        "price": np.clip((lowest + price_draws * (highest - lowest)).round(2), lowest, highest),
        "quantity_mw": [float(f"{quantity:.4g}") for quantity in quantities],
        "resource": np.where(generation[rows] > load[rows], "generation", "demand"),
    }
    return table_of("flex_bids", columns)


def _load_and_generation_mw(study: Study) -> tuple[Floats, Floats]:
    buses = study.table("buses")
    load = np.abs(buses.values("load_mw")) + np.abs(buses.values("shunt_mw"))
    draws = scheduled_exchanges_mw(study)
    for dso in study.table("dsos").records():
        load[buses.row_of_id[dso["transmission_bus"]]] += abs(draws[dso["id"]])
    is_live = np.array(buses.values("in_service"), dtype=bool)
    return load * is_live, np.abs(buses.values("generation_mw")) * is_live
